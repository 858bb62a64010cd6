"""The wording and number layout that a terminal's ladder and a notebook's have in common."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction

from ._book import Book
from ._numbers import to_decimal
from ._values import Level

_AVERAGE_DIGITS = 8


def decimals_in(values: Iterable[Decimal | None]) -> int:
    """The decimals that a column needs to show every value exactly."""
    return max((len(f"{v:f}".partition(".")[2]) for v in values if v is not None), default=0)


def average_text(value: Decimal) -> str:
    """An average, cut to a length that can be read. A tilde says that it was."""
    rounded = round(Fraction(value), max(4, _AVERAGE_DIGITS - 1 - value.adjusted()))
    mark = "" if rounded == Fraction(value) else "~"
    return f"{mark}{to_decimal(rounded.numerator, rounded.denominator):f}"


def cells(bids: Sequence[Level], asks: Sequence[Level]) -> list[list[tuple[str, str, str]]]:
    """For each side, each level's price, size and order count, with the decimal points in line."""
    prices = decimals_in(level.price for level in (*bids, *asks))
    sizes = decimals_in(level.quantity for level in (*bids, *asks))
    return [
        [
            (
                level.marker or f"{level.price:.{prices}f}",
                f"{level.quantity:,.{sizes}f}",
                "" if level.orders is None else f"{level.orders:,}",
            )
            for level in side
        ]
        for side in (bids, asks)
    ]


def facts(book: Book) -> list[str]:
    found = []
    if book.status is not None:
        found.append(f"status {book.status}")
    if book.mid is not None:
        found += [f"mid {book.mid:f}", f"spread {book.spread:f}"]
    if book.trade_count:
        last = book.last_trade
        if last is not None and last.price is not None:
            found.append(f"last {last.price:f}")
        found += [f"trades {book.trade_count:,}", f"volume {book.volume:,f}"]
    if book.vwap is not None:
        found.append(f"VWAP {average_text(book.vwap)}")
    return found


def cautions(book: Book) -> list[str]:
    found = []
    if book.pending:
        found.append("incomplete: the input stopped in the middle of an update")
    elif not book.complete:
        found.append("incomplete: not every side has had a full refresh yet")
    if book.stale:
        found.append("possibly stale: messages were lost")
    if book.crossed:
        found.append("crossed: the best bid is above the best ask")
    return found


def unshown(book: Book, depth: int | None) -> str:
    """What a ladder of that depth leaves out, or nothing."""
    parts = [
        f"{len(ladder) - depth:,} more {side}{'' if len(ladder) - depth == 1 else 's'}"
        for side, ladder in (("bid", book.bids), ("ask", book.asks))
        if depth and len(ladder) > depth
    ]
    return ", ".join(parts)
