"""JSON Lines: an object per line, keyed by the spec's names."""

from .codec import Codec, Encoder

__all__ = ["Codec", "Encoder"]
