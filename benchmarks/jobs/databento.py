"""Books from a real DBN file, beside the vendor's decoder merely decoding it.

The file is not ours to ship, so the job exists only where ../shared has it.
"""

from __future__ import annotations

from pathlib import Path

from benchmarks.frame import ROOT, Job, Side, Stopwatch, cached

RECORDING = ROOT.parent / "shared/data/recorded/esh4-glbx-mdp3-20231225.mbo.dbn.zst"


def _uncompressed(quick: bool) -> Path:
    from wirebook.feed import Input

    return cached(RECORDING.stem, lambda path: path.write_bytes(b"".join(Input(RECORDING))))


def _our_books(path: Path, timed: Stopwatch) -> object:
    """The answer is the volume that traded."""
    from wirebook.book import replay
    from wirebook.formats import databento_dbn

    replay(databento_dbn, b"")  # the file is small, so the one-off loading of the layout would show
    with timed:
        books = replay(databento_dbn, path)
    return int(books["ESH4"].volume)


def _their_records(path: Path, timed: Stopwatch) -> object:
    import databento_dbn

    with timed:
        decoder = databento_dbn.DBNDecoder()
        decoder.write(path.read_bytes())
        records = decoder.decode()
    orders = (record for record in records if isinstance(record, databento_dbn.MBOMsg))
    return sum(order.size for order in orders if order.action == databento_dbn.Action.TRADE)


_JOB = Job(
    name="dbn-books",
    title="Books from Databento's real MBO records, beside merely decoding them",
    workload=_uncompressed,
    ours=Side("wirebook", _our_books),
    peer=Side("databento-dbn", _their_records),
    wall=1,
)
JOBS = [_JOB] if RECORDING.is_file() else []
