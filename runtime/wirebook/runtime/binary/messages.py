"""Finds a message's record by its type, and reads it."""

from __future__ import annotations

import struct
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeAlias

from ..core.errors import DecodeError, shown, unreadable
from ..core.layout import ByteOrder, Layout, Record
from ..core.rules import enforce_requirement
from .spans import spans

Routes: TypeAlias = dict[bytes, Record]  # by the bytes of a type

READ_FAULTS = (struct.error, ValueError, KeyError)


class Wire(NamedTuple):
    """One message on the wire, with its generated functions.

    `size` is None if it varies, and `read` then also gives where the message ends.
    An `open_ended` message needs a frame to say so. With `has_dependents`, `write`
    also checks that the members fit together.
    """

    type: bytes
    size: int | None
    read: Callable[[bytes, int], Any]
    write: Callable[[Any], bytes]
    open_ended: bool = False
    has_dependents: bool = False


class Messages:
    """A format's messages as bytes."""

    def __init__(self, layout: Layout, wires: Mapping[type, Wire]) -> None:
        self.layout = layout
        self.wires = {record: wires[record.cls] for record in layout.messages.values()}
        self.type_offset: int = layout.encoding.json["type_offset"]
        self.type_size: int = layout.encoding.json["type_size"]
        self._routes = {
            each: self._routes_for(each) for each in (None, *layout.directions)
        }

    def _routes_for(self, direction: str | None) -> Routes:
        """Where messages share a type, as scenarios do, the first one reads it."""
        return {
            wire.type: record
            for record, wire in reversed(self.wires.items())
            if record.use == "message"
            and record not in self.layout.preamble
            and (not direction or record.direction in (None, direction))
        }

    def routes(self, direction: str | None) -> Routes:
        return self._routes.get(direction, self._routes[None])

    def type_at(self, data: bytes, at: int = 0) -> bytes:
        """The type of the message that starts at `at`, as far as it is there."""
        return data[at + self.type_offset : at + self.type_offset + self.type_size]

    def whole_type_at(self, data: bytes, at: int = 0) -> bytes:
        raw = self.type_at(data, at)
        if len(raw) < self.type_size:
            least = self.type_offset + self.type_size
            text = f"expected at least {least} bytes, got {len(data) - at}"
            raise unreadable(
                "truncated", text, field=self.layout.encoding.discriminator
            )
        return raw

    def type_text(self, raw: bytes) -> str:
        encoding = self.layout.encoding
        if encoding.json["type_is_integer"]:
            return str(int.from_bytes(raw, encoding.byte_order))
        return raw.decode("ascii", "backslashreplace")

    def order_of(self, record: Record) -> ByteOrder:
        own = (f.order for f in self.layout.framings if record in f.sessions.values())
        return next(own, self.layout.encoding.byte_order)

    def read_at(self, record: Record, data: bytes, at: int) -> tuple[Any, int]:
        """The message that starts at `at`, and its end."""
        wire = self.wires[record]
        try:
            result = wire.read(data, at)
        except READ_FAULTS:
            raise self._fault_in(record, data, at) from None
        message, end = result if wire.size is None else (result, at + wire.size)
        if record.guarded:
            enforce_requirement(record, message)
        return message, end

    def _fault_in(self, record: Record, data: bytes, at: int) -> DecodeError:
        try:
            for _ in spans(record, data, at, self.order_of(record)):
                pass
        except DecodeError as error:
            error.message = record.name
            return error
        return unreadable("malformed", f"cannot read {shown(data[at:])}", record.name)

    def read_whole(self, record: Record, body: bytes) -> Any:
        """The message that fills a frame."""
        message, end = self.read_at(record, body, 0)
        if end < len(body):
            if not record.has_extra:
                text = f"expected {end} bytes, got {len(body)}"
                raise unreadable("wrong-length", text, record.name)
            message.extra = body[end:]
        return message

    def read_body(self, body: bytes, direction: str | None) -> Any:
        raw = self.whole_type_at(body)
        if record := self.routes(direction).get(raw):
            return self.read_whole(record, body)
        return self.layout.unknown_message(self.type_text(raw), body, direction)
