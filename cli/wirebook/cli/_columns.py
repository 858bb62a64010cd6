"""Plain aligned text for the book and the ledger. Rich would double a small run's time."""

from __future__ import annotations

import os
import sys
from collections.abc import Collection, Iterable, Mapping, Sequence

from wirebook.book import Anomaly
from wirebook.feed import Feed

from ._output import safe

BOLD, DIM, YELLOW = "1", "2", "33"


def has_colour() -> bool:
    plain = os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
    return sys.stdout.isatty() and not plain


def paint(text: str, colour: str) -> str:
    return f"\x1b[{colour}m{text}\x1b[0m" if colour and has_colour() else text


def aligned(rows: Iterable[Sequence[str]], *, left: Collection[int] = ()) -> list[list[str]]:
    """Makes each cell safe, and pads it to its column's width: on the left, unless in `left`."""
    table = [[safe(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return [
        [
            cell.ljust(width) if column in left else cell.rjust(width)
            for column, (cell, width) in enumerate(zip(row, widths, strict=True))
        ]
        for row in table
    ]


def anomaly_lines(counts: Mapping[str, int], first: Sequence[Anomaly], feed: Feed) -> list[str]:
    lines = [paint("Anomalies", BOLD)] if counts else []
    for kind, count in counts.items():
        lines.append(paint(f"  {kind}: {count:,}", YELLOW))
        shown = [anomaly for anomaly in first if anomaly.kind == kind][:3]
        for anomaly in shown:
            text = str(anomaly).removeprefix(f"{kind}: ")
            place = feed.where(anomaly.place, briefly=True)
            lines.append(safe(f"    {place}, message {anomaly.index}: {text}"))
        if count > len(shown):
            lines.append(f"    and {count - len(shown):,} more")
    return lines
