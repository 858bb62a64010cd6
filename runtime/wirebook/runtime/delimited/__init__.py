"""Delimited text, such as CSV: a row per message."""

from .codec import Codec
from .encoder import Encoder

__all__ = ["Codec", "Encoder"]
