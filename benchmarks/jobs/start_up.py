"""How long a command takes on next to no work, beside an interpreter that does nothing."""

from __future__ import annotations

import subprocess
import sys
from functools import partial
from pathlib import Path

from benchmarks.frame import Job, Side, Stopwatch
from benchmarks.workloads import itch

WIREBOOK = str(Path(sys.executable).with_name("wirebook"))


def _command(arguments: list[str], expected: str, path: Path, timed: Stopwatch) -> object:
    """The answer is the exit status, and whether the output has the expected word."""
    command = [str(path) if argument == "FILE" else argument for argument in arguments]
    subprocess.run(command, capture_output=True)  # writes the bytecode, as installing would
    with timed:
        done = subprocess.run(command, capture_output=True, text=True)
    return [done.returncode, expected in done.stdout]


def _job(name: str, arguments: list[str], expected: str) -> Job:
    return Job(
        name=f"start-{name}",
        title=f"`wirebook {' '.join(arguments)}`",
        workload=lambda quick: itch(False, symbols=3, live=100, messages=1_000),
        ours=Side("wirebook", partial(_command, [WIREBOOK, *arguments], expected)),
        peer=Side("an idle Python", partial(_command, [sys.executable, "-c", "print(1)"], "1")),
        wall=0.2,
        seconds=0.2,
    )


JOBS = [_job("help", ["--help"], "generate"), _job("book", ["book", "FILE"], "AA")]
