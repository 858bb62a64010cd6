"""A real capture of CME's feed: to objects beside sbedecoder, and to books beside dpkt.

The files are not ours to ship, so the jobs exist only where ../shared has them.
"""

from __future__ import annotations

import struct
import zlib
from collections.abc import Callable, Iterator
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

from benchmarks.frame import ROOT, Job, Side, Stopwatch

FOLDER = ROOT.parent / "shared/data/sbe/cme"
CAPTURE, SCHEMA = FOLDER / "v6-continuous.pcap", FOLDER / "mdp3-v6.xml"
PACKET_HEADER = 12


def _format() -> Any:
    from wirebook.emit import load_format

    return load_format("cme-mdp3", references=[SCHEMA])


def _frames(path: Path) -> bytes:
    """The messages of every packet, on both feeds, each behind its length."""
    from wirebook.capture import packets

    return b"".join(packet.payload[PACKET_HEADER:] for packet in packets(path))


def _reader(sample: Any, readers: dict[type, Callable[[Any], None]]) -> None:
    """Adds a function that reads the fields of a class, as a program would."""
    lines = ["def read(it):", "    pass"]
    for field in fields(sample):
        if isinstance(getattr(sample, field.name), list):
            lines.append(f"    for entry in it.{field.name}: readers[type(entry)](entry)")
        else:
            lines.append(f"    it.{field.name}")
    defined: dict[str, Any] = {"readers": readers}
    exec("\n".join(lines), defined)
    readers[type(sample)] = defined["read"]
