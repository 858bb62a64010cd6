"""An input as bytes, which captures and feeds build on. `wirebook.feed` has these names too."""

from wirebook.runtime.core.sources import Source

from ._errors import FeedError
from ._guard import OverwriteError, protect_inputs
from ._input import Input, Sources
from ._names import name_order

__all__ = [
    "FeedError",
    "Input",
    "OverwriteError",
    "Source",
    "Sources",
    "name_order",
    "protect_inputs",
]
