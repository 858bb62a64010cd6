"""What a ledger holds. Sums are taken over fractions, so no decimal context can round them."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Literal, TypeAlias

from wirebook.book import Event
from wirebook.book.internal import Id, Side, to_decimal

State: TypeAlias = Literal["sent", "open", "filled", "cancelled", "rejected", "replaced", "broken"]


def exact(value: Fraction) -> Decimal:
    return to_decimal(value.numerator, value.denominator)


@dataclass(slots=True, eq=False)
class Fill:
    """One execution, with any correction applied. A broken one counts for nothing."""

    time: int | None
    side: Side | None
    price: Decimal | None
    quantity: Decimal
    trade: Id | None
    broken: bool = False


@dataclass(slots=True, eq=False)
class LedgerOrder:
    """One order's life. `price` and `quantity`, its whole size, are as last amended."""

    id: Id | None
    instrument: str | None
    keys: dict[str, Id]
    side: Side | None
    price: Decimal | None
    quantity: Decimal | None
    remaining: Decimal
    state: State
    fills: list[Fill] = field(default_factory=list)
    history: list[Event] = field(default_factory=list, repr=False)
    ids: list[Id] = field(default_factory=list)  # all that it has had, in a conversation

    @property
    def filled(self) -> Decimal:
        return exact(_total(fill for fill in self.fills if not fill.broken))

    @property
    def average_price(self) -> Decimal | None:
        return _average(
            (Fraction(fill.price), Fraction(fill.quantity))
            for fill in self.fills
            if not fill.broken and fill.price is not None
        )


@dataclass(frozen=True, slots=True)
class Position:
    """What one instrument's fills come to. Short is negative.

    `realised` is in price points times quantity, with the oldest lots closed first, and
    `average_price` is that of the lots still open. Both are None if a fill had no price.
    """

    instrument: str
    keys: dict[str, Id]
    position: Decimal
    average_price: Decimal | None
    realised: Decimal | None
    bought: Decimal
    sold: Decimal


def position_from(instrument: str, keys: dict[str, Id], fills: Iterable[Fill]) -> Position:
    standing = [fill for fill in fills if not fill.broken]
    bought = _total(fill for fill in standing if fill.side == "bid")
    sold = _total(fill for fill in standing if fill.side == "ask")
    lots: deque[tuple[Fraction, Fraction]] = deque()  # price and signed size, all on one side
    realised = Fraction()
    for fill in standing:
        price = Fraction(fill.price or 0)
        size = Fraction(fill.quantity) * (1 if fill.side == "bid" else -1)
        while lots and lots[0][1] * size < 0:
            cost, held = lots.popleft()
            closed = held if abs(held) <= abs(size) else -size
            realised += (price - cost) * closed
            size += closed
            if held != closed:
                lots.appendleft((cost, held - closed))
        if size:
            lots.append((price, size))
    priced = all(fill.price is not None for fill in standing)
    return Position(
        instrument,
        keys,
        position=exact(bought - sold),
        average_price=_average(lots) if priced else None,
        realised=exact(realised) if priced else None,
        bought=exact(bought),
        sold=exact(sold),
    )


def _total(fills: Iterable[Fill]) -> Fraction:
    return sum((Fraction(fill.quantity) for fill in fills), Fraction())


def _average(lots: Iterable[tuple[Fraction, Fraction]]) -> Decimal | None:
    cost = size = Fraction()
    for price, quantity in lots:
        cost += price * quantity
        size += quantity
    return exact(cost / size) if size else None
