"""FIX tag=value, as it is on the wire and in logs."""

from .codec import Codec, Encoder

__all__ = ["Codec", "Encoder"]
