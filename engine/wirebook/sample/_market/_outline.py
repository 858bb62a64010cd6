"""A message's steps with their loops unrolled, as a flat list over one flat set of fields."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from wirebook.convert.internal import Expression, TargetField, number
from wirebook.runtime.core.framing import Framing, Header
from wirebook.runtime.core.layout import Field, Member, Record
from wirebook.runtime.core.mapping import MappedMessage, Step

from .._blocks import exponents_of
from .._dependents import conditional_members, useful_values

ABSENT: Expression = ("value", None)
_CENTS = -2  # as an exponent


class Place(TargetField):
    """A field of the message, of one entry of one of its groups, or of a header."""

    def __init__(self, member: Member, prefix: str) -> None:
        super().__init__(member, None)
        self.key = prefix + (member.field.attribute or member.field.name)
        self.forbidden = member.presence == "forbidden"
        self.optional = self.optional and member.nullable
        self.useful: list[Any] = []
        """Values under which the fields that depend on it can hold a price."""

    def meaning(self, wire: Any) -> Any:
        """A wire value as the mapping reads it."""
        return self._meaning(wire)


class Part:
    """A message or one entry."""

    def __init__(self, record: Record, prefix: str = "") -> None:
        self.record = record
        self.places = [Place(member, prefix) for member in record.members]
        self.by_name = {place.name: place for place in self.places}
        self._entries: dict[tuple[Place, int], Part] = {}
        useful = list(useful_values(record)) if record.layout.encoding.fixed_layout else []
        for name, values in [*useful, *((name, [_CENTS]) for name in exponents_of(record))]:
            if name in self.by_name:
                self.by_name[name].useful += values

    def entry(self, group: Place, position: int) -> Part:
        if (group, position) not in self._entries:
            self._entries[group, position] = Part(group.type.record, f"{group.key}[{position}].")
        return self._entries[group, position]


class FlatStep(NamedTuple):
    """`event` is `$name` for a step that remembers that name."""

    event: str
    conditions: tuple[Expression, ...]
    arguments: dict[str, Expression]

    @property
    def scope(self) -> str:
        """What has the numbering of a sequence or a snapshot."""
        return self.arguments.get("scope", ABSENT)[1] or "instrument"


class Outline:
    """Each innermost loop gets `room` entries, and a loop around another gets one.

    A remembered value is taken to be the same for every key, and within a loop to be as it was
    before the loop. The replay at the end shows whether that was good enough.

    `aliases` are the variables that hold an instrument's symbol for a key. The key then stands for
    the instrument, and the step that remembers the symbol counts as its definition.
    """

    def __init__(
        self,
        record: Record,
        mapped: MappedMessage | None,
        framing: Framing | None,
        room: int,
        aliases: set[str],
    ) -> None:
        self.part = part = Part(record)
        self.room = room
        self.steps: list[FlatStep] = []
        self.remembered: dict[str, Expression] = {}
        self.headers: dict[Place, Header] = {}
        self._framing, self._aliases = framing, aliases
        self._passing: set[str] = set()
        self._walk(mapped["steps"] if mapped else [], [(part, 0)], ())
        self.more, self.same_update = (
            self._bind(mapped.get(key) if mapped else None, [(part, 0)])
            for key in ("more", "same_update")
        )
        self.remembered = {k: v for k, v in self.remembered.items() if k not in self._passing}
        stated = [record.json.get("when"), record.json.get("guard", {}).get("condition")]
        self.requirements = [self._bind(each, [(part, 0)]) for each in stated if each]
        for test, name in conditional_members(record):
            present = ("exists", ("field", part.by_name[name]))
            condition = self._bind(test, [(part, 0)])
            self.requirements.append(("if", condition, present, ("not", present)))

    def _walk(
        self,
        steps: list[Step],
        scopes: list[tuple[Part, int]],
        outer: tuple[Expression, ...],
        chooses: bool = False,
    ) -> None:
        for step in steps:
            own = (self._bind(step["when"], scopes),) if step.get("when") else ()
            conditions = outer + own
            if chooses and own:
                outer += (("not", own[0]),)
            if "each" in step:
                self._unroll(step, scopes, conditions)
            elif "steps" in step:
                self._walk(step["steps"], scopes, conditions, step.get("chooses", False))
            elif step.get("remember") in self._aliases and step.get("per"):
                key, symbol = (self._bind(x, scopes) for x in (step["per"][0], step.get("value")))
                self.steps.append(
                    FlatStep("define", conditions, {"instrument": key, "symbol": symbol})
                )
            elif "remember" in step:
                name, value = f"${step['remember']}", self._bind(step.get("value"), scopes)
                arguments = {"value": value}
                if step.get("per"):
                    arguments["per"] = self._bind(step["per"][0], scopes)
                self.steps.append(FlatStep(name, conditions, arguments))
                before = self.remembered.get(name, ("variable", name))
                test = ("and", *conditions)
                self.remembered[name] = ("if", test, value, before) if conditions else value
                self._passing |= {name} if step.get("lasts") == "message" else set()
            else:
                arguments = {k: self._bind(v, scopes) for k, v in step["arguments"].items()}
                self.steps.append(FlatStep(step["event"], conditions, arguments))

    def _unroll(
        self, step: Step, scopes: list[tuple[Part, int]], conditions: tuple[Expression, ...]
    ) -> None:
        before, after = self.remembered, []
        room = 1 if _has_loop(step["steps"]) else self.room
        for exists, scope in self._entries(step["each"], scopes, room):
            self.remembered = dict(before)
            self._walk(step["steps"], [*scopes, scope], (*conditions, exists))
            after.append(self.remembered)
        self.remembered = after[0] if after else before

    def _entries(
        self, group: Any, scopes: list[tuple[Part, int]], room: int
    ) -> Iterator[tuple[Expression, tuple[Part, int]]]:
        """Each entry, after the condition that the message has it."""
        if group[0] == "field":
            part = scopes[group[2]][0]
            place = part.places[group[3]]
            for position in range(max(room, place.type.min_entries or 0)):
                exists = (">", ("field", place), ("value", position))
                yield exists, (part.entry(place, position), position)

    def _bind(self, raw: Any, scopes: list[tuple[Part, int]]) -> Expression:
        if not isinstance(raw, list):
            return "value", raw
        match raw:
            case ["field", _, level, slot]:
                return "field", scopes[level][0].places[slot]
            case ["path", [name]] if name in self.part.by_name:
                return "field", self.part.by_name[name]
            case ["present", *path]:
                return "exists", self._bind(["path", *path], scopes)
            case ["value", value]:
                return "value", value
            case ["decimal", text]:
                return "value", number(text)
            case ["variable", name, key, *_] if name in self._aliases:
                return self._bind(key, scopes)
            case ["variable", name, *_]:
                return self.remembered.get(f"${name}", ("variable", f"${name}"))
            case ["index", level]:
                return "value", scopes[level][1]
            case ["outside", name]:
                return self._outside(name)
            case ["entry" | "find" as form, group, which, inner]:
                found = ABSENT
                room = which[1] + 1 if form == "entry" and which[0] == "value" else 2
                for exists, scope in reversed(list(self._entries(group, scopes, room))):
                    if form == "find":
                        test = self._bind(which, [*scopes, scope])
                    else:
                        test = ("==", self._bind(which, scopes), ("value", scope[1]))
                    value = self._bind(inner, [*scopes, scope])
                    found = ("if", ("and", test, exists), value, found)
                return found
            case ["absent" | "path", *_]:
                return ABSENT
        return raw[0], *(self._bind(operand, scopes) for operand in raw[1:])

    def _outside(self, name: str) -> Expression:
        framing, (source, _, own) = self._framing, name.partition(".")
        packet = framing and framing.packet
        if packet and own == "message_number" and own not in packet.fields:
            own = packet.sequence or own  # each packet will hold one message
        for header in (framing.frame, framing.packet) if framing and source == "header" else ():
            if header and isinstance(field := header.fields.get(own), Field):
                known = (place for place in self.headers if place.name == own)
                place = next(known, None) or _header_place(header, field)
                self.headers[place] = header
                return "field", place
        return ABSENT


def aliases_in(steps: list[Step]) -> Iterator[str]:
    """The variables with a key that give an event its instrument."""
    for step in steps:
        yield from aliases_in(step.get("steps", []))
        match step.get("arguments", {}).get("instrument"):
            case ["variable", str(name), _, *_]:
                yield name


def _header_place(header: Header, field: Field) -> Place:
    fixed = header.constants.get(field.name)
    raw = fixed or header.defaults.get(field.name)
    value = None if raw is None else header.value(field.name, raw)
    # A mapping reads a header's wire value, and applies any unit or scale itself.
    plain = field.layout.unlisted_field(field.json | {"unit": None, "scale": None, "origin": None})
    return Place(Member(plain, "constant" if fixed else "required", value), "header.")


def _has_loop(steps: list[Step]) -> bool:
    return any("each" in step or _has_loop(step.get("steps", [])) for step in steps)
