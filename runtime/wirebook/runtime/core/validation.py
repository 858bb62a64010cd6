"""What generated validators report to.

A validator says what a valid record is. Where a value fails its quick test, the
wording comes from here, so that a fault reads the same wherever it is found.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any, ClassVar, TypeAlias

from .errors import Violation
from .layout import Field, Layout, Member, Record
from .limits import MAX_GROUP_ENTRIES, MAX_MESSAGE_BYTES
from .values import Problem, is_blank, nonconformities, refusal

Validator: TypeAlias = "Callable[[Any, Faults], None]"


class Faults(list[Violation]):
    """The faults of one record. Without `strict`, only those that stop encoding."""

    __slots__ = ()

    # On a subclass, and not on each list: that halves the cost of a valid message.
    layout: ClassVar[Layout]
    strict: ClassVar[bool]

    @classmethod
    def of_format(cls, layout: Layout, *, strict: bool) -> type[Faults]:
        return type(
            "Faults", (cls,), {"__slots__": (), "layout": layout, "strict": strict}
        )

    @classmethod
    def found_by(cls, validator: Validator, instance: object) -> list[Violation]:
        faults = cls()
        try:
            validator(instance, faults)
        except AttributeError:  # one that was deleted counts as None
            faults.clear()
            validator(_completed(faults._record(instance), instance), faults)
        return [*faults]

    def examine(self, instance: object, attribute: str) -> None:
        """Adds whatever is wrong with an attribute's value, which may be nothing."""
        member = self._record(instance).by_attribute[attribute]
        for rule, text in problems(member, member.get(instance), self.strict):
            self._add(rule, text, member.field.name, member.field.id)

    def entries(self, instance: object, attribute: str, validator: Validator) -> None:
        """Examines a group, and runs the validator on each of its entries."""
        self.examine(instance, attribute)
        group = self._record(instance).by_attribute[attribute].field
        entries = getattr(instance, attribute)
        for number, entry in enumerate(entries if isinstance(entries, list) else ()):
            name = f"{group.name}[{number}]"
            if isinstance(entry, group.record.cls):
                for fault in self.found_by(validator, entry):
                    self.append(replace(fault, field=f"{name}.{fault.field}"))
            else:
                self._add("wrong-type", f"expected {group.record.class_name}", name)

    def missing(self, instance: object, attribute: str, *, component: str) -> None:
        """An optional component is there without a member that it requires."""
        if self.strict:
            field = self._record(instance).by_attribute[attribute].field
            text = f"a value is required when {component} is present"
            self._add("missing-field", text, field.name, field.id)

    def choice(self, name: str, which: str, *present: bool) -> None:
        """`which` is oneOf or anyOf, and `present` has an item per member."""
        if self.strict and (text := choice_problem(which, sum(present))):
            self._add("member-choice", text, name)

    def unknown_parts(self, extra: Any) -> None:
        if not self.strict:
            return
        if isinstance(extra, dict):
            for key in extra:
                self._add("unknown-field", "the spec has no such field", f"{key}")
        else:
            unit = "bytes" if isinstance(extra, bytes) else "values"
            text = f"{len(extra)} {unit} follow the last field"
            self._add("unknown-field", text, "extra")

    def _record(self, instance: object) -> Record:
        record = self.layout.record_of(instance)
        assert record
        return record

    def _add(self, rule: str, text: str, name: str, tag: int | None = None) -> None:
        self.append(Violation(rule, text, name, tag=tag))


def fits_ascii(value: object, length: int = MAX_MESSAGE_BYTES) -> bool:
    """Whether it is a plain `str` of ASCII characters, and of no more than so many."""
    return type(value) is str and value.isascii() and len(value) <= length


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
    wanted = f"{low} to {high}" if low != high or not low else low
    return "entry-count", f"expected {wanted} entries, got {count}"
