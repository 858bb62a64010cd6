"""Draws a feed's books as one web page that works offline. See docs/viewer.md."""

from ._page import Summary, write_page

__all__ = ["Summary", "write_page"]
