"""Ladders for Jupyter. Every piece of text from a feed is escaped."""

from __future__ import annotations

import html
from collections.abc import Iterable, Mapping, Sequence

from ._copies import BookCopy
from ._display import SHOWN_BOOKS, SHOWN_DEPTH, BookText
from ._live import LiveBook
from ._values import Checks

_HEADINGS = ("orders", "size", "bid", "ask", "size", "orders")
_STYLES = ("", "", "color:#1a8754;font-weight:600", "color:#d1393e;font-weight:600", "", "")


def book_html(book: LiveBook | BookCopy) -> str:
    text = BookText(book, SHOWN_DEPTH)
    rows = [_row("th", _HEADINGS), *(_row("td", row) for row in text.ladder())]
    notes = [" · ".join(text.facts()), *text.cautions(), text.left_out()]
    return (
        '<div class="tex2jax_ignore mathjax_ignore" '
        'style="display:inline-block;vertical-align:top;margin:0 2em 1em 0">'
        f"<strong>{_escape(book.label)}</strong>"
        f'<table style="font-variant-numeric:tabular-nums">{"".join(rows)}</table>'
        f"{_notes(notes)}</div>"
    )


def books_html(
    books: Sequence[LiveBook], anomalies: Mapping[str, int], checks: Checks | None
) -> str:
    notes = [f"{kind}: {count:,}" for kind, count in anomalies.items()]
    if checks:
        notes.insert(0, f"checks: {checks}")
    if len(books) > SHOWN_BOOKS:
        notes.insert(0, f"{len(books) - SHOWN_BOOKS:,} more books")
    ladders = "".join(map(book_html, books[:SHOWN_BOOKS])) or "No books"
    return f"<div>{ladders}{_notes(notes)}</div>"


def _row(tag: str, texts: Iterable[str]) -> str:
    row = "".join(
        f'<{tag} style="text-align:right;{style}">{_escape(text)}</{tag}>'
        for text, style in zip(texts, _STYLES, strict=True)
    )
    return f"<tr>{row}</tr>"


def _notes(notes: Iterable[str]) -> str:
    return "".join(f"<div><small>{_escape(note)}</small></div>" for note in notes if note)


def _escape(text: str) -> str:
    return html.escape(text.encode("utf-8", "backslashreplace").decode())
