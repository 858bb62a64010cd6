"""From a JSON value to an instance of a given record."""

from __future__ import annotations

import re
from decimal import Decimal
from functools import cache
from typing import Any, NamedTuple

from ..core.dicts import Builder
from ..core.errors import Violation, shown
from ..core.layout import Field, Member, Record
from ..core.values import pattern_problem
from .places import flattened, places_of

_is_plain_decimal = re.compile(r"-?[0-9]{1,40}(?:\.[0-9]{1,40})?").fullmatch


class Parts(NamedTuple):
    """A JSON value, sorted out by one record."""

    given: dict[int, Any]  # by slot
    twice: list[int]
    extra: dict[str, Any]

    @classmethod
    def of(cls, record: Record, value: Any) -> Parts:
        given: dict[int, Any] = {}
        twice: list[int] = []
        return cls(given, twice, places_of(record).sort_out(value, given, twice))


@cache
def _members(record: Record) -> list[tuple[int, Member, str, str, str | None]]:
    """Each with its slot, attribute and start, and its kind if nothing is special."""
    members = []
    for slot, member in enumerate(record.members):
        field, start = member.field, record.json["value_starts"][slot]
        special = start or field.code_set or field.pattern or field.null is not None
        kind = None if special or member.presence == "constant" else field.kind
        members.append((slot, member, field.attribute, start, kind))
    return members


class WireBuilder(Builder):
    """Unknown keys are kept, and an optional member that is left out has no default."""

    def __init__(self) -> None:
        super().__init__()
        self._spelt: list[tuple[Field, str, str]] = []

    def record(self, record: Record, parts: Parts, path: str = "") -> Any:
        given, twice, extra = parts
        instance = object.__new__(record.cls)
        for slot in twice:
            name = path + record.members[slot].field.name
            self.add("repeated-field", "it is given twice", name)
        for slot, member, attribute, start, kind in _members(record):
            value: Any = given.get(slot)
            form = type(value)
            if form is str and kind == "decimal" and _is_plain_decimal(value):
                setattr(instance, attribute, Decimal(value))
            elif (
                (form is int and kind == "int")
                or (form is str and kind == "text")
                or (value is None and kind and member.presence == "optional")
            ):
                setattr(instance, attribute, value)
            else:
                field = member.field
                if start and value is not None:
                    if form is not str or not value.startswith(start):
                        wanted = f"expected text that starts with {shown(start)}"
                        self.add("wrong-constant", wanted, path + field.name)
                        continue
                    value = value[len(start) :]
                if form is str and field.pattern and field.kind != "text":
                    self._spelt.append((field, value, path + field.name))
                takes_default = slot not in given and not member.nullable
                self.set(instance, member, value, path, takes_default=takes_default)
        instance.extra = extra or None
        return instance

    def misspelt_numbers(self) -> list[Violation]:
        """Those in strings that miss their pattern. The message cannot show that."""
        return [
            Violation(*problem, path)
            for field, text, path in self._spelt
            if (problem := pattern_problem(field, text))
        ]

    def are_entries(self, record: Record, values: list[Any]) -> bool:
        forms = {dict, list} if places_of(record).items else {dict}
        return forms.issuperset(map(type, values))

    def entry(self, record: Record, value: Any, path: str) -> Any:
        flat = value if type(value) is list else flattened(record.layout, value)
        return self.record(record, Parts.of(record, flat), path)

    def wanted(self, field: Field, value: Any) -> str:
        wanted = super().wanted(field, value)
        if field.kind == "group" and places_of(field.record).items:
            return "a list of arrays"
        if field.kind == "group" and type(value) is list and list in map(type, value):
            return f"{wanted} (for arrays, give the group `positional: true`)"
        return wanted
