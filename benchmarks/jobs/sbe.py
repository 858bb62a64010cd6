"""A real capture of CME's feed: to objects beside sbedecoder, and to books beside dpkt.

The files are not ours to ship, so the jobs exist only where ../shared has them. Both decoders are
given the capture's messages in memory, with their schema loaded, and read every field. Their answer
is the count of the entries and the sum of their sizes.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from benchmarks.frame import ROOT, Job, Side, Stopwatch

FOLDER = ROOT.parent / "shared/data/sbe/cme"
CAPTURE, SCHEMA = FOLDER / "v6-continuous.pcap", FOLDER / "mdp3-v6.xml"
PACKET_HEADER = 12  # bytes


def _format() -> Any:
    from wirebook.emit import load_format

    return load_format("cme-mdp3", references=[SCHEMA])


def _one_packet(path: Path) -> bytes:
    """The messages of both feeds, behind the first packet's header."""
    from wirebook.capture import packets

    first, *others = (packet.payload for packet in packets(path))
    return first + b"".join(payload[PACKET_HEADER:] for payload in others)


def _reads(record: Any, name: str, indent: str) -> Iterator[str]:
    """The lines with which a program would read every field."""
    for member in record.members:
        if member.presence == "constant":
            continue
        value = f"{name}.{member.field.attribute}"
        if member.field.kind == "group":
            yield f"{indent}for {name}_entry in {value}:"
            yield from _reads(member.field.record, f"{name}_entry", indent + " ")
        else:
            yield indent + value


def _our_objects(path: Path, timed: Stopwatch) -> object:
    from wirebook.runtime.protocols import layout_of

    format, data = _format(), _one_packet(path)
    readers: dict[type, Callable[[Any], None]] = {}
    for message in {type(each): each for each in format.read(data, on_notice=id)}.values():
        lines = _reads(layout_of(format).record_of(message), "message", " ")
        defined: dict[str, Any] = {}
        exec("\n".join(["def read(message):", " pass", *lines]), defined)
        readers[type(message)] = defined["read"]
    with timed:
        for message in format.read(data, on_notice=id):
            readers[type(message)](message)
    groups = (getattr(each, "no_md_entries", ()) for each in format.read(data, on_notice=id))
    sizes = [getattr(entry, "md_entry_size", None) or 0 for group in groups for entry in group]
    return len(sizes), sum(sizes)


def _their_objects(path: Path, timed: Stopwatch) -> object:
    import sbedecoder

    schema, data = sbedecoder.MDPSchema(), _one_packet(path)
    schema.parse(str(SCHEMA))
    parser = sbedecoder.SBEParser(sbedecoder.MDPMessageFactory(schema))
    with timed:
        for message in parser.parse(data, PACKET_HEADER):
            for field in message.fields:
                _ = field.value
            for group in message.groups:
                for entry in group.repeating_groups:
                    for field in entry.fields:
                        _ = field.value

    def answer() -> object:
        sizes = [
            getattr(getattr(entry, "md_entry_size", None), "value", None) or 0
            for message in parser.parse(data, PACKET_HEADER)
            if hasattr(message, "no_md_entries")
            for entry in message.no_md_entries.repeating_groups
        ]
        return len(sizes), sum(sizes)

    return answer


def _our_books(path: Path, timed: Stopwatch) -> object:
    """The answer is the count of the packets, which is all that dpkt has."""
    from wirebook.book import replay
    from wirebook.capture import packets

    format = _format()
    small = FOLDER / "packets/v5-MdIncrementalRefreshBook.pcap"
    replay(format, small, on_notice=id)  # or the one-off imports would show, as the file is small
    with timed:
        books = replay(format, path, on_notice=id)
    assert books.checks
    assert books.checks.passed > 9000
    return lambda: sum(1 for _ in packets(path))


def _dpkt_packets(path: Path, timed: Stopwatch) -> object:
    import dpkt

    with timed, path.open("rb") as file:
        return sum(1 for _ in dpkt.pcap.UniversalReader(file))


_JOBS = [
    Job(
        name="sbe-objects",
        title="CME's real messages to objects, every field read",
        workload=lambda quick: CAPTURE,
        ours=Side("wirebook", _our_objects),
        peer=Side("sbedecoder", _their_objects),
        wall=50,
    ),
    Job(
        name="sbe-pure",
        title="CME's real messages to objects in pure Python, every field read",
        workload=lambda quick: CAPTURE,
        ours=Side("wirebook", _our_objects, {"WIREBOOK_PURE": "1"}),
        peer=Side("sbedecoder", _their_objects),
        wall=8,
    ),
    Job(
        name="sbe-books",
        title="Books from a real capture of CME's feeds A and B, beside merely reading its packets",
        workload=lambda quick: CAPTURE,
        ours=Side("wirebook", _our_books),
        peer=Side("dpkt", _dpkt_packets),
        wall=1,
    ),
]
JOBS = _JOBS if CAPTURE.is_file() else []
