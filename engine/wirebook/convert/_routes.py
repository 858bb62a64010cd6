"""Reads a target's book mapping backwards: for each event, the messages that can emit it alone."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from wirebook.book.internal import mapped_records
from wirebook.runtime.core.layout import Layout, Record
from wirebook.runtime.core.mapping import MappedMessage, Step

from ._expressions import ABSENT, TRUE, Expression, evaluate, parts
from ._fields import TargetField, number

_HARMLESS = ("attribute",)  # a message may emit these beside the event that is wanted
_UNSOLVABLE = (
    "outside",
    "**",
    "number",
    "join",
)  # no value of a message's field is solved for these


class TargetRecord:
    """A message or a group's entry that is to be written."""

    def __init__(self, record: Record, group: TargetField | None) -> None:
        self._entries: dict[TargetField, TargetRecord] = {}
        self.name = record.name
        self.cls = record.cls
        self.fields = [TargetField(member, group) for member in record.members]
        conditions = record.json  # the typed layout has no blocks or rules
        self._blocks = conditions.get("blocks", ())
        self.has_rules = any(conditions.get(key) for key in ("rules", "when", "guard"))

    def entry(self, group: TargetField) -> TargetRecord:
        if group not in self._entries:
            self._entries[group] = TargetRecord(group.type.record, group)
        return self._entries[group]

    def slots(self, field: TargetField) -> tuple[int, ...]:
        """Of the groups that lead to a field of this message, and then of the field."""
        outer = self.slots(field.group) if field.group else ()
        return *outer, self._holder(field).fields.index(field)

    def _holder(self, field: TargetField) -> TargetRecord:
        return self if field.group is None else self._holder(field.group).entry(field.group)

    def required(self, given: dict[str, Any]) -> Iterator[TargetField]:
        """The fields that need a value once those in `given` have one."""
        yield from (field for field in self.fields if not field.optional)
        for block in self._blocks:
            members = self.fields[block["start"] : block["end"]]
            if block.get("always") or any(given.get(field.key) is not None for field in members):
                yield from (self.fields[position] for position in block.get("required", ()))
        for group, entry in self._entries.items():
            if given.get(group.key):
                yield from entry.required(given)

    def build(self, wire: dict[str, Any]) -> Any:
        values = {}
        for field in self.fields:
            if field.key in wire:
                value = wire[field.key]
                if field.kind == "group":
                    value = [self.entry(field).build(wire)] if value else []
                values[field.type.attribute] = value
        return self.cls(**values)


@dataclass(frozen=True, slots=True, eq=False)
class Route:
    """One way to emit an event, or to set a variable, whose `$name` is then the event."""

    event: str
    record: TargetRecord
    arguments: dict[str, Expression]
    conditions: list[Expression]
    """All must hold, so that this step runs and no other does."""
    more: Expression | None
    remembers: dict[str, Expression]

    def remembered(self, meant: dict[str, Any]) -> dict[str, Any]:
        """The variables as a reader will have them after this message."""
        return {name: evaluate(value, meant) for name, value in self.remembers.items()}


def routes_of(layout: Layout) -> dict[str, list[Route]]:
    directions = None, *layout.directions[:1]
    found: dict[str, list[Route]] = {}
    for mapped, record in mapped_records(layout):
        if (
            record.use == "message"
            and record.direction in directions
            and record not in layout.preamble
        ):
            for route in _MessageSteps(TargetRecord(record, None), mapped).routes():
                found.setdefault(route.event, []).append(route)
    return found


class _MessageSteps:
    """Flattens one message's steps, with what it remembers put in place of each variable."""

    def __init__(self, record: TargetRecord, mapped: MappedMessage) -> None:
        self._record = record
        self._remembered: dict[str, Expression] = {}
        self._events: list[tuple[str, Expression, dict[str, Expression]]] = []
        self._setters: list[tuple[str, Expression, dict[str, Expression]]] = []
        self._more = self._bind(mapped["more"], [record]) if mapped.get("more") else None
        self._walk(mapped["steps"], [record], TRUE)

    def routes(self) -> Iterator[Route]:
        for step in self._events + self._setters:
            event, when, arguments = step
            others = [s[1] for s in self._events if s is not step and s[0] not in _HARMLESS]
            conditions = [when, *(("not", other) for other in others)]
            used = (
                *conditions,
                *arguments.values(),
                *self._remembered.values(),
                self._more or TRUE,
            )
            forms = {part[0] for expression in used for part in parts(expression)}
            if TRUE not in others and forms.isdisjoint(_UNSOLVABLE):
                yield Route(
                    event, self._record, arguments, conditions, self._more, self._remembered
                )

    def _walk(
        self,
        steps: list[Step],
        scopes: list[TargetRecord],
        outer: Expression,
        chooses: bool = False,
    ) -> None:
        for step in steps:
            when = ("and", outer, self._bind(step["when"], scopes)) if step.get("when") else outer
            if chooses and step.get("when"):
                outer = ("and", outer, ("not", self._bind(step["when"], scopes)))
            if "each" in step:
                group = self._bind(step["each"], scopes)
                entry = scopes[step["each"][2]].entry(group[1])
                self._walk(step["steps"], [*scopes, entry], ("and", when, group))
            elif "steps" in step:
                self._walk(step["steps"], scopes, when, step.get("chooses", False))
            elif "per" in step:
                continue  # no route reads it
            elif "remember" in step:
                name, value = f"${step['remember']}", self._bind(step["value"], scopes)
                self._setters.append((name, when, {"value": value}))
                before = self._remembered.get(name, ("variable", name))
                self._remembered[name] = value if when == TRUE else ("if", when, value, before)
            else:
                arguments = {
                    name: self._bind(value, scopes)
                    for name, value in step["arguments"].items()
                    if name != "channel"  # it only says which books a loss would touch
                }
                self._events.append((step["event"], when, arguments))

    def _bind(self, raw: Any, scopes: list[TargetRecord]) -> Expression:
        if not isinstance(raw, list):
            return "value", raw
        match raw:
            case ["field", _, level, position]:
                return "field", scopes[level].fields[position]
            case ["value", value]:
                return "value", value
            case ["decimal", text]:
                return "value", number(text)
            case ["variable", name]:
                return self._remembered.get(f"${name}", ("variable", f"${name}"))
            case ["variable", *_]:
                return ("outside",)  # which key a reader will use is not known here
            case ["index", _]:
                return "value", 0
            case ["entry", ["field", _, level, position], ["value", 0], inner]:
                entry = scopes[level].entry(scopes[level].fields[position])
                return self._bind(inner, [*scopes, entry])
            case ["absent" | "entry" | "find", *_]:
                return ABSENT
        return raw[0], *(self._bind(operand, scopes) for operand in raw[1:])
