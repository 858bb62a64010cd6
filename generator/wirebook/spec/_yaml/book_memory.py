"""What a book mapping remembers: each name's type, its keys, and how long it lasts."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from .._binding import NUMBERS, Type
from .._score import unparse, walk
from ..expressions import Expression, Path, PathStep
from ..findings import FindingLog
from ..mapping import (
    Block,
    ForEach,
    MessageMapping,
    Remember,
    Step,
    all_steps,
    own_expressions,
)
from .nodes import Items, Map
from .versions import defaults_at

RULE = "book-mapping"


def setters(steps: Sequence[Map]) -> Iterator[Map]:
    """The steps that remember, at any depth."""
    for step in steps:
        if "remember" in step:
            yield step
        yield from setters(step.get("do", step.get("choose", ())))


class Memory:
    """A name is taken for an integer until a step shows otherwise."""

    def __init__(self, book: Map) -> None:
        entries = [entry for _, entry, _ in book.entries("messages")]
        steps = [entry if isinstance(entry, Map) else Map(do=entry) for entry in entries]
        self.setters = list(setters([*book.get("every", ()), *steps]))
        self.types = {str(step["remember"]): Type.INTEGER for step in self.setters}
        self.learnt: dict[str, Type] = {}
        self.keys: dict[str, Items] = {}
        for step in self.setters:
            self.keys.setdefault(str(step["remember"]), step.get("per", Items()))

    def note(self, name: str, found: Type) -> str | None:
        """Notes the type of a value that is set. If it does not fit, says why."""
        known = self.types[name]
        if found is Type.UNKNOWN or found is known:
            return None
        if known is Type.INTEGER:
            self.learnt.setdefault(name, found)
        elif not (known in NUMBERS and found in NUMBERS):
            kinds = sorted("a number" if each in NUMBERS else each for each in (known, found))
            return f"${name} is set to {kinds[1]} and to {kinds[0]}"
        return None

    def learn(self) -> bool:
        """Whether any type has changed, so that the steps must be bound again."""
        learnt, self.learnt = self.learnt, {}
        self.types |= learnt
        return bool(learnt)

    def settled(self, mappings: list[MessageMapping], report: FindingLog) -> list[MessageMapping]:
        """The mappings, with each step that remembers saying for how long."""
        for mapping in mappings:
            for step in all_steps(mapping.steps):
                self.check_keys(step, report)
        brief = {name for name in self.types if self.is_brief(name, mappings, report)}

        def marked(step: Step) -> Step:
            if isinstance(step, ForEach | Block):
                return replace(step, steps=tuple(map(marked, step.steps)))
            if isinstance(step, Remember) and step.name in brief:
                return replace(step, lasts="message")
            return step

        return [replace(each, steps=tuple(map(marked, each.steps))) for each in mappings]

    def check_keys(self, step: Step, report: FindingLog) -> None:
        uses = [(use.name, use.at) for use in _reads(own_expressions(step))]
        if isinstance(step, Remember):
            uses.append((step.name, step.per))
        for name, keys in uses:
            if name in self.keys and len(keys) != len(self.keys[name]):
                kept = ", ".join(self.keys[name]) or "no key"
                given = ", ".join(map(unparse, keys)) or "none"
                text = f"${name} is remembered per {kept}, but here its keys are: {given}"
                report.error(RULE, text, step.location)

    def is_brief(self, name: str, mappings: list[MessageMapping], report: FindingLog) -> bool:
        steps = [step for step in self.setters if step["remember"] == name]
        stated = [step for step in steps if "lasts" in step]
        if stated:
            for step in stated:
                if step["lasts"] != stated[0]["lasts"]:
                    text = f"another step says that ${name} lasts for the {stated[0]['lasts']}"
                    report.error(RULE, text, step.at("lasts"))
            return bool(stated[0]["lasts"] == "message")
        if self.types[name] is not Type.TEXT or self.keys[name]:
            return False
        if all(defaults_at(step["remember"]).lasting_text for step in steps):
            return False
        # Version 1 forgets text, unless a message plainly compares with the one before.
        return not any(_is_read_before_set(name, mapping) for mapping in mappings)


def _reads(expressions: Iterable[Expression]) -> list[PathStep]:
    parts = (part for whole in expressions for part in walk(whole))
    return [part.steps[0] for part in parts if isinstance(part, Path) and part.root == "$"]


def _is_read_before_set(name: str, mapping: MessageMapping) -> bool:
    """Whether a condition tests it ahead of all the message's steps that set it."""
    for position, step in enumerate(mapping.steps):
        if any(isinstance(each, Remember) and each.name == name for each in all_steps([step])):
            tests = [each.when for each in all_steps(mapping.steps[:position]) if each.when]
            return any(use.name == name for use in _reads(tests))
    return False
