"""Reads a target's book mapping backwards: for each event, the messages that can emit it alone."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from types import ModuleType
from typing import Any

from ._expressions import ABSENT, TRUE, Expression, evaluate
from ._slots import Slot, number

_HARMLESS = ("attribute",)  # a message may emit these beside the event that is wanted


class Shape:
    """A message or a group's entry, as slots."""

    def __init__(self, format: ModuleType, record: dict[str, Any], group: Slot | None) -> None:
        self._format = format
        self._entries: dict[Slot, Shape] = {}
        self.record = record
        self.cls = format.__wirebook__.resolve(record["class"])
        self.slots = [Slot(format.__wirebook__.layout, m, group) for m in record["members"]]

    def entry(self, group: Slot) -> Shape:
        if group not in self._entries:
            record = self._format.__wirebook__.layout["records"][group.field["record"]]
            self._entries[group] = Shape(self._format, record, group)
        return self._entries[group]

    def required(self, given: dict[str, Any]) -> Iterator[Slot]:
        """The slots that need a value once those in `given` have one."""
        yield from (slot for slot in self.slots if not slot.optional)
        for block in self.record.get("blocks", ()):
            members = self.slots[block["start"] : block["end"]]
            if block.get("always") or any(given.get(slot.key) is not None for slot in members):
                yield from (self.slots[position] for position in block.get("required", ()))
        for group, entry in self._entries.items():
            if given.get(group.key):
                yield from entry.required(given)

    def build(self, wire: dict[str, Any]) -> Any:
        values = {}
        for slot in self.slots:
            if slot.key in wire:
                value = wire[slot.key]
                if slot.kind == "group":
                    value = [self.entry(slot).build(wire)] if value else []
                values[slot.field["attribute"]] = value
        return self.cls(**values)


@dataclass(frozen=True, slots=True, eq=False)
class Route:
    """One way to emit an event, or to set a variable, whose `$name` is then the event."""

    event: str
    shape: Shape
    arguments: dict[str, Expression]
    conditions: list[Expression]
    """All must hold, so that this step runs and no other does."""
    more: Expression | None
    remembers: dict[str, Expression]

    def remembered(self, meant: dict[str, Any]) -> dict[str, Any]:
        """The variables as a reader will have them after this message."""
        return {name: evaluate(value, meant) for name, value in self.remembers.items()}


def routes_of(format: ModuleType) -> dict[str, list[Route]]:
    layout = format.__wirebook__.layout
    direction = next(iter(layout["directions"]), None)
    records = {
        (record["name"], record.get("scenario", "base")): record
        for position, record in enumerate(layout["records"])
        if record["use"] == "message"
        and record.get("direction") in (None, direction)
        and position not in layout["encoding"].get("preamble", ())
    }
    found: dict[str, list[Route]] = {}
    for mapped in layout["book"]["messages"]:
        if record := records.get((mapped["message"], mapped.get("scenario", "base"))):
            for route in _Message(Shape(format, record, None), mapped).routes():
                found.setdefault(route.event, []).append(route)
    return found


class _Message:
    """Flattens one message's steps, with what it remembers put in place of each variable."""

    def __init__(self, shape: Shape, mapped: dict[str, Any]) -> None:
        self._shape = shape
        self._remembered: dict[str, Expression] = {}
        self._events: list[tuple[str, Expression, dict[str, Expression]]] = []
        self._setters: list[tuple[str, Expression, dict[str, Expression]]] = []
        self._more = self._bind(mapped["more"], [shape]) if mapped.get("more") else None
        self._walk(mapped["steps"], [shape], TRUE)

    def routes(self) -> Iterator[Route]:
        for step in self._events + self._setters:
            event, when, arguments = step
            others = [s[1] for s in self._events if s is not step and s[0] not in _HARMLESS]
            if TRUE not in others:
                conditions = [when, *(("not", other) for other in others)]
                yield Route(event, self._shape, arguments, conditions, self._more, self._remembered)

    def _walk(self, steps: list[dict[str, Any]], scopes: list[Shape], outer: Expression) -> None:
        for step in steps:
            when = ("and", outer, self._bind(step["when"], scopes)) if step.get("when") else outer
            if "each" in step:
                group = self._bind(step["each"], scopes)
                entry = scopes[step["each"][2]].entry(group[1])
                self._walk(step["steps"], [*scopes, entry], ("and", when, group))
            elif "remember" in step:
                name, value = f"${step['remember']}", self._bind(step["value"], scopes)
                self._setters.append((name, when, {"value": value}))
                before = self._remembered.get(name, ("variable", name))
                self._remembered[name] = value if when == TRUE else ("if", when, value, before)
            else:
                arguments = {name: self._bind(x, scopes) for name, x in step["arguments"].items()}
                self._events.append((step["event"], when, arguments))

    def _bind(self, raw: Any, scopes: list[Shape]) -> Expression:
        if not isinstance(raw, list):
            return "value", raw
        match raw:
            case ["field", _, level, position]:
                return "field", scopes[level].slots[position]
            case ["value", value]:
                return "value", value
            case ["decimal", text]:
                return "value", number(text)
            case ["variable", name]:
                return self._remembered.get(f"${name}", ("variable", f"${name}"))
            case ["index", _]:
                return "value", 0
            case ["entry", ["field", _, level, position], ["value", 0], inner]:
                entry = scopes[level].entry(scopes[level].slots[position])
                return self._bind(inner, [*scopes, entry])
            case ["absent" | "entry" | "find", *_]:
                return ABSENT
        return raw[0], *(self._bind(operand, scopes) for operand in raw[1:])
