"""Packet framing: a header in front of a counted, numbered run of frames."""

from __future__ import annotations

import struct
from operator import itemgetter
from typing import Any

from ..core.errors import unreadable
from ..core.layout import Field, Framing
from .spans import value_of

_INTEGER_CODES = {1: "B", 2: "H", 4: "I", 8: "Q"}
_MAX_SESSIONS = 4096
_PAYLOAD_BYTES = 1400  # what fits in one Ethernet frame


class _Packets:
    def __init__(self, framing: Framing) -> None:
        assert framing.packet
        self.order = framing.order
        self.packet = framing.packet
        self.fields = framing.packet.header
        self.size = framing.packet.header_size


class PacketReader(_Packets):
    """Follows sequence numbers, per session, to find repeats and gaps."""

    def __init__(self, framing: Framing) -> None:
        super().__init__(framing)
        self.left = 0  # frames still to come in this packet
        self.repeats = 0  # how many of those have been seen before
        self.end: int | None = None  # its stream offset, if the header gives a size
        self._first_repeat: int | None = None
        self._has_told = False
        self._expected: dict[object, int] = {}
        codes = [self._code(field) for field in self.fields]
        self._unpack = struct.Struct(
            "<>"[framing.order == "big"] + "".join(codes)
        ).unpack_from
        self._unusual = any(
            f.kind == "int" and c[-1] == "s"
            for f, c in zip(self.fields, codes, strict=True)
        )
        names = [*(field.name for field in self.fields), None]
        packet = self.packet
        roles = packet.count, packet.sequence, packet.session, packet.size
        self._pick = itemgetter(*map(names.index, roles))
        self._end_count = packet.end_count

    def read(self, raw: bytes) -> tuple[int, Any, Any, int | None]:
        """A header's count, sequence number, session and size. Those that it lacks are None."""
        try:
            values = self._unpack(raw)
        except struct.error:
            text = f"expected a packet header of {self.size} bytes, got {len(raw)}"
            raise unreadable("truncated", text) from None
        if self._unusual:
            values = tuple(map(self._value, self.fields, values))
        count, sequence, session, size = self._pick((*values, None))
        return 0 if count == self._end_count else count or 0, sequence, session, size

    def _code(self, field: Field) -> str:
        """How `struct` reads a field: as bytes, unless it is an ordinary integer."""
        size = field.size or 1
        is_plain = field.kind == "int" and not field.digits and size in _INTEGER_CODES
        if is_plain and field.byte_order in (None, self.order):
            return (
                _INTEGER_CODES[size].lower() if field.signed else _INTEGER_CODES[size]
            )
        return f"{size}s"

    def _value(self, field: Field, raw: Any) -> Any:
        if field.kind != "int" or not isinstance(raw, bytes):
            return raw
        try:
            return value_of(field, raw, self.order)
        except ValueError as error:
            raise unreadable(
                "bad-format", str(error), "packet header", field.name
            ) from None

    def open(self, raw: bytes, offset: int) -> tuple[int, int] | None:
        """Starts a packet. Returns the first and last of any numbers that were skipped."""
        self.left, sequence, session, size = self.read(raw)
        self.end = None if size is None else offset + size
        self.repeats = 0
        if sequence is None or sequence < self.packet.first_sequence:
            return None
        expected = self._expected.pop(session, sequence)
        if len(self._expected) >= _MAX_SESSIONS:
            del self._expected[next(iter(self._expected))]
        self._expected[session] = max(expected, sequence + self.left)
        self.repeats = min(self.left, max(0, expected - sequence))
        if self.repeats and self._first_repeat is None:
            self._first_repeat = sequence
        return (expected, sequence - 1) if sequence > expected else None

    def repeat_notice(self) -> str | None:
        """What to say of repeats, once: they may be a new numbering and not copies."""
        if self._first_repeat is None or self._has_told:
            return None
        self._has_told = True
        return f"message {self._first_repeat} comes again; repeated numbers are dropped as copies"


class PacketWriter(_Packets):
    """Fills packets, numbered from the start, in a session without a name."""

    def __init__(self, framing: Framing) -> None:
        super().__init__(framing)
        self._frames: list[bytes] = []
        self._bytes = 0
        self._sequence: int = self.packet.first_sequence

    def add(self, frame: bytes) -> bytes:
        is_full = self._bytes + len(frame) > _PAYLOAD_BYTES or len(self._frames) >= 100
        packet = self.flush() if is_full else b""
        self._frames.append(frame)
        self._bytes += len(frame)
        return packet

    def flush(self) -> bytes:
        frames, self._frames = self._frames, []
        if not frames:
            return b""
        values = {
            self.packet.count: len(frames),
            self.packet.sequence: self._sequence,
            self.packet.size: self.size + self._bytes,
        }
        self._sequence += len(frames)
        self._bytes = 0
        return b"".join(
            [self._raw(f, values.get(f.name, 0)) for f in self.fields] + frames
        )

    def _raw(self, field: Field, number: int) -> bytes:
        size, pad = field.size or 1, field.pad
        if field.kind == "text":
            return pad.encode() * size
        if field.digits:
            return str(number).rjust(size, pad).encode()
        return number.to_bytes(size, field.byte_order or self.order)
