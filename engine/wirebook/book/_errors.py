"""The errors of books."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Protocol, TypeVar

from wirebook.feed import FeedError

from ._values import Anomaly, Id


class _Labelled(Protocol):
    @property
    def label(self) -> str: ...


_Book = TypeVar("_Book", bound=_Labelled)
_CARRIED = ("books", "frame", "ledger", "__reduce_ex__")


class BookError(FeedError):
    """The books cannot be built: the format has no book mapping, or a number cannot be held."""


class AnomalyError(BookError):
    """With `strict`, the first anomaly raises this, once its update is applied. See `anomaly`."""

    def __init__(self, text: str, anomaly: Anomaly) -> None:
        super().__init__(text)
        self.anomaly = anomaly

    def __reduce__(self) -> tuple[type[AnomalyError], tuple[str, Anomaly]]:
        return type(self), (str(self), self.anomaly)


class AmbiguousBookError(LookupError):
    """Several books have the name. This is no KeyError, so that `Books.get` raises it too."""


def only_book(books: Sequence[_Book], name: Id, where: Mapping[str, Id]) -> _Book:
    """The one that a search for that name and those keys found."""
    if not books:
        raise KeyError(" ".join([str(name), *(f"{k}={v}" for k, v in where.items())]))
    if len(books) > 1:
        labels = ", ".join(repr(book.label) for book in books[:8])
        raise AmbiguousBookError(
            f"{len(books)} books fit {name!r}: {labels}{', ...' if len(books) > 8 else ''}. "
            "Use one of these as the key, or books.find(name, key=value)"
        )
    return books[0]


def carrying(error: Exception, **results: object) -> Exception:
    """Puts the results so far on an error. A pickled copy, as from a worker, goes without them."""

    def reduce_without(protocol: int) -> tuple[object, ...]:
        state = {name: value for name, value in vars(error).items() if name not in _CARRIED}
        return *type(error).__reduce_ex__(error, protocol)[:2], state

    vars(error).update(results, __reduce_ex__=reduce_without)
    return error
