"""Packet framing: a header in front of a counted, numbered run of frames."""

from __future__ import annotations

import struct
from collections import deque
from operator import itemgetter
from typing import Any

from ..core.errors import unreadable
from ..core.layout import Field, Framing
from ..core.sinks import Sink
from .sessions import (
    Notify,
    Session,
    Succession,
    mark_loss,
    report_gap,
    report_late_start,
)
from .spans import value_of

PADDING = b"\0 "  # the bytes that may fill a packet up to its size
LEFTOVER_TEXT = (
    "bytes that are not padding follow a packet's messages, and are left out"
)

_INTEGER_CODES = {1: "B", 2: "H", 4: "I", 8: "Q"}
_MAX_SESSIONS = 4096
_MAX_RECENT_PACKETS = 256
_MAX_KEPT_BYTES = 1 << 16  # of one packet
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
        self.succession = Succession()
        self._has_told = False
        self._sessions: dict[object, Session] = {}
        self._session: Session | None = None  # of the packet in hand, if it is numbered
        self._stop = 0  # one past the number of its last message
        # The frames that were read, to check copies against: a packet's session, one
        # past its last number, its count, and its bytes.
        self._recent: deque[tuple[Session, int, int, bytearray]]
        self._recent = deque(maxlen=_MAX_RECENT_PACKETS)
        self._kept: bytearray | None = None  # those of the packet in hand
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

    def open(self, raw: bytes, offset: int, sink: Sink, notify: Notify) -> None:
        """Starts a packet, and reports any numbers that were skipped."""
        count, sequence, name, size = self.read(raw)
        self.left, self.repeats = count, 0
        self.end = None if size is None else offset + size
        self._session = self._kept = None
        first = self.packet.first_sequence
        if sequence is None or sequence < first:
            return
        session = self._sessions.get(name)
        if session is None:
            if not count and sequence == first:
                return  # nothing has happened in it yet
            session = self._begin(name, sequence, sink, notify)
            report_late_start(sink, notify, first, sequence)
        elif sequence > session.expected:
            report_gap(sink, notify, session.expected, sequence - 1)
        elif sequence < session.expected:
            self.repeats = min(count, session.expected - sequence)
        self._session, self._stop = session, sequence + count
        if not count:
            session.overtaken_at = None
            session.has_ended |= self._is_end(raw)
        elif self._stop > session.expected:
            session.expected, self._kept = self._stop, bytearray()
            self._recent.append((session, self._stop, count, self._kept))

    def keep(self, frames: bytes) -> None:
        """Takes the bytes of the packet in hand, as they are read."""
        if self._kept is not None and len(self._kept) < _MAX_KEPT_BYTES:
            self._kept += frames

    def is_copy(self, frame: bytes, sink: Sink, notify: Notify) -> bool:
        """Of the next frame, whose number is old. If not, the numbering starts again."""
        session, number = self._session, self._stop - self.left
        if session is None:  # a capture has judged it
            return True
        earlier = (
            frames
            for own, stop, count, frames in self._recent
            if own is session and stop - count <= number < stop
        )
        frames = next(earlier, frame)
        if frame in frames or len(frames) >= _MAX_KEPT_BYTES or frames is self._kept:
            if not self._has_told:
                text = f"message {number} comes again"
                notify(
                    "repeated-packet", f"{text}; repeated numbers are dropped as copies"
                )
            self._has_told = True
            return True
        if session.has_ended:
            self._session = self._begin(session.name, self._stop, sink, notify)
            report_late_start(sink, notify, self.packet.first_sequence, number)
        else:
            text = f"the numbering starts again at {number}, with other messages"
            notify("sequence-reset", text)
            mark_loss(sink)
            session.expected = self._stop
        assert self._session
        others = [each for each in self._recent if each[0] is not session]
        self.repeats, self._kept = 0, bytearray()
        self._recent.clear()
        self._recent += [*others, (self._session, self._stop, self.left, self._kept)]
        return False

    def _begin(
        self, name: object, expected: int, sink: Sink, notify: Notify
    ) -> Session:
        if len(self._sessions) >= _MAX_SESSIONS:
            del self._sessions[next(iter(self._sessions))]
        self._sessions[name] = session = Session(name, expected)
        session.origins.add(None)
        if self._end_count is not None:  # or else its sessions never end
            self.succession.begin(session, sink, notify)
        return session

    def _is_end(self, raw: bytes) -> bool:
        values = tuple(map(self._value, self.fields, self._unpack(raw)))
        return bool(self._pick((*values, None))[0] == self._end_count)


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
