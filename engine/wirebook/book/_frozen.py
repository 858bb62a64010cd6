"""A copy of a book, with the forms in which it can be shown."""

from __future__ import annotations

from dataclasses import fields

from ._copies import BookCopy
from ._display import SHOWN_DEPTH, BookText
from ._errors import only_book
from ._live import LiveBook
from ._values import Id

_OWN = ("time", "bids", "asks", "left_out")
_COPIED = [field.name for field in fields(BookCopy) if field.name not in _OWN]


class FrozenBook(BookCopy):
    """A book as it stood at one moment. It never changes, compares by value, and can be pickled.

    It comes from `books_at` or `Book.freeze`. Its attributes mean what those of `Book` do, but it
    has neither the single orders nor the tape. `time` is that of the feed's latest update, and
    `left_out` counts the bids and asks beyond the copy's depth. `print` shows its ladder.
    """

    __slots__ = ()

    def __repr__(self) -> str:
        return f"<FrozenBook {self.label!r}: {len(self.bids)} bids, {len(self.asks)} asks>"

    def __str__(self) -> str:
        return "\n".join(BookText(self, SHOWN_DEPTH).lines())

    def _repr_html_(self) -> str:
        from ._html import book_html

        return book_html(self)


class FrozenBooks(dict[str, FrozenBook]):
    """The books of one moment, with the keys of `Books`. It is a dict that also has `find`."""

    __slots__ = ()

    def find(self, name: Id, /, **where: Id) -> FrozenBook:
        """Returns the one book that has this name and these keys, as in `find("VOD", layer=1)`."""
        named = [book for book in self.values() if book.name == str(name)]
        named = named or [book for book in self.values() if str(book.id) == str(name)]
        return only_book([book for book in named if _fits(book, where)], name, where)

    def __missing__(self, key: str) -> FrozenBook:
        """A book's key is its name at first, and its label once another book shares the name."""
        return next((book for book in self.values() if book.label == key), None) or self.find(key)


def _fits(book: FrozenBook, where: dict[str, Id]) -> bool:
    facts = f"{book.label} id={book.id} layer={book.layer} "
    return all(f" {key}={value} " in facts for key, value in where.items())


def freeze(book: LiveBook, depth: int | None) -> FrozenBook:
    check_depth(depth)
    bids, asks = book.bids[: depth or None], book.asks[: depth or None]
    return FrozenBook(
        time=book._market.engine.clock()[0],
        bids=tuple(bids),
        asks=tuple(asks),
        left_out=(len(book.bids) - len(bids), len(book.asks) - len(asks)),
        **{name: getattr(book, name) for name in _COPIED},
    )


def check_depth(depth: int | None) -> None:
    if depth is not None and depth < 0:
        raise ValueError("depth cannot be negative")
