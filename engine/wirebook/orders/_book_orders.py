"""A ledger's orders from a book mapping that sets `own_orders`."""

from __future__ import annotations

from typing import Any

from wirebook.book import Anomaly, BookError, Books
from wirebook.book.internal import Options, prepare, resolve_events, stream
from wirebook.runtime.protocols import Package, layout_of

from ._entries import Fill, LedgerOrder
from ._journal import InstrumentKey, Journal


class BookOrders:
    def __init__(self, format: Package) -> None:
        self._format = format
        layout = layout_of(format)
        if not (layout.book and layout.book.own_orders):
            is_old = layout.encoding.reject_reasons and "conversation" not in layout.encoding.json
            raise BookError(
                f"the format {layout.name} is not a feed of one's own orders: its book mapping "
                f"does not set own_orders{'; generate its package again' if is_old else ''}"
            )
        self.books = Books(format)
        self.journal = Journal(
            feed_ids=layout.book.order_ids == "feed", unique_ids=layout.book.unique_order_ids
        )

    def apply(self, message: object) -> None:
        for event in resolve_events(self.books, message):
            self.journal.record(event)

    def read(self, source: Any, options: Options) -> None:
        self.books, feed = prepare(self._format, source, options)
        limit, until = options.get("limit"), options.get("until")
        for event in stream(self.books, feed, limit=limit, until=until):
            self.journal.record(event)

    @property
    def orders(self) -> list[LedgerOrder]:
        return self.journal.orders

    @property
    def fills(self) -> dict[InstrumentKey, list[Fill]]:
        return self.journal.fills

    @property
    def anomalies(self) -> dict[str, int]:
        return self.books.anomalies

    @property
    def first_anomalies(self) -> list[Anomaly]:
        return self.books.first_anomalies

    @property
    def notices(self) -> dict[str, int]:
        return self.books.notices

    @property
    def first_notices(self) -> list[Any]:
        return self.books.first_notices

    def time_text(self, time: int) -> str:
        return self.books.time_text(time)
