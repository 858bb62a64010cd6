"""What generated validators report to.

A validator says what a valid record is. Where a value fails its quick test, the
wording comes from here, so that a fault reads the same wherever it is found.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias

from .errors import Violation
from .layout import Field, Layout, Member, Record
from .limits import MAX_GROUP_ENTRIES
from .values import Problem, is_blank, nonconformities, refusal

Validator: TypeAlias = "Callable[[Any, Faults], None]"


class Faults:
    """The faults of one message. Without `strict`, only those that stop encoding."""

    __slots__ = ("_layout", "_path", "_strict", "found")

    def __init__(self, layout: Layout, strict: bool) -> None:
        self.found: list[Violation] = []
        self._layout = layout
        self._strict = strict
        self._path = ""

    def run(self, validator: Validator, instance: object) -> None:
        before = len(self.found)
        try:
            validator(instance, self)
        except AttributeError:  # one that was deleted counts as None
            del self.found[before:]
            validator(_completed(self._record(instance), instance), self)

    def examine(self, instance: object, attribute: str) -> None:
        """Adds whatever is wrong with an attribute's value, which may be nothing."""
        member = self._record(instance).by_attribute[attribute]
        for rule, text in problems(member, member.get(instance), self._strict):
            self._add(rule, text, member.field.name, member.field.id)

    def entries(self, instance: object, attribute: str, validator: Validator) -> None:
        """Examines a group, and runs the validator on each of its entries."""
        self.examine(instance, attribute)
        group = self._record(instance).by_attribute[attribute].field
        entries, outer = getattr(instance, attribute), self._path
        for number, entry in enumerate(entries if isinstance(entries, list) else ()):
            name = f"{group.name}[{number}]"
            if isinstance(entry, group.record.cls):
                self._path = f"{outer}{name}."
                self.run(validator, entry)
                self._path = outer
            else:
                self._add("wrong-type", f"expected {group.record.class_name}", name)

    def missing(self, instance: object, attribute: str, *, component: str) -> None:
        """An optional component is there without a member that it requires."""
        if self._strict:
            field = self._record(instance).by_attribute[attribute].field
            text = f"a value is required when {component} is present"
            self._add("missing-field", text, field.name, field.id)

    def choice(self, name: str, which: str, *present: bool) -> None:
        """`which` is oneOf or anyOf, and `present` has an item per member."""
        if self._strict and (text := choice_problem(which, sum(present))):
            self._add("member-choice", text, name)

    def unknown_parts(self, extra: Any) -> None:
        if not self._strict:
            return
        if isinstance(extra, dict):
            for key in extra:
                self._add("unknown-field", "the spec has no such field", f"{key}")
        else:
            unit = "bytes" if isinstance(extra, bytes) else "values"
            text = f"{len(extra)} {unit} follow the last field"
            self._add("unknown-field", text, "extra")

    def _record(self, instance: object) -> Record:
        record = self._layout.record_of(instance)
        assert record
        return record

    def _add(self, rule: str, text: str, name: str, tag: int | None = None) -> None:
        self.found.append(Violation(rule, text, self._path + name, tag=tag))


def is_ascii(value: object, at_most: int | None = None) -> bool:
    """Whether it is a plain `str` of ASCII characters, and of no more than so many."""
    return (
        type(value) is str
        and value.isascii()
        and (at_most is None or len(value) <= at_most)
    )


def no_checks(record: object, faults: Faults) -> None:
    """The validator of a message with no fields."""


def _completed(record: Record, instance: object) -> object:
    copy = object.__new__(record.cls)
    for name in [m.field.attribute for m in record.stored] + [
        "extra"
    ] * record.has_extra:
        setattr(copy, name, getattr(instance, name, None))
    return copy


def problems(member: Member, value: Any, strict: bool) -> list[Problem]:
    """What is wrong with one member's value. A group's entries are not looked into."""
    field = member.field
    if value is None:
        return [] if member.nullable else [("missing-field", "a value is required")]
    if problem := refusal(field, value):
        return [problem]
    if field.kind == "group" and (problem := _count_problem(field, len(value), strict)):
        return [problem]
    if not strict or member.presence == "ignored":
        return []
    if member.presence == "forbidden":
        left_out = is_blank(member, value)
        return [] if left_out else [("forbidden-field", "it must be left out")]
    return [] if field.kind == "group" else list(nonconformities(field, value))


def choice_problem(which: str, count: int) -> str | None:
    if count == 1 or (count and which != "oneOf"):
        return None
    wanted = "exactly" if which == "oneOf" else "at least"
    return f"expected {wanted} one of its members, got {count}"


def _count_problem(group: Field, count: int, strict: bool) -> Problem | None:
    low, high = 0, MAX_GROUP_ENTRIES
    if group.counter:
        high = min(high, group.counter.integer_range[1])
    if strict:
        low = group.min_entries or 0
        high = high if group.max_entries is None else min(high, group.max_entries)
    if low <= count <= high:
        return None
    return "entry-count", f"expected {low} to {high} entries, got {count}"
