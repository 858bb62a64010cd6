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
    """A row of a ladder. At a marker, such as "at open", `price` is None."""

    price: Decimal | None
    quantity: Decimal | None
    """None for a quote of unknown size."""
    orders: int | None
    """None where the feed does not say."""
    marker: str | None = None


@dataclass(frozen=True, slots=True)
class Order:
    """A live order. One that does not rest, such as a market order, is on no level."""

    id: Id
    side: Side
    price: Decimal | None
    quantity: Decimal
    rests: bool = True
    marker: str | None = None


@dataclass(frozen=True, slots=True)
class QueuePosition:
    """What stands in front of an order on its level."""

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
    """Something that did not fit. `index` counts messages from 0; `place` is an offset or line."""

    kind: str
    text: str
    instrument: str | None
    index: int
    place: int

    def __str__(self) -> str:
        subject = "" if self.instrument is None else f"{self.instrument}: "
        return f"{self.kind}: {subject}{self.text}"
