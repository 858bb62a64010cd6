"""ITCH files to a table of best bids and offers: against itch-book, and tenfold.

The answer is a digest of every row's time, symbol, prices, sizes and order counts, in order.
"""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.frame import Job, Side, Stopwatch
from benchmarks.jobs.itch_books import DAY, wide
from benchmarks.workloads import itch


def _digest(batches: Iterable[list[Any]]) -> object:
    """Of batches of numpy columns. Where they are cut makes no difference."""
    import numpy as np

    digest, rows = hashlib.sha256(), 0
    for columns in batches:
        digest.update(np.column_stack([column.astype("<i8") for column in columns]).tobytes())
        rows += len(columns[0])
    return [rows, digest.hexdigest()]


def _stream(path: Path) -> Any:
    from wirebook import tables
    from wirebook.formats import itch50

    return tables.bbo(itch50, path, date=DAY)


def _as_integers(batch: Any) -> list[Any]:
    """As itch-book has them: prices in units of 0.0001, and zeros for an empty side."""
    import numpy as np
    import pyarrow as pa

    names = batch["instrument"].to_numpy(zero_copy_only=False).astype("S8").view("<i8")
    columns = [batch["time"].cast(pa.int64()).to_numpy(), names]
    for side in ("bid", "ask"):
        prices = batch[f"{side}_price"].view(pa.decimal128(38, 0)).cast(pa.int64())
        amounts = (prices, batch[f"{side}_quantity"], batch[f"{side}_orders"])
        columns += [np.asarray(amount.fill_null(0)) for amount in amounts]
    return columns


def ours(path: Path, timed: Stopwatch) -> object:
    stream = _stream(path)
    with timed:
        for _ in stream:
            pass
    return lambda: _digest(map(_as_integers, stream))


def itch_book(path: Path, timed: Stopwatch) -> object:
    import itch_book

    feed = itch_book.open(str(path), date=DAY, price_type="fixed")
    with timed:
        for _ in feed.batches(tables=("bbo",)):
            pass

    def rows() -> Iterable[list[Any]]:
        import numpy as np

        names = np.zeros(1 << 16, "S8")
        amounts = [f"{side}_{what}" for side in ("bid", "ask") for what in ("px", "sz", "ct")]
        for batch in feed.batches(tables=("bbo", "symbols")):
            names[batch.symbols["locate"]] = batch.symbols["symbol"]
            symbols = names[batch.bbo["locate"]].view("<i8")
            yield [batch.bbo["ts_event"], symbols, *(batch.bbo[name] for name in amounts)]

    return lambda: _digest(rows())


def steady_state(path: Path, timed: Stopwatch) -> object:
    """Files of either length quote the same symbols."""
    stream, symbols = _stream(path), set()
    with timed:
        for batch in stream:
            symbols.update(batch["instrument"].unique().to_pylist())
    return [sorted(symbols), stream.anomalies]


SIZES: dict[str, Callable[[bool], Path]] = {"200": itch, "8,000": wide}

JOBS = [
    *(
        Job(
            name=f"bbo-table-{size.replace(',', '')}",
            title=f"ITCH file to a table of best prices, {size} symbols",
            workload=workload,
            ours=Side("wirebook", ours),
            peer=Side("itch-book", itch_book),
            wall=1.2,
        )
        for size, workload in SIZES.items()
    ),
    Job(
        name="bbo-table-tenfold",
        title="Best prices from ten times the messages, with the same live orders",
        workload=itch,
        ours=Side("tenfold", steady_state, workload=partial(itch, messages=50_000_000)),
        peer=Side("the usual file", steady_state),
        memory=0.9,
    ),
]
