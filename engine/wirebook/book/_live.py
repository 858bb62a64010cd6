"""One book and its two ladders: live views of the engine, which copy only what is asked for."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any, overload

from ._market import Market
from ._numbers import optional_decimal, to_decimal
from ._values import SIDES, Id, Level, Order, QueuePosition, State, Trade


class Ladder(Sequence[Level]):
    """One side of a book, best level first. It changes with the book, but a slice is a copy."""

    __slots__ = ("_asks", "_book")

    def __init__(self, book: LiveBook, asks: bool) -> None:
        self._book = book
        self._asks = asks

    def __len__(self) -> int:
        return self._book._market.engine.size(self._book._number, self._asks)

    @overload
    def __getitem__(self, position: int) -> Level: ...
    @overload
    def __getitem__(self, position: slice) -> list[Level]: ...
    def __getitem__(self, position: int | slice) -> Level | list[Level]:
        if not isinstance(position, slice):
            position = self._checked(position)
            return self._levels(position, position + 1)[0]
        wanted = range(len(self))[position]
        if wanted.step == 1:
            return self._levels(wanted.start, wanted.stop)
        return [self[each] for each in wanted]

    def __iter__(self) -> Iterator[Level]:
        start, stop = 0, 16
        while levels := self._levels(start, stop):
            yield from levels
            start, stop = stop, stop * 2

    def __eq__(self, other: object) -> bool:
        return (
            self[:] == list(other) if isinstance(other, Ladder | list | tuple) else NotImplemented
        )

    def __repr__(self) -> str:
        more = f" and {len(self) - 5} more" if len(self) > 5 else ""
        return f"<{'asks' if self._asks else 'bids'} {self[:5]}{more}>"

    def queue(self, position: int) -> list[Order]:
        """The known orders of the level at that position, in priority order."""
        book, level = self._book, self[position]
        _, per_unit = book._denominators
        orders = book._market.engine.queue(book._number, self._asks, self._checked(position))
        return [
            Order(
                book._market.order_id(id),
                "ask" if self._asks else "bid",
                level.price,
                to_decimal(quantity, per_unit),
                marker=level.marker,
            )
            for id, quantity in orders
        ]

    def _checked(self, position: int) -> int:
        size = len(self)
        if not -size <= position < size:
            side = "asks" if self._asks else "bids"
            raise IndexError(f"{self._book.name} has {size} {side}, so none at position {position}")
        return position % size

    def _levels(self, start: int, stop: int) -> list[Level]:
        rows = self._book._market.engine.rows(self._book._number, self._asks, start, stop)
        return [self._book._level(row) for row in rows]


class LiveBook:
    """All that can be read from a book. `Book` adds the forms in which it is shown."""

    __slots__ = ("_instrument", "_layer", "_market")

    def __init__(self, market: Market, instrument: int, layer: int) -> None:
        self._market = market
        self._instrument = instrument
        self._layer = layer

    @property
    def name(self) -> str:
        """The instrument's symbol, or else its id."""
        return self._market.identity(self._instrument).name

    @property
    def label(self) -> str:
        """Its name, with whatever tells it from other books of that name: "VOD layer=1"."""
        return " ".join([self.name, *(f"{k}={v}" for k, v in self._distinctions.items())])

    @property
    def id(self) -> Id | None:
        """What the feed's messages call the instrument."""
        return self._market.identity(self._instrument).id

    @property
    def keys(self) -> dict[str, Id]:
        """Further values that tell instruments apart, such as a venue."""
        return dict(self._market.identity(self._instrument).keys)

    @property
    def layer(self) -> Id | None:
        """Which of the instrument's books this is. None in a feed that has one each."""
        return self._market.engine.layer(self._layer) if self._number else None

    @property
    def bids(self) -> Ladder:
        """The levels of the buy side, from the highest price down."""
        return Ladder(self, asks=False)

    @property
    def asks(self) -> Ladder:
        """The levels of the sell side, from the lowest price up."""
        return Ladder(self, asks=True)

    def depth(self, levels: int) -> tuple[list[Level], list[Level]]:
        """A copy of the best bids and asks."""
        return self.bids[:levels], self.asks[:levels]

    @property
    def best_bid(self) -> Level | None:
        """The best bid that has a price. Markers are passed over."""
        row = self._market.engine.best_price(self._number, False)
        return row and self._level(row)

    @property
    def best_ask(self) -> Level | None:
        """The best ask that has a price. Markers are passed over."""
        row = self._market.engine.best_price(self._number, True)
        return row and self._level(row)

    @property
    def mid(self) -> Decimal | None:
        """The mean of the best bid and ask, or None if a side has no price."""
        best = self._best_prices()
        return best and to_decimal(best[0] + best[1], 2 * self._denominators[0])

    @property
    def spread(self) -> Decimal | None:
        """The best ask minus the best bid. It is negative in a crossed book."""
        best = self._best_prices()
        return best and to_decimal(best[1] - best[0], self._denominators[0])

    @property
    def state(self) -> State:
        """`incomplete` until the book is wholly known, then `live`, and `stale` after a loss."""
        return "incomplete" if not self.complete else "stale" if self.stale else "live"

    @property
    def complete(self) -> bool:
        """False until both sides have had a refresh, in a feed that needs one, or if `pending`."""
        return self._market.engine.book(self._number)[2]

    @property
    def pending(self) -> bool:
        """Whether it shows part of an update, because the input ended or failed within one."""
        return self._market.engine.book(self._number)[3]

    @property
    def stale(self) -> bool:
        """Whether updates were lost, or a check failed, since it was last wholly known."""
        return self._market.engine.book(self._number)[4]

    @property
    def crossed(self) -> bool:
        """Whether the best bid is above the best ask."""
        return self._market.engine.book(self._number)[5]

    def order(self, id: Id) -> Order | None:
        """The live order with that id. A number may be given as text, and the reverse."""
        found = self._find_order(id)
        if found is None:
            return None
        id, asks, price, marker, quantity, rests = found
        per_price, per_unit = self._denominators
        return Order(
            self._market.order_id(id),
            "ask" if asks else "bid",
            optional_decimal(price, per_price),
            to_decimal(quantity, per_unit),
            rests,
            self._market.marker(marker),
        )

    def queue_position(self, id: Id) -> QueuePosition | None:
        """What is in front of a resting order. The time it takes grows with the queue."""
        order = self._find_order(id)
        ahead = order and self._market.engine.ahead(self._number, order[0])
        return ahead and QueuePosition(ahead[0], to_decimal(ahead[1], self._denominators[1]))

    @property
    def status(self) -> Id | None:
        """The instrument's latest trading status, as the mapping gives it."""
        return self._market.engine.state(self._instrument)[0]

    @property
    def attributes(self) -> dict[str, Id | Decimal]:
        """The latest of each further value that the mapping keeps."""
        return {
            str(name): to_decimal(value, 10**scale) if scale and isinstance(value, int) else value
            for name, (value, scale) in self._market.engine.state(self._instrument)[1].items()
            if value is not None
        }

    @property
    def trades(self) -> list[Trade]:
        """A copy of the trades that stand and are still kept, oldest first."""
        return [self._trade(row) for row in self._market.engine.trades(self._instrument)]

    @property
    def last_trade(self) -> Trade | None:
        """The latest trade that stands and is still kept."""
        rows = self._market.engine.trades(self._instrument, 1)
        return self._trade(rows[0]) if rows else None

    @property
    def trade_count(self) -> int:
        """The number of trades. Like `volume` and `vwap`, it includes those no longer kept."""
        return self._market.engine.totals(self._instrument)[0]

    @property
    def volume(self) -> Decimal:
        """The total quantity traded, after busts and corrections."""
        return to_decimal(self._market.engine.totals(self._instrument)[1], self._denominators[1])

    @property
    def vwap(self) -> Decimal | None:
        """The volume-weighted average price of the trades, to at most 28 significant digits."""
        _, _, volume, turnover = self._market.engine.totals(self._instrument)
        return to_decimal(turnover, volume * self._denominators[0]) if volume else None

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, LiveBook):
            return NotImplemented
        mine = (self._market, self._instrument, self._layer)
        return mine == (other._market, other._instrument, other._layer)

    def __hash__(self) -> int:
        return hash((self._instrument, self._layer))

    @property
    def _number(self) -> int:
        """0, an empty book, until an event has touched this one."""
        return self._market.engine.find(self._instrument, self._layer)

    @property
    def _denominators(self) -> tuple[int, int]:
        return self._market.engine.denominators(self._instrument)

    @property
    def _distinctions(self) -> dict[str, Id]:
        """What tells it from other books of the same name."""
        found, layer = self.keys, self.layer
        if layer is not None:
            found[self._market.layer_name] = layer
        if self.id is not None and self._market.has_namesake(self._instrument):
            found.setdefault("id", self.id)
        return found

    def _find_order(self, id: Id) -> tuple[Id, int, int | None, int | None, int, bool] | None:
        spellings = _spellings(id, self._market.mapping.order_id_base)
        found = (self._market.engine.order(self._number, spelling) for spelling in spellings)
        return next(filter(None, found), None)

    def _best_prices(self) -> tuple[int, int] | None:
        bid, ask = (self._market.engine.best_price(self._number, asks) for asks in (False, True))
        if bid is None or ask is None or bid[0] is None or ask[0] is None:
            return None
        return bid[0], ask[0]

    def _level(self, row: tuple[int | None, int | None, int | None, int | None]) -> Level:
        price, marker, quantity, orders = row
        per_price, per_unit = self._denominators
        return Level(
            optional_decimal(price, per_price),
            optional_decimal(quantity, per_unit),
            orders,
            self._market.marker(marker),
        )

    def _trade(self, row: tuple[Any, ...]) -> Trade:
        time, venue_time, price, marker, quantity, id, side, off_book = row
        per_price, per_unit = self._denominators
        return Trade(
            time,
            venue_time,
            optional_decimal(price, per_price),
            to_decimal(quantity, per_unit),
            id,
            SIDES[side],
            off_book,
            self._market.marker(marker),
        )


def _spellings(id: Id, base: int) -> Iterator[Id]:
    yield int(id) if hasattr(id, "__index__") else id  # a table gives numpy's integers
    if not isinstance(id, str):
        yield str(id)
    elif id.removeprefix("-").isalnum() and len(id) <= 21:
        with suppress(ValueError):
            yield int(id, base)
