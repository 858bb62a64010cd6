"""The pure-Python fast path: runs of messages behind a header of a fixed size."""

from __future__ import annotations

import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from itertools import accumulate
from struct import Struct
from typing import Any, TypeAlias

from ..binary.messages import READ_FAULTS
from ..core.framing import Framing
from ..core.layout import ByteOrder
from ..core.limits import MAX_MESSAGE_BYTES
from ..core.sinks import Collector
from ..framed.parser import FrameParser
from .messages import Messages, Reader

# Appends up to so many messages from `data[start:stop]`, and returns where it stops.
_Run: TypeAlias = Callable[[bytes, int, int, int, list[Any]], int]

_UNSIGNED = {1: "B", 2: "H", 4: "I", 8: "Q"}


class Parser(FrameParser):
    def __init__(self, messages: Messages, **options: Any) -> None:
        super().__init__(messages, **options)
        self._run = _run_for(messages, self.framing, self.direction)

    def take_ordinary(self, sink: Any, most: int = sys.maxsize) -> int:
        if type(sink) is not Collector or self._run is None:
            return super().take_ordinary(sink, most)
        packet, start, stop = self.packet, self.at, len(self.data)
        if packet:
            most = 0 if packet.repeats else packet.left
            stop = min(stop, self._scan_end(packet)) if packet.is_uncounted else stop
        before = len(sink.messages)
        self.at = self._run(self.data, start, stop, most, sink.messages)
        count = len(sink.messages) - before
        self.index += count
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
    unit, add = frame.size_unit, frame.size_add

    def run(data: bytes, at: int, stop: int, most: int, found: list[Any]) -> int:
        with suppress(*READ_FAULTS):
            for _ in range(most):
                length, template = length_and_key(data, at)
                end = at + length * unit + add
                # A copy of the frame, so that a bad count cannot reach beyond it.
                message, size = readers[template](data[at:end], width)
                if at + size != end or end > stop or size > MAX_MESSAGE_BYTES:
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

    def run(data: bytes, at: int, stop: int, most: int, found: list[Any]) -> int:
        with suppress(*READ_FAULTS):
            for _ in range(most):
                message, end = readers[key_at(data, at)[0]](data, at)
                if end > stop or end - at > MAX_MESSAGE_BYTES:
                    return at
                found.append(message)
                at = end
        return at

    return run


def _has_markers(data: bytes, at: int, markers: list[tuple[bytes, int]]) -> bool:
    return all(data.startswith(marker, at + offset) for marker, offset in markers)
