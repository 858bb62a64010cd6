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
from .packets import PacketReader

_Shortcut: TypeAlias = tuple[Callable[..., Any], int]  # a reader, and its frame's size


@cache
def _shortcuts(
    messages: Messages, framing: Framing, direction: str | None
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
                if framing.implies_lengths:
                    leads.append(bytes(framing.width) + carrier)
                for lead in leads:
                    key = (lead, raw) if messages.type_offset else lead + raw
                    shortcuts[key] = wire.read, len(lead) + wire.size
    return shortcuts


@cache
def _by_type(
    messages: Messages, framing: Framing, direction: str | None
) -> dict[int, tuple[Callable[..., Any], int, int, int]]:
    """The shortcuts whose frames start with two bytes and a type byte, with those two."""
    if messages.type_offset or messages.type_size != 1:
        return {}
    # Reversed, so that a real length beats a zero.
    shortcuts = reversed(_shortcuts(messages, framing, direction).items())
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

    def shape(self) -> tuple[object, ...]:
        return self.framing_number, self.direction_number

    def take_ordinary(self, sink: Any, most: int = sys.maxsize) -> int:
        if self.packet is None:
            return super().take_ordinary(sink)
        if self.packet.repeats or not self.packet.left:
            return 0
        count = super().take_ordinary(sink, self.packet.left)
        self.packet.left -= count
        return count

    def read_ordinary(self, messages: list[Message]) -> None:
        reading = self.messages, self.framing, self.direction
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

    def step(self, sink: Sink) -> bool:
        framing, data, packet = self.framing, self.data, self.packet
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
            if start < len(data):
                return self._unframed(sink, start)
            self.at = start if self.ended else self.at  # a last zero ends the stream
            return False
        if not 0 <= size <= MAX_MESSAGE_BYTES:
            wanted = f"{framing.own_bytes} to the limit of {MAX_MESSAGE_BYTES}"
            raise unreadable("limit", f"expected a length from {wanted}, got {length}")
        frame = data[start:end]
        if len(frame) < size:
            if self.ended:
                raise self._cut_short(frame, size)
            return False
        if self._advance(end):
            self.deliver(sink, self.read_frame(frame))
        return True

    def _advance(self, end: int) -> bool:
        """Moves past a frame. False if it repeats an earlier one."""
        self.at = end
        if self.packet is None:
            return True
        self.packet.left -= 1
        is_new = not self.packet.repeats
        self.packet.repeats -= not is_new
        return is_new

    def read_frame(self, frame: bytes) -> Any:
        framing, messages = self.framing, self.messages
        if not framing.carriers:
            return messages.read_body(frame, self.direction)
        if frame[:1] in framing.carriers:
            return messages.read_body(frame[1:], framing.carriers[frame[:1]])
        if frame[:1] in framing.sessions:
            return messages.read_whole(framing.sessions[frame[:1]], frame)
        known = ", ".join(
            sorted(key.decode() for key in framing.carriers | framing.sessions)
        )
        raise unreadable(
            "malformed",
            f"expected a {framing.name} type of {known}, got {shown(frame[:1])}",
        )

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
        if self._advance(end):
            self.deliver(sink, message)
        return True

    def _open_packet(self, sink: Sink, packet: PacketReader) -> bool:
        if packet.end is not None:
            padding = packet.end - self.base - self.at
            if padding < 0:
                raise unreadable(
                    "wrong-length", f"messages overrun their packet by {-padding} bytes"
                )
            self.at += min(padding, len(self.data) - self.at)
            if self.base + self.at < packet.end:
                return self._wait("the rest of the packet")
            packet.end = None
            return True
        raw = self.data[self.at : self.at + packet.size]
        if len(raw) < packet.size:
            return (
                self._wait(f"a packet header of {packet.size} bytes") if raw else False
            )
        gap = packet.open(raw, self.base + self.at)
        self.at += packet.size
        if repeated := packet.repeat_notice():
            self.notify("repeated-packet", repeated)
        if gap:
            self.notify("sequence-gap", f"messages {gap[0]} to {gap[1]} are missing")
            sink.gap(*gap)
        return True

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
