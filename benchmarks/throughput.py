"""Messages a second, for each command on a synthetic feed in each encoding."""

from __future__ import annotations

import os
import re
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from .frame import AS_INSTALLED, JobError
from .workloads.feeds import FEEDS, WIREBOOK, Feed

COMMANDS = {
    "book": (),
    "validate": (),
    "decode": (),
    "encode": (),
    "table": ("--kind", "bbo", "--output", "out.parquet"),
    "convert": ("--to", "ore", "--output", "out.ore"),
}
_SLOW = 2.0  # seconds: a command that takes longer on the small feed is timed only that once


def rows(quick: bool, rounds: int) -> Iterator[str]:
    """The lines of a Markdown table."""
    yield f"| Command | {' | '.join(FEEDS)} |\n|---{'|--:' * len(FEEDS)}|"
    counts = {
        (name, small): _count(feed, small)
        for name, feed in FEEDS.items()
        for small in {True, quick}
    }
    for command in COMMANDS:
        cells = []
        for name, feed in FEEDS.items():
            seconds = _seconds(command, feed, True)
            if not (small := quick or seconds > _SLOW):
                seconds = statistics.median(_seconds(command, feed, False) for _ in range(rounds))
            cells.append(f"{float(f'{counts[name, small] / seconds:.2g}'):,.0f}")
        yield f"| `{command}` | {' | '.join(cells)} |"


def _count(feed: Feed, small: bool) -> int:
    summary = _run(["validate", feed.workload(small), *feed.flags], subprocess.PIPE)
    return int(re.findall(r": ([\d,]+) messages", summary)[-1].replace(",", ""))


def _seconds(command: str, feed: Feed, small: bool) -> float:
    source = feed.lines(small) if command == "encode" else feed.workload(small)
    start = time.perf_counter()
    _run([command, source, *feed.flags, *COMMANDS[command]], subprocess.DEVNULL)
    return time.perf_counter() - start


def _run(words: list[str | Path], output: int) -> str:
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run(
            [WIREBOOK, *words],
            cwd=folder,
            env=os.environ | AS_INSTALLED,
            stdout=output,
            stderr=subprocess.PIPE,
            text=True,
        )
    if done.returncode:
        raise JobError(f"wirebook {' '.join(map(str, words))} failed:\n{done.stderr}")
    return done.stdout
