"""Ties each data field to the field that gives its length.

Published files get `lengthId` wrong or leave it out. The wire is surer: a length stands just before
its data.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..model import BASE_SCENARIO, Field, FieldRef, Kind, Member
from .draft import DraftLog
from .values import Values


class Lengths:
    def __init__(self, values: Values, report: DraftLog, *, stated: bool) -> None:
        self._values = values
        self._report = report
        self._stated = stated
        self._settled: set[tuple[str, str]] = set()

    def tie(self, field: Field, before: Sequence[Member]) -> Field:
        """`field` with its length, given the members before it."""
        if not self._is_data(field):
            return field
        earlier = [member.field for member in before if isinstance(member, FieldRef)]
        declared = self._find(field.length_id)
        if declared and any(other.id == declared.id for other in earlier):
            length: Field | None = declared
        elif before and isinstance(before[-1], FieldRef) and _is_length(earlier[-1]):
            length = earlier[-1]
        else:
            length = declared or self._find(f"{field.name}Len") or self._find(f"{field.name}Length")
        self._report_repair(field, length)
        tied = replace(field, length_id=length.id if length else None)
        key = field.name, field.scenario
        if key not in self._settled:
            self._settled.add(key)
            self._values.fields[key] = replace(self._values.fields[key], length_id=tied.length_id)
        return tied

    def tie_unused(self) -> None:
        for key, field in list(self._values.fields.items()):
            if key not in self._settled:
                self.tie(field, ())

    def _is_data(self, field: Field) -> bool:
        if field.type.kind is not Kind.BYTES or field.type.size or field.type.prefix:
            return False
        datatype = self._values.datatypes.get((field.type_name, BASE_SCENARIO))
        names = {field.type_name, datatype and datatype.base}
        return field.length_id is not None or bool(names & {"data", "XMLData"})

    def _find(self, key: int | str | None) -> Field | None:
        found = None if key is None else self._values.catalog.exact(key)
        field = self._values.field(found) if found else None
        return field if field and field.type.kind is Kind.INT else None

    def _report_repair(self, field: Field, length: Field | None) -> None:
        outcome = f"{length.name} ({length.id}) is used" if length else "it has no length"
        if field.length_id is not None and (length is None or length.id != field.length_id):
            other = self._values.catalog.exact(field.length_id)
            fault = f"is {other.name}, not its length" if other else "is not a field"
            text = f"the lengthId of {field.name} is {field.length_id}, which {fault}; {outcome}"
            self._report.warn("bad-length-field", text, field.location)
        elif length is None:
            text = f"data field {field.name} has no length field; put one just before it"
            self._report.warn("data-without-length", text, field.location)
        elif field.length_id is None and self._stated:
            text = f"data field {field.name} has no lengthId; {outcome}"
            self._report.warn("implied-length-field", text, field.location)


def _is_length(field: Field) -> bool:
    named_so = field.type_name == "Length" or field.name.endswith(("Len", "Length", "Size"))
    return field.type.kind is Kind.INT and named_so
