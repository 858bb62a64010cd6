"""Finds an input's format, and pumps the input through it into a sink."""

from ._detect import detect
from ._errors import FeedError
from ._feed import Feed
from ._output import atomic_output
from ._packages import (
    FormatError,
    builtin_formats,
    import_format,
    import_package,
    registered_formats,
)
from ._source import Input, Source

__all__ = [
    "Feed", "FeedError", "FormatError", "Input", "Source", "atomic_output", "builtin_formats",
    "detect", "import_format", "import_package", "registered_formats",
]  # fmt: skip
