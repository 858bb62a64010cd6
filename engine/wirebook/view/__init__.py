"""Draws a feed's books as one web page that works offline. See docs/viewer.md."""

from ._page import MAX_DEPTH, Summary, write_page

__all__ = ["MAX_DEPTH", "Summary", "write_page"]
