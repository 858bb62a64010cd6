"""The parser, and its pure-Python fast path: runs of messages in simple frames."""

from __future__ import annotations

import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from itertools import accumulate, repeat
from struct import Struct
from typing import Any, TypeAlias

from ..binary.messages import READ_FAULTS
from ..core.framing import Framing
from ..core.layout import ByteOrder
from ..core.sinks import Collector, Sink
from ..framed.parser import FrameParser
from .messages import Messages, Reader, UnknownBytesError

# Appends up to so many messages from the start of the bytes, and returns where it stops.
_Run: TypeAlias = Callable[[bytes, int, list[Any]], int]

# A run sees no more, so a bad count cannot take a reader far beyond its frame.
_RUN_BYTES = 1 << 13
# Batches so small are mostly freed before the garbage collector looks at them.
_BATCH = 64
_UNSIGNED = {1: "B", 2: "H", 4: "I", 8: "Q"}


class Parser(FrameParser):
    """Reads strictly until it has warned of bytes that the schema lacks.

    A newer version has those in most messages, so it then passes over them at speed.
    """

    messages: Messages

    def __init__(self, strict: Messages, lenient: Messages, **options: Any) -> None:
        super().__init__(strict, **options)
        self._lenient = lenient
        self._run = _run_for(strict, self.framing, self.direction)

    def shape(self) -> tuple[object, ...]:
        shape = super().shape()
        return (*shape, "known blocks") if self.messages.strict else shape

    def read_frame(self, frame: bytes) -> Any:
        try:
            return super().read_frame(frame)
        except UnknownBytesError as error:
            self._relent(error)
            return super().read_frame(frame)

    def _unframed(self, sink: Sink, start: int) -> bool:
        try:
            return super()._unframed(sink, start)
        except UnknownBytesError as error:
            self._relent(error)
            return super()._unframed(sink, start)

    def _relent(self, error: UnknownBytesError) -> None:
        self.messages = self._lenient
        self._run = _run_for(self._lenient, self.framing, self.direction)
        self.notify(
            "unknown-bytes",
            f"{error}; what the schema lacks is passed over from here on, "
            "so use the schema that the data was written with",
        )

    def drain(self, sink: Sink) -> bool:
        if type(sink) is Collector:
            sink.full = False
        return super().drain(sink)

    def take_ordinary(self, sink: Any, most: int = sys.maxsize) -> int:
        if type(sink) is not Collector or self._run is None:
            return super().take_ordinary(sink, most)
        packet, start, stop = self.packet, self.at, len(self.data)
        if packet:
            most = 0 if packet.repeats else packet.left
            stop = min(stop, self._scan_end(packet)) if packet.is_uncounted else stop
        before = len(sink.messages)
        window = self.data[start : min(stop, start + _RUN_BYTES)]
        self.at += self._run(window, most, sink.messages)
        count = len(sink.messages) - before
        self.index += count
        sink.full = count >= _BATCH
        if packet and count:
            packet.left -= count
            packet.numbering.took(count, self.data[start : self.at])
        return count


@cache
def _run_for(
    messages: Messages, framing: Framing, direction: str | None
) -> _Run | None:
    """None if each frame's header needs more than its length and its markers read."""
    frame = framing.frame
    roles = frame.type, frame.sequence, frame.session, frame.channel, frame.conditions
    if frame.size_unit != 1:
        return None
    if any(roles) or framing.carriers or framing.terminator or messages.layout.preamble:
        return None
    if not frame.size:
        return None if framing.width else _unframed_run(messages, direction)
    is_plain = (
        frame.sizes[frame.size] in _UNSIGNED and not frame.fields[frame.size].digits
    )
    return _framed_run(messages, framing, direction) if is_plain else None


def _by_key(
    messages: Messages, direction: str | None, order: ByteOrder
) -> tuple[dict[int, Reader], str]:
    """The readers by their template ids as read in that order, and the format for it."""
    readers = messages.readers(direction).items()
    format = f"{messages.type_offset}x{_UNSIGNED[messages.type_size]}"
    return {int.from_bytes(raw, order): read for raw, read in readers}, format


def _framed_run(messages: Messages, framing: Framing, direction: str | None) -> _Run:
    frame, width = framing.frame, framing.width
    assert frame.size
    offsets = dict(
        zip(frame.sizes, accumulate([0, *frame.sizes.values()]), strict=False)
    )
    markers = [(marker, offsets[name]) for name, marker in frame.constants.items()]
    field, size, before = (
        frame.fields[frame.size],
        frame.sizes[frame.size],
        offsets[frame.size],
    )
    order = field.byte_order or frame.order
    readers, key = _by_key(messages, direction, order)
    code = _UNSIGNED[size].lower() if field.signed else _UNSIGNED[size]
    format = (
        f"{'<' if order == 'little' else '>'}{before}x{code}{width - before - size}x"
    )
    length_and_key = Struct(format + key).unpack_from
    add = frame.size_add

    def run(data: bytes, most: int, found: list[Any]) -> int:
        at, stop = 0, len(data)
        with suppress(*READ_FAULTS):
            for _ in repeat(None, most):
                length, template = length_and_key(data, at)
                message, end = readers[template](data, at + width)
                if end - at != length + add or end > stop:
                    return at
                if markers and not _has_markers(data, at, markers):
                    return at
                found.append(message)
                at = end
        return at

    return run


def _unframed_run(messages: Messages, direction: str | None) -> _Run:
    readers, key = _by_key(messages, direction, "little")
    key_at = Struct(f"<{key}").unpack_from

    def run(data: bytes, most: int, found: list[Any]) -> int:
        at = 0
        with suppress(*READ_FAULTS):
            for _ in repeat(None, most):
                message, end = readers[key_at(data, at)[0]](data, at)
                if end > len(data):
                    return at
                found.append(message)
                at = end
        return at

    return run


def _has_markers(data: bytes, at: int, markers: list[tuple[bytes, int]]) -> bool:
    return all(data.startswith(marker, at + offset) for marker, offset in markers)
