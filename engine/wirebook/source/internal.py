"""What wirebook's other packages need of this one. It is not for users, and may change."""

from ._captures import MAGIC_BYTES, starts_capture
from ._guard import protect_specs
from ._input import FileStart, Items

__all__ = ["MAGIC_BYTES", "FileStart", "Items", "protect_specs", "starts_capture"]
