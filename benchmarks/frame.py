"""What a job is made of. A module in `jobs/` lists its own in `JOBS`.

Every run of a side has a process of its own, which imports the job's module, so import the
libraries under test (and numpy) inside the functions that use them: they count toward peak memory.
"""

from __future__ import annotations

import importlib
import os
import pkgutil
import resource
import sys
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

__all__ = [
    "AS_INSTALLED",
    "ROOT",
    "WORK",
    "Job",
    "JobError",
    "Side",
    "Stopwatch",
    "all_jobs",
    "cached",
]

ROOT = Path(__file__).parents[1]
WORK = Path(os.environ.get("WIREBOOK_BENCH_WORK") or ROOT / "benchmarks" / "work")
# The dot hides the packages in the cache from mypy.
AS_INSTALLED = {"WIREBOOK_CACHE": str(WORK / ".cache"), "PYTHONDONTWRITEBYTECODE": ""}


class JobError(Exception):
    """A side failed, or the two disagree."""


class Stopwatch:
    """`with timed:` goes around the work. CPU time includes threads and finished children."""

    wall = cpu = 0.0
    peak = 0  # bytes: the most that the process has held, up to the end of the block

    def __enter__(self) -> None:
        self.cpu -= _cpu_time()
        self.wall -= time.perf_counter()

    def __exit__(self, *exception: object) -> None:
        self.wall += time.perf_counter()
        self.cpu += _cpu_time()
        self.peak = _peak_memory()


@dataclass(frozen=True)
class Side:
    """`run(workload, timed)` gives its answer as anything that JSON can hold.

    If working the answer out is slow, give a function that does so: only the first round calls it.
    """

    name: str
    run: Callable[[Path, Stopwatch], object]
    environment: Mapping[str, str] = field(default_factory=dict)
    workload: Callable[[bool], Path] | None = None  # if not the job's


@dataclass(frozen=True, kw_only=True)
class Job:
    """Two sides that must give the same answer. A target is the least for peer / ours."""

    name: str
    title: str
    workload: Callable[[bool], Path]  # given whether the run is quick
    ours: Side
    peer: Side
    wall: float | None = None
    cpu: float | None = None
    memory: float | None = None
    seconds: float | None = None  # the most wall time that our side may take


def cached(name: str, write: Callable[[Path], object]) -> Path:
    """The workload of that file name, written first if need be. Put its parameters in the name."""
    path = WORK / name
    if not path.exists():
        WORK.mkdir(parents=True, exist_ok=True)
        print(f"writing {name}", file=sys.stderr)
        partial = WORK / f"partial-{os.getpid()}-{name}"
        write(partial)
        partial.rename(path)
    return path


def all_jobs() -> dict[str, tuple[str, Job]]:
    """Each job by name, with the name of its module."""
    found = {}
    for module in pkgutil.iter_modules([str(ROOT / "benchmarks" / "jobs")], "benchmarks.jobs."):
        for job in getattr(importlib.import_module(module.name), "JOBS", ()):
            found[job.name] = module.name, job
    return found


def _cpu_time() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def _peak_memory() -> int:
    if sys.platform == "linux":  # there, ru_maxrss starts from the parent's
        status = Path("/proc/self/status").read_text()
        return int(status.partition("VmHWM:")[2].split()[0]) * 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
