"""Reads a datagram's header and frames, and compares the messages of two datagrams."""

from __future__ import annotations

from bisect import bisect_right
from contextlib import suppress
from operator import itemgetter
from typing import Any, Final, TypeAlias

from wirebook.runtime.core.layout import Framing
from wirebook.runtime.protocols import FramedParser

# A plain tuple, as `Segment` is. These name its parts.
NumberedPacket: TypeAlias = tuple[int, int, bytes]
FIRST: Final = 0  # the number of its first message
COUNT: Final = 1
BYTES: Final = 2


class _Boundaries:
    """A sink that notes where each of a packet's messages ends."""

    def __init__(self, parser: FramedParser, start: int, count: int) -> None:
        self._parser, self._count = parser, count
        self.ends = [start]

    @property
    def full(self) -> bool:
        return len(self.ends) > self._count

    def put(self, message: Any, index: int, place: int) -> None:
        self.ends.append(self._parser.at)


class PacketLayout:
    """How a framing lays out a datagram. It needs a `parser` of its own."""

    def __init__(self, framing: Framing, parser: FramedParser) -> None:
        packet = framing.packet
        assert packet and parser.packet
        self._framing, self._parser, self._reader = framing, parser, parser.packet
        parser.on_notice = None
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
        self._has_digit_count = any(f.digits for f in packet.header if f.name == packet.count)
        self.has_binary_numbers = not any(
            f.digits for f in packet.header if f.name in numbers.values()
        )

    def read(self, payload: bytes) -> tuple[int, Any, bytes, int | None]:
        """A header's count, sequence number, session as it is on the wire, and size."""
        count, sequence, _, size = self._reader.read(payload)
        at, length, _ = self.spans["session"]
        return count, sequence, payload[at : at + length], size

    def is_end(self, payload: bytes) -> bool:
        """Whether a sound packet ends its session."""
        at, length, is_little = self.spans["count"]
        raw = payload[at : at + length]
        if self._has_digit_count:
            return int(raw.strip() or 0) == self.end_count
        return int.from_bytes(raw, "little" if is_little else "big") == self.end_count

    def boundaries(self, payload: bytes, count: int) -> list[int]:
        """Where the header and each whole frame end. Without lengths, it decodes to find out."""
        if not self.has_lengths:
            return self._decoded_boundaries(payload, count)
        shortest = int(self._framing.implies_lengths)  # or else a message may be empty
        cut, end, size = self._framing.cut, self.header_size, len(payload)
        ends = [end]
        for _ in range(count):
            start, end = cut(payload, end)
            if not start + shortest <= end <= size:
                break
            ends.append(end)
        return ends

    def _decoded_boundaries(self, payload: bytes, count: int) -> list[int]:
        parser, sink = self._parser, _Boundaries(self._parser, self.header_size, count)
        parser.data, parser.at, parser.failure, parser.ended = payload, self.header_size, None, True
        self._reader.left = count
        with suppress(ValueError):
            parser.drain(sink)
        return sink.ends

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
        if not self.has_lengths:  # reading it will tell
            return None
        ends = self.boundaries(payload, count)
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
        if one[FIRST] == other[FIRST]:
            short, long = sorted(
                (one[BYTES][self.header_size :], other[BYTES][self.header_size :]), key=len
            )
            if long.startswith(short):
                return True
        runs = []
        for start, count, payload in (one, other):
            shared = self.boundaries(payload, count)[first - start : end - start + 1]
            runs.append(payload[shared[0] : shared[-1]] if shared else b"")
        return runs[0] == runs[1]

    def compare(self, copy: NumberedPacket, known: list[NumberedPacket]) -> bool | None:
        """As `agree`, against packets that are sorted by number."""
        at = bisect_right(known, copy[FIRST], key=itemgetter(FIRST))
        for other in known[max(0, at - 1) : at + 1]:
            if (verdict := self.agree(copy, other)) is not None:
                return verdict
        return None
