"""Opens an input, and pumps it through any generated format into a sink."""

from ._errors import FeedError
from ._feed import Feed
from ._output import atomic_output
from ._packages import import_package
from ._source import Input, Source

__all__ = ["Feed", "FeedError", "Input", "Source", "atomic_output", "import_package"]
