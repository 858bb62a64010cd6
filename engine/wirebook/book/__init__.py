"""Order books from any format that has a book mapping. See docs/books.md."""

from ._book import Book, Ladder
from ._books import Books
from ._errors import AmbiguousBookError, AnomalyError, BookError
from ._events import Event
from ._replay import Update, events, replay, updates
from ._values import Anomaly, Level, Order, QueuePosition, Trade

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
