"""Which events a message makes, as far as its codes decide that."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice, product
from typing import Any

from wirebook.runtime.core.expressions import evaluate
from wirebook.runtime.core.layout import Field
from wirebook.runtime.core.mapping import Step, Tree

from ._values import Json

_MAX_COMBINATIONS = 256


class _Undecided(Exception):
    """An expression reads more than the codes."""


class Meaning:
    """A record's steps outside loops. Its `selectors` are the coded fields that choose a branch.

    A record with no branches has none, so that its seeded samples stay as they were released.
    """

    def __init__(self, steps: list[Step], fields: list[Field]) -> None:
        self._steps = steps
        coded = {field.name: field for field in fields if field.code_set}
        branches = _all_steps([step for step in steps if "steps" in step])
        tested = self._names([step.get("when") for step in branches]) & coded.keys()
        if tested:  # a side that is neither would spoil the order
            tested |= self._names([s.get("arguments", {}).get("side") for s in _all_steps(steps)])
        self.selectors = [field for name, field in coded.items() if name in tested]

    def events(self, codes: Json) -> list[Step]:
        """Those that may run, given a value for each selector."""
        return list(self._running(self._steps, codes))

    def codes_for(self, event: str) -> list[Json]:
        """The selectors' values under which it makes that event, and as few others as it can."""
        names = [field.name for field in self.selectors]
        values = ([0] if field.has_flags else field.code_names for field in self.selectors)
        fitting = [
            codes
            for each in islice(product(*values), _MAX_COMBINATIONS)
            for codes in [dict(zip(names, each, strict=True))]
            if any(s["event"] == event and self._has_side(s, codes) for s in self.events(codes))
        ]
        fewest = min((len(self.events(codes)) for codes in fitting), default=0)
        return [codes for codes in fitting if len(self.events(codes)) == fewest]

    def own_field(self, expression: Tree | None) -> str:
        """The record's field that an expression takes as it is, or tries first."""
        match expression:
            case ["first", first, *_]:
                return self.own_field(first)
            case ["field", name, 0, _]:
                return str(name)
        return ""

    def exponents(self) -> set[str]:
        """The fields that some step raises a number to."""
        values = [
            value for s in _all_steps(self._steps) for value in s.get("arguments", {}).values()
        ]
        return self._names([tree[2] for tree in _subtrees(values) if tree[:1] == ["**"]])

    def _running(self, steps: list[Step], codes: Json, chooses: bool = False) -> Iterator[Step]:
        for step in steps:
            holds = self._holds(step["when"], codes) if "when" in step else True
            if holds is False or "each" in step:
                continue
            if "event" in step:
                yield step
            yield from self._running(step.get("steps", []), codes, step.get("chooses", False))
            if chooses and holds:
                return

    def _has_side(self, step: Step, codes: Json) -> bool:
        side = step["arguments"].get("side")
        return not side or self._holds(side, codes) is not False

    def _holds(self, condition: Tree, codes: Json) -> bool | None:
        """None if the codes do not decide it."""

        def look_up(expression: Any) -> Any:
            if expression[0] == "field" and (name := self.own_field(expression)) in codes:
                return codes[name]
            raise _Undecided

        try:
            return bool(evaluate(condition, look_up))
        except _Undecided:
            return None

    def _names(self, tree: Any) -> set[str]:
        return set(map(self.own_field, _subtrees(tree)))


def _subtrees(tree: Any) -> Iterator[Tree]:
    if isinstance(tree, list):
        yield tree
        for operand in tree:
            yield from _subtrees(operand)


def _all_steps(steps: list[Step]) -> Iterator[Step]:
    for step in steps:
        if "each" not in step:
            yield step
            yield from _all_steps(step.get("steps", []))
