"""What a ledger holds. Sums have a decimal context of their own, which never rounds."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import MAX_EMAX, MAX_PREC, MIN_EMIN, Context, Decimal, localcontext
from functools import reduce
from typing import Any, Literal, TypeAlias

from wirebook.book import Event
from wirebook.book.internal import Id, Side, decimal_text, to_decimal

State: TypeAlias = Literal["sent", "open", "filled", "cancelled", "rejected", "replaced", "broken"]
InstrumentKey: TypeAlias = tuple[str, tuple[tuple[str, Id], ...]]
Row: TypeAlias = list[Any]  # of a log: one thing that happened to one order

EXACT = Context(prec=MAX_PREC, Emin=MIN_EMIN, Emax=MAX_EMAX)
NOTHING = Decimal(0)
_SIDE_WORDS = {"bid": "buy", "ask": "sell", None: None}


def plain(value: Decimal) -> Decimal:
    """Without trailing zeros."""
    return to_decimal(*value.as_integer_ratio())


@dataclass(slots=True, eq=False)
class Fill:
    """One execution of an order, with any correction applied.

    `time` is in nanoseconds, and `trade` is the trade's id. A `broken` fill is in no total.
    """

    time: int | None
    side: Side | None
    price: Decimal | None
    quantity: Decimal
    trade: Id | None
    broken: bool = False


@dataclass(slots=True, eq=False)
class LedgerOrder:
    """One order's life.

    `price` and `quantity` are as last amended, and `quantity` is the whole size, fills included.
    `keys` tell apart instruments that share a name. `history` has the order's events, oldest first.
    In a conversation, `ids` has every id that the order has had.
    """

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
    ids: list[Id] = field(default_factory=list)

    @property
    def filled(self) -> Decimal:
        """The quantity of the fills that are not broken."""
        return plain(_total(fill.quantity for fill in self.fills if not fill.broken))

    @property
    def average_price(self) -> Decimal | None:
        """The average price of those fills, or None if there are none."""
        return _average(
            (fill.price, fill.quantity)
            for fill in self.fills
            if not fill.broken and fill.price is not None
        )

    def to_dict(self) -> dict[str, Any]:
        """The order as `wirebook orders --json` prints it."""
        return {
            "id": str(self.id),
            **({"ids": self.ids} if self.ids else {}),
            "instrument": self.instrument,
            **({"keys": self.keys} if self.keys else {}),
            "side": _SIDE_WORDS[self.side],
            "price": decimal_text(self.price),
            "quantity": decimal_text(self.quantity),
            "state": self.state,
            "remaining": decimal_text(self.remaining),
            "filled": decimal_text(self.filled),
            "average_price": decimal_text(self.average_price),
            "history": [_event_dict(event, bool(self.ids)) for event in self.history],
        }


class Story:
    """An order while it is being rebuilt from its rows."""

    __slots__ = ("fills", "has_history", "ids", "is_blank", "number", "order", "replaces")

    def __init__(self, number: int, *, has_history: bool) -> None:
        self.number, self.has_history = number, has_history
        self.order = LedgerOrder(None, None, {}, None, None, None, NOTHING, "sent", [], [], [])
        self.fills: dict[int, Fill] = {}  # by their numbers in the whole ledger
        self.replaces: int | None = None  # the number of the order that it succeeded
        self.ids: set[Id] = set()
        self.is_blank = True

    def add_fill(self, number: int, fill: Fill) -> None:
        self.order.fills.append(fill)
        self.fills[number] = fill


@dataclass(frozen=True, slots=True)
class Position:
    """What one instrument's fills come to. `position` is `bought` less `sold`.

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

    def to_dict(self) -> dict[str, Any]:
        """The position as `wirebook orders --json` prints it."""
        numbers = ("position", "average_price", "realised", "bought", "sold")
        return {
            "instrument": self.instrument,
            **({"keys": self.keys} if self.keys else {}),
            **{name: decimal_text(getattr(self, name)) for name in numbers},
        }


def position_from(instrument: str, keys: dict[str, Id], fills: Iterable[Fill]) -> Position:
    standing = [fill for fill in fills if not fill.broken]
    bought = _total(fill.quantity for fill in standing if fill.side == "bid")
    sold = _total(fill.quantity for fill in standing if fill.side == "ask")
    lots: deque[tuple[Decimal, Decimal]] = deque()  # price and signed size, all on one side
    realised = NOTHING
    with localcontext(EXACT):
        for fill in standing:
            price = fill.price or NOTHING
            size = fill.quantity if fill.side == "bid" else -fill.quantity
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
        position=plain(EXACT.subtract(bought, sold)),
        average_price=_average(lots) if priced else None,
        realised=plain(realised) if priced else None,
        bought=plain(bought),
        sold=plain(sold),
    )


def _total(quantities: Iterable[Decimal]) -> Decimal:
    return reduce(EXACT.add, quantities, NOTHING)


def _average(lots: Iterable[tuple[Decimal, Decimal]]) -> Decimal | None:
    cost = size = NOTHING
    for price, quantity in lots:
        cost, size = EXACT.fma(price, quantity, cost), EXACT.add(size, quantity)
    if not size:
        return None
    (a, b), (c, d) = cost.as_integer_ratio(), size.as_integer_ratio()
    return to_decimal(a * d if c > 0 else -a * d, b * abs(c))


def _event_dict(event: Event, has_several_ids: bool) -> dict[str, Any]:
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
