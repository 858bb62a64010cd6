"""Finds an input's format, and pumps the input through it into a sink."""

from wirebook.runtime.core.outputs import atomic_output
from wirebook.source import FeedError, Input, Source

from ._detect import detect
from ._feed import Feed
from ._packages import (
    FormatError,
    builtin_formats,
    import_format,
    import_package,
    registered_formats,
)

__all__ = [
    "Feed", "FeedError", "FormatError", "Input", "Source", "atomic_output", "builtin_formats",
    "detect", "import_format", "import_package", "registered_formats",
]  # fmt: skip
