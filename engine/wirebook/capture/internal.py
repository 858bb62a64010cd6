"""What `wirebook.feed` needs of this package. It is not for users, and may change."""

from ._capture import Capture
from ._openings import openings

__all__ = ["Capture", "openings"]
