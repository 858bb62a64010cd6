"""Lint for the FIX encodings, where tags alone must tell a reader where it is."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence

from wirebook.spec import Finding, Spec
from wirebook.spec.internal import Slot, all_fields
from wirebook.spec.model import Element, FieldRef, Group, GroupRef, Message, Presence

from ._rules import found
from ._structure import records

_ASSIGNED_BY_FIX = re.compile(r"[0-9A-Za-z*]|[A-Z][A-Z]")
_OPENING_TAGS = [8, 9, 35]
_CHECKSUM_TAG = 10


def fix_faults(spec: Spec) -> Iterator[Finding]:
    has_header = any(component.name == "StandardHeader" for component in spec.components)
    flattened = list(records(spec))
    entries = {id(record): slots for record, slots in flattened}
    yield from _type_faults(spec.messages)
    yield from _shared_tags(spec.messages)
    # One that is open covers many venues, and they put some tags in the body or in an entry.
    is_open = any(message.type == "*" for message in spec.messages)
    for record, slots in flattened:
        yield from _length_faults(slots)
        if isinstance(record, Group):
            yield from _delimiter_faults(record, slots)
        else:
            yield from () if is_open else _repeated_tags(slots, entries, {}, "")
            yield from _envelope_faults(record, slots) if has_header else ()
    yield from _style_faults(spec)


def _tag(slot: Slot) -> int | None:
    member = slot.member
    field = member.field if isinstance(member, FieldRef) else member.group.counter
    return field.id if field else None


def _type_faults(messages: Sequence[Message]) -> Iterator[Finding]:
    first: dict[str, Message] = {}
    for message in messages:
        if message.type is None:
            yield found("ambiguous-messages", f"{message.name} has no type", message.location)
        elif (other := first.setdefault(message.type, message)).name != message.name:
            text = f"{message.name} and {other.name} both have the type {message.type!r}"
            yield found("ambiguous-messages", text, message.location)
        elif not message.type.startswith("U") and not _ASSIGNED_BY_FIX.fullmatch(message.type):
            text = f"{message.name} has the type {message.type!r}; one's own types start with U"
            yield found("custom-message-type", text, message.location)


def _shared_tags(messages: Sequence[Message]) -> Iterator[Finding]:
    """A YAML spec has no dictionary of fields, so its messages can disagree about a tag."""
    names: dict[int, str] = {}
    for field in all_fields(messages):
        if field.id is not None and names.setdefault(field.id, field.name) != field.name:
            text = f"{field.name} has tag {field.id}, as {names[field.id]} does"
            yield found("duplicate-id", text, field.location)


def _repeated_tags(
    slots: Sequence[Slot],
    entries: Mapping[int, Sequence[Slot]],
    seen: dict[int, tuple[Slot, str]],
    group: str,
) -> Iterator[Finding]:
    for slot in slots:
        tag = _tag(slot)
        if tag is not None and slot.presence is not Presence.FORBIDDEN:
            first, first_group = seen.setdefault(tag, (slot, group))
            # The same name twice in one record is a duplicate-member.
            if first is not slot and (first_group, first.name) != (group, slot.name):
                places = (f"in {name}" if name else "in the body" for name in (first_group, group))
                text = f"tag {tag} ({slot.name}) can be reached {' and '.join(places)} of a message"
                yield found("duplicate-tag", text, slot.member.location)
        if isinstance(slot.member, GroupRef):
            yield from _repeated_tags(entries[id(slot.member.group)], entries, seen, slot.name)


def _length_faults(slots: Sequence[Slot]) -> Iterator[Finding]:
    previous = None
    for slot in slots:
        length = slot.member.field.length_id if isinstance(slot.member, FieldRef) else None
        if length is not None and length != previous:
            text = f"{slot.name} does not come just after its length, tag {length}"
            yield found("length-not-adjacent", text, slot.member.location)
        previous = _tag(slot)


def _delimiter_faults(group: Group, slots: Sequence[Slot]) -> Iterator[Finding]:
    if not slots or slots[0].presence is Presence.FORBIDDEN:
        fault = f"starts with {slots[0].name}, which is forbidden" if slots else "has no fields"
        yield found("group-without-delimiter", f"group {group.name} {fault}", group.location)


def _envelope_faults(message: Message, slots: Sequence[Slot]) -> Iterator[Finding]:
    tags = [_tag(slot) for slot in slots]
    if tags[:3] != _OPENING_TAGS:
        text = f"{message.name} does not start with BeginString, BodyLength and MsgType"
        yield found("bad-envelope", text, message.location)
    if tags[-1:] != [_CHECKSUM_TAG]:
        yield found("bad-envelope", f"{message.name} does not end with CheckSum", message.location)


def _style_faults(spec: Spec) -> Iterator[Finding]:
    named: tuple[Element, ...] = (*spec.fields, *spec.components, *spec.groups, *spec.messages)
    for element in named:
        if not re.fullmatch(r"[A-Z]\S*", element.name):
            text = f"{element.name!r} should start with a capital and have no blanks"
            yield found("name-style", text, element.location)
    for code_set in spec.code_sets:
        for code in code_set.codes if not code_set.open else ():
            if len(code.value.split()) != 1:
                text = f"code {code.value!r} of {code_set.name} has a blank in it"
                yield found("code-whitespace", text, code.location)
