"""The ledger: a journal of resolved events, and the positions that follow from it."""

from __future__ import annotations

from typing import Any, Unpack

from wirebook.book import Anomaly, Event
from wirebook.book.internal import Options, carrying, decimal_text
from wirebook.runtime.protocols import Package, layout_of

from ._book_orders import BookOrders
from ._conversation import has_conversation
from ._entries import LedgerOrder, Position, position_from
from ._stories import Stories


class Ledger:
    """Every order of a feed of one's own orders. It starts empty, and takes messages by `apply`."""

    def __init__(self, format: Package) -> None:
        book = layout_of(format).book
        is_told = has_conversation(format) and not (book and book.own_orders)
        self._source = Stories(format) if is_told else BookOrders(format)

    def apply(self, message: object) -> None:
        self._source.apply(message)

    @property
    def orders(self) -> list[LedgerOrder]:
        """In order of first sight. An id that is used again has an entry for each life."""
        return list(self._source.orders)

    def find(self, order_id: object) -> list[LedgerOrder]:
        """The orders that have had this id, or a trade with it, and all others of their chains."""
        orders, wanted = self.orders, str(order_id)
        found = {order for order in orders if wanted in map(str, (order.id, *order.ids))}
        found = found or {order for order in orders if wanted in _trade_ids(order)}
        chains: dict[object, list[LedgerOrder]] = {}  # by the event that replaced their latest
        for order in orders:
            chain = chains.pop(id(order.history[0]), [])
            chain.append(order)
            if not found.isdisjoint(chain):
                found.update(chain)
            if order.state == "replaced":
                event = next(each for each in reversed(order.history) if each.kind == "replace")
                chains[id(event)] = chain
        return [order for order in orders if order in found]

    @property
    def positions(self) -> list[Position]:
        """One for each instrument that has had an order, sorted by name."""
        found = [
            position_from(name, dict(keys), fills)
            for (name, keys), fills in self._source.fills.items()
        ]
        return sorted(found, key=lambda position: position.instrument)

    @property
    def anomalies(self) -> dict[str, int]:
        return self._source.anomalies

    @property
    def first_anomalies(self) -> list[Anomaly]:
        return self._source.first_anomalies

    @property
    def notices(self) -> dict[str, int]:
        """As `Books.notices`."""
        return self._source.notices

    @property
    def first_notices(self) -> list[Any]:
        return self._source.first_notices

    def to_dict(self, order: object = None) -> dict[str, Any]:
        """The ledger as `wirebook orders --json` prints it; with an id, only what `find` gives."""
        if order is not None:
            return {"orders": list(map(_order, self.find(order)))}
        return {
            "orders": list(map(_order, self.orders)),
            "positions": [_position(position) for position in self.positions],
            "anomalies": self.anomalies,
        }

    def time_text(self, time: int) -> str:
        """As `Books.time_text`."""
        return self._source.time_text(time)


def ledger(format: Package, source: Any, **options: Unpack[Options]) -> Ledger:
    """The ledger of a whole input. It takes what `wirebook.book.replay` takes.

    An error from the input has the ledger so far as its `ledger`.
    """
    result = Ledger(format)
    try:
        result._source.read(source, options)
    except Exception as error:
        carrying(error, ledger=result)
        raise
    return result


def _trade_ids(order: LedgerOrder) -> set[str]:
    return {str(event.trade) for event in order.history if event.trade is not None}


def _order(order: LedgerOrder) -> dict[str, Any]:
    return {
        "id": str(order.id),
        **({"ids": order.ids} if order.ids else {}),
        "instrument": order.instrument,
        **({"keys": order.keys} if order.keys else {}),
        "side": {"bid": "buy", "ask": "sell", None: None}[order.side],
        "price": decimal_text(order.price),
        "quantity": decimal_text(order.quantity),
        "state": order.state,
        "remaining": decimal_text(order.remaining),
        "filled": decimal_text(order.filled),
        "average_price": decimal_text(order.average_price),
        "history": [_step(event, bool(order.ids)) for event in order.history],
    }


def _step(event: Event, has_several_ids: bool) -> dict[str, Any]:
    details = {
        "id": event.order if has_several_ids else None,
        "price": decimal_text(event.price),
        "quantity": decimal_text(event.quantity),
        "remaining": decimal_text(event.remaining),
        "trade": None if event.trade is None else str(event.trade),
        "text": event.status,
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
