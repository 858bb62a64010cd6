"""An input as bytes, which captures and feeds build on. `wirebook.feed` has these names too."""

from wirebook.runtime.core.sources import Source

from ._errors import FeedError
from ._input import Input

__all__ = ["FeedError", "Input", "Source"]
