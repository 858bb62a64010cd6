"""Reads a target's book mapping backwards: for each event, the messages that can emit it alone."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

from wirebook.book.internal import mapped_records
from wirebook.runtime.core.layout import Layout, Record
from wirebook.runtime.core.mapping import MappedMessage, Step

from ._expressions import ABSENT, TRUE, Expression, evaluate, parts
from ._fields import TargetField, number

NUMBERS = {"first": 0, "last": 0, "previous": -1}  # of a sequence, from the message's own number
_HARMLESS = ("attribute",)  # a message may emit these beside the event that is wanted
# No value of a message's field is solved for these forms. `{}` is what one names.
_UNSOLVABLE = {
    "outside": "it depends on {}, from outside the message",
    "keyed": "it depends on ${}, which is remembered for each key",
    "**": "it raises a number to a power",
    "number": "it reads a number from text",
    "join": "it joins texts",
}
_MOST_OBSTACLES = 2  # to tell of, for one event

_Step: TypeAlias = tuple[str, Expression, dict[str, Expression]]  # event, condition, arguments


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
    numbered_by: str | None
    """`instrument` or `feed`, if each such message takes the next number of a sequence.

    `arguments` then also has the sequence's `first`, `last` or `previous`.
    """

    def remembered(self, meant: dict[str, Any]) -> dict[str, Any]:
        """The variables as a reader will have them after this message."""
        return {name: evaluate(value, meant) for name, value in self.remembers.items()}


def routes_of(layout: Layout) -> tuple[dict[str, list[Route]], dict[str, str]]:
    """By event: its routes, and for an event with none, what stands in their way."""
    directions, channel = (None, *layout.directions[:1]), _names_of_channel(layout)
    found: dict[str, list[Route]] = {}
    obstacles: dict[str, dict[str, str]] = {}
    for mapped, record in mapped_records(layout):
        if record.use != "message":
            continue
        steps = _MessageSteps(TargetRecord(record, None), mapped, channel)
        for event, route in steps.routes():
            if record in layout.preamble:
                route = "it can only open a file"
            elif record.direction not in directions:
                route = f"it is sent {record.direction}"
            if isinstance(route, Route):
                found.setdefault(event, []).append(route)
            else:
                obstacles.setdefault(event, {}).setdefault(route, record.name)
    return found, {
        event: "; ".join([f"not {name}, as {why}" for why, name in whys.items()][:_MOST_OBSTACLES])
        for event, whys in obstacles.items()
        if event not in found
    }


def _names_of_channel(layout: Layout) -> list[list[str]]:
    """A file is written on one channel, so a value that is remembered for each is only one."""
    framing = layout.framing(None)
    headers = (framing.packet, framing.frame) if framing else ()
    names = ["channel", *(header.channel for header in headers if header and header.channel)]
    return [["outside", f"header.{name}"] for name in names]


class _MessageSteps:
    """Flattens one message's steps, with what it remembers put in place of each variable."""

    def __init__(
        self, record: TargetRecord, mapped: MappedMessage, channel: list[list[str]]
    ) -> None:
        self._record, self._channel = record, channel
        self._remembered: dict[str, Expression] = {}
        self._events: list[_Step] = []
        self._setters: list[_Step] = []
        self._more = self._bind(mapped["more"], [record]) if mapped.get("more") else None
        self._walk(mapped["steps"], [record], TRUE)

    def routes(self) -> Iterator[tuple[str, Route | str]]:
        """For each step, its event, and the route or else why there is none."""
        for step in self._events + self._setters:
            yield step[0], self._route(step)

    def _route(self, step: _Step) -> Route | str:
        event, when, arguments = step
        others = [s for s in self._events if s is not step and s[0] not in _HARMLESS]
        numbered_by = None
        if sequence := next((s for s in others if s[:2] == ("sequence", TRUE)), None):
            is_one = sequence[2].get("scope") in (("value", "channel"), ("value", "feed"))
            if is_one or sequence[2].get("instrument") == arguments.get("instrument"):
                others.remove(sequence)
                numbered_by = "feed" if is_one else "instrument"
                arguments = arguments | {n: x for n, x in sequence[2].items() if n in NUMBERS}
        if always := next((s[0] for s in others if s[1] == TRUE), None):
            return f"it always emits {'a second ' * (always == event)}{always} too"
        conditions = [when, *(("not", other[1]) for other in others)]
        used = *conditions, *arguments.values(), *self._remembered.values(), self._more or TRUE
        for part in (part for expression in used for part in parts(expression)):
            if part[0] in _UNSOLVABLE:
                return _UNSOLVABLE[part[0]].format(part[1][1])
        return Route(
            event, self._record, arguments, conditions, self._more, self._remembered, numbered_by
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
            elif any(key not in self._channel for key in step.get("per", ())):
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
            case ["variable", name, *keys] if all(key in self._channel for key in keys):
                return self._remembered.get(f"${name}", ("variable", f"${name}"))
            case ["variable", name, *_]:
                return "keyed", ("value", name)  # which key a reader will use is not known here
            case ["index", _]:
                return "value", 0
            case ["entry", ["field", _, level, position], ["value", 0], inner]:
                entry = scopes[level].entry(scopes[level].fields[position])
                return self._bind(inner, [*scopes, entry])
            case ["absent" | "entry" | "find", *_]:
                return ABSENT
        return raw[0], *(self._bind(operand, scopes) for operand in raw[1:])
