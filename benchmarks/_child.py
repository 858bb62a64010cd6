"""Runs one side once, and prints its figures as the last line of JSON."""

import importlib
import json
import sys
from pathlib import Path

from .frame import Stopwatch


def main(module: str, name: str, side: str, workload: str, checks: str) -> None:
    job = next(job for job in importlib.import_module(module).JOBS if job.name == name)
    timed = Stopwatch()
    answer = getattr(job, side).run(Path(workload), timed)
    if not timed.wall:
        raise SystemExit(f"{name}: `with timed:` is missing")
    if callable(answer):
        answer = answer() if checks == "check" else None
    print("\n" + json.dumps([timed.wall, timed.cpu, timed.peak, answer]))


if __name__ == "__main__":
    main(*sys.argv[1:])
