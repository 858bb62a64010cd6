"""Binary messages, with every member at its width, in any framing."""

from .codec import Codec
from .encoder import Encoder
from .messages import Wire

__all__ = ["Codec", "Encoder", "Wire"]
