"""Finds a message's record by its type, and reads it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from ..core.errors import DecodeError
from ..core.layout import Layout, Record
from ..core.rules import enforce_requirement
from . import wire

Reader: TypeAlias = Callable[[Any], Any]  # from an unpacked value to a message
Routes: TypeAlias = dict[object, Record]  # by type


class Messages:
    """A format's messages as MessagePack values."""

    def __init__(self, layout: Layout, readers: Mapping[type, Reader]) -> None:
        self.layout = layout
        self.readers = {
            record: readers[record.cls] for record in layout.messages.values()
        }
        directions: list[str | None] = [*layout.directions] or [None]
        self.routes = [self._routes_for(direction) for direction in directions]
        self._discriminator = layout.encoding.discriminator
        self._type_position: int = layout.encoding.json["type_position"]
        self._type_class = int if layout.encoding.json["type_is_integer"] else str

    def _routes_for(self, direction: str | None) -> Routes:
        return {
            record.type: record
            for record in reversed(self.readers)
            if record not in self.layout.preamble
            and record.direction in (None, direction)
        }

    def type_of(self, items: Any) -> object:
        if type(items) is not list:
            wire.refuse(items, None, list)
        if self._discriminator is None:
            return None
        value = items[self._type_position] if len(items) > self._type_position else None
        if type(value) is not self._type_class:
            wire.refuse(value, self._discriminator, self._type_class)
        return value

    def read_by_type(self, routes: Routes, raw: bytes) -> Any:
        items = wire.unpack(raw)
        kind = self.type_of(items)
        if kind in routes:
            return self.read(routes[kind], items)
        return self.layout.unknown_message(str(kind), raw)

    def read(self, record: Record, items: Any) -> Any:
        try:
            message = self.readers[record](items)
        except DecodeError as error:
            error.message = record.name
            raise
        enforce_requirement(record, message)
        return message
