"""Makes the members of a draft agree, where the layout's stages say that one depends on another."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from decimal import Decimal
from random import Random
from typing import Any

from wirebook.runtime.core.expressions import evaluate
from wirebook.runtime.core.layout import Field, Record

from ._values import Json

_TEXT_SIZE = 8


def _stages(stages: list[Any]) -> Iterator[Json]:
    """At any depth, with a bare name as a `take`."""
    for stage in stages:
        yield {"take": stage} if isinstance(stage, str) else stage
        yield from () if isinstance(stage, str) else _stages(stage.get("stages", ()))


def _own(record: Record) -> list[Any]:
    return record.json.get("stages") or list(record.by_name)


def _tested(test: list[Any]) -> Iterator[tuple[str, list[Any]]]:
    if test[0] in ("and", "or", "not"):
        for operand in test[1:]:
            yield from _tested(operand)
    elif len(test) > 2:
        yield test[1][1][0], [constant for _, constant in test[2:]]


def conditional_members(record: Record) -> Iterator[tuple[list[Any], str]]:
    """The members that are on the wire just when a condition holds, each after its condition."""
    for stage in _own(record):
        for inner in stage["stages"] if isinstance(stage, dict) and "when" in stage else ():
            if name := inner if isinstance(inner, str) else inner.get("take"):
                yield stage["when"], name


def useful_values(record: Record) -> Iterator[tuple[str, list[Any]]]:
    """For the fields that others depend on, values under which those can be drawn."""
    for scaling in record.json.get("scalings", ()):
        codes = [code for code, _ in scaling.get("codes", ())]
        yield scaling["by"], codes or [2 * scaling["sign"], 0]
    for stage in _stages(_own(record)):
        if "when" in stage:
            yield from _tested(stage["when"])
        elif "take" in stage and (field := record.by_name[stage["take"]].field).kind == "group":
            lent = dict(
                zip(field.record.json.get("borrows", ()), stage.get("passes", ()), strict=True)
            )
            yield from ((lent[n], each) for n, each in useful_values(field.record) if n in lent)
            yield from [(stage["count"], [1, 2])] if isinstance(stage.get("count"), str) else ()
        elif "take" in stage and "size" in stage:
            yield stage["size"], [_TEXT_SIZE]


class Settler:
    """Settles one draft. `draw` gives a new value for a field."""

    def __init__(
        self, record: Record, draft: Json, draw: Callable[[Field], Any], borrowed: Json
    ) -> None:
        self._record, self._draft, self._draw, self._known = record, draft, draw, borrowed
        self._follow(_own(record), is_sure=False)
        for scaling in record.json.get("scalings", ()):
            self._scale(scaling)

    def _value(self, name: str) -> Any:
        return self._draft.get(name, self._known.get(name))

    def _follow(self, stages: list[Any], *, is_sure: bool = True) -> None:
        """With `is_sure`, the stages' members must have values."""
        for number, stage in enumerate(stages):
            match stage:
                case str():
                    self._take({"take": stage}, is_sure)
                case {"take": _}:
                    self._take(stage, is_sure)
                case {"measure": name, "groups": groups}:
                    given = (self._draft[each] for each in groups if each in self._draft)
                    self._known[name] = len(next(given, ()))
                case {"bitmap": _}:
                    self._draft.pop(stage.get("count", ""), None)
                case {"tagged": _} | {"sized": _}:
                    self._draft.pop(stage.get("tagged", ""), None)
                    self._follow(stage["stages"], is_sure=is_sure)
                case {"when": test} if not evaluate(test, lambda path: self._value(path[1][0])):
                    for name in self._names([stage]):
                        self._draft.pop(name, None)
                case {"stages": inner}:
                    wanted = self._names(stages[number:] if "trailing" in stage else [stage])
                    if "when" in stage or any(name in self._draft for name in wanted):
                        self._follow(inner)

    def _names(self, stages: list[Any]) -> list[str]:
        """Of the members within the stages. A bitmap's count is one, and a group's is not."""
        return [
            stage[key]
            for stage in _stages(stages)
            for key in (["count"] if "bitmap" in stage else ["take", "tagged", "unused"])
            if key in stage
        ]

    def _take(self, stage: Json, is_sure: bool) -> None:
        name, draft = stage["take"], self._draft
        field, presence, _ = self._record.by_name[name]
        if is_sure and presence != "constant" and draft.get(name) is None:
            draft[name] = self._draw(field)
        if draft.get(name) is None:
            return
        if field.kind == "group":
            self._entries(field, stage)
        elif "size" in stage:
            size = self._value(stage["size"]) or 0
            is_text = field.kind == "text"
            draft[name] = draft[name][:size] if is_text else (draft[name] * size)[: 2 * size]

    def _entries(self, group: Field, stage: Json) -> None:
        entries, count = self._draft[group.name], stage.get("count")
        self._draft.pop(stage.get("unused", ""), None)
        if isinstance(count, str):
            count = self._value(count) or 0
            more = [self._draw(group) for _ in range(count - len(entries))]
            entries[:] = [*entries, *(entry for each in more for entry in each)][:count]
        names = zip(group.record.json.get("borrows", ()), stage.get("passes", ()), strict=True)
        lent = {inner: self._value(outer) for inner, outer in names}
        for entry in entries:
            Settler(group.record, entry, self._draw, dict(lent))

    def _scale(self, scaling: Json) -> None:
        name, by = scaling["field"], self._value(scaling["by"])
        if "codes" in scaling:
            decimals = dict(scaling["codes"]).get(by)
        else:
            decimals = by and by * scaling["sign"]
        if self._draft.get(name) is not None and decimals is not None and abs(decimals) <= 18:
            low, high = self._record.by_name[name].field.integer_range
            mantissa = max(low + 1, min(int(Decimal(self._draft[name]).scaleb(decimals)), high - 1))
            self._draft[name] = f"{Decimal(mantissa).scaleb(-decimals):f}"


def with_useful_values(record: Record, draft: Json, random: Random) -> Json:
    """A test's field keeps its drawn value half the time, so that the test also fails."""
    tested = {
        n for stage in _stages(_own(record)) if "when" in stage for n, _ in _tested(stage["when"])
    }
    for name, values in useful_values(record):
        field = record.by_name[name].field if name in draft else None
        if field and not (name in tested and random.random() < 0.5):
            low, high = field.integer_range
            fitting = [v for v in values if field.kind != "int" or low <= v <= high]
            if fitting and draft[name] not in fitting:
                draft[name] = random.choice(fitting)
    return draft
