"""What `wirebook.feed` needs of this package. It is not for users, and may change."""

from ._capture import Capture

__all__ = ["Capture"]
