"""The framing loop: cuts frames from a stream, and reads each as a message.

It knows an encoding only through `Bodies`, so it serves any that can be framed.
"""

from __future__ import annotations

import sys
from typing import Any, cast

from ..core.errors import DecodeError, shown, unreadable
from ..core.framing import Parts
from ..core.limits import MAX_MESSAGE_BYTES
from ..core.messages import Message, UnknownMessage
from ..core.native import native_cutter
from ..core.parser import Parser
from ..core.sinks import Sink
from .bodies import Bodies
from .headers import Headers, labels
from .numbering import Numbering
from .packets import LEFTOVER_TEXT, PacketReader
from .preamble import Preamble
from .sessions import Logins, mark_loss
from .shortcuts import read_run

_TIMEOUT_DIGITS = 5  # of the heartbeat time-out that may follow a login's own fields


class FrameParser(Parser):
    def __init__(self, messages: Bodies, **options: Any) -> None:
        super().__init__(messages.layout, **options)
        self.messages = messages
        self.framing = framing = self.layout.framings[self.framing_number]
        self.packet = PacketReader(framing) if framing.packet else None
        self.headers = Headers(framing)
        # A capture sets these to None where it follows the numbers itself.
        numbers_frames = bool(framing.frame.sequence)
        self.numbering = Numbering(framing, framing.frame) if numbers_frames else None
        has_logins = framing.carriers and not numbers_frames
        self.logins = Logins(framing) if has_logins else None
        self.preamble = Preamble(messages, framing) if self.layout.preamble else None
        # Until a message has left its length to its type, `step` judges each zero.
        self._has_implied = False
        self._losses: Any = None  # stands for the sink, where gaps are told
        self._packet_start = self.start
        self._tails = 0  # packets in which more than padding follows the messages
        self._last_tail: int | None = None  # the end of the latest such packet

    @property
    def packet_header(self) -> dict[str, Any]:
        """The fields of the packet in hand."""
        packet = self.framing.packet
        return packet.values(self.headers.packet) if packet else {}

    @property
    def frame_header(self) -> dict[str, Any]:
        """Those of the frame that a sink's `put` is being given."""
        return self.framing.frame.values(self.headers.frame)

    @property
    def packet_labels(self) -> list[tuple[int, bytes, str]]:
        """The offset, the bytes and a label of each field in that packet's header."""
        packet, parts = self.framing.packet, self.headers.packet
        found = labels(packet, parts, self.headers.packet_offset) if packet else ()
        return [
            (start, raw, f"{name} = {value}")
            for (start, _, name, value), raw in zip(found, parts.values(), strict=True)
        ]

    def push(self, chunk: bytes | bytearray | memoryview) -> None:
        super().push(self.preamble.gather(chunk) if self.preamble else chunk)

    def end(self) -> None:
        if self.preamble:
            super().push(self.preamble.release())
        super().end()

    def drain(self, sink: Sink) -> bool:
        self.headers.show_to(sink)
        self._losses = self.headers.losses(sink)
        return super().drain(sink)

    def shape(self) -> tuple[object, ...]:
        if self.framing.implies_lengths and not self._has_implied:
            return self.framing_number, self.direction_number, "stated lengths"
        return self.framing_number, self.direction_number

    def take_ordinary(self, sink: Any, most: int = sys.maxsize) -> int:
        packet, logins, start, data = self.packet, self.logins, self.at, self.data
        if self.preamble and self.preamble.due:
            return 0
        if packet and (packet.repeats or not packet.left):
            return 0
        most = packet.left if packet else most
        if self.headers.vary_by_frame:
            most = min(most, self._frames_in_order(len(data))[0])
        if packet and packet.is_uncounted:  # the scanner must not see past the packet
            self.data = cast(bytes, memoryview(data)[: self._scan_end(packet)])
        if self.headers.shows_numbers:
            self.headers.show_next_number()
        try:
            count = super().take_ordinary(sink, most) if most else 0
        finally:
            self.data = data
        if not count:
            return 0
        if packet:
            packet.left -= count
            self.headers.frames_read += count
            packet.numbering.took(count, data[start : self.at])
        if self.numbering:
            end, self.at = self.at, start
            self.numbering.took(self._frames_in_order(end)[1], data[start:end])
            self.at = end
        if logins and logins.session:
            logins.session.expected += logins.carriers.count(data, start, self.at)
        return count

    def _frames_in_order(self, end: int) -> tuple[int, int]:
        """How many frames go on as the last one left off, and how many have numbers."""
        cutter = native_cutter(self.framing) if self._native else None
        if cutter is None:
            return 0, 0
        session = self.numbering and self.numbering.session
        expected = session.expected if session else None
        key = self.framing.frame.key(self.headers.frame)
        frames, numbered = cutter.follow(self.data, self.at, end, key, expected)
        return frames, numbered

    def _scan_end(self, packet: PacketReader) -> int:
        if packet.end is not None:
            return max(self.at, packet.end - self.base)
        marker = packet.header.marker
        found = self.data.find(marker, self.at) if marker else -1
        return len(self.data) if found < 0 else found

    def read_ordinary(self, messages: list[Message]) -> None:
        if self.framing.is_plain:
            reading = self.messages, self.framing, self.direction, self._has_implied
            self.at = read_run(*reading, self.data, self.at, messages)

    def _finish(self) -> None:
        """Reports what only the end of the stream can show, once."""
        of_packets = self.packet.numbering if self.packet else None
        for follower in (of_packets, self.numbering, self.logins):
            if follower:
                follower.succession.finish(self._losses, self.notify)
        if self._tails > 1:
            self.notify("leftover-bytes", f"{self._tails} packets in all are like that")
        self._tails = 0

    def step(self, sink: Sink) -> bool:
        framing, data, packet = self.framing, self.data, self.packet
        if packet and packet.is_uncounted and self._is_packet_over(packet):
            packet.left = packet.repeats = 0
        preamble = None if packet and packet.left else self.preamble
        if preamble and (has_read := preamble.step(self, sink)) is not None:
            return has_read
        if self.ended and self.at == len(data) and not (packet and packet.left):
            self._finish()
        if packet and not packet.left:
            return self._open_packet(packet)
        if self.at == len(data):
            if packet and packet.is_uncounted:
                return self._wait("the rest of the packet")
            wanted = packet and f"{packet.left} more messages in the packet"
            return self._wait(wanted) if wanted else False
        start, end = framing.cut(data, self.at)
        if start > len(data):
            what = "a length" if framing.is_plain else "a frame header"
            return self._wait(f"{what} of {start - self.at} bytes")
        if not framing.ends_frames:
            return self._unframed(sink, start)
        if framing.implies_lengths and not any(data[self.at : start]):
            return self._step_implied(sink, start)
        if not 0 <= end - start <= MAX_MESSAGE_BYTES:
            raise self._bad_length(start, end)
        bound = packet.end if packet and packet.is_uncounted else None
        if bound is not None and self.base + end > bound:
            raise _overrun(self.base + end - bound)
        content = framing.content(data, self.at, start, end)
        if end > len(data):
            if self.ended:
                raise self._cut_short(content, len(data) - start, end - start)
            return False
        # An empty frame in a packet takes a number, and says nothing.
        if self._advance(end, content[:1]) and (content or not packet):
            message = self.read_frame(content)
            if self.logins and (own := framing.sessions.get(content[:1])):
                self.logins.note(own.role, message, self._losses, self.notify)
            self.deliver(sink, message)
        return True

    def _bad_length(self, start: int, end: int) -> DecodeError:
        header = self.framing.frame
        if header.size is None:
            text = f"no frame ends within the limit of {MAX_MESSAGE_BYTES} bytes"
            return unreadable("limit", text)
        length = header.get(header.split(self.data, self.at)[0], header.size)
        least = -((self.at + header.size_add - start) // header.size_unit)
        wanted = f"{max(least, 0)} to the limit of {MAX_MESSAGE_BYTES}"
        return unreadable("limit", f"expected a length from {wanted}, got {length}")

    def _step_implied(self, sink: Sink, start: int) -> bool:
        """At a length of zero."""
        if start == len(self.data):
            self.at = start if self.ended else self.at  # a last zero ends the stream
            return False
        if is_closing := self._is_closing(start):
            self.at = start
            return True
        return is_closing is not None and self._unframed(sink, start)

    def _advance(self, end: int, kind: bytes) -> bool:
        """Moves past a frame whose content starts with `kind`. False if it is a repeat."""
        packet, logins, start = self.packet, self.logins, self.at
        frame, is_copy = self.data[start:end], False
        if not self.framing.is_plain:
            self.headers.enter_frame(self.framing.frame.split(frame)[0])
        if self.numbering:
            is_copy = self._number_frame(self.numbering, frame, kind)
        self.at = end
        if logins and logins.session:
            logins.session.expected += logins.carriers.is_numbered(frame, 0)
        if packet is None:
            return not is_copy
        if self.headers.shows_numbers:
            self.headers.show_next_number()
            self.headers.frames_read += 1
        if packet.repeats:  # a notice is about the whole packet, and has its place
            own, self.start = self.start, self._packet_start
            is_copy = packet.numbering.is_copy(frame, self._losses, self.notify)
            packet.repeats = packet.repeats - 1 if is_copy else 0
            self.start = own
        packet.numbering.took(1, frame)
        packet.left -= 1
        return not is_copy

    def _number_frame(self, numbering: Numbering, frame: bytes, kind: bytes) -> bool:
        """Whether a frame repeats an earlier one. Only those with a message are numbered."""
        framing, parts = self.framing, self.headers.frame
        if framing.carriers and kind not in framing.carriers:
            numbering.open(
                parts, 0, self._losses, self.notify
            )  # the numbers below it exist
            if (own := framing.sessions.get(kind)) and own.role == "end":
                numbering.end_session(parts)
            numbering.session = None
            return False
        is_old = numbering.open(parts, 1, self._losses, self.notify)
        is_copy = bool(is_old) and numbering.is_copy(frame, self._losses, self.notify)
        numbering.took(1, frame)
        if is_copy:
            numbering.session = None  # the next frame is judged afresh
        return is_copy

    def _is_closing(self, start: int) -> bool | None:
        """Whether the zero before `start` closes a file that another was joined to.

        If not, it leaves a message's length to its type. None if more bytes must tell.
        """
        data, framing, messages = self.data, self.framing, self.messages
        if self.packet or framing.carriers:
            return False
        routes = messages.routes(self.direction)
        may_be_message = messages.type_at(data, start) in routes
        if may_be_message and self._has_implied:
            return False
        body, end = framing.cut(data, start)
        if body + messages.type_offset + messages.type_size > len(data):
            return False if may_be_message or self.ended else None
        if (record := routes.get(messages.type_at(data, body))) is None:
            return False
        size = messages.wires[record].size
        return end - body == size or not may_be_message

    def read_frame(self, frame: bytes) -> Any:
        framing, messages = self.framing, self.messages
        if not framing.carriers:
            return messages.read_body(frame, self.direction)
        if frame[:1] in framing.carriers:
            return messages.read_body(
                frame[1:], framing.carriers[frame[:1]] or self.direction
            )
        if own := framing.sessions.get(frame[:1]):
            size = messages.wires[own].size or len(frame)
            if own.role == "login" and len(frame) == size + _TIMEOUT_DIGITS:
                frame = self._without_timeout(frame, size)
            return messages.read_whole(own, frame)
        known = ", ".join(
            sorted(map(framing.type_text, framing.carriers | framing.sessions))
        )
        found = framing.type_text(frame[:1]) if framing.frame.type else shown(frame[:1])
        text = f"expected a {framing.name} type of {known}, got {found}"
        raise unreadable("malformed", text)

    def _without_timeout(self, login: bytes, size: int) -> bytes:
        digits = login[size:].strip()
        if digits and not digits.isdigit():
            return login
        text = f"the login's heartbeat time-out, {int(digits or 0)} ms, is left out"
        self.notify("login-timeout", text)
        return login[:size]

    def _unframed(self, sink: Sink, start: int) -> bool:
        """Reads a message that has no length in front, so that its type must give it."""
        data, direction, messages = self.data, self.direction, self.messages
        kind = data[start : start + 1]
        if self.framing.carriers:
            direction, start = self.framing.carriers.get(kind), start + 1
        try:
            raw = messages.whole_type_at(data, start)
            record = messages.routes(direction).get(raw)
            if record is None or messages.wires[record].open_ended:
                text = f"cannot tell where a message of type {shown(messages.type_text(raw))} ends"
                raise unreadable("unknown-message", text)
            message, end = messages.read_at(record, data, start)
        except DecodeError as error:
            if error.faults[0].rule != "truncated":
                raise
            if len(data) - start <= MAX_MESSAGE_BYTES:
                if self.ended:
                    raise
                return False
            message, end = None, len(data)
        if message is None or end - start > MAX_MESSAGE_BYTES:
            raise unreadable(
                "limit",
                f"the message is longer than the limit of {MAX_MESSAGE_BYTES} bytes",
            )
        self._has_implied = self.framing.implies_lengths
        if self._advance(end, kind):
            self.deliver(sink, message)
        return True

    def _is_packet_over(self, packet: PacketReader) -> bool:
        """Of one that does not count its frames."""
        header, data = packet.header, self.data
        if packet.end is None:
            is_marked = bool(header.marker) and data.startswith(header.marker, self.at)
            return is_marked or (self.ended and self.at == len(data))
        rest = packet.end - self.base - self.at
        return rest <= 0 or (
            rest < (header.pad_to or 0) and not any(data[self.at : self.at + rest])
        )

    def _open_packet(self, packet: PacketReader) -> bool:
        data, header = self.data, packet.header
        if packet.end is not None:
            return self._close_packet(packet, packet.end)
        if self.at == len(data):
            return False
        parts, start = header.split(data, self.at)
        header.check(parts)
        if start > len(data):
            return self._wait(f"a packet header of {start - self.at} bytes")
        if (header.checksum or header.pad_to) and not self._is_sound(parts):
            return self._wait("the rest of the packet")
        self._packet_start = self.start
        self.headers.enter_packet(parts, self.base + self.at)
        packet.open(parts, self.base + self.at, self._losses, self.notify)
        self.at = start
        return True

    def _is_sound(self, parts: Parts) -> bool:
        """False until the whole packet is there. A wrong checksum passes over it."""
        header = self.framing.packet
        assert header
        size = header.whole_size(parts) or 0
        if not header.least_size <= size <= MAX_MESSAGE_BYTES:
            wanted = f"{header.least_size} to the limit of {MAX_MESSAGE_BYTES} bytes"
            raise unreadable("limit", f"expected a packet of {wanted}, got {size}")
        if self.at + size > len(self.data):
            return False
        try:
            header.verify(parts, self.data[self.at : self.at + size])
        except DecodeError:
            self.at += size
            mark_loss(self._losses)
            raise
        return True

    def _close_packet(self, packet: PacketReader, end: int) -> bool:
        """What follows a packet's messages should be padding. It may come in pieces."""
        padding = end - self.base - self.at
        if padding < 0:
            raise _overrun(-padding)
        tail = self.data[self.at : self.at + padding]
        if end != self._last_tail and not packet.header.is_padding(tail):
            self._last_tail, self._tails = end, self._tails + 1
            if self._tails == 1:
                self.notify("leftover-bytes", LEFTOVER_TEXT)
            mark_loss(self._losses)
        self.at += len(tail)
        if len(tail) < padding:
            return self._wait("the rest of the packet")
        packet.end = None
        return True

    def _wait(self, wanted: str) -> bool:
        if self.ended:
            raise unreadable("truncated", f"expected {wanted}, but the data ends")
        return False

    def _cut_short(self, frame: bytes, found: int, size: int) -> DecodeError:
        text = f"the data ends {found} bytes into a frame"
        text += "" if self.framing.terminator else f" of {size}"
        try:
            message = self.read_frame(frame)
        except DecodeError as error:
            return unreadable("truncated", text, error.message, error.field)
        name = None if isinstance(message, UnknownMessage) else type(message).__name__
        return unreadable("truncated", text, name)


def _overrun(excess: int) -> DecodeError:
    text = f"messages overrun their packet by {excess} bytes"
    return unreadable("wrong-length", text)
