"""The ledger: a journal of resolved events, and the positions that follow from it."""

from __future__ import annotations

from typing import Any, Unpack

from wirebook.book import Anomaly, BookError, Books, Event
from wirebook.book.internal import Options, carrying, decimal_text, prepare, resolve_events, stream
from wirebook.runtime.protocols import Package, layout_of

from ._entries import LedgerOrder, Position, position_from
from ._journal import Journal


class Ledger:
    """Every order of a feed of one's own orders. It starts empty, and takes messages by `apply`."""

    def __init__(self, format: Package) -> None:
        self._books = Books(format)
        mapping = self._books._market.mapping
        if not mapping.own_orders:
            raise BookError(
                f"the format {layout_of(format).name} is not a feed of one's own "
                "orders: its book mapping does not set own_orders"
            )
        self._journal = Journal(
            feed_ids=mapping.order_ids == "feed", unique_ids=mapping.unique_order_ids
        )

    def apply(self, message: object) -> None:
        for event in resolve_events(self._books, message):
            self._journal.record(event)

    @property
    def orders(self) -> list[LedgerOrder]:
        """In order of first sight. An id that is used again has an entry for each life."""
        return list(self._journal.orders)

    @property
    def positions(self) -> list[Position]:
        """One for each instrument that has had an order, sorted by name."""
        found = [
            position_from(name, dict(keys), fills)
            for (name, keys), fills in self._journal.fills.items()
        ]
        return sorted(found, key=lambda position: position.instrument)

    @property
    def anomalies(self) -> dict[str, int]:
        return self._books.anomalies

    @property
    def first_anomalies(self) -> list[Anomaly]:
        return self._books.first_anomalies

    @property
    def notices(self) -> dict[str, int]:
        """As `Books.notices`."""
        return self._books.notices

    @property
    def first_notices(self) -> list[Any]:
        return self._books.first_notices

    def to_dict(self) -> dict[str, Any]:
        """The ledger as `wirebook orders --json` prints it."""
        return {
            "orders": [_order(order) for order in self.orders],
            "positions": [_position(position) for position in self.positions],
            "anomalies": self.anomalies,
        }

    def time_text(self, time: int) -> str:
        """As `Books.time_text`."""
        return self._books.time_text(time)


def ledger(format: Package, source: Any, **options: Unpack[Options]) -> Ledger:
    """The ledger of a whole input. It takes what `wirebook.book.replay` takes.

    An error from the input has the ledger so far as its `ledger`.
    """
    result = Ledger(format)
    result._books, feed = prepare(format, source, options)
    limit, until = options.get("limit"), options.get("until")
    try:
        for event in stream(result._books, feed, limit=limit, until=until):
            result._journal.record(event)
    except Exception as error:
        carrying(error, ledger=result)
        raise
    return result


def _order(order: LedgerOrder) -> dict[str, Any]:
    return {
        "id": str(order.id),
        "instrument": order.instrument,
        **({"keys": order.keys} if order.keys else {}),
        "side": {"bid": "buy", "ask": "sell", None: None}[order.side],
        "price": decimal_text(order.price),
        "quantity": decimal_text(order.quantity),
        "state": order.state,
        "remaining": decimal_text(order.remaining),
        "filled": decimal_text(order.filled),
        "average_price": decimal_text(order.average_price),
        "history": [_step(event) for event in order.history],
    }


def _step(event: Event) -> dict[str, Any]:
    details = {
        "price": decimal_text(event.price),
        "quantity": decimal_text(event.quantity),
        "remaining": decimal_text(event.remaining),
        "trade": None if event.trade is None else str(event.trade),
        "anomaly": event.anomaly,
    }
    given = {name: value for name, value in details.items() if value is not None}
    return {"event": event.kind, "index": event.index, "time": event.time, **given}


def _position(position: Position) -> dict[str, Any]:
    numbers = ("position", "average_price", "realised", "bought", "sold")
    return {
        "instrument": position.instrument,
        **({"keys": position.keys} if position.keys else {}),
        **{name: decimal_text(getattr(position, name)) for name in numbers},
    }
