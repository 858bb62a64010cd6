"""`convert` over a whole file of synthetic ITCH, as a whole process."""

from __future__ import annotations

from functools import partial

from benchmarks.frame import Job, Side
from benchmarks.jobs.commands import _itch, _ours, _tenth_of_itch
from benchmarks.workloads import itch

_CONVERT = _ours("convert", "--to", "ore", "--date", "2024-03-01", "-o", "FOLDER/day.ore")

JOBS = [
    Job(
        name="convert-itch-ore",
        title="`convert` from ITCH to Ore, beside `book`",
        workload=_itch,
        ours=_CONVERT,
        peer=_ours("book"),
        wall=0.1,
    ),
    Job(
        name="tenfold-convert",
        title="`convert` from ITCH to Ore, beside a tenth as much with books as large",
        workload=partial(itch, live=12_000, messages=2_000_000),
        ours=_CONVERT,
        peer=Side("a tenth as much", _CONVERT.run, workload=_tenth_of_itch),
        cpu=0.09,
        memory=0.9,
    ),
]
