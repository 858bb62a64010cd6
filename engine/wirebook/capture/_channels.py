"""A channel is one numbered run of messages. Several lines, such as feeds A and B, may carry it.

A session's name does not prove that two lines carry one channel, since venues reuse it or have
none. Content does: the same number must hold the same message.
"""

from __future__ import annotations

from bisect import bisect_right
from operator import itemgetter
from typing import Any, TypeAlias

from wirebook.runtime.core.layout import Framing
from wirebook.runtime.protocols import PacketReader

from ._network import Flow, Segment

NEVER = 1 << 128  # above any sequence number
MOST_RECENT = 4096
_OLDEST_KEPT = 64
_MOST_LOSSES = 1024

Copy: TypeAlias = tuple[int, int, bytes]  # a packet's first number, count and bytes


class Shape:
    """How a framing lays out a datagram."""

    def __init__(self, framing: Framing, reader: PacketReader) -> None:
        packet = framing.packet
        assert packet
        self._framing, self._read = framing, reader.read
        self.has_lengths = bool(framing.width)
        self.header = packet.header_size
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
        self.is_plain = not any(f.digits for f in packet.header if f.name in numbers.values())

    def read(self, payload: bytes) -> tuple[int, Any, bytes, int | None]:
        """A header's count, sequence number, session as it is on the wire, and size."""
        count, sequence, _, size = self._read(payload)
        at, length, _ = self.spans["session"]
        return count, sequence, payload[at : at + length], size

    def frames(self, payload: bytes, count: int) -> tuple[list[bytes], int] | None:
        """The whole frames, and where they end. None if only decoding can tell."""
        if not self.has_lengths:
            return None
        cut, at, found = self._framing.cut, self.header, list[bytes]()
        for _ in range(count):
            start, end = cut(payload, at)
            if not start < end <= len(payload):
                break
            found.append(payload[start:end])
            at = end
        return found, at

    def fault(self, payload: bytes) -> str | None:
        """What is wrong with a datagram's structure, if anything."""
        if len(payload) < self.header:
            return f"expected a packet header of {self.header} bytes, got {len(payload)}"
        try:
            count, _, _, size = self.read(payload)
        except ValueError as error:
            return str(error)
        if size not in (None, len(payload)):
            return f"the packet claims {size} bytes, but has {len(payload)}"
        if (walked := self.frames(payload, count)) is None:
            return None
        if len(walked[0]) < count:
            return f"expected {count} messages in the packet, got {len(walked[0])}"
        if size is None and walked[1] < len(payload):
            return f"{len(payload) - walked[1]} bytes follow the packet's {count} messages"
        return None

    def agree(self, one: Copy, other: Copy) -> bool | None:
        """Whether the messages that two packets share are equal. None if there are none."""
        first, end = max(one[0], other[0]), min(one[0] + one[1], other[0] + other[1])
        if first >= end:
            return None
        if one[0] == other[0]:
            short, long = sorted((one[2][self.header :], other[2][self.header :]), key=len)
            if long.startswith(short):
                return True
        runs = []
        for start, count, payload in (one, other):
            if (walked := self.frames(payload, count)) is None:
                return False if one[0] == other[0] else None
            runs.append(walked[0][first - start : end - start])
        return runs[0] == runs[1]

    def compare(self, copy: Copy, known: list[Copy]) -> bool | None:
        """As `agree`, against packets that are sorted by number."""
        at = bisect_right(known, copy[0], key=itemgetter(0))
        for other in known[max(0, at - 1) : at + 1]:
            if (verdict := self.agree(copy, other)) is not None:
                return verdict
        return None


class Channel:
    def __init__(self, session: bytes, first: int) -> None:
        self.session = session
        self.first = self.expected = first
        self.is_started = False
        self.promised = first  # the end of what a damaged packet said that it held
        self.place = 0  # of that packet
        self.recent: list[Copy] = []  # what was read: the oldest packets and the newest
        self.losses: list[tuple[int, int]] = []  # ranges that have not been read
        self.coming: list[tuple[int, int, int, Line, Segment]] = []  # a heap, by first number
        self.looked_to = 0  # the last packet that was considered for `coming`

    def forget(self) -> None:
        del self.recent[_OLDEST_KEPT : -MOST_RECENT // 2]

    def lose(self, first: int, end: int) -> None:
        self.losses = [*self.losses[-_MOST_LOSSES:], (first, end)]

    def recover(self, first: int, end: int) -> list[tuple[int, int]]:
        """The parts of a range that were lost. They no longer are."""
        if not self.losses or first >= self.losses[-1][1]:
            return []
        found, kept = [], []
        for low, high in self.losses:
            if low < end and first < high:
                found.append((max(low, first), min(high, end)))
                kept += [part for part in ((low, first), (end, high)) if part[0] < part[1]]
            else:
                kept.append((low, high))
        self.losses = kept
        return found


class Line:
    """One session on one flow."""

    __slots__ = ("agreed", "channel", "flow", "reached", "recheck_at", "rivals", "will_leave")

    def __init__(self, flow: Flow, channel: Channel) -> None:
        self.flow, self.channel = flow, channel
        self.reached = 0  # the end of its own latest packet
        self.agreed = 0  # packets that proved to be copies
        self.will_leave = False  # its numbering starts again within the window
        # Channels of its session that are too far ahead to be compared yet.
        self.rivals: list[Channel] = []
        self.recheck_at = NEVER

    def set_rivals(self, rivals: list[Channel]) -> None:
        self.rivals = rivals
        self.recheck_at = min((rival.first for rival in rivals), default=NEVER)
