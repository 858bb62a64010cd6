"""What a layout table's book section tells of its columns: which fields feed which arguments."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

Json: TypeAlias = dict[str, Any]


class Source(NamedTuple):
    """A field that gives an argument its value."""

    record: int
    slot: int
    field: Json
    is_whole: bool  # and not just one operand


class Mapping:
    """`sources` is by argument, or ("key", name). A value that is worked out adds None."""

    def __init__(self, layout: Json) -> None:
        self.layout = layout
        self.book: Json = layout.get("book") or {}
        self.sources: defaultdict[object, list[Source | None]] = defaultdict(list)
        numbers = defaultdict(list)
        for number, record in enumerate(layout["records"]):
            if record.get("use") != "entry":
                numbers[record["name"], record.get("scenario") or "base"].append(number)
        for message in self.book.get("messages", ()):
            for number in numbers[message["message"], message.get("scenario") or "base"]:
                self._read_steps(message["steps"], [number])

    def has(self, *arguments: str) -> bool:
        return any(self.sources.get(argument) for argument in arguments)

    def fields(self, *arguments: object) -> list[Source]:
        """Those that are an argument's whole value."""
        found = (source for argument in arguments for source in self.sources.get(argument, ()))
        return [source for source in found if source and source.is_whole]

    def is_plain(self, *arguments: object) -> bool:
        """Whether those arguments only ever take a field's value as it is."""
        return all(
            source and source.is_whole
            for argument in arguments
            for source in self.sources.get(argument, ())
        )

    @property
    def from_midnight(self) -> bool:
        return self.book.get("time_origin") == "midnight"

    @property
    def tells_wall_time(self) -> bool:
        """Whether its times are written as a clock shows them."""
        return any(source and source.field.get("syntax") for source in self.sources["time"])

    def _read_steps(self, steps: list[Json], levels: list[int]) -> None:
        for step in steps:
            if "each" in step:
                self._read_steps(step["steps"], [*levels, self._entries(step["each"], levels)])
            if "remember" in step:
                self.sources["$", step["remember"]] += self._read(step["value"], levels, True)
            for name, expression in step.get("arguments", {}).items():
                self.sources[name] += self._read(expression, levels, True)
            for name, expression in (step.get("keys") or {}).items():
                self.sources["key", name] += self._read(expression, levels, True)

    def _read(self, expression: Any, levels: list[int], is_whole: bool) -> Iterator[Source | None]:
        form, *operands = expression
        if form == "field":
            record, slot = levels[operands[1]], operands[2]
            yield Source(record, slot, self._field(record, slot), is_whole)
        elif form in ("entry", "find"):
            inner = [*levels, self._entries(operands[0], levels)]
            yield from self._read(operands[2], inner, is_whole)
        elif form == "variable":
            yield None  # a step that has not been read yet may set it too
            for source in {s[:2]: s for s in self.sources["$", operands[0]] if s}.values():
                yield source._replace(is_whole=is_whole and source.is_whole)
        elif form != "absent":
            if form != "first":
                yield None
            for operand in operands:
                if isinstance(operand, list):
                    yield from self._read(operand, levels, is_whole and form == "first")

    def _entries(self, group: Any, levels: list[int]) -> int:
        found = next(filter(None, self._read(group, levels, True)))
        return int(found.field["record"])

    def _field(self, record: int, slot: int) -> Json:
        field: Json = self.layout["fields"][self.layout["records"][record]["members"][slot][0]]
        return field
