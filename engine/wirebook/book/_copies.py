"""What a book held at one moment, as plain values."""

from __future__ import annotations

from dataclasses import dataclass, field
from decimal import Decimal

from ._values import Id, Level, State, Trade


@dataclass(frozen=True, slots=True, kw_only=True, repr=False)
class BookCopy:
    """All that can be read from a copy. `FrozenBook` adds the forms in which it is shown."""

    name: str
    label: str
    id: Id | None
    keys: dict[str, Id] = field(hash=False)
    layer: Id | None
    time: int | None
    """That of the feed's latest update when the copy was made, in nanoseconds."""
    bids: tuple[Level, ...]
    asks: tuple[Level, ...]
    left_out: tuple[int, int]
    """How many bids and asks lay beyond the copy's depth."""
    best_bid: Level | None
    best_ask: Level | None
    mid: Decimal | None
    spread: Decimal | None
    state: State
    complete: bool
    pending: bool
    stale: bool
    crossed: bool
    status: Id | None
    attributes: dict[str, Id | Decimal] = field(hash=False)
    last_trade: Trade | None
    trade_count: int
    volume: Decimal
    vwap: Decimal | None

    def depth(self, levels: int) -> tuple[list[Level], list[Level]]:
        """The best bids and asks."""
        return list(self.bids[:levels]), list(self.asks[:levels])
