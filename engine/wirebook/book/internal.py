"""What the engine's other packages need of the books. It is not for users."""

from ._numbers import to_decimal
from .engine import ANOMALIES, Engine, Observer

__all__ = ["ANOMALIES", "Engine", "Observer", "to_decimal"]
