"""Builds one message at a time: draws its fields, then mends what the validator objects to."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from random import Random
from types import ModuleType
from typing import Any

from wirebook.feed import FeedError

from ._values import Json, Values

_DRAWS = 20
_MENDS = 6


class Drafts:
    """A draft is a message's `fields`, as `from_dict` takes them.

    `unused` holds, per code set, the codes that no accepted draft has had; drawing favours them.
    """

    def __init__(self, format: ModuleType, random: Random) -> None:
        self.format = format
        self.layout: Json = format.__wirebook__.layout
        self.random = random
        self.values = Values(random)
        self.unused: dict[int, list[Any]] = {}
        self._favours_unused = True
        self.code_sets_of = cache(self._code_sets_of)
        self._members = cache(self._members_of)
        self._routes = Counter(
            _route(record)
            for record in self.layout["records"]
            if record["use"] == "message" and "type" in record
        )

    def members(self, record: Json) -> list[tuple[Json, str]]:
        """The fields that a draft sets, with their presence."""
        return self._members(record["class"])

    def _members_of(self, cls: str) -> list[tuple[Json, str]]:
        (record,) = (record for record in self.layout["records"] if record["class"] == cls)
        fields = [(self.layout["fields"][member[0]], member[1]) for member in record["members"]]
        return [
            (field, "required" if self._is_fixed(field) and presence != "forbidden" else presence)
            for field, presence in fields
            if presence != "constant"
        ]

    def _is_fixed(self, field: Json) -> bool:
        """Whether it is on the wire in any case, so that only a blank can leave it out."""
        return self.layout["encoding"]["kind"] == "binary" and "null" not in field

    def entries_of(self, group: Json) -> Json:
        record: Json = self.layout["records"][group["record"]]
        return record

    def _code_sets_of(self, number: int) -> frozenset[int]:
        """Those that a record's drafts can use."""
        found: set[int] = set()
        for field, presence in self.members(self.layout["records"][number]):
            if presence != "forbidden":
                found |= self._reach(field)
        return frozenset(found)

    def _reach(self, field: Json) -> frozenset[int]:
        if "record" in field:
            return self.code_sets_of(field["record"])
        return frozenset([field["codes"]] if "codes" in field else [])

    def draw(self, record: Json, density: float | None = None) -> Json:
        """`density` is the chance of each optional member; by default a handful are set."""
        members = self.members(record)
        chance = min(0.5, 4 / (len(members) or 1)) if density is None else density
        draft = {}
        for position, (field, presence) in enumerate(members):
            # A reader finds where an entry starts by its first member.
            leads = position == 0 and record["use"] == "entry"
            wanted = (
                presence == "required"
                or leads
                or not self.unused.keys().isdisjoint(self._reach(field))
            )
            if presence != "forbidden" and (wanted or self.random.random() < chance):
                draft[field["name"]] = self.value(field, density)
            elif self._is_fixed(field):
                draft[field["name"]] = _blank(field)
        return draft

    def value(self, field: Json, density: float | None = None) -> Any:
        if field["kind"] == "group":
            count = min(self.random.randint(1, 2), field.get("max_entries", 2))
            count = max(count, field.get("min_entries", 0))
            return [self.draw(self.entries_of(field), density) for _ in range(count)]
        code_set = self.layout["code_sets"][field["codes"]] if "codes" in field else {}
        if codes := [code for _, code in code_set.get("codes", ())]:
            favoured = self.unused.get(field["codes"]) if self._favours_unused else None
            return self.random.choice(favoured or codes)
        return 0 if code_set.get("flags") else self.values.draw(field)

    def places(self, record: Json, draft: Json) -> Iterator[tuple[Json, Json, str]]:
        """Each member at any depth, set or not: the draft that holds it, its field and presence."""
        for field, presence in self.members(record):
            yield draft, field, presence
            for entry in draft.get(field["name"]) or () if field["kind"] == "group" else ():
                yield from self.places(self.entries_of(field), entry)

    def build(self, record: Json, draft: Json) -> Any:
        return self.format.from_dict({"message": record["name"], "fields": draft})

    def valid(self, record: Json, fixed: Json) -> Json:
        """A draft that validates, and has the `fixed` values."""
        faults: list[Any] = []
        for attempt in range(_DRAWS):
            defaults = self._defaults(record) if attempt or record.get("guarded") else {}
            self._favours_unused = attempt < _DRAWS // 4  # the record may allow none of them
            draft = self.draw(record) | defaults | fixed
            for _ in range(_MENDS):
                if not (faults := self.faults(record, draft)):
                    return draft
                for fault in faults:
                    self._mend(record, draft, fault)
        hint = "; give its fields defaults that meet its requirement" * record.get("guarded", False)
        raise FeedError(f"cannot make a valid {record['name']}: {faults[0]}{hint}")

    def _defaults(self, record: Json) -> Json:
        given = (member for member in record["members"] if member[2:] and member[1] != "constant")
        return {self.layout["fields"][number]["name"]: value for number, _, value in given}

    def faults(self, record: Json, draft: Json) -> list[Any]:
        try:
            message = self.build(record, draft)
            faults: list[Any] = self.format.validate(message)
            if not faults:
                data = self.format.encode(message)
                if self._routes[_route(record)] > 1:  # a reader may choose another scenario
                    read = self.format.decode(data, direction=record.get("direction"))
                    faults = self.format.validate(read)
        except self.format.Error as error:
            return list(error.faults)
        return faults

    def _mend(self, record: Json, draft: Json, fault: Any) -> None:
        """Sets a field that is absent; drops or redraws one that is there."""
        *groups, name = (fault.field or "").split(".")
        for step in groups:
            match = re.fullmatch(r"(.+)\[(\d+)\]", step)
            fields = {field["name"]: field for field, _ in self.members(record)}
            if not match or int(match[2]) >= len(draft.get(match[1]) or ()):
                return
            record, draft = self.entries_of(fields[match[1]]), draft[match[1]][int(match[2])]
        for block in record.get("blocks", ()):
            if block["name"] == name and "which" in block:
                self._choose_one(record, draft, block["parts"])
        for field, presence in self.members(record):
            if field["name"] != name:
                continue
            if name in draft and presence != "required" and self.random.random() < 0.7:
                del draft[name]
            elif self._is_fixed(field) and self.random.random() < 0.3:
                draft[name] = _blank(field)
            else:
                draft[name] = self.value(field)

    def _choose_one(self, record: Json, draft: Json, parts: list[list[int]]) -> None:
        fields = [self.layout["fields"][member[0]] for member in record["members"]]
        for field in fields[parts[0][0] : parts[-1][1]]:
            draft.pop(field["name"], None)
        chosen = fields[self.random.choice(parts)[0]]
        draft[chosen["name"]] = self.value(chosen)


def _route(record: Json) -> tuple[object, object]:
    return record.get("type"), record.get("direction")


def _blank(field: Json) -> Any:
    blanks = {"int": 0, "bool": False, "text": "", "bytes": "00" * field.get("size", 0)}
    return blanks.get(field["kind"], [])
