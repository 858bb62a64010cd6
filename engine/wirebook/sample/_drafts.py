"""Builds one message at a time: draws its fields, then mends what the validator objects to."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from random import Random
from typing import Any

from wirebook.feed import FeedError
from wirebook.runtime.core.layout import CodeSet, Field, Record
from wirebook.runtime.protocols import Format, layout_of

from ._blocks import settle_block
from ._conditions import Conditions, always_written, demanded
from ._dependents import Settler, with_useful_values
from ._values import Json, Values

_MAX_DRAWS = 20
_MAX_MENDS = 6


class Drafts:
    """A draft is a message's `fields`, as `from_dict` takes them.

    `unused` holds, per code set, the codes that no accepted draft has had; drawing favours them.
    """

    def __init__(self, format: Format, random: Random) -> None:
        self.format = format
        self.layout = layout_of(format)
        self.random = random
        self.values = Values(random)
        self.unused: dict[CodeSet, list[Any]] = {}
        self._favours_unused = True
        self.code_sets_of = cache(self._code_sets_of)
        self.members = cache(_members_of)
        self._records_of_type = Counter[object](
            (record.type, record.direction)
            for record in self.layout.records
            if record.use == "message" and record.type is not None
        )

    def _code_sets_of(self, record: Record) -> frozenset[CodeSet]:
        """Those that a record's drafts can use."""
        found: set[CodeSet] = set()
        for field, presence in self.members(record):
            if presence != "forbidden":
                found |= self._code_sets_in(field)
        return frozenset(found)

    def _code_sets_in(self, field: Field) -> frozenset[CodeSet]:
        if field.kind == "group":
            return self.code_sets_of(field.record)
        return frozenset([field.code_set] if field.code_set else [])

    def draw(self, record: Record, density: float | None = None) -> Json:
        """`density` is the chance of each optional member; by default a handful are set."""
        members = self.members(record)
        chance = min(0.5, 4 / (len(members) or 1)) if density is None else density
        draft = {}
        for position, (field, presence) in enumerate(members):
            # A reader finds where an entry starts by its first member.
            leads = position == 0 and record.use == "entry"
            wanted = (
                presence == "required"
                or leads
                or not self.unused.keys().isdisjoint(self._code_sets_in(field))
            )
            if presence != "forbidden" and (wanted or self.random.random() < chance):
                draft[field.name] = self.value(field, density)
            elif _is_always_written(field):
                draft[field.name] = _blank(field)
        is_packed = self.layout.encoding.fixed_layout
        return with_useful_values(record, draft, self.random) if is_packed else draft

    def value(self, field: Field, density: float | None = None) -> Any:
        if field.kind == "group":
            count = self.random.randint(1, 2)
            count = count if field.max_entries is None else min(count, field.max_entries)
            count = max(count, field.min_entries or 0)
            return [self.draw(field.record, density) for _ in range(count)]
        if field.code_set and field.code_set.codes:
            favoured = self.unused.get(field.code_set) if self._favours_unused else None
            return self.random.choice(favoured or [code for _, code in field.code_set.codes])
        return 0 if field.has_flags else self.values.draw(field)

    def places(self, record: Record, draft: Json) -> Iterator[tuple[Json, Field, str]]:
        """Each member at any depth, set or not: the draft that holds it, its field and presence."""
        for field, presence in self.members(record):
            yield draft, field, presence
            for entry in draft.get(field.name) or () if field.kind == "group" else ():
                yield from self.places(field.record, entry)

    def build(self, record: Record, draft: Json) -> Any:
        return self.format.from_dict({"message": record.name, "fields": draft})

    def valid(self, record: Record, fixed: Json) -> Json:
        """A draft that validates, and has the `fixed` values."""
        faults: list[Any] = []
        for attempt in range(_MAX_DRAWS):
            defaults = _defaults(record) if attempt or record.guarded else {}
            self._favours_unused = attempt < _MAX_DRAWS // 4  # the record may allow none of them
            draft = self.draw(record) | defaults | fixed
            if any(fault.rule == "mistaken-message" for fault in faults):
                wanted = demanded(record.json.get("when", []))
                draft = self.draw(record, self.random.random())
                draft |= {name: value for name, value in wanted.items() if name in draft}
            for _ in range(_MAX_MENDS):
                if "block_length" in record.json:
                    settle_block(record, draft, self.value, {})
                elif self.layout.encoding.fixed_layout:
                    Settler(record, draft, self.value, {})
                if not (faults := self.faults(record, draft)):
                    return draft
                for fault in faults:
                    self._mend(record, draft, fault)
        hint = "; give its fields defaults that meet its requirement" * record.guarded
        raise FeedError(f"cannot make a valid {record.name}: {faults[0]}{hint}")

    def faults(self, record: Record, draft: Json) -> list[Any]:
        try:
            message = self.build(record, draft)
            faults = self.format.validate(message)
            if not faults:
                data = self.format.encode(message)
                # A reader may take it for another scenario of the same type.
                if self._records_of_type[record.type, record.direction] > 1:
                    read = self.format.decode(data, direction=record.direction)
                    faults = self.format.validate(read)
        except self.format.Error as error:
            return list(error.faults)
        return list(faults)

    def _mend(self, record: Record, draft: Json, fault: Any) -> None:
        """Sets a field that is absent; drops or redraws one that is there."""
        *groups, name = (fault.field or "").split(".")
        for step in groups:
            match = re.fullmatch(r"(.+)\[(\d+)\]", step)
            fields = {field.name: field for field, _ in self.members(record)}
            if not match or int(match[2]) >= len(draft.get(match[1]) or ()):
                return
            record, draft = fields[match[1]].record, draft[match[1]][int(match[2])]
        for component, parts in Conditions.of(record).choices:
            if component == name:
                self._choose_one(record, draft, parts)
        for field, presence in self.members(record):
            if field.name != name:
                continue
            if name in draft and presence != "required" and self.random.random() < 0.7:
                del draft[name]
            elif _is_always_written(field) and self.random.random() < 0.3:
                draft[name] = _blank(field)
            else:
                draft[name] = self.value(field)

    def _choose_one(self, record: Record, draft: Json, parts: list[list[int]]) -> None:
        fields = [member.field for member in record.members]
        for field in fields[parts[0][0] : parts[-1][1]]:
            if not _is_always_written(field):
                draft.pop(field.name, None)
        if not always_written(record, parts):
            chosen = fields[self.random.choice(parts)[0]]
            draft[chosen.name] = self.value(chosen)


def _members_of(record: Record) -> list[tuple[Field, str]]:
    """The fields that a draft sets, with their presence."""
    return [
        (field, "required" if _is_always_written(field) and presence != "forbidden" else presence)
        for field, presence, _ in record.stored
    ]


def _is_always_written(field: Field) -> bool:
    """If so, only a blank can stand for leaving it out."""
    return field.layout.encoding.fixed_layout and not field.nullable


def _defaults(record: Record) -> Json:
    return {
        field.name: value.hex()
        if field.kind == "bytes"
        else f"{value:f}"
        if field.kind == "decimal"
        else value
        for field, _, value in record.stored
        if value is not None
    }


def _blank(field: Field) -> Any:
    blanks = {"int": 0, "bool": False, "text": "", "bytes": "00" * (field.size or 0)}
    return blanks.get(field.kind, [])
