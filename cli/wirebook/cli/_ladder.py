"""A book as text: bids on the left and asks on the right, with the best prices side by side."""

from __future__ import annotations

from collections.abc import Iterator

from wirebook.book import Book, BookText, Ladder

from ._columns import BOLD, DIM, GREEN, RED, YELLOW, aligned, paint
from ._output import safe

_HEADINGS = ("Orders", "Size", "Bid", "Ask", "Size", "Orders")
_COLOURS = ("", "", GREEN, RED, "", "")


def book_lines(book: Book, *, depth: int | None, queues: bool, trades: bool) -> Iterator[str]:
    text = BookText(book, depth)
    yield "  ".join([paint(safe(book.label), BOLD), *map(safe, text.facts())])
    for caution in text.cautions():
        yield paint(f"  ! {caution}", YELLOW)
    yield from _ladder(text.ladder())
    if rest := text.left_out():
        yield paint(f"  ... {rest}", DIM)
    if queues:
        yield from _queues("bid", book.bids, depth)
        yield from _queues("ask", book.asks, depth)
    if trades and (tape := text.tape()):
        for row in aligned([("Time", "Price", "Size", "Trade", ""), *tape], left=(0, 3)):
            yield f"  {'  '.join(row)}".rstrip()


def _ladder(rows: list[tuple[str, ...]]) -> Iterator[str]:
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
