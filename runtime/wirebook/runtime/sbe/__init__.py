"""Simple Binary Encoding, in any framing.

It builds on `binary`, which has the conversions of single values, and reads a
framing's own messages.
"""

from ..framed.encoder import Encoder
from .codec import Codec
from .messages import Reader
from .values import by_byte, decimal, take_data, text_reader

__all__ = [
    "Codec",
    "Encoder",
    "Reader",
    "by_byte",
    "decimal",
    "take_data",
    "text_reader",
]
