"""The wording and number layout that a terminal's ladder and a notebook's have in common."""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Decimal
from itertools import zip_longest

from ._live import LiveBook
from ._numbers import to_decimal

_AVERAGE_DIGITS = 8


def average_text(value: Decimal) -> str:
    """An average, rounded to a length that can be read. A tilde in front says that it was."""
    from fractions import Fraction  # slow to import, and JSON has no use for it

    rounded = round(Fraction(value), max(4, _AVERAGE_DIGITS - 1 - value.adjusted()))
    mark = "" if rounded == Fraction(value) else "~"
    return f"{mark}{to_decimal(rounded.numerator, rounded.denominator):f}"


class BookText:
    """A book's parts as text, ready to be laid out. `depth` bounds the levels of each side.

    The numbers in a column have the same decimals. Text from the feed is not escaped.
    """

    def __init__(self, book: LiveBook, depth: int | None = None) -> None:
        self._book = book
        self._depth = depth

    def facts(self) -> list[str]:
        """Its status, mid, spread and trading so far, such as "mid 150.15"."""
        book, found = self._book, []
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

    def cautions(self) -> list[str]:
        """Each reason not to trust it."""
        book, found = self._book, []
        if book.pending:
            found.append("incomplete: the input stopped in the middle of an update")
        elif not book.complete:
            found.append("incomplete: not every side has had a full refresh yet")
        if book.stale:
            found.append("possibly stale: messages were lost, or a check failed")
        if book.crossed:
            found.append("crossed: the best bid is above the best ask")
        return found

    def ladder(self) -> list[tuple[str, ...]]:
        """A row for each level: the bid's orders, size and price, then the ask's in reverse."""
        bids, asks = self._book.bids[: self._depth], self._book.asks[: self._depth]
        prices = _decimals_in(level.price for level in (*bids, *asks))
        sizes = _decimals_in(level.quantity for level in (*bids, *asks))
        sides = (
            [
                (
                    level.marker or f"{level.price:.{prices}f}",
                    "?" if level.quantity is None else f"{level.quantity:,.{sizes}f}",
                    "" if level.orders is None else f"{level.orders:,}",
                )
                for level in side
            ]
            for side in (bids, asks)
        )
        return [(*reversed(bid), *ask) for bid, ask in zip_longest(*sides, fillvalue=("", "", ""))]

    def left_out(self) -> str:
        """What the ladder does not show, such as "2 more bids". It is empty if that is nothing."""
        depth = self._depth
        parts = [
            f"{len(ladder) - depth:,} more {side}{'' if len(ladder) - depth == 1 else 's'}"
            for side, ladder in (("bid", self._book.bids), ("ask", self._book.asks))
            if depth and len(ladder) > depth
        ]
        return ", ".join(parts)

    def tape(self) -> list[tuple[str, ...]]:
        """A row for each trade: its time, price, size and id, and "off book" if it was."""
        trades = self._book.trades
        prices = _decimals_in(trade.price for trade in trades)
        sizes = _decimals_in(trade.quantity for trade in trades)
        return [
            (
                "" if trade.time is None else self._book._market.time.text(trade.time),
                trade.marker or "" if trade.price is None else f"{trade.price:.{prices}f}",
                f"{trade.quantity:,.{sizes}f}",
                "" if trade.id is None else str(trade.id),
                "off book" if trade.off_book else "",
            )
            for trade in trades
        ]


def _decimals_in(values: Iterable[Decimal | None]) -> int:
    """The decimals that a column needs to show every value exactly."""
    return max((len(f"{v:f}".partition(".")[2]) for v in values if v is not None), default=0)
