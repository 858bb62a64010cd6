"""`orders` and `validate` on synthetic logs of one's own orders, as whole processes."""

from __future__ import annotations

import os
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.frame import Job, Side, Stopwatch, cached

_ORDERS = 50_000
_BYTES_PER_ORDER = 1000


def _log(format: str, count: int, quick: bool) -> Path:
    from benchmarks.workloads._own_orders import write

    count = count // 10 if quick else count
    return cached(f"synthetic-orders-{count}.{format}", lambda path: write(path, format, count))


def _command(words: list[str], path: Path, timed: Stopwatch, ballast: int = 0) -> object:
    """The answer is the exit status. The process also holds `ballast` bytes."""
    code = f"held = b'x' * {ballast}; from wirebook.cli import main; raise SystemExit(main())"
    command = [sys.executable, "-c", code, *words, str(path)]
    with timed:
        child = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        _, ending, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(ending)
    timed.peak = usage.ru_maxrss * (1024 if sys.platform == "linux" else 1)
    return child.returncode


def _budget(words: list[str], path: Path, timed: Stopwatch) -> object:
    """The same command on ten orders, holding what it is allowed for each order of the log."""
    count = int(path.stem.rpartition("-")[2])
    return _command(words, _log(path.suffix[1:], 10, False), timed, count * _BYTES_PER_ORDER)


def _jobs() -> Iterator[Job]:
    for format, *flags in (["poe"], ["ouch5", "--json"], ["bookmap"], ["fix"], ["fix", "--json"]):
        words = ["orders", "-f", format, *flags]
        yield Job(
            name=f"orders-{format}{'-json' * len(flags)}",
            title=f"`wirebook {' '.join(words)}`",
            workload=partial(_log, format, _ORDERS),
            ours=Side("wirebook", partial(_command, words)),
            peer=Side("ten orders, plus 1 kB for each order", partial(_budget, words)),
            memory=1,
        )
    for format in ("poe", "ouch5", "bookmap"):
        yield Job(
            name=f"orders-validate-{format}",
            title=f"`wirebook validate -f {format}`, with each order's life",
            workload=partial(_log, format, 4 * _ORDERS),
            ours=Side("wirebook validate", partial(_command, ["validate", "-f", format])),
            peer=Side("wirebook book", partial(_command, ["book", "-f", format])),
        )


JOBS = list(_jobs())
