"""A made-up venue. Orders gather near a wandering price, and large ones wait further off."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count
from random import Random
from typing import Literal, NamedTuple

SIDES = ("bid", "ask")
OPENING_LEVELS = 5

_OPENS_AT = 1_704_205_800 * 10**9  # 2024-01-02T14:30:00Z
_LISTINGS = (("SYNA", 10_000, 16), ("SYNB", 15_000, 3), ("SYNC", 6_000, 1))  # cents; how busy
_USUAL_ORDERS = 120  # on a side
_LARGE = 12  # lots
_REACH = 45  # cents from the fair price, past which an order gives up


@dataclass(slots=True, eq=False)
class Order:
    id: int
    side: str
    price: int  # in cents
    size: int  # in lots


class Row(NamedTuple):
    price: int
    size: int
    orders: int


@dataclass(eq=False)
class Listing:
    """An instrument and its true book."""

    number: int
    symbol: str
    opening_price: int
    queues: dict[str, dict[int, list[Order]]] = field(
        default_factory=lambda: {side: {} for side in SIDES}
    )
    orders: dict[str, list[Order]] = field(default_factory=lambda: {side: [] for side in SIDES})
    drift: float = 0.0  # of the fair price from the opening price
    trend: float = 0.0

    def row(self, side: str, price: int) -> Row:
        queue = self.queues[side].get(price, ())
        return Row(price, sum(order.size for order in queue), len(queue))

    def prices(self, side: str) -> list[int]:
        """The best first."""
        return sorted(self.queues[side], reverse=side == "bid")

    def rows(self, side: str, depth: int | None = None) -> list[Row]:
        return [self.row(side, price) for price in self.prices(side)[:depth]]


class Change(NamedTuple):
    """It has been applied: the order's size is what is left."""

    kind: Literal["add", "cancel", "trade"]
    listing: Listing
    order: Order
    size: int


class Venue:
    """`pace` is the mean time between two changes, in nanoseconds.

    No book is ever crossed or locked, and no side is ever empty.
    """

    def __init__(self, seed: int, listings: int, pace: int) -> None:
        self.time = _OPENS_AT
        self.listings = [
            Listing(number, symbol, price)
            for number, (symbol, price, _) in enumerate(_LISTINGS[:listings], 1)
        ]
        self._random, self._pace, self._ids = Random(seed), pace, count(1)
        for listing in self.listings:
            for away in range(1, OPENING_LEVELS + 1):
                self._add(listing, "bid", listing.opening_price - away, self._lots())
                self._add(listing, "ask", listing.opening_price + away, self._lots())

    def changes(self) -> Iterator[Change]:
        """Without end. Each is made only when it is asked for."""
        random = self._random
        turns = [each for each in self.listings for _ in range(_LISTINGS[each.number - 1][2])]
        while True:
            self.time += 1000 * (1 + int(random.expovariate(1000 / self._pace)))
            yield self._change(random.choice(turns))

    def _change(self, listing: Listing) -> Change:
        random = self._random
        listing.trend += random.gauss(0, 0.0005) - listing.trend / 500 - listing.drift / 10**7 * 4
        listing.drift += listing.trend + random.gauss(0, 0.1)
        fair = listing.opening_price + listing.drift
        best = {"bid": max(listing.queues["bid"]), "ask": min(listing.queues["ask"])}
        side, chance = random.choice(SIDES), random.random()
        sign = 1 if side == "ask" else -1
        if len(listing.queues[side]) >= OPENING_LEVELS:
            is_a_bargain = (fair - best[side]) * sign > 0
            if chance < (0.7 if is_a_bargain else 0.02):
                order = listing.queues[side][best[side]][0]
                return self._take("trade", listing, order, min(order.size, 3 * self._lots()))
            if random.random() < len(listing.orders[side]) / _USUAL_ORDERS / 2 and (
                leaver := self._leaver(listing, side, fair)
            ):
                size = leaver.size if random.random() < 0.9 else (leaver.size + 1) // 2
                return self._take("cancel", listing, leaver, size)
        is_large = random.random() < 0.004
        away = random.randrange(6, 26) if is_large else 0.6 + random.expovariate(1 / 13) % 34
        other = best["bid" if side == "ask" else "ask"]
        price = sign * max(sign * round(fair + sign * away), sign * other + 1)
        size = random.randrange(_LARGE, 3 * _LARGE) if is_large else self._lots()
        return Change("add", listing, self._add(listing, side, price, size), size)

    def _leaver(self, listing: Listing, side: str, fair: float) -> Order | None:
        """An order to cancel. Large ones are patient."""
        furthest = (max if side == "ask" else min)(listing.queues[side])
        if abs(furthest - fair) > _REACH:
            return listing.queues[side][furthest][0]
        order = self._random.choice(listing.orders[side])
        return order if order.size < _LARGE or self._random.random() < 0.1 else None

    def _lots(self) -> int:
        return 1 + int(self._random.expovariate(1))

    def _add(self, listing: Listing, side: str, price: int, size: int) -> Order:
        order = Order(next(self._ids), side, price, size)
        listing.queues[side].setdefault(price, []).append(order)
        listing.orders[side].append(order)
        return order

    def _take(
        self, kind: Literal["cancel", "trade"], listing: Listing, order: Order, size: int
    ) -> Change:
        order.size -= size
        if not order.size:
            queues = listing.queues[order.side]
            listing.orders[order.side].remove(order)
            queues[order.price].remove(order)
            if not queues[order.price]:
                del queues[order.price]
        return Change(kind, listing, order, size)
