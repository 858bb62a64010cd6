"""Which fields give each argument of a book mapping's events its value."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from wirebook.runtime.core.layout import Field, Layout, Record
from wirebook.runtime.core.mapping import MappedMessage, Step, Tree


class FieldUse(NamedTuple):
    """A field at its position in a record."""

    record: Record
    slot: int

    @property
    def field(self) -> Field:
        return self.record.members[self.slot].field


class _Source(NamedTuple):
    use: FieldUse | None  # None for a value that is worked out
    is_whole: bool  # the field is the argument's value, and not just one operand


_WORKED_OUT = _Source(None, False)


def mapped_records(layout: Layout) -> Iterator[tuple[MappedMessage, Record]]:
    """Each message of the book mapping, with each record that it applies to."""
    records = defaultdict(list)
    for record in layout.records:
        if record.use != "entry":
            records[record.name, record.scenario or "base"].append(record)
    for mapped in layout.book.messages if layout.book else ():
        for record in records[mapped["message"], mapped.get("scenario") or "base"]:
            yield mapped, record


class ArgumentSources:
    """An argument goes by its name, and an instrument's key by ("key", name)."""

    def __init__(self, layout: Layout) -> None:
        self._sources: defaultdict[object, list[_Source]] = defaultdict(list)
        for mapped, record in mapped_records(layout):
            self._read_steps(mapped["steps"], [record])

    def has(self, *arguments: str) -> bool:
        return any(self._of(*arguments))

    def fields(self, *arguments: object) -> list[FieldUse]:
        """Those that are an argument's whole value."""
        return [use for use, is_whole in self._of(*arguments) if use and is_whole]

    def is_plain(self, *arguments: object) -> bool:
        """Whether those arguments only ever take a field's value as it is."""
        return all(source.is_whole for source in self._of(*arguments))

    def is_text_time(self, argument: str) -> bool:
        """Whether it is read from a time that is written as text."""
        return any(use and use.field.syntax for use, _ in self._of(argument))

    def _of(self, *arguments: object) -> list[_Source]:
        return [source for argument in arguments for source in self._sources.get(argument, ())]

    def _read_steps(self, steps: list[Step], levels: list[Record]) -> None:
        for step in steps:
            if "each" in step:
                self._read_steps(step["steps"], [*levels, self._entries(step["each"], levels)])
            elif "steps" in step:
                self._read_steps(step["steps"], levels)
            if "remember" in step:
                self._sources["$", step["remember"]] += self._read(step["value"], levels, True)
            for name, expression in step.get("arguments", {}).items():
                self._sources[name] += self._read(expression, levels, True)
            for name, expression in (step.get("keys") or {}).items():
                self._sources["key", name] += self._read(expression, levels, True)

    def _read(self, expression: Tree, levels: list[Record], is_whole: bool) -> Iterator[_Source]:
        form, *operands = expression
        if form == "field":
            yield _Source(FieldUse(levels[operands[1]], operands[2]), is_whole)
        elif form in ("entry", "find"):
            inner = [*levels, self._entries(operands[0], levels)]
            yield from self._read(operands[2], inner, is_whole)
        elif form == "if" and operands[2] == ["absent"]:
            yield from self._read(operands[1], levels, is_whole)
        elif form == "variable":
            yield _WORKED_OUT  # a step that has not been read yet may set it too
            for use, was_whole in dict(self._of(("$", operands[0]))).items():
                yield _Source(use, is_whole and was_whole)
        elif form != "absent":
            if form != "first":
                yield _WORKED_OUT
            for operand in operands:
                if isinstance(operand, list):
                    yield from self._read(operand, levels, is_whole and form == "first")

    def _entries(self, group: Tree, levels: list[Record]) -> Record:
        return next(use for use, _ in self._read(group, levels, True) if use).field.record
