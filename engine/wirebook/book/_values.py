"""What the books hand out: plain values that do not change afterwards."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, TypeAlias

Id: TypeAlias = int | str
Side: TypeAlias = Literal["bid", "ask"]
State: TypeAlias = Literal["incomplete", "live", "stale"]

SIDES: tuple[Side | None, ...] = (None, "bid", "ask")


@dataclass(frozen=True, slots=True)
class Level:
    """One price on one side of a book, with its total quantity and its number of orders.

    A marker, such as "at open", stands in place of a price. `price` is then None.
    """

    price: Decimal | None
    quantity: Decimal | None
    """None for a quote of unknown size."""
    orders: int | None
    """None where the feed does not say."""
    marker: str | None = None


@dataclass(frozen=True, slots=True)
class Order:
    """A live order. If `rests` is false, as for a market order, it is on no level."""

    id: Id
    side: Side
    price: Decimal | None
    quantity: Decimal
    rests: bool = True
    marker: str | None = None


@dataclass(frozen=True, slots=True)
class QueuePosition:
    """How many orders, and what quantity, stand in front of an order on its level."""

    orders: int
    quantity: Decimal


@dataclass(frozen=True, slots=True)
class Trade:
    """A trade on the tape. Times are in nanoseconds, and `side` is that of the resting order."""

    time: int | None
    venue_time: int | None
    price: Decimal | None
    quantity: Decimal
    id: Id | None = None
    side: Side | None = None
    off_book: bool = False
    marker: str | None = None


@dataclass(frozen=True, slots=True)
class Checks:
    """How often the books were compared with what the feed says of them."""

    passed: int
    failed: int

    def __str__(self) -> str:
        return f"{self.passed:,} passed, {self.failed:,} failed"


@dataclass(frozen=True, slots=True)
class Anomaly:
    """An event that did not fit the books, such as a cancel of an unknown order.

    `index` counts the feed's messages from 0, and `place` is the message's offset or line.
    """

    kind: str
    text: str
    instrument: str | None
    index: int
    place: int

    def __str__(self) -> str:
        subject = "" if self.instrument is None else f"{self.instrument}: "
        return f"{self.kind}: {subject}{self.text}"
