"""Frames binary messages."""

from ..framed.encoder import Encoder

__all__ = ["Encoder"]
