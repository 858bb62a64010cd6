"""A book as text: its ladder, and then its queues and its tape if they are asked for."""

from __future__ import annotations

from collections.abc import Iterator

from wirebook.book import Book, BookText, Ladder

from ._columns import aligned, has_colour
from ._output import encodable, safe


def book_lines(book: Book, *, depth: int | None, queues: bool, trades: bool) -> Iterator[str]:
    text = BookText(book, depth)
    yield from map(encodable, text.lines(colour=has_colour()))
    if queues:
        yield from _queues("bid", book.bids, depth)
        yield from _queues("ask", book.asks, depth)
    if trades and (tape := text.tape()):
        for row in aligned([("Time", "Price", "Size", "Trade", ""), *tape], left=(0, 3)):
            yield f"  {'  '.join(row)}".rstrip()


def _queues(side: str, ladder: Ladder, depth: int | None) -> Iterator[str]:
    for position, level in enumerate(ladder[:depth]):
        if queue := ladder.queue(position):
            orders = ", ".join(f"{order.id} x {order.quantity:f}" for order in queue)
            yield safe(f"  {side} {level.marker or format(level.price, 'f')}: {orders}")
