"""The codec of a binary format."""

from __future__ import annotations

import struct
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from ..core import codec
from ..core.codec import Label, M
from ..core.errors import DecodeError, Violation, unwritable
from ..core.layout import Record
from .headers import labels
from .messages import Messages, Wire
from .parser import FrameParser
from .preamble import opening_of
from .spans import spans

_WRITE_FAULTS = (
    struct.error,
    ArithmeticError,
    AttributeError,
    LookupError,
    TypeError,
    ValueError,
)


class Codec(codec.Codec[M]):
    def __init__(
        self, message: type[M], *parts: Any, wires: Mapping[type, Wire], **options: Any
    ) -> None:
        super().__init__(message, *parts, **options)
        self.messages = Messages(self.layout, wires)
        # `struct` checks all that matters about these, so they are validated only if it fails.
        self._plain_writers = {
            record.cls: wire.write
            for record, wire in self.messages.wires.items()
            if wire.size is not None and not (record.guarded or record.mistaken_for)
        }

    def parser(self, **options: Any) -> FrameParser:
        return FrameParser(self.messages, **options)

    def decode(
        self, data: bytes | bytearray | memoryview, *, direction: str | None = None
    ) -> M:
        """One message, unframed.

        With no direction, its length tells apart the messages that share a type.
        """
        layout, messages, body = self.layout, self.messages, bytes(data)
        if direction is not None:
            layout.direction_number(direction)
        directions: list[str | None] = (
            [direction] if direction else [*layout.directions] or [None]
        )
        raw = messages.type_at(body)
        candidates = [messages.routes(name).get(raw) for name in directions]
        own = layout.framings[0].sessions.get(body[:1])
        if own and direction in (None, own.direction or direction):
            candidates.append(own)
        for opening in layout.preamble:
            marker = opening_of(opening, layout.framings[0]).marker
            if marker and body.startswith(marker):
                candidates.append(opening)
        errors = []
        message: M
        for record in filter(None, candidates):
            try:
                message = messages.read_whole(record, body)
            except DecodeError as error:
                errors.append(error)
            else:
                return message
        if errors:
            raise errors[0]
        message = messages.read_body(body, direction)
        return message

    def encode(self, message: M) -> bytes:
        """One message, unframed. Raises EncodeError for a value that does not fit."""
        try:
            return self._plain_writers[type(message)](message)
        except _WRITE_FAULTS:
            pass
        return super().encode(message)

    def encode_record(self, record: Record, message: M) -> bytes:
        try:
            return self.messages.wires[record].write(message)
        except TypeError:
            fault = Violation("wrong-type", "expected bytes", "extra")
            raise unwritable(record.name, fault) from None

    def explain(self, parser: FrameParser, frame: bytes) -> Iterator[Label]:
        framing, direction, messages = parser.framing, parser.direction, self.messages
        if parser.preamble and parser.preamble.in_hand:
            yield from self.label_message(parser.preamble.in_hand, frame, 0)
            return
        parts, at = framing.frame.split(frame)
        yield from labels(framing.frame, parts, 0)
        end = len(frame) - len(framing.terminator) * frame.endswith(framing.terminator)
        # A type in the header is read as if it lay just before the body.
        kind = parts.get(framing.frame.type or "", b"")
        body, at = at, at - len(kind)
        data = frame[:at] + kind + frame[body:end]
        record = framing.sessions.get(data[at : at + 1])
        if data[at : at + 1] in framing.carriers:
            direction = framing.carriers[data[at : at + 1]] or direction
            if not kind:
                yield at, at + 1, "(frame type)", direction or ""
            at += 1
        record = record or messages.routes(direction).get(messages.type_at(data, at))
        if record and body <= len(frame):
            found = self.label_message(record, data, at)
            yield from (label for label in found if label[0] >= body)
        if record and end < len(frame):
            yield end, len(frame), "(terminator)", ""

    def label_message(self, record: Record, data: bytes, at: int) -> Iterator[Label]:
        with suppress(DecodeError):
            for span in spans(record, data, at, self.messages.order_of(record)):
                yield span.start, span.end, span.path, span.text

    def extra_to_json(self, extra: bytes) -> object:
        return extra.hex()

    def extra_from_json(self, value: Any, record: Record) -> bytes:
        return bytes.fromhex(value)
