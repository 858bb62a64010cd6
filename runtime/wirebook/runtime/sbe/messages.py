"""Finds a message's record by its template id, and reads it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, TypeAlias

from ..binary import messages as binary
from ..binary.messages import READ_FAULTS, Wire
from ..core.layout import Layout, Record
from ..core.rules import enforce_requirement
from .blocks import Header
from .reading import Reading
from .writing import write_message

# Gives the message at an offset, and its end. It may leave any message to `Reading`,
# by raising, and it does not look whether the padding at the end is there. With
# `strict=False`, it takes blocks that are longer than the schema's.
Reader: TypeAlias = Callable[..., tuple[Any, int]]


class UnknownBytesError(Exception):
    """A sound message has parts that the schema lacks."""


class Messages(binary.Messages):
    """A schema's messages as bytes. `wires` are those of the framings' own messages.

    If it is `strict`, it raises UnknownBytesError where it would pass over something.
    """

    def __init__(
        self,
        layout: Layout,
        readers: Mapping[type, Reader],
        wires: Mapping[type, Wire],
        *,
        strict: bool,
    ) -> None:
        encoding, self.strict = layout.encoding, strict
        if not strict:
            readers = {c: partial(read, strict=False) for c, read in readers.items()}
        self.header = Header(encoding.json["header"], encoding.byte_order)
        own = {
            record.cls: Wire(
                int(record.type or 0).to_bytes(
                    encoding.json["type_size"], encoding.byte_order
                ),
                None,
                readers[record.cls],
                partial(write_message, self.header, record),
                has_dependents=True,
            )
            for record in layout.messages.values()
            if record.use == "message"
        }
        super().__init__(layout, {**wires, **own})

    def readers(self, direction: str | None) -> dict[bytes, Reader]:
        """Those that need no further check, by the bytes of their template ids."""
        routes = self.routes(direction).items()
        return {raw: self.wires[each].read for raw, each in routes if not each.guarded}

    def reading(self, data: bytes, at: int) -> Reading:
        return Reading(self.layout, self.header, data, at)

    def read_at(self, record: Record, data: bytes, at: int) -> tuple[Any, int]:
        if record.use == "session":
            return super().read_at(record, data, at)
        try:
            message, end = self.wires[record].read(data, at)
        except READ_FAULTS:
            end = None
        if end is None or end > len(data):
            reading = self.reading(data, at)
            message, end = reading.message(record), reading.at
            if self.strict and reading.unknown:
                raise UnknownBytesError(f"{record.name}: {reading.unknown}")
        if record.guarded:
            enforce_requirement(record, message)
        return message, end

    def read_body(self, body: bytes, direction: str | None) -> Any:
        if record := self.routes(direction).get(self.type_at(body)):
            return self.read_whole(record, body)
        template = self.reading(body, 0).header()["templateId"]
        return self.layout.unknown_message(str(template), body, direction)
