"""What wirebook's other packages need of this one. It is not for users, and may change."""

from ._captures import MAGIC_BYTES, starts_capture
from ._input import FileStart, Items

__all__ = ["MAGIC_BYTES", "FileStart", "Items", "starts_capture"]
