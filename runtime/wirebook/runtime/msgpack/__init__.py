"""MessagePack: an array per message. It needs the `msgpack` package."""

from .codec import Codec, Encoder
from .messages import Reader

__all__ = ["Codec", "Encoder", "Reader"]
