"""The framing loop: cuts frames from a stream, and reads each as a message."""

from __future__ import annotations

import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from struct import Struct
from typing import Any, TypeAlias

from ..core.errors import DecodeError, shown, unreadable
from ..core.layout import Framing
from ..core.limits import MAX_MESSAGE_BYTES
from ..core.messages import Message, UnknownMessage
from ..core.parser import Parser
from ..core.sinks import Sink
from .messages import READ_FAULTS, Messages
from .packets import LEFTOVER_TEXT, PADDING, PacketReader
from .sessions import Logins, mark_loss

_Shortcut: TypeAlias = tuple[Callable[..., Any], int]  # a reader, and its frame's size

_TIMEOUT_DIGITS = 5  # of the heartbeat time-out that may follow a login's own fields


@cache
def _shortcuts(
    messages: Messages, framing: Framing, direction: str | None, implied: bool
) -> dict[Any, _Shortcut]:
    """Those of the messages with a fixed size, by how their frames start."""
    shortcuts = {}
    carriers: dict[bytes, str | None] = {**framing.carriers} or {b"": direction}
    for carrier, carried in carriers.items():
        for raw, record in messages.routes(carried).items():
            wire = messages.wires[record]
            if not wire.size or record.guarded:
                continue
            with suppress(OverflowError):
                leads = [framing.prefix(len(carrier) + wire.size) + carrier]
                if implied:
                    leads.append(bytes(framing.width) + carrier)
                for lead in leads:
                    key = (lead, raw) if messages.type_offset else lead + raw
                    shortcuts[key] = wire.read, len(lead) + wire.size
    return shortcuts


@cache
def _by_type(
    messages: Messages, framing: Framing, direction: str | None, implied: bool
) -> dict[int, tuple[Callable[..., Any], int, int, int]]:
    """The shortcuts whose frames start with two bytes and a type byte, with those two."""
    if messages.type_offset or messages.type_size != 1:
        return {}
    # Reversed, so that a real length beats a zero.
    shortcuts = reversed(_shortcuts(messages, framing, direction, implied).items())
    return {
        key[2]: (*shortcut, key[0], key[1])
        for key, shortcut in shortcuts
        if len(key) == 3
    }


class FrameParser(Parser):
    def __init__(self, messages: Messages, **options: Any) -> None:
        super().__init__(messages.layout, **options)
        self.messages = messages
        self.framing = self.layout.framings[self.framing_number]
        self.packet = PacketReader(self.framing) if self.framing.packet else None
        # A capture follows logins across connections, and sets this to None.
        self.logins = Logins(self.framing) if self.framing.carriers else None
        # Until a message has left its length to its type, `step` judges each zero.
        self._has_implied = False
        self._packet_start = self.start
        self._tails = 0  # packets in which more than padding follows the messages
        self._last_tail: int | None = None  # the end of the latest such packet

    def shape(self) -> tuple[object, ...]:
        if self.framing.implies_lengths and not self._has_implied:
            return self.framing_number, self.direction_number, "stated lengths"
        return self.framing_number, self.direction_number

    def take_ordinary(self, sink: Any, most: int = sys.maxsize) -> int:
        packet, logins, start = self.packet, self.logins, self.at
        if packet is None:
            count = super().take_ordinary(sink)
        elif packet.repeats or not packet.left:
            return 0
        else:
            count = super().take_ordinary(sink, packet.left)
            packet.left -= count
            packet.keep(self.data[start : self.at])
        if logins and logins.session and count:
            logins.session.expected += logins.carriers.count(self.data, start, self.at)
        return count

    def read_ordinary(self, messages: list[Message]) -> None:
        reading = self.messages, self.framing, self.direction, self._has_implied
        shortcuts, by_type = _shortcuts(*reading), _by_type(*reading)
        data, append = self.data, messages.append
        lead = self.framing.width + bool(self.framing.carriers)
        # The usual framing has a loop of its own, as indexing is quicker than slicing.
        at = self.at + lead
        with suppress(IndexError, *READ_FAULTS):
            while True:
                read, size, first, second = by_type[data[at]]
                if data[at - 1] != second or data[at - 2] != first:
                    break
                append(read(data, at))
                at += size
        at -= lead
        offset, key_size = self.messages.type_offset, lead + self.messages.type_size
        key_at = Struct(f"{lead}s{offset}x{self.messages.type_size}s").unpack_from
        try:
            while True:
                read, size = shortcuts[
                    key_at(data, at) if offset else data[at : at + key_size]
                ]
                append(read(data, at + lead))
                at += size
        except READ_FAULTS:
            self.at = at

    def _finish(self, sink: Sink) -> None:
        """Reports what only the end of the stream can show, once."""
        for follower in filter(None, [self.packet, self.logins]):
            follower.succession.finish(sink, self.notify)
        if self._tails > 1:
            self.notify("leftover-bytes", f"{self._tails} packets in all are like that")
        self._tails = 0

    def step(self, sink: Sink) -> bool:
        framing, data, packet = self.framing, self.data, self.packet
        if self.ended and self.at == len(data) and not (packet and packet.left):
            self._finish(sink)
        if packet and not packet.left:
            return self._open_packet(sink, packet)
        start, end = framing.cut(data, self.at)
        if self.at == len(data):
            return (
                self._wait(f"{packet.left} more messages in the packet")
                if packet
                else False
            )
        if start > len(data):
            return self._wait(f"a length of {framing.width} bytes")
        size = end - start
        length = size + framing.own_bytes
        if not framing.width or (length == 0 and framing.implies_lengths):
            if start == len(data):
                self.at = (
                    start if self.ended else self.at
                )  # a last zero ends the stream
                return False
            is_closing = self._is_closing(start) if framing.width else False
            if is_closing:
                self.at = start
                return True
            return is_closing is not None and self._unframed(sink, start)
        if not 0 <= size <= MAX_MESSAGE_BYTES:
            wanted = f"{framing.own_bytes} to the limit of {MAX_MESSAGE_BYTES}"
            raise unreadable("limit", f"expected a length from {wanted}, got {length}")
        frame = data[start:end]
        if len(frame) < size:
            if self.ended:
                raise self._cut_short(frame, size)
            return False
        # An empty frame in a packet takes a number, and says nothing.
        if self._advance(sink, end) and (frame or not packet):
            message = self.read_frame(frame)
            if self.logins and (own := framing.sessions.get(frame[:1])):
                self.logins.note(own.role, message, sink, self.notify)
            self.deliver(sink, message)
        return True

    def _advance(self, sink: Sink, end: int) -> bool:
        """Moves past a frame. False if it repeats an earlier one."""
        packet, logins, start = self.packet, self.logins, self.at
        self.at = end
        if logins and logins.session:
            logins.session.expected += logins.carriers.is_numbered(self.data, start)
        if packet is None:
            return True
        frame = self.data[start:end]
        is_copy = False
        if packet.repeats:  # a notice is about the whole packet, and has its place
            own, self.start = self.start, self._packet_start
            is_copy = packet.is_copy(frame, sink, self.notify)
            self.start = own
        packet.keep(frame)
        packet.left -= 1
        packet.repeats -= is_copy
        return not is_copy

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
            return messages.read_body(frame[1:], framing.carriers[frame[:1]])
        if own := framing.sessions.get(frame[:1]):
            size = messages.wires[own].size or len(frame)
            if own.role == "login" and len(frame) == size + _TIMEOUT_DIGITS:
                frame = self._without_timeout(frame, size)
            return messages.read_whole(own, frame)
        known = ", ".join(
            sorted(key.decode() for key in framing.carriers | framing.sessions)
        )
        raise unreadable(
            "malformed",
            f"expected a {framing.name} type of {known}, got {shown(frame[:1])}",
        )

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
        if self.framing.carriers:
            direction, start = (
                self.framing.carriers.get(data[start : start + 1]),
                start + 1,
            )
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
        if self._advance(sink, end):
            self.deliver(sink, message)
        return True

    def _open_packet(self, sink: Sink, packet: PacketReader) -> bool:
        if packet.end is not None:
            padding = packet.end - self.base - self.at
            if padding < 0:
                raise unreadable(
                    "wrong-length", f"messages overrun their packet by {-padding} bytes"
                )
            tail = self.data[self.at : self.at + padding]
            self._check_tail(sink, tail, packet.end)
            self.at += len(tail)
            if self.base + self.at < packet.end:
                return self._wait("the rest of the packet")
            packet.end = None
            return True
        raw = self.data[self.at : self.at + packet.size]
        if len(raw) < packet.size:
            return (
                self._wait(f"a packet header of {packet.size} bytes") if raw else False
            )
        self._packet_start = self.start
        packet.open(raw, self.base + self.at, sink, self.notify)
        self.at += packet.size
        return True

    def _check_tail(self, sink: Sink, tail: bytes, end: int) -> None:
        """What follows a packet's messages should be padding. It may come in pieces."""
        if end == self._last_tail or not tail.strip(PADDING):
            return
        self._last_tail, self._tails = end, self._tails + 1
        if self._tails == 1:
            self.notify("leftover-bytes", LEFTOVER_TEXT)
        mark_loss(sink)

    def _wait(self, wanted: str) -> bool:
        if self.ended:
            raise unreadable("truncated", f"expected {wanted}, but the data ends")
        return False

    def _cut_short(self, frame: bytes, size: int) -> DecodeError:
        text = f"the data ends {len(frame)} bytes into a frame of {size}"
        try:
            message = self.read_frame(frame)
        except DecodeError as error:
            return unreadable("truncated", text, error.message, error.field)
        name = None if isinstance(message, UnknownMessage) else type(message).__name__
        return unreadable("truncated", text, name)
