"""Seeded synthetic data. Each function gives a file's path, and writes it on first use."""

from __future__ import annotations

import gzip
import shutil
from pathlib import Path

from benchmarks.frame import cached

__all__ = ["gzipped", "itch", "ore"]


def itch(
    quick: bool, *, symbols: int = 200, live: int = 300_000, messages: int = 5_000_000
) -> Path:
    """A day of ITCH 5.0 in BinaryFILE framing. A quick one has a tenth of the orders."""
    from ._itch import write

    live, messages = (live // 10, messages // 10) if quick else (live, messages)
    name = f"synthetic-{symbols}-{live}-{messages}.itch"
    return cached(name, lambda path: write(path, symbols, live, messages))


def ore(quick: bool, *, symbols: int = 200, live: int = 300_000, messages: int = 5_000_000) -> Path:
    """The same flow of orders as `itch`, as an Ore file."""
    from ._ore import write

    live, messages = (live // 10, messages // 10) if quick else (live, messages)
    name = f"synthetic-{symbols}-{live}-{messages}.ore"
    return cached(name, lambda path: write(path, symbols, live, messages))


def gzipped(plain: Path) -> Path:
    def write(path: Path) -> None:
        with plain.open("rb") as source, gzip.open(path, "wb", compresslevel=6) as target:
            shutil.copyfileobj(source, target, 1 << 20)

    return cached(plain.name + ".gz", write)
