"""The pure-Python fast path: runs of messages behind a header of a fixed size."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
from struct import Struct
from typing import Any, TypeAlias

from ..binary.messages import READ_FAULTS
from ..core.framing import Framing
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
    readers = messages.readers(direction)
    key = f"{messages.type_offset}x{messages.type_size}s"
    if frame.size:
        length = frame.fields[frame.size]
        is_plain = not length.digits and frame.sizes[frame.size] in _UNSIGNED
        return _framed_run(framing, readers, key) if is_plain else None
    return None if framing.width else _unframed_run(readers, key)


def _framed_run(framing: Framing, readers: Mapping[bytes, Reader], key: str) -> _Run:
    frame, format, markers, width = framing.frame, "", [], 0
    for name, size in frame.sizes.items():
        if name == frame.size:
            field = frame.fields[name]
            order = "<" if (field.byte_order or frame.order) == "little" else ">"
            code = _UNSIGNED[size].lower() if field.signed else _UNSIGNED[size]
            format = f"{order}{width}x{code}{framing.width - width - size}x"
        if name in frame.constants:
            markers.append((frame.constants[name], width))
        width += size
    length_and_key = Struct(format + key).unpack_from
    unit, add = frame.size_unit, frame.size_add

    def run(data: bytes, at: int, stop: int, most: int, found: list[Any]) -> int:
        with suppress(*READ_FAULTS):
            for _ in range(most):
                length, template = length_and_key(data, at)
                size = length * unit + add - width
                end = at + width + size
                if end > stop or not 0 < size <= MAX_MESSAGE_BYTES:
                    return at
                for marker, offset in markers:
                    if not data.startswith(marker, at + offset):
                        return at
                message, taken = readers[template](data[at + width : end], 0)
                if taken != size:
                    return at
                found.append(message)
                at = end
        return at

    return run


def _unframed_run(readers: Mapping[bytes, Reader], key: str) -> _Run:
    key_at = Struct(key).unpack_from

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
