"""What wirebook's other packages need of this one. It is not for users, and may change."""

from ._arguments import READING, format_for, format_optional, names_several, open_feed, sources_in
from ._packages import FormatLike, find_format, layout_file
from ._search import is_search, search, search_root

__all__ = [
    "READING", "FormatLike", "find_format", "format_for", "format_optional", "is_search",
    "layout_file", "names_several", "open_feed", "search", "search_root", "sources_in",
]  # fmt: skip
