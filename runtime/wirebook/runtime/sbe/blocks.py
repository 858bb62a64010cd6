"""The layout's keys for SBE, as typed objects."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from ..core.layout import ByteOrder, Field, Json, Record


def link_record(record: Json, members: list[Json], slot: Callable[[str], int]) -> None:
    if "block_length" in record:  # a framing's own messages have none
        record["offsets"] = [member.get("offset") for member in members]
        record["since"] = [member.get("since", 0) for member in members]


class Header:
    """A message's header or a group's dimensions: unsigned numbers, by their roles."""

    def __init__(self, json: Json, order: ByteOrder) -> None:
        numbers = dict(json)
        self.size: int = numbers.pop("size")
        self.order = order
        self.constants = {n: v for n, v in numbers.items() if isinstance(v, int)}
        self.places = {
            name: slice(place[0], sum(place))
            for name, place in numbers.items()
            if name not in self.constants
        }

    def read(self, raw: bytes) -> dict[str, int]:
        return self.constants | {
            name: int.from_bytes(raw[place], self.order)
            for name, place in self.places.items()
        }

    def write(self, numbers: dict[str, int]) -> bytearray:
        raw = bytearray(self.size)
        for name, place in self.places.items():
            raw[place] = numbers[name].to_bytes(place.stop - place.start, self.order)
        return raw


class Part(NamedTuple):
    """A member that is on the wire. Only one in the block has an offset and a size."""

    field: Field
    since: int
    offset: int = 0
    size: int = 0

    @property
    def end(self) -> int:
        return self.offset + self.size


class Block(NamedTuple):
    """A message or an entry: fields in `length` bytes, then groups, then data."""

    length: int
    fields: list[Part]
    groups: list[Part]
    data: list[Part]
    constants: Json  # by name, as one may be an exponent

    def counts(self, version: int) -> dict[str, int]:
        """What a header of that version says follows the fields."""
        return {
            "numGroups": sum(part.since <= version for part in self.groups),
            "numVarDataFields": sum(part.since <= version for part in self.data),
        }


@cache
def block_of(record: Record) -> Block:
    json = record.json
    block = Block(json["block_length"], [], [], [], {})
    for (field, presence, value), offset, since in zip(
        record.members, json["offsets"], json["since"], strict=True
    ):
        if presence == "constant":
            block.constants[field.name] = value
        elif offset is not None:
            block.fields.append(Part(field, since, offset, _size_in_block(field)))
        else:
            after = block.groups if field.kind == "group" else block.data
            after.append(Part(field, since))
    return block


def _size_in_block(field: Field) -> int:
    if field.kind == "group":  # an array of numbers
        return (field.max_entries or 0) * block_of(field.record).length
    return field.size or 0


@cache
def dimensions_of(group: Field) -> Header:
    return Header(group.json["dimension"], group.layout.encoding.byte_order)


def has_null(field: Field) -> bool:
    """Whether some wire value means that it is absent."""
    return field.null is not None or "nan_is_absent" in field.json
