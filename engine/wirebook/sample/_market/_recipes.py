"""Works out one message that makes a list of events, and no other that would change a book.

That takes a search, so the result is kept as a `Recipe` for later events of the same shape.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from random import Random
from typing import Any, NamedTuple, TypeAlias

from wirebook.convert.internal import Expression, Number, Solver, Solvers, Unfit, fields_in
from wirebook.runtime.protocols import Format

from .._values import Values
from ._outline import FlatStep, Outline, Part, Place
from ._search import Search, branches, plain_value

Facts: TypeAlias = dict[str, Any]
"""What is known of an event: its kind as `event`, and values by argument.

`needs` names the arguments that a step must have to make it. `spare` names those that are
better left out.
"""
Supplier: TypeAlias = Callable[[Outline, FlatStep, Facts | None, list[Facts]], Facts | None]
"""Gives all the facts for a step, from its event if that is wanted, and from earlier steps."""

# If a step has one of these arguments, the book is wrong unless it gets the true value.
_ESSENTIAL = {
    "instrument", "order", "new_order", "price", "quantity", "position", "side", "rests", "refresh",
    "first", "last", "as_of", "value", "bid_price", "bid_quantity", "ask_price", "ask_quantity",
}  # fmt: skip
# These may be left out. If they are there, they must be true.
_CHECKED = {
    "previous_price", "previous_quantity", "previous", "last", "position", "unknown_size",
}  # fmt: skip
# These are met by choosing codes and flags.
_CHOSEN = {
    "side", "rests", "printed", "off_book", "unknown_size", "refresh", "reset", "begins", "ends",
}  # fmt: skip
_TRUE_IF_ABSENT = {"rests", "printed", "begins", "ends"}
_TIMES = {"time", "venue_time", "as_of_time"}
# A message makes these if it can. It makes other unwanted events only if it must.
_WELCOME = {"sequence", "checksum", "end_snapshot"}
_MAX_MENDS = 30
_MESSAGE = FlatStep("", (), {})  # the message as a whole, whose time other fields may hold
_TIME_SYNTAXES = ("iso-timestamp", "timestamp", "zoned-timestamp", "date", "time", "zoned-time")


class Choice(NamedTuple):
    """Values of which any will do, the best first."""

    values: tuple[Any, ...]


def _chosen(fact: Any, which: int) -> Any:
    return fact.values[which] if isinstance(fact, Choice) else fact


class _Filling(NamedTuple):
    step: int  # among those that the message makes
    fact: str
    which: int  # of a `Choice`
    solve: Solver


@dataclass
class Recipe:
    outline: Outline
    steps: list[tuple[FlatStep, int | None]] = field(default_factory=list)
    """Those that the message makes, each with the position of its event if that was asked for."""
    fillings: list[_Filling] = field(default_factory=list)
    variables: list[str] = field(default_factory=list)
    """Those that another message must set first, if they change."""
    meant: dict[str, Any] = field(default_factory=dict)
    wire: dict[str, Any] = field(default_factory=dict)

    def fill(
        self, facts: list[Facts], memory: Mapping[str, Any]
    ) -> tuple[dict[str, Any], dict[str, Any]]:
        """The fields as the mapping reads them, and as they are on the wire."""
        meant, wire = {**self.meant, **memory}, dict(self.wire)
        for step, fact, which, solve in self.fillings:
            solve(_chosen(facts[step][fact], which), meant, wire)
        return meant, wire

    def message(self, wire: Mapping[str, Any]) -> Any:
        return _built(self.outline.part, wire)


def _built(part: Part, wire: Mapping[str, Any]) -> Any:
    values = {}
    for place in part.places:
        if place.key in wire:
            value = wire[place.key]
            if place.kind == "group" and value is not None:
                value = [_built(part.entry(place, at), wire) for at in range(value)]
            values[place.type.attribute] = value
    return part.record.cls(**values)


@dataclass
class _Draft:
    """A recipe so far. Each attempt to add to it works on a copy."""

    meant: dict[str, Any]
    solved: list[Any] = field(default_factory=list)
    conditions: list[Expression] = field(default_factory=list)
    steps: list[tuple[FlatStep, int | None]] = field(default_factory=list)
    facts: list[Facts] = field(default_factory=list)
    fillings: list[_Filling] = field(default_factory=list)

    def runs(self, step: FlatStep) -> bool:
        return any(step is own for own, _ in self.steps)


class Composer:
    """Finds recipes for one message."""

    def __init__(
        self,
        format: Format,
        outline: Outline,
        supply: Supplier,
        variable_steps: Mapping[str, Number],
    ) -> None:
        self._format, self._outline, self._supply = format, outline, supply
        self._variable_steps = variable_steps
        self._search = Search(outline.room)
        self.refusal = ""

    def recipe(self, events: list[Facts], memory: Mapping[str, Any]) -> Recipe | None:
        outline = self._outline
        empty = _Draft(dict(memory), conditions=list(outline.requirements))
        for first in self._making(empty, events, 0) if events else [empty]:
            draft: _Draft | None = first
            for at in range(1, len(events)):
                draft = draft and next(self._making(draft, events, at), None)
            if draft and (draft := self._settled(draft)):
                try:
                    return self._finished(draft, memory)
                except Unfit as unfit:
                    self.refusal = str(unfit)
        return None

    def _making(self, draft: _Draft, events: list[Facts], at: int) -> Iterator[_Draft]:
        """The draft with each step that can make that event."""
        event = events[at]
        for step in self._outline.steps:
            if (
                step.event == event["event"]
                and step.arguments.keys() >= set(event.get("needs", ()))
                and not draft.runs(step)
                and (longer := self._with_step(draft, step, event, at))
            ):
                yield longer

    def _settled(self, draft: _Draft) -> _Draft | None:
        """With a decision on each step that was not asked for."""
        outline = self._outline
        harmless: list[FlatStep] = []
        silent: list[FlatStep] = []
        for step in outline.steps:
            if not draft.runs(step) and not step.event.startswith("$"):
                can_run = self._supply(outline, step, None, draft.facts) is not None
                (harmless if can_run else silent).append(step)
        found = self._requiring(draft, *map(_is_silent, silent), ("not", outline.more))
        for step in harmless:
            if not found:
                break
            if step.event in _WELCOME and (running := self._with_extra(found, step)):
                found = running
            else:
                found = self._requiring(found, _is_silent(step)) or self._with_step(found, step)
        if not found:
            self.refusal = self.refusal or "it would also make another event"
        return found

    def _with_extra(self, draft: _Draft, step: FlatStep) -> _Draft | None:
        """With a step that runs, if it can without an entry of its own."""
        chosen = self._search.solve(draft.conditions, draft.meant) or {}
        sizes = {place: size or 0 for place, size in chosen.items() if place.kind == "group"}
        for condition in step.conditions:
            match condition:
                case (">", ("field", group), ("value", at)) if sizes.get(group, at + 1) <= at or (
                    group.kind == "group" and group not in sizes
                ):
                    return None
        return self._with_step(draft, step)

    def _with_step(
        self, draft: _Draft, step: FlatStep, event: Facts | None = None, at: int | None = None
    ) -> _Draft | None:
        facts = self._supply(self._outline, step, event, draft.facts)
        if facts is None:
            return None
        found: _Draft | None = replace(
            draft, steps=[*draft.steps, (step, at)], facts=[*draft.facts, facts]
        )
        spare = {"layer", *facts.get("spare", ())}
        essential = (_ESSENTIAL - spare).union(facts.get("needs", ()))
        # A side comes first, as it may be a sign. The step's conditions often test the essentials.
        names = sorted((name for name in facts if name in step.arguments), key="side".__ne__)
        for name in (name for name in names if name in essential):
            found = found and self._with_argument(found, name, step.arguments[name])
        found = found and self._requiring(found, *step.conditions)
        for name in (name for name in names if name not in essential):
            found = found and self._with_detail(found, name, step.arguments[name], name in spare)
        return found

    def _with_detail(
        self, draft: _Draft, name: str, expression: Expression, is_spare: bool
    ) -> _Draft | None:
        """With an argument that the event can do without."""
        absent = ("not", ("exists", expression))
        return (
            (self._requiring(draft, absent) if is_spare else None)
            or self._with_argument(draft, name, expression)
            or (self._requiring(draft, absent) if name in _CHECKED else draft)
        )

    def _with_argument(self, draft: _Draft, name: str, expression: Expression) -> _Draft | None:
        """With the latest step's argument equal to its fact of that name."""
        fact = draft.facts[-1][name]
        if name in _CHOSEN and fact is not None:
            default = None if name == "side" else name in _TRUE_IF_ABSENT
            effective = ("first", expression, ("value", default))
            return self._requiring(draft, ("==", effective, ("value", fact)))
        if fact is None:
            return self._requiring(draft, ("not", ("exists", expression)))
        if expression[0] == "variable" and name not in _TIMES:  # an earlier message has set it
            values = fact.values if isinstance(fact, Choice) else [fact]
            return draft if draft.meant.get(expression[1]) in values else None
        for branch in sorted(filter(_is_settable, branches(expression)), key=_rank):
            for which in range(len(fact.values) if isinstance(fact, Choice) else 1):
                solvers, meant = (
                    Solvers(self._variable_steps if name in _TIMES else {}),
                    dict(draft.meant),
                )
                solvers.solved += draft.solved
                try:
                    if (solve := solvers.compile(branch, may_cut=name in _TIMES)) is None:
                        break
                    solve(_chosen(fact, which), meant, {})
                except (Unfit, TypeError) as unfit:
                    if isinstance(unfit, Unfit) and solvers.solved != draft.solved:
                        self.refusal = str(unfit) if name in _ESSENTIAL else self.refusal
                    continue
                filling = _Filling(len(draft.facts) - 1, name, which, solve)
                adds_nothing = solvers.solved == draft.solved and name not in ("price", "quantity")
                fillings = draft.fillings + [filling] * (not adds_nothing)
                longer = replace(draft, meant=meant, solved=solvers.solved, fillings=fillings)
                if branch == expression:
                    return longer
                if found := self._requiring(longer, ("==", _unnamed(expression), branch)):
                    return found
        return None

    def _requiring(self, draft: _Draft, *conditions: Expression) -> _Draft | None:
        # The new conditions are first tried alone, which is quick if they cannot hold.
        every = [*draft.conditions, *conditions]
        if conditions and (
            self._search.solve(conditions, draft.meant) is None
            or self._search.solve(every, draft.meant) is None
        ):
            return None
        return replace(draft, conditions=every)

    def _finished(self, draft: _Draft, memory: Mapping[str, Any]) -> Recipe:
        """With values in the remaining fields, such that the message is valid."""
        outline = self._outline
        draft = self._with_step(draft, _MESSAGE) or draft
        alone = self._requiring(draft, ("not", ("exists", outline.same_update)))
        draft = alone or self._with_argument(draft, "update", outline.same_update) or draft
        drawn: dict[Place, Any] = {}
        for attempt in range(_MAX_MENDS):
            places = {place.key: place for place in outline.headers}
            recipe, facts = self._filled(draft, drawn, places)
            if not (faults := self._faults(recipe.message(recipe.fill(facts, memory)[1]))):
                return recipe
            place = places.get(_key_of(outline.part, faults[0].field or ""))
            if place is None or place.key in draft.meant:
                break
            exists = ("exists", ("field", place))
            if recipe.wire.get(place.key) is None or faults[0].rule == "forbidden-field":
                is_wanted = recipe.wire.get(place.key) is None
                if not (mended := self._requiring(draft, exists if is_wanted else ("not", exists))):
                    break
                draft = mended
            elif place.codes:
                drawn[place] = place.codes[attempt % len(place.codes)]
            elif place.kind in ("text", "int", "decimal"):
                drawn[place] = place.meaning(Values(Random(attempt)).draw(place.type))
        raise Unfit(str(faults[0]))

    def _filled(
        self, draft: _Draft, drawn: dict[Place, Any], places: dict[str, Place]
    ) -> tuple[Recipe, list[Facts]]:
        """A field that needs a value gets the time if it is for one, or else a plain value."""
        chosen = self._search.solve(draft.conditions, draft.meant)
        if chosen is None:
            raise Unfit("its conditions cannot all hold")
        for place in self._needed(self._outline.part, draft, chosen, places):
            is_time = place.type.origin or place.type.syntax in _TIME_SYNTAXES
            if is_time and (timed := self._with_argument(draft, "time", ("field", place))):
                draft = timed
            else:
                chosen[place] = plain_value(place)
        variables = [term for term in draft.solved if isinstance(term, str)]
        recipe = Recipe(self._outline, draft.steps, draft.fillings, variables)
        for place, value in (chosen | drawn).items():
            recipe.meant[place.key] = value
            is_plain = value is None or place.kind == "group"
            recipe.wire[place.key] = value if is_plain else place.write(value)
        return recipe, draft.facts

    def _needed(
        self, part: Part, draft: _Draft, chosen: dict[Place, Any], places: dict[str, Place]
    ) -> Iterator[Place]:
        """The fields that have no value and need one. It also lists all of them in `places`."""

        def is_set(place: Place) -> bool:
            return place.key in draft.meant or chosen.get(place) is not None

        required = {0} if part.record.use == "entry" else set()  # a reader finds an entry by it
        for block in part.record.json.get("blocks", ()):
            if block.get("always") or any(map(is_set, part.places[block["start"] : block["end"]])):
                required.update(block.get("required", ()))
        for slot, place in enumerate(part.places):
            places[place.key] = place
            is_needed = slot in required or not place.optional or place.useful
            if is_needed and not (place.constant or place in chosen or place.key in draft.meant):
                yield place
            for at in range(chosen.get(place) or 0) if place.kind == "group" else ():
                yield from self._needed(part.entry(place, at), draft, chosen, places)

    def _faults(self, message: Any) -> list[Any]:
        try:
            if not (faults := self._format.validate(message)):
                self._format.encode(message)
        except self._format.Error as error:
            return list(error.faults)
        return list(faults)


def _is_silent(step: FlatStep) -> Expression:
    return "not", ("and", *step.conditions)


def _unnamed(expression: Expression) -> Expression:
    return expression[1] if expression[0] == "name" else expression


def _is_settable(branch: Expression) -> bool:
    """A group's size follows from the entries that are needed."""
    return all(place.kind != "group" for place in fields_in(branch))


def _rank(branch: Expression) -> tuple[bool, bool]:
    """Fields come before constants, and those that are always there before the others."""
    places = fields_in(branch)
    return not places, any(place.optional for place in places)


def _key_of(part: Part, path: str) -> str:
    """That of the field that a violation names."""
    *groups, name = path.split(".")
    for group in groups:
        match = re.fullmatch(r"(.+)\[(\d+)\]", group)
        if not match or match[1] not in part.by_name:
            return ""
        part = part.entry(part.by_name[match[1]], int(match[2]))
    return part.by_name[name].key if name in part.by_name else ""
