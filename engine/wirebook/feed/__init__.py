"""Finds an input's format, and pumps the input through it into a sink."""

from typing import TYPE_CHECKING

from wirebook.runtime.core.outputs import atomic_output
from wirebook.source import FeedError, Input, Source

from ._feed import Feed
from ._packages import (
    FormatError,
    builtin_formats,
    import_format,
    import_package,
    registered_formats,
)

if TYPE_CHECKING:
    from ._detect import detect

__all__ = [
    "Feed", "FeedError", "FormatError", "Input", "Source", "atomic_output", "builtin_formats",
    "detect", "import_format", "import_package", "registered_formats",
]  # fmt: skip

if not TYPE_CHECKING:

    def __getattr__(name):
        if name != "detect":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from ._detect import detect  # on demand, to keep start-up short

        return detect
