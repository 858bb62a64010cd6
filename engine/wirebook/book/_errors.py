"""The errors of books."""

from __future__ import annotations

from wirebook.feed import FeedError

from ._values import Anomaly


class BookError(FeedError):
    """The books cannot be built: the format has no book mapping, or a number cannot be held."""


class AnomalyError(BookError):
    """With `strict`, the first anomaly. The update that caused it has been applied."""

    def __init__(self, text: str, anomaly: Anomaly) -> None:
        super().__init__(text)
        self.anomaly = anomaly

    def __reduce__(self) -> tuple[type[AnomalyError], tuple[str, Anomaly]]:
        return type(self), (str(self), self.anomaly)


class AmbiguousBookError(LookupError):
    """Several books fit. It is no KeyError, so that `Books.get` does not take it for none."""
