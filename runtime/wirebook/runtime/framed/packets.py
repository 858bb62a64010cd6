"""Packets: a header in front of a run of frames."""

from __future__ import annotations

import sys

from ..core.framing import Framing, Header, Parts
from ..core.sinks import Sink
from .numbering import Numbering
from .sessions import Notify

LEFTOVER_TEXT = (
    "bytes that are not padding follow a packet's messages, and are left out"
)
UNCOUNTED = sys.maxsize // 2  # as `left`: frames come until the packet ends

_PAYLOAD_BYTES = 1400  # what fits in one Ethernet frame
_MAX_FRAMES = 100


class PacketReader:
    """A parser's state within a packet."""

    def __init__(self, framing: Framing) -> None:
        assert framing.packet
        self.header = framing.packet
        self.numbering = Numbering(framing, framing.packet)
        self.left = 0  # frames still to come in this packet
        self.repeats = 0  # how many of those have been seen before
        self.end: int | None = None  # its stream offset, if the header gives a size

    @property
    def is_uncounted(self) -> bool:
        return self.left > UNCOUNTED // 2

    def open(self, parts: Parts, offset: int, sink: Sink, notify: Notify) -> None:
        """Starts a packet, and reports any numbers that were skipped."""
        header = self.header
        count, size = header.frames(parts), header.whole_size(parts)
        if count is None and size == sum(map(len, parts.values())):
            count = 0
        span = count
        if header.numbers_packets:
            span = int(count != 0 or header.numbers_empty_packets)
        old = self.numbering.open(parts, span, sink, notify)
        self.left = UNCOUNTED if count is None else count
        self.repeats = self.left if old and header.numbers_packets else old
        self.end = None if size is None else offset + size
        if header.is_end(parts):
            self.numbering.end_session(parts)


class Numbers:
    """The sequence numbers that a writer gives out, for each session and channel."""

    def __init__(self, header: Header) -> None:
        self._header = header
        self._next: dict[bytes, int] = {}

    def take(self, given: Parts, span: int) -> Parts:
        """A header's fields with its number, which is the next unless one is given."""
        header, name = self._header, self._header.sequence
        if name is None:
            return given
        key, number = header.key(header.defaults | given), header.get(given, name)
        if number is None:
            number = self._next.get(key, header.first_sequence)
        if number >= header.first_sequence:
            self._next[key] = number + span
        return given | {name: header.raw(name, number)}


class PacketWriter:
    """Fills packets. Those that the caller starts hold all that is added to them."""

    def __init__(self, framing: Framing) -> None:
        assert framing.packet
        self._header = header = framing.packet
        self._numbers = Numbers(header)
        self._frames: list[bytes] = []
        self._bytes = 0
        self._given: Parts | None = None
        self._most_frames, self._most_bytes = _MAX_FRAMES, _PAYLOAD_BYTES
        if header.count:
            _, highest = header.fields[header.count].integer_range
            self._most_frames = min(_MAX_FRAMES, highest - 1)
        if header.size:
            _, highest = header.fields[header.size].integer_range
            whole = highest * header.size_unit + header.size_add
            room = whole - sum(header.sizes.values()) - (header.pad_to or 0)
            self._most_bytes = min(_PAYLOAD_BYTES, room)
        # Without these, a reader of the stream could not tell where a packet ends.
        self._can_split = bool(header.count or header.size or header.marker)

    def start(self, given: Parts) -> bytes:
        packet = self.flush()
        self._given = given
        return packet

    def add(self, frame: bytes) -> bytes:
        is_full = (
            self._bytes + len(frame) > self._most_bytes
            or len(self._frames) >= self._most_frames
        )
        is_ours = self._given is None and self._can_split
        packet = self.flush() if is_full and is_ours else b""
        self._frames.append(frame)
        self._bytes += len(frame)
        return packet

    def flush(self) -> bytes:
        """Raises ValueError if the header cannot describe the packet."""
        header, frames, given = self._header, self._frames, self._given
        self._frames, self._bytes, self._given = [], 0, None
        if not frames and given is None:
            return b""
        body, given, span = b"".join(frames), dict(given or {}), len(frames)
        if header.numbers_packets:
            span = int(bool(frames) or header.numbers_empty_packets)
        if header.count and (frames or not header.is_end(given)):
            if len(frames) == header.end_count:
                raise ValueError(f"a count of {len(frames)} would end the session")
            given[header.count] = header.raw(header.count, len(frames))
        if frames:
            _make_room_for(header, header.count, given)
        given = self._numbers.take(given, span)
        if header.pad_to:
            size = sum(map(len, header.complete(given, 0).values())) + len(body)
            body += bytes(-size % header.pad_to)
        parts = header.complete(given, len(body))
        if header.checksum:
            whole = b"".join([*parts.values(), body])
            parts[header.checksum] = header.sum_of(parts, whole)
        return b"".join([*parts.values(), body])


def _make_room_for(header: Header, name: str | None, given: Parts) -> None:
    """Meets the condition under which a field is on the wire, if it has one."""
    condition = header.conditions.get(name or "")
    if condition is None or condition.is_met(header.defaults | given):
        return
    selector = condition.field
    word = condition.values[0] if condition.holds else condition.mask
    raw = word.to_bytes(header.sizes[selector], "little")
    if selector in given or not condition.is_met({selector: raw}):
        raise ValueError(f"with that {selector}, a packet has no {name}")
    given[selector] = raw
