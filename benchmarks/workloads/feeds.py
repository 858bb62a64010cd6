"""A synthetic feed in each encoding, large enough that a command's start-up is not the measure."""

from __future__ import annotations

import importlib
import random
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from benchmarks.frame import ROOT, cached
from benchmarks.jobs import delimited, fix
from benchmarks.workloads import _sbe, itch, ore

__all__ = ["FEEDS", "WIREBOOK", "Feed"]

WIREBOOK = str(Path(sys.executable).with_name("wirebook"))
_CME_SCHEMA = ROOT.parent / "shared/data/sbe/cme/mdp3-v9.xml"


class Feed(NamedTuple):
    workload: Callable[[bool], Path]  # given whether the run is quick
    flags: tuple[str, ...]

    def lines(self, quick: bool) -> Path:
        """Its messages as JSON Lines, for `encode`."""
        source = self.workload(quick)

        def write(path: Path) -> None:
            with path.open("wb") as file:
                subprocess.run([WIREBOOK, "decode", source, *self.flags], stdout=file, check=True)

        return cached(f"{source.name}.jsonl", write)


def _by_price(quick: bool) -> Path:
    count = 300_000 if quick else 3_000_000
    return cached(f"synthetic-200-{count}.sbe", lambda path: _sbe.write(path, 200, count))


def _json(quick: bool) -> Path:
    """The example's few messages, over and over."""
    times = 10_000 if quick else 100_000
    example = ROOT / "examples" / "order-book.jsonl"
    return cached(
        f"order-book-{times}.jsonl", lambda path: path.write_bytes(example.read_bytes() * times)
    )


def _dbn(quick: bool) -> Path:
    """Orders that come and go, written by the vendor's own encoder."""
    count = 500_000 if quick else 5_000_000

    def write(path: Path) -> None:
        dbn, rng = importlib.import_module("databento_dbn"), random.Random(3)
        start = 1_704_205_800 * 10**9
        with path.open("wb") as file:
            raw = dbn.SType.RAW_SYMBOL
            about = dbn.Metadata("SYNTHETIC", start, raw, dbn.SType.INSTRUMENT_ID, dbn.Schema.MBO)
            file.write(bytes(about))
            for number in range(count // 2):
                price, time = rng.randrange(4000, 5000) * 250_000_000, start + number * 1000
                for action in (dbn.Action.ADD, dbn.Action.CANCEL):
                    order = 1, 7, time, number + 1, price, 5, action, dbn.Side.BID, time
                    file.write(bytes(dbn.MBOMsg(*order, flags=dbn.F_LAST)))

    return cached(f"synthetic-{count}.dbn", write)


FEEDS = {
    "ITCH": Feed(itch, ("-f", "itch50")),
    "SBE": Feed(
        _by_price, ("-f", "cme-mdp3", "--reference", str(_CME_SCHEMA), "--framing", "none")
    ),
    "Ore": Feed(ore, ("-f", "ore")),
    "CSV": Feed(delimited.whole, ("-f", "quanthouse-mbl")),
    "JSON": Feed(_json, ("-f", "order-book")),
    "DBN": Feed(_dbn, ("-f", "databento-dbn")),
    "FIX": Feed(partial(fix._log, "X", count=500_000), ("-f", "fix")),
}
if not _CME_SCHEMA.is_file():  # it is not ours to ship
    del FEEDS["SBE"]
