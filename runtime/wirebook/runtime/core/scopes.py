"""Evaluates a spec's conditions on a message.

Beside the forms of `expressions`, a condition has `["path", step, ...]` for a value and
`["present", step, ...]` for whether there is one. A step is `[name]`, or for a group's
entry `[name, position]`, counted from 1, or `[name, key, value]`.
"""

from __future__ import annotations

from contextlib import suppress
from functools import cache
from typing import Any

from . import times
from .expressions import Expression, compare, evaluate
from .layout import Field, Member, Record
from .values import refusal

_NOT_TIMES = (None, "char", "tenor", "month-year")


class Term:
    """What a path leads to. This one leads nowhere."""

    exists = False
    value: Any = None

    def __getitem__(self, name: str) -> Term:
        return Term()

    def entries(self) -> list[Scope]:
        return []


@cache
def _by_counter(record: Record) -> dict[str, Member]:
    """A counter's name stands for its group, whose value is its number of entries."""
    return {m.field.counter.name: m for m in record.members if m.field.counter}


class Scope(Term):
    """A message or an entry. Names that it lacks are looked up in the record around it."""

    exists = True

    def __init__(
        self, record: Record, instance: object, outer: Scope | None = None
    ) -> None:
        self.record = record
        self.instance = instance
        self.outer = outer

    def __getitem__(self, name: str) -> Term:
        member = self.record.by_name.get(name) or _by_counter(self.record).get(name)
        if member is None:
            return self.outer[name] if self.outer else Term()
        raw = member.get(self.instance)
        if raw is None or refusal(member.field, raw):
            return Term()
        return _Value(member.field, raw, self)

    def holds(self, condition: Expression) -> bool:
        return bool(evaluate(condition, self._follow))

    def _follow(self, path: Expression) -> Any:
        term: Term = self
        for name, *choice in path[1:]:
            term = term[name]
            if len(choice) == 1:
                entries = enumerate(term.entries(), 1)
                term = next((e for n, e in entries if n == choice[0]), Term())
            elif choice:
                key, wanted = choice[0], evaluate(choice[1], self._follow)
                found = (
                    e for e in term.entries() if compare("==", e[key].value, wanted)
                )
                term = next(found, Term())
        return term.exists if path[0] == "present" else term.value


class _Value(Term):
    """A field or a group that is present."""

    def __init__(self, field: Field, raw: Any, scope: Scope) -> None:
        self.field = field
        self.raw = raw
        self.scope = scope
        self.exists = raw != []
        self.value = len(raw) if field.kind == "group" else field.scaled(raw)
        if field.unit is not None:
            self.value *= field.unit
        elif field.syntax and field.syntax not in _NOT_TIMES:
            self.value = None
            with suppress(ValueError):
                self.value = times.nanoseconds(raw, field.syntax)

    def __getitem__(self, name: str) -> Term:
        masks = (mask for mask, known in self.field.code_names.items() if known == name)
        flag = Term()
        is_set = self.field.has_flags and any(self.raw & mask for mask in masks)
        flag.value = flag.exists = is_set
        return flag

    def entries(self) -> list[Scope]:
        if self.field.kind != "group":
            return []
        return [Scope(self.field.record, entry, self.scope) for entry in self.raw]
