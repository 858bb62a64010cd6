"""Order books from any format that has a book mapping: `replay("day.itch.gz")["AAPL"]`."""

from typing import TYPE_CHECKING

from ._book import Book
from ._books import Books
from ._display import BookText, average_text
from ._errors import AmbiguousBookError, AnomalyError, BookError
from ._live import Ladder
from ._replay import Update, books_at, events, replay, updates
from ._times import TimeError, check_time
from ._values import Anomaly, Checks, Level, Order, QueuePosition, Trade

if TYPE_CHECKING:
    from ._events import Event
    from ._frozen import FrozenBook, FrozenBooks
else:

    def __getattr__(name):
        from importlib import import_module

        # These are slow to define, and a plain replay has no use for them.
        modules = {"Event": "._events", "FrozenBook": "._frozen", "FrozenBooks": "._frozen"}
        if name not in modules:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(modules[name], __name__), name)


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
    "FrozenBook",
    "FrozenBooks",
    "Ladder",
    "Level",
    "Order",
    "QueuePosition",
    "TimeError",
    "Trade",
    "Update",
    "average_text",
    "books_at",
    "check_time",
    "events",
    "replay",
    "updates",
]
