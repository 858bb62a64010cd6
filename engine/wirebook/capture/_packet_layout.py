"""Reads a datagram's header and frames, and compares the messages of two datagrams."""

from __future__ import annotations

from bisect import bisect_right
from operator import itemgetter
from typing import Any, Final, TypeAlias

from wirebook.runtime.core.layout import Framing
from wirebook.runtime.protocols import PacketReader

# A plain tuple, as `Segment` is. These name its parts.
NumberedPacket: TypeAlias = tuple[int, int, bytes]
FIRST: Final = 0  # the number of its first message
COUNT: Final = 1
BYTES: Final = 2


class PacketLayout:
    """How a framing lays out a datagram."""

    def __init__(self, framing: Framing, reader: PacketReader) -> None:
        packet = framing.packet
        assert packet
        self._framing, self._read = framing, reader.read
        self.has_lengths = bool(framing.width)
        self.header_size = packet.header_size
        self.first_sequence, self.end_count = packet.first_sequence, packet.end_count
        spans: dict[str | None, tuple[int, int, bool]] = {None: (0, 0, False)}
        at = 0
        for field in packet.header:
            spans[field.name] = at, field.size or 1, (field.byte_order or framing.order) == "little"
            at += field.size or 1
        numbers = {"count": packet.count, "sequence": packet.sequence, "size": packet.size}
        # Each role's offset, size, and whether it is little-endian.
        self.spans = {role: spans[name] for role, name in numbers.items()}
        self.spans["session"] = spans[packet.session]
        self.has_binary_numbers = not any(
            f.digits for f in packet.header if f.name in numbers.values()
        )

    def read(self, payload: bytes) -> tuple[int, Any, bytes, int | None]:
        """A header's count, sequence number, session as it is on the wire, and size."""
        count, sequence, _, size = self._read(payload)
        at, length, _ = self.spans["session"]
        return count, sequence, payload[at : at + length], size

    def boundaries(self, payload: bytes, count: int) -> list[int] | None:
        """Where the header and each whole frame end. None if only decoding can tell."""
        if not self.has_lengths:
            return None
        cut, end, size = self._framing.cut, self.header_size, len(payload)
        ends = [end]
        for _ in range(count):
            start, end = cut(payload, end)
            if not start < end <= size:
                break
            ends.append(end)
        return ends

    def fault(self, payload: bytes) -> str | None:
        """What is wrong with a datagram's structure, if anything."""
        if len(payload) < self.header_size:
            return f"expected a packet header of {self.header_size} bytes, got {len(payload)}"
        try:
            count, _, _, size = self.read(payload)
        except ValueError as error:
            return str(error)
        if size not in (None, len(payload)):
            return f"the packet claims {size} bytes, but has {len(payload)}"
        if (ends := self.boundaries(payload, count)) is None:
            return None
        if len(ends) <= count:
            return f"expected {count} messages in the packet, got {len(ends) - 1}"
        if size is None and ends[-1] < len(payload):
            return f"{len(payload) - ends[-1]} bytes follow the packet's {count} messages"
        return None

    def agree(self, one: NumberedPacket, other: NumberedPacket) -> bool | None:
        """Whether the messages that two packets share are equal. None if there are none."""
        first = max(one[FIRST], other[FIRST])
        end = min(one[FIRST] + one[COUNT], other[FIRST] + other[COUNT])
        if first >= end:
            return None
        start_together = one[FIRST] == other[FIRST]
        if start_together:
            short, long = sorted(
                (one[BYTES][self.header_size :], other[BYTES][self.header_size :]), key=len
            )
            if long.startswith(short):
                return True
        runs = []
        for start, count, payload in (one, other):
            if (ends := self.boundaries(payload, count)) is None:
                return False if start_together else None
            shared = ends[first - start : end - start + 1]
            runs.append(payload[shared[0] : shared[-1]] if shared else b"")
        return runs[0] == runs[1]

    def compare(self, copy: NumberedPacket, known: list[NumberedPacket]) -> bool | None:
        """As `agree`, against packets that are sorted by number."""
        at = bisect_right(known, copy[FIRST], key=itemgetter(FIRST))
        for other in known[max(0, at - 1) : at + 1]:
            if (verdict := self.agree(copy, other)) is not None:
                return verdict
        return None
