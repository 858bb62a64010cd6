"""The codec of a binary format."""

from __future__ import annotations

import struct
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from ..core.codec import Label, M
from ..core.errors import DecodeError, Violation, unwritable
from ..core.layout import Record
from ..framed.codec import FramedCodec
from ..framed.preamble import opening_of
from .messages import Messages, Wire
from .spans import spans

_WRITE_FAULTS = (
    struct.error,
    ArithmeticError,
    AttributeError,
    LookupError,
    TypeError,
    ValueError,
)


class Codec(FramedCodec[M]):
    messages: Messages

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

    def label_message(self, record: Record, data: bytes, at: int) -> Iterator[Label]:
        with suppress(DecodeError):
            for span in spans(record, data, at, self.messages.order_of(record)):
                yield span.start, span.end, span.path, span.text

    def extra_to_json(self, extra: bytes) -> object:
        return extra.hex()

    def extra_from_json(self, value: Any, record: Record) -> bytes:
        return bytes.fromhex(value)
