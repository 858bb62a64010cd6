"""A book, with the forms in which it can be shown."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ._display import SHOWN_DEPTH, BookText
from ._json import book_to_dict
from ._live import LiveBook

if TYPE_CHECKING:
    from ._frozen import FrozenBook


class Book(LiveBook):
    """One of an instrument's books, as it stands now. `print` shows its ladder.

    The tape, the status and the attributes are the instrument's, so all its layers share them.
    """

    __slots__ = ()

    def to_dict(
        self, *, depth: int | None = None, queues: bool = False, trades: bool = False
    ) -> dict[str, Any]:
        """The book as `wirebook book --json` prints it. By default it has every level."""
        return book_to_dict(self, depth=depth, queues=queues, trades=trades)

    def freeze(self, depth: int | None = None) -> FrozenBook:
        """A copy that no longer changes, and can be pickled. By default it has every level."""
        from ._frozen import freeze

        return freeze(self, depth)

    def __str__(self) -> str:
        return "\n".join(BookText(self, SHOWN_DEPTH).lines())

    def __repr__(self) -> str:
        return f"<Book {self.label!r}: {len(self.bids)} bids, {len(self.asks)} asks>"

    def _repr_html_(self) -> str:
        from ._html import book_html

        return book_html(self)
