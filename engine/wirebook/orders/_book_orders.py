"""A ledger's orders from a book mapping that sets `own_orders`."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from wirebook.book import Anomaly, BookError, Books, Event
from wirebook.book.internal import ANOMALIES, Id, Market, Options, Side, prepare, run, to_decimal
from wirebook.feed import Feed
from wirebook.native.internal import KINDS
from wirebook.runtime.protocols import Package, layout_of

from ._entries import EXACT, NOTHING, Fill, InstrumentKey, Row, Story, plain
from ._journal import ACTIONS, FLAGS, ROW_WIDTH, STATES, Journal, Log

_SIDES: tuple[Side | None, ...] = (None, "bid", "ask")
_MARKER, _NOT_RESTING, _NOT_PRINTED = FLAGS["marker"], FLAGS["not_resting"], FLAGS["not_printed"]
_OFF_BOOK, _IMPLIED, _IGNORED = FLAGS["off_book"], FLAGS["implied"], FLAGS["ignored"]

# The first columns of a row, which `Journal.step` writes. `other` is a fill, or a replaced order.
_ACTION, _STATE, _OTHER, _CONTEXT, _KIND, _PRICE = range(6)
_FLAGS, _TIME, _ORDER, _TRADE, _NEW_ID = range(9, 14)


class _Context(NamedTuple):
    """How an instrument was named and scaled when a row was written."""

    name: str | None = None
    keys: tuple[tuple[str, Id], ...] = ()
    per_price: int = 0
    per_unit: int = 0

    @property
    def instrument(self) -> InstrumentKey:
        return self.name or "", self.keys


class Contexts(list[_Context]):
    """The first is that of an event with no instrument."""

    def __init__(self, market: Market) -> None:
        super().__init__([_Context()])
        self._market = market
        self._scopes = {self[0].instrument: 0}

    def describe(self, instrument: int) -> tuple[int, int]:
        identity = self._market.identity(instrument)
        denominators = self._market.engine.denominators(instrument)
        self.append(_Context(identity.name, tuple(identity.keys.items()), *denominators))
        return len(self) - 1, self._scopes.setdefault(self[-1].instrument, len(self._scopes))

    def journal(self, log: Log | None) -> Journal:
        mapping = self._market.mapping
        return Journal(self.describe, log, mapping.order_ids == "feed", mapping.unique_order_ids)


def require_own_orders(format: Package) -> None:
    layout = layout_of(format)
    if not (layout.book and layout.book.own_orders):
        is_old = layout.encoding.reject_reasons and not layout.encoding.conversation
        raise BookError(
            f"the format {layout.name} is not a feed of one's own orders: its book mapping "
            f"does not set own_orders{'; generate its package again' if is_old else ''}"
        )


class BookOrders:
    def __init__(self, format: Package) -> None:
        require_own_orders(format)
        self.log = Log(ROW_WIDTH)
        self._follow(Books(format))

    def _follow(self, books: Books) -> None:
        self._books, self._market = books, books._market
        self._contexts = Contexts(self._market)
        self._journal = self._contexts.journal(self.log)

    def apply(self, message: object) -> None:
        self._books._put(message, self._journal)

    def read(self, feed: Feed, options: Options) -> None:
        self._follow(prepare(None, feed, options)[0])
        limit, until = options.get("limit"), options.get("until")
        for _ in run(self._books, feed, self._journal, limit=limit, until=until):
            pass

    def tell(self, story: Story, row: Row) -> None:
        order, other = story.order, row[_OTHER]
        action, kind = ACTIONS[row[_ACTION]], KINDS[row[_KIND]]
        context, price, quantity, remaining, side = self._terms(row)
        order.state = STATES[row[_STATE]]
        if story.has_history:
            order.history.append(self._event(row, context, price, quantity, remaining, side))
        if action in ("begin", "restate"):
            order.instrument, order.keys, order.side = context.name, dict(context.keys), side
            order.price, order.quantity = price, quantity
            order.remaining = (quantity if action == "begin" else remaining) or NOTHING
            if action == "begin":
                order.id = self._id(row[_ORDER if other is None else _NEW_ID])
                story.replaces = other
        elif action == "end":
            order.remaining = NOTHING
        elif action == "amend":
            _amend(story.fills[other], row, price, quantity)
        elif action == "advance":
            before, order.remaining = order.remaining, remaining or NOTHING
            if kind == "execute":
                story.add_fill(
                    other, Fill(row[_TIME], side, price, quantity or NOTHING, row[_TRADE])
                )
            elif remaining:  # amended or partly cancelled
                change = EXACT.subtract(remaining, before)
                order.quantity = plain(EXACT.add(order.quantity or NOTHING, change))
            if kind == "modify":
                order.price = price

    def keys_now(self, story: Story) -> dict[str, Id]:
        return story.order.keys

    def instruments(self) -> Iterator[InstrumentKey]:
        return (self._contexts[number].instrument for number in self._journal.listed)

    def fills(self) -> Iterator[tuple[InstrumentKey, Fill]]:
        fills: list[Fill] = []
        for offset in self.log.trade_offsets():
            row = self.log.read(offset)[1]
            context, price, quantity, _, side = self._terms(row)
            if ACTIONS[row[_ACTION]] == "amend":
                _amend(fills[row[_OTHER]], row, price, quantity)
            else:
                fills.append(Fill(None, side, price, quantity or NOTHING, None))
                yield context.instrument, fills[-1]

    def _terms(
        self, row: Row
    ) -> tuple[_Context, Decimal | None, Decimal | None, Decimal | None, Side | None]:
        number, _, price, quantity, remaining, side, flags = row[_CONTEXT:_TIME]
        context = self._contexts[number]
        return (
            context,
            None if flags & _MARKER else _decimal(price, context.per_price),
            _decimal(quantity, context.per_unit),
            _decimal(remaining, context.per_unit),
            _SIDES[side] if number else None,
        )

    def _event(
        self,
        row: Row,
        context: _Context,
        price: Decimal | None,
        quantity: Decimal | None,
        remaining: Decimal | None,
        side: Side | None,
    ) -> Event:
        flags, time, order, trade, new_id, index, place, venue_time, layer, *rest = row[_FLAGS:]
        previous_price, previous_quantity, position, orders, status, anomaly = rest
        return Event(
            kind=(kind := KINDS[row[_KIND]]),
            index=index,
            place=place,
            time=time,
            venue_time=venue_time,
            instrument=context.name,
            keys=dict(context.keys),
            layer=layer,
            side=side,
            order=self._id(order),
            trade=trade,
            new_id=self._id(new_id) if kind == "replace" else new_id,
            price=price,
            marker=self._market.marker(row[_PRICE]) if flags & _MARKER else None,
            quantity=quantity,
            remaining=remaining,
            previous_price=_decimal(previous_price, context.per_price),
            previous_quantity=_decimal(previous_quantity, context.per_unit),
            position=position,
            orders=orders,
            status=status,
            rests=not flags & _NOT_RESTING,
            printed=not flags & _NOT_PRINTED,
            off_book=bool(flags & _OFF_BOOK),
            implied=bool(flags & _IMPLIED),
            applied=not flags & _IGNORED,
            anomaly=ANOMALIES[anomaly],
        )

    def _id(self, id: Id | None) -> Id | None:
        return None if id is None else self._market.order_id(id)

    @property
    def anomalies(self) -> dict[str, int]:
        return self._books.anomalies

    @property
    def first_anomalies(self) -> list[Anomaly]:
        return self._books.first_anomalies

    @property
    def notices(self) -> dict[str, int]:
        return self._books.notices

    @property
    def first_notices(self) -> list[Any]:
        return self._books.first_notices

    def time_text(self, time: int) -> str:
        return self._books.time_text(time)


@lru_cache(maxsize=1 << 14)
def _decimal(numerator: int | None, denominator: int) -> Decimal | None:
    return to_decimal(numerator, denominator) if numerator is not None and denominator else None


def _amend(fill: Fill, row: Row, price: Decimal | None, quantity: Decimal | None) -> None:
    if KINDS[row[_KIND]] == "bust":
        fill.broken = True
    else:
        fill.price, fill.quantity = price, quantity or NOTHING
        fill.trade = fill.trade if row[_NEW_ID] is None else row[_NEW_ID]
