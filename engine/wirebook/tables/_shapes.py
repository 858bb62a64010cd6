"""The columns of a message table, worked out from the layout table alone.

Several records can share a table, or a group's entries. Their fields of one name then share a
column if one type holds them all exactly. Otherwise the rarer ones get `Record_field`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import pyarrow as pa

from ._clock import NO_SHIFTS, Shifts
from ._faults import TableError
from ._mapping import Json
from ._options import Request

_DECIMALS = 18
_NOISY_DECIMALS = 24  # a float prints 17 digits, and may start with zeros
_DEEPEST = 32
_INSTANTS = ("iso-timestamp", "timestamp", "zoned-timestamp")


class Part(NamedTuple):
    """A column. `role` is how the code that fills it knows it."""

    name: str
    type: pa.DataType
    shifts: Shifts = NO_SHIFTS
    role: object = None
    entries: Shape | None = None


class Binding(NamedTuple):
    slot: int
    column: int
    scale: int  # of a fixed-point field
    marker: int | None  # the column for a marker's name
    record: int | None  # a group's entries


@dataclass
class Shape:
    parts: list[Part] = field(default_factory=list)
    bindings: dict[int, list[Binding]] = field(default_factory=dict)  # by record
    label: int | None = None
    index: int | None = None
    extra: int | None = None


class Member(NamedTuple):
    record: int
    slot: int
    field: Json


def schema_of(parts: Iterable[Part]) -> pa.Schema:
    return pa.schema([(part.name, part.type) for part in parts])


def distinct(name: str, taken: set[str]) -> str:
    """The name, with underscores in front until it is new. DuckDB ignores case, so this does."""
    while name.casefold() in taken:
        name = f"_{name}"
    taken.add(name.casefold())
    return name


class Shaper:
    def __init__(self, request: Request, *, wire: bool, fields: list[str] | None) -> None:
        self._request = request
        self._wire = wire
        self._fields = fields
        self._records: list[Json] = request.layout["records"]
        self._groups: dict[tuple[int, ...], tuple[Shape, pa.DataType]] = {}
        mapping = request.mapping
        self._decimals = _NOISY_DECIMALS if mapping.book.get("float_noise") else _DECIMALS
        has_markers = mapping.book.get("markers") and not wire
        prices = mapping.fields("price", "previous_price") if has_markers else ()
        self._prices = {(source.record, source.slot) for source in prices}

    def table(self, records: Sequence[int], *, labelled: bool) -> Shape:
        """With `labelled`, it says which message each row is."""
        own = [("message", pa.string())] * labelled + [("index", pa.int64())]
        shape = Shape(parts=[Part(*each) for each in own], index=len(own) - 1)
        shape.label = 0 if labelled else None
        taken = self._add_fields(shape, records, 0)
        resolve = self._request.format.__wirebook__.resolve
        classes = (resolve(self._records[number]["class"]) for number in records)
        if self._fields is None and any(hasattr(each, "extra") for each in classes):
            shape.extra = len(shape.parts)
            shape.parts.append(Part(distinct("extra", taken), pa.string()))
        shape.parts[: len(own)] = [Part(distinct(name, taken), type) for name, type in own]
        return shape

    def _add_fields(self, shape: Shape, records: Sequence[int], depth: int) -> set[str]:
        """Returns the names that it took."""
        taken: set[str] = set()
        shape.bindings = {record: [] for record in records}
        columns = list(self._columns(records))
        if depth == 0 and (wanted := self._fields) is not None:
            columns = [c for name in wanted for c in columns if c[1][0].field["name"] == name]
        for name, members in columns:
            column, marker = len(shape.parts), None
            shape.parts.append(self._part(distinct(name, taken), members, depth))
            if any((member.record, member.slot) in self._prices for member in members):
                marker = len(shape.parts)
                shape.parts.append(Part(distinct(f"{name}_marker", taken), pa.string()))
            for record, slot, given in members:
                scale = 0 if self._wire else given.get("scale") or 0
                named = marker if (record, slot) in self._prices else None
                shape.bindings[record].append(
                    Binding(slot, column, scale, named, given.get("record"))
                )
        return taken

    def _columns(self, records: Sequence[int]) -> Iterable[tuple[str, list[Member]]]:
        by_name: dict[str, dict[object, list[Member]]] = defaultdict(lambda: defaultdict(list))
        fields = self._request.layout["fields"]
        for record in records:
            seen: set[str] = set()
            for slot, (number, presence, *_) in enumerate(self._records[record]["members"]):
                given = fields[number]
                if presence != "constant" and not given.get("secret"):
                    name = distinct(given["name"], seen)
                    by_name[name][self._family(given)].append(Member(record, slot, given))
        for name, families in by_name.items():
            usual = max(families.values(), key=len)
            for members in families.values():
                owner = self._records[members[0].record]["name"]
                yield (name if members is usual else f"{owner}_{name}"), members

    def _family(self, given: Json) -> str:
        """Fields of one family can share a column."""
        kind, syntax = str(given["kind"]), given.get("syntax")
        if not self._wire and not given.get("multiple"):
            if kind == "int" and given.get("unit") and not given.get("scale"):
                return str(given.get("origin") or "duration")
            if syntax in _INSTANTS:
                return "epoch"
            if syntax in ("time", "compact-time", "date"):
                return "date" if syntax == "date" else "clock"
        return "number" if kind in ("int", "decimal") else kind

    def _part(self, name: str, members: list[Member], depth: int) -> Part:
        family, request = self._family(members[0].field), self._request
        if family == "group":
            shape, type = self._group(members, depth + 1)
            return Part(name, type, entries=shape)
        if family == "number":
            return Part(name, self._number_type([member.field for member in members]))
        if family == "epoch":
            return Part(name, *request.clock.instants())
        if family == "midnight" or (family == "clock" and request.mapping.from_midnight):
            return Part(name, *request.clock.times_of_day(on_the_wall=family == "clock"))
        plain = {"text": pa.string(), "bytes": pa.binary(), "bool": pa.bool_(), "date": pa.date32()}
        return Part(name, plain.get(family, pa.duration("ns")))

    def _group(self, members: list[Member], depth: int) -> tuple[Shape, pa.DataType]:
        records = tuple(dict.fromkeys(member.field["record"] for member in members))
        if records not in self._groups:
            if depth > _DEEPEST:
                raise TableError(f"groups are nested more than {_DEEPEST} deep")
            shape = Shape()
            self._add_fields(shape, records, depth)
            if not shape.parts:  # Parquet has no struct without a field
                shape.parts.append(Part("nothing", pa.bool_()))
            self._groups[records] = shape, pa.list_(pa.struct(schema_of(shape.parts)))
        return self._groups[records]

    def _number_type(self, fields: list[Json]) -> pa.DataType:
        scales = [each["scale"] for each in fields if each.get("scale") and not self._wire]
        if any(each["kind"] == "decimal" or "decimal" in each.get("also", ()) for each in fields):
            return self._request.number_type(None, max([self._decimals, *scales]))
        if scales:
            return self._request.number_type(max(scales), 0)
        return integer_type(fields)


def integer_type(fields: list[Json]) -> pa.DataType:
    """int64 wherever it will do, since narrow and unsigned types wrap in a user's arithmetic."""
    digits = max((each["size"] for each in fields if each.get("digits")), default=0)
    unsigned = [each for each in fields if not each.get("signed", True) or each.get("digits")]
    if digits <= 18 and not any(e.get("size") == 8 and not e.get("digits") for e in unsigned):
        return pa.int64()
    return pa.uint64() if digits <= 19 and len(unsigned) == len(fields) else pa.decimal128(38, 0)
