"""ITCH files to full books: against itch-book, against a user's copy of the spec, and tenfold.

The answer is each symbol's best prices, sizes, order counts and volume, and the live orders in all.
"""

from __future__ import annotations

import datetime
import shutil
from collections.abc import Callable
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

from benchmarks.frame import ROOT, WORK, Job, Side, Stopwatch
from benchmarks.workloads import gzipped, itch

DAY = datetime.date(2024, 1, 2)
wide = partial(itch, symbols=8_000, live=2_000_000)


def live_orders(books: Any) -> int:
    return sum(level.orders for book in books.values() for level in (*book.bids, *book.asks))


def _replay(format: ModuleType, path: Path, timed: Stopwatch) -> Callable[[], object]:
    from wirebook.book import replay

    with timed:
        books = replay(format, path)

    def answer() -> object:
        tops = {}
        for name, book in books.items():
            top: list[object] = []
            for best in (book.best_bid, book.best_ask):
                top += (
                    [int((best.price or 0) * 10_000), int(best.quantity or 0), best.orders]
                    if best
                    else [0] * 3
                )
            if any(top) or book.volume:
                tops[name] = [*top, int(book.volume)]
        return [live_orders(books), sum(books.anomalies.values()), tops]

    return answer


def built_in(path: Path, timed: Stopwatch) -> object:
    from wirebook.formats import itch50

    return _replay(itch50, path, timed)


def own_copy(path: Path, timed: Stopwatch) -> object:
    from wirebook.emit import load_format

    spec = shutil.copy(ROOT / "orchestra" / "itch50.yaml", WORK / "my-venue.yaml")
    return _replay(load_format(str(spec)), path, timed)


def itch_book(path: Path, timed: Stopwatch) -> object:
    import itch_book

    feed = itch_book.open(str(path), date=DAY, price_type="fixed")
    with timed:
        for _ in feed.batches(tables=()):  # with no table to fill, it only keeps the books
            pass

    def answer() -> object:
        import numpy as np

        names: dict[int, str] = {}
        tops, volumes = np.zeros((1 << 16, 6), int), np.zeros(1 << 16, int)
        columns = [f"{side}_{what}" for side in ("bid", "ask") for what in ("px", "sz", "ct")]
        for batch in feed.batches(tables=("bbo", "trades", "symbols")):
            names.update(zip(batch.symbols["locate"], batch.symbols["symbol"], strict=True))
            locates, from_end = np.unique(batch.bbo["locate"][::-1], return_index=True)
            tops[locates] = np.column_stack([batch.bbo[name][-1 - from_end] for name in columns])
            np.add.at(volumes, batch.trades["locate"], batch.trades["size"].astype(int))
        rows = {name: [*tops[n].tolist(), int(volumes[n])] for n, name in names.items()}
        faults = sum(feed.stats[key] for key in ("missing_ref", "dup_ref", "rejected", "clamped"))
        return [feed.stats["live_orders"], faults, {n: row for n, row in rows.items() if any(row)}]

    return answer


def steady_state(path: Path, timed: Stopwatch) -> object:
    """Files of either length end with the same number of live orders."""
    from wirebook.book import replay
    from wirebook.formats import itch50

    with timed:
        books = replay(itch50, path, keep_trades=0)
    return lambda: [live_orders(books), books.anomalies]


OURS, PEER = Side("wirebook", built_in), Side("itch-book", itch_book)
SIZES: dict[str, tuple[str, Callable[[bool], Path]]] = {
    "200": ("200 symbols", itch),
    "8000": ("8,000 symbols", wide),
}

JOBS = [
    *(
        Job(
            name=f"itch-books-{size}",
            title=f"ITCH file to books, {title}",
            workload=workload,
            ours=OURS,
            peer=PEER,
            wall=2.2 if size == "200" else 2,
            cpu=1.3,
            memory=1,
        )
        for size, (title, workload) in SIZES.items()
    ),
    Job(
        name="itch-gzip-200",
        title="ITCH .gz to books, 200 symbols",
        workload=lambda quick: gzipped(itch(quick)),
        ours=OURS,
        peer=PEER,
        wall=2,
    ),
    Job(
        name="itch-gzip-8000",
        title="ITCH .gz to books, 8,000 symbols",
        workload=lambda quick: gzipped(wide(quick)),
        ours=OURS,
        peer=PEER,
        wall=2,
    ),
    Job(
        name="itch-own-spec",
        title="A user's copy of the ITCH spec, to books",
        workload=itch,
        ours=Side("the copy", own_copy),
        peer=Side("built-in itch50", built_in),
        wall=1,
    ),
    Job(
        name="itch-tenfold",
        title="Books from ten times the messages, with the same orders and no tape",
        workload=itch,
        ours=Side("tenfold", steady_state, workload=partial(itch, messages=50_000_000)),
        peer=Side("the usual file", steady_state),
        wall=0.08,
        cpu=0.08,
        memory=0.9,
    ),
]
