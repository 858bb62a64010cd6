"""Inputs that would make a naive book quadratic, each beside a tenth of itself.

Each file adds its orders, and then deletes every second one from the oldest on.
"""

from __future__ import annotations

import struct
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks.frame import Job, Side, Stopwatch, cached

_ADD = struct.Struct(">Hc10xQcI8sI")
_DELETE = struct.Struct(">Hc10xQ")

# The id and the price of order n of `count`.
SHAPES: dict[str, tuple[str, Callable[[int, int], tuple[int, int]]]] = {
    "one-level": ("A million orders on one level", lambda n, count: (n + 1, 100)),
    "falling": ("A million levels, each worse than the last", lambda n, count: (n + 1, count - n)),
    "inward": (
        "A million levels, each in the middle",
        lambda n, count: (n + 1, count - n // 2 if n % 2 else n // 2 + 1),
    ),
    "ids": (
        "A million ids that are multiples of 2^32",
        lambda n, count: ((n + 1) << 32, 100 + n % 50),
    ),
}


def _workload(shape: str, count: int, quick: bool) -> Path:
    count //= 10 if quick else 1

    def write(path: Path) -> None:
        orders = [SHAPES[shape][1](number, count) for number in range(count)]
        with path.open("wb") as file:
            file.writelines(_ADD.pack(36, b"A", id, b"B", 1, b"X       ", at) for id, at in orders)
            file.writelines(_DELETE.pack(19, b"D", id) for id, _ in orders[::2])

    return cached(f"synthetic-{shape}-{count}.itch", write)


def _replay(path: Path, timed: Stopwatch) -> object:
    """The answer is the share of the orders that are left, and the anomalies."""
    from wirebook.book import replay
    from wirebook.formats import itch50

    with timed:
        books = replay(itch50, path)
    added = path.stat().st_size / (_ADD.size + _DELETE.size / 2)
    return lambda: [sum(level.orders or 0 for level in books["X"].bids) / added, books.anomalies]


JOBS = [
    Job(
        name=f"shape-{shape}",
        title=title,
        workload=partial(_workload, shape, 1_000_000),
        ours=Side("a million", _replay),
        peer=Side("a tenth of them", _replay, workload=partial(_workload, shape, 100_000)),
        cpu=0.03,  # quadratic would be 0.01
    )
    for shape, (title, _) in SHAPES.items()
]
