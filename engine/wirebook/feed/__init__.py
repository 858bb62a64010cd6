"""Opens an input, detects its format, and reads its messages."""

from typing import TYPE_CHECKING

from wirebook.runtime.core.outputs import atomic_output, open_output, scratch
from wirebook.source import (
    FeedError,
    Input,
    OverwriteError,
    Source,
    Sources,
    name_order,
    protect_inputs,
)

from ._feed import Feed
from ._file_names import FileName, date_in_name, parse_file_name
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
    "Feed", "FeedError", "FileName", "FormatError", "Input", "OverwriteError", "Source", "Sources",
    "atomic_output", "builtin_formats", "date_in_name", "detect", "import_format", "import_package",
    "name_order", "open_output", "parse_file_name", "protect_inputs", "registered_formats",
    "scratch",
]  # fmt: skip

if not TYPE_CHECKING:

    def __getattr__(name):
        if name != "detect":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from ._detect import detect  # on demand, to keep start-up short

        return detect
