"""Public Binance recordings to books, against a bare JSON parser and against a C order book."""

from __future__ import annotations

import gzip
import json
import os
import random
import zlib
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.frame import ROOT, Job, Side, Stopwatch, cached

RECORDED = ROOT.parent / "shared" / "data" / "recorded"
REPEATS = 30  # each file takes only milliseconds, so a side reads it this often


def _synthetic(path: Path) -> None:
    """Stands in for a recording where `../shared` is absent."""
    draw = random.Random(1).randrange

    def rows(low: int, count: int) -> list[list[str]]:
        return [[f"{low + draw(900) / 100:.2f}", f"{draw(4) / 8:.8f}"] for _ in range(count)]

    lines: list[object] = [{"lastUpdateId": 0, "symbol": "SYN", "bids": [], "asks": []}]
    for number in range(1, 8000):
        diff = {"e": "depthUpdate", "E": number, "s": "SYN", "U": number, "u": number}
        lines.append({"stream": "syn", "data": diff | {"b": rows(90, 4), "a": rows(100, 4)}})
    text = (f"{10**18 + n} {json.dumps(x, separators=(',', ':'))}\n" for n, x in enumerate(lines))
    path.write_text("".join(text))


def _recording(name: str, quick: bool) -> Path:
    source = RECORDED / f"{name}.txt.gz"
    if not source.exists():
        return cached("synthetic-binance.txt", _synthetic)
    return cached(f"{name}.txt", lambda to: to.write_bytes(gzip.decompress(source.read_bytes())))


def _checksum(sides: Iterable[Iterable[tuple[Any, Any]]]) -> int:
    levels = [[f"{price:.8f} {size:.8f}" for price, size in side] for side in sides]
    return zlib.crc32(repr(levels).encode())


def our_books(path: Path, timed: Stopwatch) -> object:
    from wirebook.book import replay
    from wirebook.formats import binance_depth

    with timed:
        for _ in range(REPEATS):
            books = replay(binance_depth, path)
    (book,) = books.values()
    return _checksum([(x.price, x.quantity) for x in side] for side in (book.bids, book.asks))


def _peer_book(path: Path) -> Any:
    import orjson
    from order_book import OrderBook

    book, held = OrderBook(), []
    as_of = None

    def apply(bids: list[list[str]], asks: list[list[str]]) -> None:
        for side, rows in ((book.bids, bids), (book.asks, asks)):
            for price, size in rows:
                key, quantity = Decimal(price), Decimal(size)
                if quantity:
                    side[key] = quantity
                elif key in side:
                    del side[key]

    with path.open("rb") as file:
        for line in file:
            message = orjson.loads(line[line.index(b" ") :])
            if "lastUpdateId" in message:
                as_of = message["lastUpdateId"]
                apply(message["bids"], message["asks"])
            elif message["data"].get("e") == "depthUpdate":
                held.append(message["data"])
            if held and as_of is not None:
                for diff in held:
                    if diff["u"] > as_of:
                        apply(diff["b"], diff["a"])
                held.clear()
    return book


def _peer_checksum(book: Any) -> int:
    return _checksum(side.to_list() for side in (book.bids, book.asks))


def peer_books(path: Path, timed: Stopwatch) -> object:
    _peer_book(Path(os.devnull))  # so that its imports are not timed
    with timed:
        for _ in range(REPEATS):
            book = _peer_book(path)
    return _peer_checksum(book)


def peer_parsing(path: Path, timed: Stopwatch) -> Callable[[], object]:
    from orjson import loads

    with timed:
        for _ in range(REPEATS):
            with path.open("rb") as file:
                for line in file:
                    loads(line[20:])  # past the time of receipt
    return lambda: _peer_checksum(_peer_book(path))


JOBS = [
    Job(
        name=f"binance-{market}-{short}",
        title=f"Binance {market} recording to books",
        workload=partial(_recording, f"binance-{file}"),
        ours=Side("wirebook", our_books),
        peer=Side(peer, run),
        wall=target,
    )
    for market, file in (("spot", "spot-btcusdt"), ("futures", "coin-ethusd"))
    for short, peer, run, target in (
        ("parse", "orjson.loads alone", peer_parsing, 1),
        ("books", "orjson with order-book", peer_books, 10),
    )
]
