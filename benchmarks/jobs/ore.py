"""Ore to typed objects and to books, against a loop that only unpacks MessagePack."""

from __future__ import annotations

import zlib
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from benchmarks.frame import Job, Side, Stopwatch
from benchmarks.workloads import ore

PREAMBLE = 2


def _unpacked(path: Path) -> Iterator[list[Any]]:
    import msgpack

    with path.open("rb") as file:
        yield from islice(msgpack.Unpacker(file), PREAMBLE, None)


def _bare_loop(path: Path, timed: Stopwatch) -> None:
    import msgpack

    with timed, path.open("rb") as file:
        for _ in msgpack.Unpacker(file):
            pass


def _checksum(rows: Iterable[Sequence[Any]]) -> int:
    """Of every 50th row's values."""
    numbers = [[int(v) for v in row if v is not None] for row in islice(rows, 0, None, 50)]
    return zlib.crc32(repr(numbers).encode())


def our_objects(path: Path, timed: Stopwatch) -> object:
    from dataclasses import fields

    from wirebook.formats import ore

    with timed:
        for _ in ore.read(path):
            pass
    messages: Iterable[Any] = islice(ore.read(path), PREAMBLE, None)
    return lambda: _checksum([getattr(m, field.name) for field in fields(m)] for m in messages)


def bare_objects(path: Path, timed: Stopwatch) -> object:
    _bare_loop(path, timed)
    return lambda: _checksum(row[1:] for row in _unpacked(path))


def our_books(path: Path, timed: Stopwatch) -> object:
    from wirebook.book import replay
    from wirebook.formats import ore

    with timed:
        books = replay(ore, path)

    def answer() -> object:
        levels = [level for book in books.values() for level in (*book.bids, *book.asks)]
        value = sum((level.price or 0) * 100 * level.quantity for level in levels)
        return [sum(level.orders or 0 for level in levels), int(value)]

    return answer


def bare_books(path: Path, timed: Stopwatch) -> object:
    """The timed loop builds no book. The answer comes from a plain one, built afterwards."""
    _bare_loop(path, timed)

    def answer() -> object:
        orders: dict[int, list[int]] = {}
        for row in _unpacked(path):
            if row[0] == 1:
                orders[row[6]] = row[7:9]
            elif row[0] in (4, 9, 10):
                orders[row[6]][1] -= row[-1]
            if row[0] in (5, 6) or (row[0] in (4, 9, 10) and not orders[row[6]][1]):
                del orders[row[6]]
            if row[0] == 6:
                orders[row[7]] = row[8:10]
        return [len(orders), sum(cents * shares for cents, shares in orders.values())]

    return answer


JOBS = [
    Job(
        name="ore-objects",
        title="Ore to typed objects",
        workload=ore,
        ours=Side("wirebook", our_objects),
        peer=Side("a bare msgpack.Unpacker loop", bare_objects),
        wall=1,
    ),
    Job(
        name="ore-books",
        title="Ore file to books",
        workload=ore,
        ours=Side("wirebook", our_books),
        peer=Side("a bare msgpack.Unpacker loop", bare_books),
        wall=1.3,
    ),
]
