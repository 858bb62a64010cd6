"""What wirebook's other packages need of this one. It is not for users, and may change."""

from ._packages import layout_file

__all__ = ["layout_file"]
