"""Order books from any format that has a book mapping. See docs/books.md."""

from typing import TYPE_CHECKING

from ._book import Book, Ladder
from ._books import Books
from ._errors import AmbiguousBookError, AnomalyError, BookError
from ._replay import Update, events, replay, updates
from ._values import Anomaly, Level, Order, QueuePosition, Trade

if TYPE_CHECKING:
    from ._events import Event
else:

    def __getattr__(name):
        if name != "Event":  # it is slow to define, and a plain replay has no use for it
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from ._events import Event

        return Event


__all__ = [
    "AmbiguousBookError",
    "Anomaly",
    "AnomalyError",
    "Book",
    "BookError",
    "Books",
    "Event",
    "Ladder",
    "Level",
    "Order",
    "QueuePosition",
    "Trade",
    "Update",
    "events",
    "replay",
    "updates",
]
