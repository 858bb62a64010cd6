"""Runs each job's two sides in turn, checks that they agree, and prints medians as ratios."""

from __future__ import annotations

import argparse
import json
import os
import statistics
import subprocess
import sys
from typing import NamedTuple

from . import throughput
from .frame import AS_INSTALLED, ROOT, Job, JobError, all_jobs

THROUGHPUT = "throughput"  # chosen like a job, but it prints a table of its own
HEADINGS = ("Job", "Peer", "Wall time", "CPU time", "Peak memory")


class Figures(NamedTuple):
    wall: float
    cpu: float
    memory: float


def run_side(module: str, job: Job, role: str, quick: bool, check: bool) -> tuple[Figures, object]:
    side = job.ours if role == "ours" else job.peer
    workload = (side.workload or job.workload)(quick)
    arguments = [module, job.name, role, str(workload), "check" if check else "time"]
    done = subprocess.run(
        [sys.executable, "-m", "benchmarks._child", *arguments],
        env={**os.environ, **AS_INSTALLED, **side.environment},
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise JobError(f"{side.name} failed:\n{done.stderr}")
    *figures, answer = json.loads(done.stdout.splitlines()[-1])
    return Figures(*figures), answer


def measure(module: str, job: Job, quick: bool, rounds: int) -> tuple[Figures, Figures]:
    """Medians for our side and the peer. Who goes first alternates."""
    runs: dict[str, list[Figures]] = {"ours": [], "peer": []}
    answers = {}
    for number in range(rounds):
        for role in sorted(runs, reverse=number % 2 == 1):
            figures, answers[role] = run_side(module, job, role, quick, check=number == 0)
            runs[role].append(figures)
        if number == 0 and (answers["ours"] is None or answers["ours"] != answers["peer"]):
            raise JobError(
                f"the answers differ:\n{answers['ours']!s:.500}\n{answers['peer']!s:.500}"
            )
    ours, peer = (Figures(*map(statistics.median, zip(*r, strict=True))) for r in runs.values())
    return ours, peer


def cells(job: Job, ours: Figures, peer: Figures) -> list[str]:
    row = [job.title, job.peer.name]
    for target, mine, theirs, unit in zip(
        (job.wall, job.cpu, job.memory), ours, peer, ("s", "s", "MB"), strict=True
    ):
        ratio = theirs / mine
        amounts = (
            f"{mine:.3f} / {theirs:.3f}"
            if unit == "s"
            else f"{mine / 1e6:.0f} / {theirs / 1e6:.0f}"
        )
        verdict = "" if target is None else f", target {target:g}x{' MISSED' * (ratio < target)}"
        row.append(f"{ratio:.2f}x ({amounts} {unit}){verdict}")
    if job.seconds is not None:
        row[2] += f", at most {job.seconds:g} s{' MISSED' * (ours.wall > job.seconds)}"
    return row


def main() -> int:
    jobs = all_jobs()
    names = [THROUGHPUT, *jobs]
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("jobs", nargs="*", metavar="JOB", help=f"or its start: {', '.join(names)}")
    parser.add_argument("--quick", action="store_true", help="small workloads, and one round")
    parser.add_argument("--rounds", type=int, help="runs of each side (default 5)")
    options = parser.parse_args()
    chosen: list[str] = []
    for start in options.jobs or [""]:
        fitting = [start] if start in names else [name for name in names if name.startswith(start)]
        if not fitting:
            parser.error(f"no job starts with {start!r}")
        chosen += fitting
    rounds = max(options.rounds or (1 if options.quick else 5), 1)

    if THROUGHPUT in chosen:
        print(f"Messages a second, median of {rounds}.\n")
        for line in throughput.rows(options.quick, rounds):
            print(line, flush=True)
        if not (chosen := [name for name in chosen if name != THROUGHPUT]):
            return 0
        print()
    print(f"Median of {rounds}. Ratios are peer / ours, with (ours / peer).\n")
    print(f"| {' | '.join(HEADINGS)} |\n{'|---' * len(HEADINGS)}|", flush=True)
    failed = False
    for module, job in map(jobs.__getitem__, dict.fromkeys(chosen)):
        try:
            row = cells(job, *measure(module, job, options.quick, rounds))
            print(f"| {' | '.join(row)} |", flush=True)
        except JobError as error:
            print(f"{job.name}: {error}", file=sys.stderr)
            failed = True
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
