"""Order books from any format that has a book mapping. See docs/books.md."""

from typing import TYPE_CHECKING

from ._book import Book
from ._books import Books
from ._display import BookText, average_text
from ._errors import AmbiguousBookError, AnomalyError, BookError
from ._live import Ladder
from ._replay import Update, events, replay, updates
from ._times import TimeError, check_time
from ._values import Anomaly, Checks, Level, Order, QueuePosition, Trade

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
    "BookText",
    "Books",
    "Checks",
    "Event",
    "Ladder",
    "Level",
    "Order",
    "QueuePosition",
    "TimeError",
    "Trade",
    "Update",
    "average_text",
    "check_time",
    "events",
    "replay",
    "updates",
]
