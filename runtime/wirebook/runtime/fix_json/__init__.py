"""The FIX JSON encoding: an object with a Header, a Body and a Trailer per message."""

from .codec import Codec, Encoder

__all__ = ["Codec", "Encoder"]
