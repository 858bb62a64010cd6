"""Follows each order through resolved events. The engine has already decided what each one did."""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

from wirebook.book import Event
from wirebook.book.internal import Id

from ._entries import Fill, LedgerOrder, State, exact

InstrumentKey: TypeAlias = tuple[str, tuple[tuple[str, Id], ...]]

_NOTHING = Decimal(0)
_LIVE = ("sent", "open")
_ENDINGS: dict[str, State] = {
    "reduce": "cancelled",
    "delete": "cancelled",
    "execute": "filled",
    "filled": "filled",
    "reject": "rejected",
}


class Journal:
    def __init__(self, *, feed_ids: bool, unique_ids: bool) -> None:
        self.orders: list[LedgerOrder] = []
        self.fills: dict[InstrumentKey, list[Fill]] = {}
        self._feed_ids = feed_ids
        self._unique_ids = unique_ids
        self._latest: dict[object, LedgerOrder] = {}
        self._trades: dict[object, list[tuple[LedgerOrder, Fill]]] = {}
        self._on_side: dict[object, list[LedgerOrder]] = {}

    def latest(self, event: Event) -> LedgerOrder | None:
        """The most recent order with the event's id, live or not."""
        return self._latest.get(self._scoped(event, event.order))

    def holder_of_id(self, event: Event) -> LedgerOrder | None:
        """Where ids are unique, the order that has used up the event's. A refused one has not."""
        order = self.latest(event) if self._unique_ids else None
        return order if order and order.state != "rejected" else None

    def end_session(self) -> None:
        """The ids of orders that are over are free again."""
        if self._unique_ids:
            latest = self._latest.items()
            self._latest = {key: order for key, order in latest if order.state in _LIVE}

    def record(self, event: Event) -> None:
        order = self.latest(event)
        if not event.applied:
            if order is not None:
                self._add_stray(order, event)
        elif event.kind in ("bust", "correct"):
            self._amend(event)
        elif event.kind == "send":
            is_resend = order and self.holder_of_id(event) and repeats(event, order)
            if order is not None and (order.state in _LIVE or is_resend):
                order.history.append(event)  # a venue passes over a repeat
            else:
                self._begin(event, event.order, "sent")
        elif event.kind == "add":
            if order is not None and order.state == "sent":
                order.state = "open"
                self._restate(order, event)
            else:
                self._begin(event, event.order, "open")
        elif event.kind == "reject" and (order is None or order.state not in _LIVE):
            self._begin(event, event.order, "rejected")
        elif event.kind == "clear":
            self._clear(event)
        elif order is not None and event.kind in (*_ENDINGS, "modify", "replace"):
            self._advance(order, event)

    def _begin(self, event: Event, id: Id | None, state: State) -> None:
        order = LedgerOrder(
            id,
            event.instrument,
            event.keys,
            event.side,
            event.price,
            event.quantity,
            event.quantity or _NOTHING,
            state,
            history=[event],
        )
        self.orders.append(order)
        self._latest[self._scoped(event, id)] = order
        if event.instrument is not None:
            self.fills.setdefault(_instrument(event), [])
        if state == "open":
            self._on_side.setdefault(_side(event), []).append(order)

    def _restate(self, order: LedgerOrder, event: Event) -> None:
        order.instrument, order.keys, order.side = event.instrument, event.keys, event.side
        order.price, order.quantity = event.price, event.quantity
        order.remaining = event.remaining or _NOTHING
        order.history.append(event)
        self._on_side.setdefault(_side(event), []).append(order)

    def _advance(self, order: LedgerOrder, event: Event) -> None:
        order.history.append(event)
        if event.kind == "replace":
            order.state, order.remaining = "replaced", _NOTHING
            self._begin(event, event.new_id, "open")
            return
        before, order.remaining = order.remaining, event.remaining or _NOTHING
        if event.kind == "execute":
            self._add_fill(order, event)
        elif order.remaining:  # amended or partly cancelled
            change = Fraction(order.remaining) - Fraction(before)
            order.quantity = exact(Fraction(order.quantity or 0) + change)
        if event.kind == "modify":
            order.price = event.price
            if order.remaining:
                order.state = "open"
        elif not order.remaining and order.state in _LIVE:
            order.state = _ENDINGS[event.kind]

    def _add_stray(self, order: LedgerOrder, event: Event) -> None:
        """One that the book could not place. An order may be withdrawn before it is accepted."""
        order.history.append(event)
        if order.state == "sent" and event.kind == "delete":
            order.state, order.remaining = "cancelled", _NOTHING

    def _add_fill(self, order: LedgerOrder, event: Event) -> None:
        fill = Fill(event.time, event.side, event.price, event.quantity or _NOTHING, event.trade)
        order.fills.append(fill)
        self.fills.setdefault(_instrument(event), []).append(fill)
        self._file(event, order, fill)

    def _file(self, event: Event, order: LedgerOrder, fill: Fill) -> None:
        key = self._trade_key(event, fill.trade, fill.price, fill.quantity)
        self._trades.setdefault(key, []).append((order, fill))

    def _amend(self, event: Event) -> None:
        """With an id, this finds both sides of a trade between two of one's own orders."""
        bust = event.kind == "bust"
        price = event.price if bust else event.previous_price
        quantity = event.quantity if bust else event.previous_quantity
        filed = self._trades.get(self._trade_key(event, event.trade, price, quantity), [])
        start = 0 if event.trade is not None else -1
        found, filed[start:] = filed[start:], []
        for order, fill in found:
            order.history.append(event)
            if bust:
                fill.broken = True
                if order.state == "filled":
                    order.state = "broken"
            else:
                fill.price, fill.quantity = event.price, event.quantity or _NOTHING
                fill.trade = fill.trade if event.new_id is None else event.new_id
                self._file(event, order, fill)

    def _clear(self, event: Event) -> None:
        for order in self._on_side.pop(_side(event), ()):
            if order.state == "open":
                order.state, order.remaining = "cancelled", _NOTHING
                order.history.append(event)

    def _scoped(self, event: Event, id: Id | None) -> object:
        return id if self._feed_ids else (_instrument(event), id)

    def _trade_key(
        self, event: Event, id: Id | None, price: Decimal | None, quantity: Decimal | None
    ) -> object:
        return (_instrument(event), price, quantity) if id is None else self._scoped(event, id)


def repeats(send: Event, order: LedgerOrder) -> bool:
    """Whether it asks for what the order first did."""
    first = order.history[0]
    terms = ("instrument", "keys", "side", "price", "quantity")
    return all(getattr(send, name) == getattr(first, name) for name in terms)


def _instrument(event: Event) -> InstrumentKey:
    return event.instrument or "", tuple(event.keys.items())


def _side(event: Event) -> object:
    return _instrument(event), event.layer, event.side
