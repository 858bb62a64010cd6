"""A book as text: bids on the left and asks on the right, with the best prices side by side."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import zip_longest

from wirebook.book import Book, Ladder
from wirebook.book._display import cautions, cells, decimals_in, facts, unshown
from wirebook.book._times import time_text

from ._columns import BOLD, DIM, GREEN, RED, YELLOW, aligned, paint
from ._output import safe

_HEADINGS = ("Orders", "Size", "Bid", "Ask", "Size", "Orders")
_COLOURS = ("", "", GREEN, RED, "", "")


def book_lines(book: Book, *, depth: int | None, queues: bool, trades: bool) -> Iterator[str]:
    yield "  ".join([paint(safe(book._label), BOLD), *map(safe, facts(book))])
    for caution in cautions(book):
        yield paint(f"  ! {caution}", YELLOW)
    yield from _ladder(book, depth)
    if rest := unshown(book, depth):
        yield paint(f"  ... {rest}", DIM)
    if queues:
        yield from _queues("bid", book.bids, depth)
        yield from _queues("ask", book.asks, depth)
    if trades:
        yield from _tape(book)


def _ladder(book: Book, depth: int | None) -> Iterator[str]:
    pairs = zip_longest(*cells(book.bids[:depth], book.asks[:depth]), fillvalue=("", "", ""))
    rows = [(*reversed(bid), *ask) for bid, ask in pairs]
    if not rows:
        yield "  no bids or asks"
        return
    edge = 0 if any(row[0] or row[-1] for row in rows) else 1  # no counts, so no columns for them
    for number, row in enumerate(aligned([_HEADINGS, *rows])):
        colours = _COLOURS if number else (DIM,) * len(row)
        painted = [paint(cell, colour) for cell, colour in zip(row, colours, strict=True)]
        yield f"  {'  '.join(painted[edge:3])} | {'  '.join(painted[3 : 6 - edge])}".rstrip()


def _queues(side: str, ladder: Ladder, depth: int | None) -> Iterator[str]:
    for position, level in enumerate(ladder[:depth]):
        if queue := ladder.queue(position):
            orders = ", ".join(f"{order.id} x {order.quantity:f}" for order in queue)
            yield safe(f"  {side} {level.marker or format(level.price, 'f')}: {orders}")


def _tape(book: Book) -> Iterator[str]:
    trades = book.trades
    prices = decimals_in(trade.price for trade in trades)
    sizes = decimals_in(trade.quantity for trade in trades)
    rows = [
        (
            "" if trade.time is None else time_text(trade.time, book._market.conventions),
            trade.marker or "" if trade.price is None else f"{trade.price:.{prices}f}",
            f"{trade.quantity:,.{sizes}f}",
            "" if trade.id is None else str(trade.id),
            "off book" if trade.off_book else "",
        )
        for trade in trades
    ]
    if rows:
        for row in aligned([("Time", "Price", "Size", "Trade", ""), *rows], left=(0, 3)):
            yield f"  {'  '.join(row)}".rstrip()
