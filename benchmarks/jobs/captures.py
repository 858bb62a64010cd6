"""Packet captures: our reader beside dpkt, and books from a capture beside books from a file."""

from __future__ import annotations

import random
import struct
from pathlib import Path

from benchmarks.frame import Job, Side, Stopwatch, cached
from benchmarks.workloads import itch

_BURSTS = (1, 1, 1, 1, 2, 2, 3, 5, 10, 30)  # messages in a packet


def _messages(quick: bool) -> Path:
    return itch(quick, live=60_000, messages=1_000_000)


def _capture(quick: bool) -> Path:
    """The messages in MoldUDP64 packets, on Ethernet."""
    source = _messages(quick)

    def write(path: Path) -> None:
        data, at, sequence, choose = source.read_bytes(), 0, 1, random.Random(1).choice
        with path.open("wb") as file:
            file.write(struct.pack("<IHH8xII", 0xA1B23C4D, 2, 4, 65535, 1))
            while at < len(data):
                start, count, burst = at, 0, choose(_BURSTS)
                while count < burst and at < len(data):
                    at, count = at + 2 + int.from_bytes(data[at : at + 2]), count + 1
                size = 20 + at - start
                file.write(struct.pack("<4I", 0, sequence, size + 42, size + 42))
                file.write(struct.pack(">12xHBxH4xBB10x", 0x0800, 0x45, size + 28, 64, 17))
                file.write(struct.pack(">HHH2x", 4000, 26477, size + 8))
                file.write(struct.pack(">10sQH", b"SYNTHETIC1", sequence, count) + data[start:at])
                sequence += count

    return cached(source.stem + ".pcap", write)


def _our_payloads(path: Path, timed: Stopwatch) -> object:
    from wirebook.capture._containers import frames
    from wirebook.capture._network import PAYLOAD, Dissector
    from wirebook.feed import Input

    with timed:
        dissector = Dissector(None, print)
        batches = map(dissector.segments, frames(Input(path)))
        return sum(len(segment[PAYLOAD]) for batch in batches for segment in batch)


def _dpkt_payloads(path: Path, timed: Stopwatch) -> object:
    import dpkt

    with timed, path.open("rb") as file:
        frames = dpkt.pcap.Reader(file)
        return sum(len(dpkt.ethernet.Ethernet(frame).data.data.data) for _, frame in frames)


def _our_frames(path: Path, timed: Stopwatch) -> object:
    from wirebook.capture._containers import FRAME_BYTES, frames
    from wirebook.feed import Input

    with timed:
        return sum(len(frame[FRAME_BYTES]) for batch in frames(Input(path)) for frame in batch)


def _dpkt_frames(path: Path, timed: Stopwatch) -> object:
    import dpkt

    with timed, path.open("rb") as file:
        return sum(len(frame) for _, frame in dpkt.pcap.Reader(file))


def _books(path: Path, timed: Stopwatch) -> object:
    from wirebook.book import replay
    from wirebook.formats import itch50

    with timed:
        books = replay(itch50, path)
    return lambda: books.to_dict(depth=3)


JOBS = [
    Job(
        name="capture-frames",
        title="pcap to link-layer frames",
        workload=_capture,
        ours=Side("wirebook", _our_frames),
        peer=Side("dpkt", _dpkt_frames),
    ),
    Job(
        name="capture-payloads",
        title="pcap to UDP payloads",
        workload=_capture,
        ours=Side("wirebook", _our_payloads),
        peer=Side("dpkt", _dpkt_payloads),
    ),
    Job(
        name="capture-books",
        title="ITCH books from a MoldUDP64 capture",
        workload=_capture,
        ours=Side("wirebook", _books),
        peer=Side("wirebook, from the bare file", _books, workload=_messages),
    ),
]
