"""`convert` over a whole file of synthetic ITCH, as a whole process."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.frame import Job, Side, Stopwatch
from benchmarks.workloads import itch
from benchmarks.workloads.feeds import WIREBOOK


def _command(words: list[str], path: Path, timed: Stopwatch) -> object:
    """It answers with its exit status: the tests compare the outputs."""
    with tempfile.TemporaryDirectory() as folder, timed:
        quiet = subprocess.DEVNULL
        child = subprocess.Popen(
            [WIREBOOK, *words, path.resolve()], cwd=folder, stdout=quiet, stderr=quiet
        )
        _, ending, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(ending)
    timed.peak = usage.ru_maxrss * (1024 if sys.platform == "linux" else 1)
    if child.returncode:
        raise RuntimeError(f"wirebook {' '.join(words)} exited with {child.returncode}")
    return True


_CONVERT = Side("wirebook convert", partial(_command, ["convert", "--to", "ore", "-o", "day.ore"]))

JOBS = [
    Job(
        name="convert-itch-ore",
        title="`convert` from ITCH to Ore, beside `book`",
        workload=partial(itch, live=120_000, messages=2_000_000),
        ours=_CONVERT,
        peer=Side("wirebook book", partial(_command, ["book"])),
        cpu=0.125,  # 15 times the speed of release bc8084b, whose ratio is 0.0083
    ),
    Job(
        name="tenfold-convert",
        title="`convert` from ITCH to Ore, beside a tenth as much",
        workload=partial(itch, live=30_000, messages=5_000_000),
        ours=_CONVERT,
        peer=Side(
            "a tenth as much", _CONVERT.run, workload=partial(itch, live=30_000, messages=500_000)
        ),
        cpu=0.09,
        memory=0.9,
    ),
]
