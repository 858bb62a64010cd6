"""Thins a capture to the first packets of each flow, on which many formats can be tried quickly."""

from __future__ import annotations

from collections import Counter
from contextlib import suppress
from struct import pack

from wirebook.source import FeedError, Input

from ._containers import frames
from ._network import Dissector, Flow

_NANOSECOND_PCAP = 0xA1B23C4D


def openings(files: list[bytes], port: int | None, most: int) -> list[bytes]:
    """A pcap file for each link type. The given files may be cut short.

    A flow ends after `most` packets. Those the size of its first may be heartbeats, and are free.
    """
    dissector = Dissector(port, lambda rule, text, place: None)
    first_sizes: dict[Flow, int] = {}
    counts: Counter[Flow] = Counter()
    by_link: dict[int, list[bytes]] = {}
    with suppress(FeedError):
        for batch in frames(Input(files)):
            surplus = set()
            for number, _, _, flow, payload, _, _ in dissector.segments(batch):
                if payload and first_sizes.setdefault(flow, len(payload)) != len(payload):
                    counts[flow] += 1
                if counts[flow] > most:
                    surplus.add(number)
            for number, _, time, link, data in batch:
                if number not in surplus:
                    seconds, rest = divmod(time or 0, 10**9)
                    header = pack("<4I", seconds % 2**32, rest, len(data), len(data))
                    by_link.setdefault(link, []).append(header + data)
    return [
        b"".join([pack("<IHH8xII", _NANOSECOND_PCAP, 2, 4, 0, link), *records])
        for link, records in by_link.items()
    ]
