"""The wording and number layout that a terminal's ladder and a notebook's have in common."""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Decimal
from itertools import zip_longest
from typing import TYPE_CHECKING

from ._live import LiveBook
from ._numbers import to_decimal

if TYPE_CHECKING:
    from ._copies import BookCopy

SHOWN_DEPTH, SHOWN_BOOKS = 10, 12  # by `print`, and in a notebook

_AVERAGE_DIGITS = 8
_HEADINGS = ("Orders", "Size", "Bid", "Ask", "Size", "Orders")
_BOLD, _DIM, _RED, _GREEN, _YELLOW = "1", "2", "31", "32", "33"
_COLOURS = ("", "", _GREEN, _RED, "", "")


def average_text(value: Decimal) -> str:
    """An average, rounded to a length that can be read. A tilde in front says that it was."""
    from fractions import Fraction  # slow to import, and JSON has no use for it

    rounded = round(Fraction(value), max(4, _AVERAGE_DIGITS - 1 - value.adjusted()))
    mark = "" if rounded == Fraction(value) else "~"
    return f"{mark}{to_decimal(rounded.numerator, rounded.denominator):f}"


class BookText:
    """A book's parts as text, ready to be laid out. `depth` bounds the levels of each side.

    The numbers in a column have the same decimals. Only `lines` escapes text from the feed.
    """

    def __init__(self, book: LiveBook | BookCopy, depth: int | None = None) -> None:
        self._book = book
        self._depth = depth

    def lines(self, *, colour: bool = False) -> list[str]:
        """The book as `wirebook book` prints it. `colour` adds a terminal's colour codes."""

        def paint(text: str, code: str) -> str:
            return f"\x1b[{code}m{text}\x1b[0m" if colour and code else text

        title = paint(_printable(self._book.label), _BOLD)
        lines = ["  ".join([title, *map(_printable, self.facts())])]
        lines += [paint(f"  ! {caution}", _YELLOW) for caution in self.cautions()]
        if not (rows := [tuple(map(_printable, row)) for row in self.ladder()]):
            return [*lines, "  no bids or asks"]
        edge = 0 if any(row[0] or row[-1] for row in rows) else 1  # no counts, so no such columns
        widths = [max(map(len, column)) for column in zip(_HEADINGS, *rows, strict=True)]
        for number, row in enumerate([_HEADINGS, *rows]):
            codes = _COLOURS if number else (_DIM,) * len(row)
            cells = list(map(paint, map(str.rjust, row, widths), codes))
            lines.append(
                f"  {'  '.join(cells[edge:3])} | {'  '.join(cells[3 : 6 - edge])}".rstrip()
            )
        if rest := self.left_out():
            lines.append(paint(f"  ... {rest}", _DIM))
        return lines

    def facts(self) -> list[str]:
        """The book's status, mid, spread and trading so far, such as "mid 150.15"."""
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
        """Each reason not to trust the book, such as that it is stale."""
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
        book, depth = self._book, self._depth
        bids, asks = (0, 0) if isinstance(book, LiveBook) else book.left_out
        if depth:
            bids += max(len(book.bids) - depth, 0)
            asks += max(len(book.asks) - depth, 0)
        parts = [
            f"{count:,} more {side}{'' if count == 1 else 's'}"
            for side, count in (("bid", bids), ("ask", asks))
            if count
        ]
        return ", ".join(parts)

    def tape(self) -> list[tuple[str, ...]]:
        """A row for each trade: its time, price, size and id, and "off book" if it was."""
        if not isinstance(book := self._book, LiveBook):
            return []  # a copy has no tape
        trades = book.trades
        prices = _decimals_in(trade.price for trade in trades)
        sizes = _decimals_in(trade.quantity for trade in trades)
        return [
            (
                "" if trade.time is None else book._market.time.text(trade.time),
                trade.marker or "" if trade.price is None else f"{trade.price:.{prices}f}",
                f"{trade.quantity:,.{sizes}f}",
                "" if trade.id is None else str(trade.id),
                "off book" if trade.off_book else "",
            )
            for trade in trades
        ]


def _printable(text: str) -> str:
    """Text from a feed never becomes a control code, or a line of its own."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def _decimals_in(values: Iterable[Decimal | None]) -> int:
    """The decimals that a column needs to show every value exactly."""
    return max((len(f"{v:f}".partition(".")[2]) for v in values if v is not None), default=0)
