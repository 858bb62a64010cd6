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

from wirebook.book.internal import FieldUse
from wirebook.runtime.core.layout import Field, Member, Record

from ._faults import TableError
from ._options import Request
from ._times import NO_SHIFTS, Shifts

_DECIMALS = 18
_NOISY_DECIMALS = 24  # a float prints 17 digits, and may start with zeros
_MAX_NESTING = 32
_INSTANTS = ("iso-timestamp", "timestamp", "zoned-timestamp")


class ColumnPlan(NamedTuple):
    """A column. The compiled writer finds it by its `role`."""

    name: str
    type: pa.DataType
    shifts: Shifts = NO_SHIFTS
    role: object = None
    entries: MessagePlan | None = None


class Binding(NamedTuple):
    """Which column a record's field goes to."""

    slot: int
    column: int
    scale: int  # of a fixed-point field
    marker: int | None  # the column for a marker's name
    record: int | None  # a group's entries


@dataclass
class MessagePlan:
    """The columns of messages or of a group's entries. The last three are positions among them."""

    parts: list[ColumnPlan] = field(default_factory=list)
    bindings: dict[int, list[Binding]] = field(default_factory=dict)  # by record number
    label: int | None = None
    index: int | None = None
    extra: int | None = None


def schema_of(parts: Iterable[ColumnPlan]) -> pa.Schema:
    return pa.schema([(part.name, part.type) for part in parts])


def distinct(name: str, taken: set[str]) -> str:
    """The name, with underscores in front until it is new. DuckDB ignores case, so this does."""
    while name.casefold() in taken:
        name = f"_{name}"
    taken.add(name.casefold())
    return name


class MessagePlanner:
    def __init__(self, request: Request, *, wire: bool, fields: list[str] | None) -> None:
        self._request = request
        self._wire = wire
        self._fields = fields
        self._groups: dict[tuple[Record, ...], tuple[MessagePlan, pa.DataType]] = {}
        book = request.layout.book
        self._decimals = _NOISY_DECIMALS if book and book.float_noise else _DECIMALS
        has_markers = book and book.markers and not wire
        self._prices = set(request.sources.fields("price", "previous_price") if has_markers else ())

    def table(self, records: Sequence[Record], *, labelled: bool) -> MessagePlan:
        """With `labelled`, it says which message each row is."""
        own = [("message", pa.string())] * labelled + [("index", pa.int64())]
        plan = MessagePlan(parts=[ColumnPlan(*each) for each in own], index=len(own) - 1)
        plan.label = 0 if labelled else None
        taken = self._add_fields(plan, records, 0)
        if self._fields is None and any(record.has_extra for record in records):
            plan.extra = len(plan.parts)
            plan.parts.append(ColumnPlan(distinct("extra", taken), pa.string()))
        plan.parts[: len(own)] = [ColumnPlan(distinct(name, taken), type) for name, type in own]
        return plan

    def _add_fields(self, plan: MessagePlan, records: Sequence[Record], depth: int) -> set[str]:
        """Returns the names that it took."""
        taken: set[str] = set()
        plan.bindings = {record.number: [] for record in records}
        # A constant goes last, so that the other columns are where released tables have them.
        columns = sorted(self._columns(records), key=lambda column: _are_constants(column[1]))
        if depth == 0 and (wanted := self._fields) is not None:
            columns = [c for name in wanted for c in columns if c[1][0].field.name == name]
        for name, uses in columns:
            column, marker = len(plan.parts), None
            fields = [use.field for use in uses]
            plan.parts.append(self._column(distinct(name, taken), fields, depth))
            if not self._prices.isdisjoint(uses):
                marker = len(plan.parts)
                plan.parts.append(ColumnPlan(distinct(f"{name}_marker", taken), pa.string()))
            for use, given in zip(uses, fields, strict=True):
                scale = 0 if self._wire else given.scale or 0
                named = marker if use in self._prices else None
                entries = given.record.number if given.kind == "group" else None
                binding = Binding(use.slot, column, scale, named, entries)
                plan.bindings[use.record.number].append(binding)
        return taken

    def _columns(self, records: Sequence[Record]) -> Iterable[tuple[str, list[FieldUse]]]:
        by_name: dict[str, dict[str, list[FieldUse]]] = defaultdict(lambda: defaultdict(list))
        for record in records:
            seen: set[str] = set()
            for slot, member in enumerate(record.members):
                if has_column(member):
                    name = distinct(member.field.name, seen)
                    by_name[name][self._family(member.field)].append(FieldUse(record, slot))
        for name, families in by_name.items():
            usual = max(families.values(), key=len)
            for uses in families.values():
                yield (name if uses is usual else f"{uses[0].record.name}_{name}"), uses

    def _family(self, given: Field) -> str:
        """Fields of one family can share a column."""
        if not self._wire and not given.multiple:
            if given.base != 10:
                return "text"
            if given.kind == "int" and given.unit and not given.scale:
                return given.origin or "duration"
            if given.syntax in _INSTANTS:
                return "epoch"
            if given.syntax in ("time", "compact-time", "date"):
                return "date" if given.syntax == "date" else "clock"
        return "number" if given.kind in ("int", "decimal") else given.kind

    def _column(self, name: str, fields: list[Field], depth: int) -> ColumnPlan:
        family, times = self._family(fields[0]), self._request.times
        if family == "group":
            plan, type = self._group(fields, depth + 1)
            return ColumnPlan(name, type, entries=plan)
        if family == "number":
            return ColumnPlan(name, self._number_type(fields))
        if family == "epoch":
            return ColumnPlan(name, *times.since_epoch())
        if family == "midnight" or (family == "clock" and times.feed.from_midnight):
            return ColumnPlan(name, *times.since_midnight(on_the_wall=family == "clock"))
        plain = {"text": pa.string(), "bytes": pa.binary(), "bool": pa.bool_(), "date": pa.date32()}
        return ColumnPlan(name, plain.get(family, pa.duration("ns")))

    def _group(self, fields: list[Field], depth: int) -> tuple[MessagePlan, pa.DataType]:
        records = tuple(dict.fromkeys(group.record for group in fields))
        if records not in self._groups:
            if depth > _MAX_NESTING:
                raise TableError(f"groups are nested more than {_MAX_NESTING} deep")
            plan = MessagePlan()
            self._add_fields(plan, records, depth)
            if not plan.parts:  # Parquet has no struct without a field
                plan.parts.append(ColumnPlan("nothing", pa.bool_()))
            self._groups[records] = plan, pa.list_(pa.struct(schema_of(plan.parts)))
        return self._groups[records]

    def _number_type(self, fields: list[Field]) -> pa.DataType:
        if all(each.is_float for each in fields):  # no number of decimals would hold them all
            return pa.float64()
        scales = [each.scale for each in fields if each.scale and not self._wire]
        if any(each.kind == "decimal" or "decimal" in each.also for each in fields):
            return self._request.number_type(None, max([self._decimals, *scales]))
        if scales:
            return self._request.number_type(max(scales), 0)
        return integer_type(fields)


def _are_constants(uses: list[FieldUse]) -> bool:
    return all(use.record.members[use.slot].presence == "constant" for use in uses)


def has_column(member: Member) -> bool:
    """Of the constants, only a type that has a tag is of use: people know messages by it."""
    field = member.field
    is_type = field.id is not None and field.id == field.layout.encoding.json.get("type_tag")
    return (member.presence != "constant" or is_type) and not field.secret


def integer_type(fields: list[Field]) -> pa.DataType:
    """int64 wherever it will do, since narrow and unsigned types wrap in a user's arithmetic."""
    greatest = max((each.integer_range[1] for each in fields if each.size), default=0)
    if greatest < 2**63:
        return pa.int64()
    are_unsigned = all(each.digits or not each.signed for each in fields)
    return pa.uint64() if greatest < 2**64 and are_unsigned else pa.decimal128(38, 0)
