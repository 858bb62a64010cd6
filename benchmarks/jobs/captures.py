"""Packet captures: our reader beside dpkt, and books from a capture beside books from a file."""

from __future__ import annotations

import random
import struct
import zlib
from pathlib import Path

from benchmarks.frame import ROOT, Job, Side, Stopwatch, cached
from benchmarks.workloads import itch

_BURSTS = (1, 1, 1, 1, 2, 2, 3, 5, 10, 30)  # messages in a packet
SHARED = ROOT.parent / "shared"
_IEX = "data/venues/iex-deep/DEEP10.pcap.gz"


def _messages(quick: bool) -> Path:
    return itch(quick, live=60_000, messages=1_000_000)


def _capture(quick: bool, bursts: tuple[int, ...] = _BURSTS) -> Path:
    """The messages in MoldUDP64 packets, on Ethernet."""
    source = _messages(quick)

    def write(path: Path) -> None:
        data, at, sequence, choose = source.read_bytes(), 0, 1, random.Random(1).choice
        with path.open("wb") as file:
            file.write(struct.pack("<IHH8xII", 0xA1B23C4D, 2, 4, 65535, 1))
            while at < len(data):
                start, count, burst = at, 0, choose(bursts)
                while count < burst and at < len(data):
                    at, count = at + 2 + int.from_bytes(data[at : at + 2]), count + 1
                size = 20 + at - start
                file.write(struct.pack("<4I", 0, sequence, size + 42, size + 42))
                file.write(struct.pack(">12xHBxH4xBB10x", 0x0800, 0x45, size + 28, 64, 17))
                file.write(struct.pack(">HHH2x", 4000, 26477, size + 8))
                file.write(struct.pack(">10sQH", b"SYNTHETIC1", sequence, count) + data[start:at])
                sequence += count

    return cached(f"{source.stem}-bursts-of-{max(bursts)}.pcap", write)


def _small_packets(quick: bool) -> Path:
    return _capture(quick, (2,))


def _iex_capture(quick: bool) -> Path:
    """IEX's own, uncompressed, and without the packet at which it is cut short."""

    def write(path: Path) -> None:
        data = zlib.decompressobj(31).decompress((SHARED / _IEX).read_bytes())
        path.write_bytes(data[: _whole_records(data)])

    return cached("iex-deep.pcap", write)


def _whole_records(data: bytes) -> int:
    """Where the last whole record of a little-endian pcap or pcapng file ends."""
    is_pcapng = data.startswith(b"\n\r\r\n")
    at, place, head = (0, 4, 0) if is_pcapng else (24, 8, 16)
    while (end := at + head + int.from_bytes(data[at + place : at + place + 4], "little")) > at:
        if end > len(data):
            break
        at = end
    return at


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


def _iex_books(path: Path, timed: Stopwatch) -> object:
    from wirebook.book import replay
    from wirebook.capture._containers import frames
    from wirebook.feed import Input
    from wirebook.formats import iex_deep

    with timed:
        replay(iex_deep, path)
    return lambda: sum(map(len, frames(Input(path))))


def _dpkt_packets(path: Path, timed: Stopwatch) -> object:
    import dpkt

    with timed, path.open("rb") as file:
        return sum(1 for _ in dpkt.pcap.UniversalReader(file))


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
    Job(
        name="capture-small-packets",
        title="ITCH books from a capture with two messages to a packet",
        workload=_small_packets,
        ours=Side("wirebook", _books),
        peer=Side("wirebook, from the bare file", _books, workload=_messages),
        wall=0.5,
    ),
]
if (SHARED / _IEX).exists():
    JOBS.append(
        Job(
            name="capture-iex-deep",
            title="Books from IEX's real capture, beside merely iterating over its packets",
            workload=_iex_capture,
            ours=Side("wirebook", _iex_books),
            peer=Side("dpkt", _dpkt_packets),
            wall=1.0,
        )
    )
