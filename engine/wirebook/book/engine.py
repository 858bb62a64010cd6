"""The compiled book engine. It is not for users."""

from ._engine import ANOMALIES, Engine, Observer, Refusal
from ._observers import Recorder, Stepper

__all__ = ["ANOMALIES", "Engine", "Observer", "Recorder", "Refusal", "Stepper"]
