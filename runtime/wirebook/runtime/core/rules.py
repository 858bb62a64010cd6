"""Applies the rules that hold only under a condition."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any

from .errors import Violation, shown, unreadable
from .expressions import compare
from .layout import Field, Member, Record
from .scopes import Scope
from .values import is_blank, nonconformities, refusal

# What a rule may restate about a field, and the plain rules that it then takes over.
_OVERRIDES = {
    "presence": ("missing-field", "forbidden-field"),
    "min": ("out-of-range",),
    "max": ("out-of-range",),
    "min_length": ("too-short",),
    "max_length": ("too-long",),
    "codes": ("unknown-code", "forbidden-code"),
}


@cache
def has_rules(record: Record) -> bool:
    """Whether it, or an entry within it, has a rule, a requirement or a ban."""
    groups = (m.field for m in record.stored if m.field.kind == "group")
    own = record.guarded or record.forbidden or "rules" in record.json
    return own or any(has_rules(group.record) for group in groups)


def applies(scenario: Record, message: object) -> bool:
    """Whether a scenario has a condition, and it holds."""
    when = scenario.json.get("when")
    return when is not None and Scope(scenario, message).holds(when)


def unmet_requirement(record: Record, message: object) -> list[Violation]:
    if not record.guarded:
        return []
    guard, scope = record.json["guard"], Scope(record, message)
    if scope.holds(guard["condition"]):
        return []
    text = re.sub(
        r"\{(\w+)\}", lambda name: shown(scope[name[1]].value), guard["refusal"]
    )
    return [Violation("requirement", text)]


def enforce_requirement(record: Record, message: object) -> None:
    """Raises DecodeError unless the message meets its `require`."""
    for fault in unmet_requirement(record, message):
        raise unreadable(fault.rule, fault.text, record.name)


def apply_rules(
    record: Record, message: object, faults: list[Violation]
) -> list[Violation]:
    """The plain faults that no active rule overrides, then those of the rules."""
    if not has_rules(record):
        return faults
    overridden: set[tuple[str | None, str]] = set()
    found = list(_faults(Scope(record, message), "", overridden))
    kept = [fault for fault in faults if (fault.field, fault.rule) not in overridden]
    if record.forbidden:
        found.append(
            Violation(
                "forbidden-message",
                "the spec forbids it",
                reason=11 if record.layout.encoding.reject_reasons else None,
            )
        )
    return [*kept, *found, *unmet_requirement(record, message)]


def _faults(
    scope: Scope, path: str, overridden: set[tuple[str | None, str]]
) -> Iterator[Violation]:
    for rule in scope.record.json.get("rules", ()):
        if not scope.holds(rule["condition"]):
            continue
        members = scope.record.members[rule["start"] : rule["end"]]
        taken = [
            name for key, names in _OVERRIDES.items() if key in rule for name in names
        ]
        for member in members:
            value = member.get(scope.instance)
            if len(members) == 1 and (
                value is None or not refusal(member.field, value)
            ):
                overridden.update((path + member.field.name, name) for name in taken)
        for member, fault in _broken(rule, members, scope.instance, taken):
            text = f"{fault.text} when {rule['text']}"
            yield replace(
                fault, text=text, field=path + member.field.name, tag=member.field.id
            )
    for member in scope.record.stored:
        if member.field.kind == "group" and has_rules(member.field.record):
            for number, entry in enumerate(scope[member.field.name].entries()):
                yield from _faults(
                    entry, f"{path}{member.field.name}[{number}].", overridden
                )


def _broken(
    rule: dict[str, Any], members: list[Member], instance: object, taken: list[str]
) -> Iterator[tuple[Member, Violation]]:
    """`reason` is the FIX SessionRejectReason that comes nearest."""
    name, presence = rule["name"], rule.get("presence")
    present = [member for member in members if member.get(instance) not in (None, [])]
    if presence in ("required", "constant") and not present:
        yield members[0], Violation(name, "a value is required", reason=1)
    for member in present:
        value = member.get(instance)
        if presence == "forbidden":
            if not is_blank(member, value):
                yield member, Violation(name, "it must be left out", reason=2)
        elif presence == "constant" and not compare("==", value, rule.get("value")):
            yield (
                member,
                Violation(name, f"expected {shown(rule.get('value'))}", reason=5),
            )
        elif member.field.kind != "group" and not refusal(member.field, value):
            restated = {key: rule[key] for key in _OVERRIDES if key in rule}
            narrowed = Field(member.field.layout, member.field.json | restated)
            for plain, text in nonconformities(narrowed, value):
                if plain in taken:
                    yield member, Violation(name, text, reason=5)
