"""A market-by-level CSV file to books, against a library that only reads it."""

from __future__ import annotations

import zlib
from collections.abc import Iterable
from decimal import Decimal
from pathlib import Path
from typing import Any

from benchmarks.frame import Job, Side, Stopwatch, cached
from benchmarks.workloads import _mbl

INSTRUMENTS = 200
ROWS = 2_000_000


def _file(rows: int) -> Path:
    name = f"synthetic-{INSTRUMENTS}-{rows}_MBL.csv"
    return cached(name, lambda path: _mbl.write(path, INSTRUMENTS, rows))


def whole(quick: bool) -> Path:
    return _file(ROWS // 10 if quick else ROWS)


def tenth(quick: bool) -> Path:
    return _file(ROWS // 100 if quick else ROWS // 10)


def _checksum(books: dict[int, list[Iterable[tuple[Any, Any]]]]) -> int:
    levels = [
        [code, [(round(price * 100), int(size)) for price, size in side]]
        for code in sorted(books)
        for side in books[code]
    ]
    return zlib.crc32(repr(levels).encode())


def _replayed(path: Path, timed: Stopwatch) -> dict[int, list[Iterable[tuple[Any, Any]]]]:
    from wirebook.book import replay
    from wirebook.formats import quanthouse_mbl

    with timed:
        books = replay(quanthouse_mbl, path)
    return {
        int(book.name): [[(x.price, x.quantity) for x in side] for side in (book.bids, book.asks)]
        for book in books.values()
    }


def our_books(path: Path, timed: Stopwatch) -> object:
    return _checksum(_replayed(path, timed))


def our_instruments(path: Path, timed: Stopwatch) -> object:
    return sorted(_replayed(path, timed))


def arrow_table(path: Path, timed: Stopwatch) -> object:
    """The timed part builds no book. The answer comes from a plain one, built afterwards."""
    import pyarrow.csv

    with timed:
        table = pyarrow.csv.read_csv(path, pyarrow.csv.ReadOptions(use_threads=False))
    return lambda: _checksum(_plain_books(table))


def _plain_books(table: Any) -> dict[int, Any]:
    delta = ["DeltaRefresh_" + name for name in ("DeltaAction", "Level", "Price", "CumulatedUnits")]
    names = ["Code", *delta, "OverlapRefresh_BidLimits", "OverlapRefresh_AskLimits"]
    books: dict[int, Any] = {}
    for batch in table.select(names).to_batches():
        for code, action, level, price, size, *limits in zip(
            *batch.to_pydict().values(), strict=True
        ):
            if action is None:
                entries: list[list[str]] = [
                    text[1:-1].split("][") if text else [] for text in limits
                ]
                books[code] = [
                    [list(map(Decimal, e.split(",")[:2])) for e in each] for each in entries
                ]
                continue
            side = books[code][1 - action % 2]
            if action in (3, 4):
                side[level:] = [[price, size], *side[level : _mbl.DEPTH - 1]]
            elif action in (7, 8):
                side[level][1] = size
            else:
                side[level:] = side[level + 1 :] + ([[price, size]] if action > 8 else [])
    return books


JOBS = [
    Job(
        name="csv-books",
        title="Market-by-level CSV file to books",
        workload=whole,
        ours=Side("wirebook", our_books),
        peer=Side("pyarrow.csv on one thread, reading only", arrow_table),
        wall=1,
        cpu=1,
    ),
    Job(
        name="csv-memory",
        title="Memory for a market-by-level CSV file",
        workload=whole,
        ours=Side("wirebook", our_instruments),
        peer=Side("wirebook on a tenth of the rows", our_instruments, workload=tenth),
        memory=0.95,
    ),
]
