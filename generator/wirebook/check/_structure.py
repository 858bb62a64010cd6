"""Lint that holds for every encoding: repeats, limits, conditions and classification."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal, InvalidOperation

from wirebook.spec import Finding, Location, Spec
from wirebook.spec.internal import Slot, Type, all_members, bind, flatten, integer_range, suggestion
from wirebook.spec.model import (
    CodeSet,
    Component,
    FieldRef,
    Group,
    GroupRef,
    Kind,
    Message,
    Presence,
    Rule,
    ValueType,
)

from ._rules import found


def structure_faults(spec: Spec) -> Iterator[Finding]:
    if not spec.messages:
        yield found("no-messages", "the spec has no messages", Location(spec.sources[0], 1))
    for code_set in spec.code_sets:
        yield from _repeated_code_ids(code_set)
    for _, slots in records(spec):
        yield from _repeated_members(slots)
        for slot in slots:
            yield from _member_faults(slot)
    has_rules = any(member.rules for member in all_members(spec.messages))
    for message in spec.messages:
        if has_rules:
            yield from _condition_faults([flatten(message.members)])
        if message.when:
            yield from _bound(message.when, [flatten(message.members)])
    yield from _classification_faults(spec)


def records(spec: Spec) -> Iterator[tuple[Message | Group, tuple[Slot, ...]]]:
    """Each message, and once each group that one of them reaches, with its slots."""
    pending: list[Message | Group] = list(spec.messages)
    seen = set()
    for record in pending:
        slots = flatten(record.members)
        yield record, slots
        for slot in slots:
            if isinstance(slot.member, GroupRef) and id(slot.member.group) not in seen:
                seen.add(id(slot.member.group))
                pending.append(slot.member.group)


def _repeated_code_ids(code_set: CodeSet) -> Iterator[Finding]:
    names: dict[int, str] = {}
    for code in code_set.codes:
        if code.id is not None and names.setdefault(code.id, code.name) != code.name:
            text = f"code {code.name} of {code_set.name} has id {code.id}, as {names[code.id]} does"
            yield found("duplicate-id", text, code.location)


def _repeated_members(slots: Sequence[Slot]) -> Iterator[Finding]:
    first: dict[str, Slot] = {}
    for slot in slots:
        earlier = first.setdefault(slot.name, slot)
        if earlier is not slot:
            use = next((use for use in slot.through if use not in earlier.through), slot.member)
            text = f"{slot.name} occurs twice; it is first at {earlier.member.location}"
            yield found("duplicate-member", text, use.location)


def _member_faults(slot: Slot) -> Iterator[Finding]:
    member = slot.member
    if isinstance(member, GroupRef):
        low, high = member.min_entries, member.max_entries
        if low is not None and high is not None and low > high:
            text = f"{slot.name} needs at least {low} entries, and at most {high}"
            yield found("impossible-limits", text, member.location)
        return
    if limits := _impossible(member.field.type):
        yield found("impossible-limits", f"{slot.name} must be {limits}", member.location)
    if _is_unlisted(member):
        text = f"{member.value!r} is not a code of {member.field.type_name}"
        yield found("unlisted-constant", text, member.location)
    if _is_beyond_limits(member):
        text = f"the value {member.value} of {slot.name} is beyond its own limits"
        yield found("bad-constant", text, member.location)


def _impossible(type: ValueType) -> str | None:
    held = integer_range(type) if type.kind is Kind.INT else None
    least, most = (
        (_scaled(held.start, type), _scaled(held.stop - 1, type)) if held else (None, None)
    )
    for low, high, unit in (
        (type.minimum, type.maximum, ""),
        (type.minimum, most, ""),
        (least, type.maximum, ""),
        (type.min_length, type.max_length, " long"),
    ):
        if low is not None and high is not None and low > high:
            return f"at least {low} and at most {high}{unit}"
    return None


def _scaled(wire: int | str, type: ValueType) -> Decimal:
    return Decimal(f"{wire}E-{type.scale}" if type.scale else wire)


def _is_beyond_limits(member: FieldRef) -> bool:
    type, value = member.field.type, member.value
    if value is None or type.kind not in (Kind.INT, Kind.DECIMAL) or value == str(type.null):
        return False
    try:
        number = _scaled(value, type)
        low, high = type.minimum, type.maximum
        return (low is not None and number < low) or (high is not None and number > high)
    except InvalidOperation:
        return False  # the loader has reported it


def _is_unlisted(member: FieldRef) -> bool:
    field, code_set = member.field, member.field.code_set
    if member.value is None or code_set is None or field.union or field.type.multiple:
        return False
    closed = code_set.codes and not code_set.open and not code_set.flags
    return bool(closed) and all(code.value != member.value for code in code_set.codes)


def _condition_faults(scopes: list[tuple[Slot, ...]]) -> Iterator[Finding]:
    """A component's rule may name a field outside it, so rules are bound in each message."""
    for slot in scopes[0]:
        if slot.presence is Presence.IGNORED:
            continue
        for use in (*slot.through, slot.member):
            for rule in use.rules:
                yield from _bound(rule, scopes)
        if isinstance(slot.member, GroupRef):
            yield from _condition_faults([flatten(slot.member.group.members), *scopes])


def _bound(rule: Rule, scopes: list[tuple[Slot, ...]]) -> Iterator[Finding]:
    if rule.when is not None and rule.unenforced is None:
        named = [(*slots, *_counters(slots)) for slots in scopes]
        for fault in bind(rule.when, named, rule.location, expect=(Type.BOOL,)).findings:
            yield found(fault.rule, f"rule {rule.name}: {fault.text}", fault.location)


def _counters(slots: Sequence[Slot]) -> Iterator[Slot]:
    """A rule may name a group by its counter."""
    for slot in slots:
        if isinstance(slot.member, GroupRef) and slot.member.group.counter:
            yield replace(slot, name=slot.member.group.counter.name)


def _classification_faults(spec: Spec) -> Iterator[Finding]:
    """Files that declare no categories, or no sections, use them as plain labels."""
    categories = {category.name for category in spec.categories}
    sections = {section.name for section in spec.sections}
    users: tuple[Message | Component | Group, ...] = (
        *spec.messages,
        *spec.components,
        *spec.groups,
    )
    for user in users if categories else ():
        if user.category and user.category not in categories:
            hint = suggestion(user.category, categories)
            text = f"category {user.category!r} is not defined{hint}"
            yield found("unknown-category", text, user.location)
    for category in spec.categories if sections else ():
        if category.section and category.section not in sections:
            hint = suggestion(category.section, sections)
            text = f"{category.name} is in the section {category.section!r}, which is not defined"
            yield found("unknown-section", text + hint, category.location)
