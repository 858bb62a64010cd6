"""Gives a spec an encoding, and with it a discriminator: the constant that tells messages apart."""

from __future__ import annotations

import re
from dataclasses import replace

from wirebook.encodings import traits_of

from ._flatten import Slot, flatten
from ._walk import is_resolved
from .findings import FindingLog, Location
from .model import (
    ComponentRef,
    Encoding,
    Field,
    FieldRef,
    Kind,
    Member,
    Message,
    Presence,
    Spec,
    ValueType,
)

_ADDED_NAME = "MsgType"
_MSG_TYPE_TAG = 35


def encoded(spec: Spec, kind: str, report: FindingLog) -> Spec:
    """`spec` in the encoding `kind`, but for its framings. Whether it fits is checked later."""
    stated, traits = spec.encoding, traits_of(kind)
    encoding = stated or Encoding(kind=kind, location=Location(next(iter(spec.sources), ""), 1))
    if encoding.kind != kind:
        encoding = Encoding(
            kind=kind, discriminator=encoding.discriminator, location=encoding.location
        )
    spec = replace(spec, encoding=encoding, framings=spec.framings if traits.can_be_framed else ())
    messages = [m for m in spec.messages if m.name not in encoding.preamble and not m.starts]
    name = encoding.discriminator
    if name is None:
        by_members = stated and stated.kind == kind and traits.told_apart_by_members
        needs_none = by_members or encoding.by_keys or (stated and len(messages) == 1)
        if needs_none and all(message.type is None for message in messages):
            return spec
        name = _inferred(messages)
        if name is None and (traits.fixed_layout or by_members or encoding.by_keys):
            return spec  # an added field would shift the venue's own
        name = name or _ADDED_NAME
        spec = _with_field_everywhere(spec, name)
    spec = replace(spec, encoding=replace(encoding, discriminator=name))
    holders = [message for message in spec.messages if _slot(message, name)]
    if not holders and any(message.type is not None for message in messages):
        if all(map(is_resolved, messages)):
            names = {slot.name for message in messages for slot in flatten(message.members)}
            report.unknown("field", name, sorted(names), encoding.location)
        return spec
    if traits.type_in_header:
        return spec  # one header serves all messages, so the codec fills in their type
    return replace(spec, messages=tuple(_with_constant(m, name, report) for m in spec.messages))


def _slot(message: Message, name: str) -> Slot | None:
    return next((slot for slot in flatten(message.members) if slot.name == name), None)


def _inferred(messages: list[Message]) -> str | None:
    """A field of every message that plainly holds its type.

    That its codes cover the types is not enough: OrdType has a code D, and so has a lone order.
    """
    types = {message.type for message in messages}
    names = [{slot.name for slot in flatten(message.members)} for message in messages]
    for slot in flatten(messages[0].members) if messages else ():
        if not isinstance(slot.member, FieldRef) or not all(slot.name in each for each in names):
            continue
        code_set = slot.member.field.code_set
        codes = {code.value: code.name for code in code_set.codes} if code_set else {}
        if None not in types and re.fullmatch(r"(msg|message)_?type", slot.name, re.IGNORECASE):
            return slot.name
        if all(codes.get(message.type or "") == message.name for message in messages):
            return slot.name
        if len(types) > 2 and codes.keys() == types:
            return slot.name
    return None


def _with_field_everywhere(spec: Spec, name: str) -> Spec:
    assert spec.encoding is not None
    preamble = spec.encoding.preamble
    field = next((each for each in spec.fields if each.name == name), None)
    tag_is_free = all(each.id != _MSG_TYPE_TAG for each in spec.fields)
    head = FieldRef(
        field=field
        or Field(
            name=name,
            id=_MSG_TYPE_TAG if tag_is_free and traits_of(spec.encoding.kind).uses_tags else None,
            type_name="text",
            type=ValueType(kind=Kind.TEXT, charset="utf-8"),
            doc="Tells which message this is.",
            location=spec.encoding.location,
        ),
        presence=Presence.CONSTANT,
    )
    messages = []
    added = False
    for message in spec.messages:
        if message.name not in preamble and not message.starts:
            message = replace(message, type=message.name if message.type is None else message.type)
            if _slot(message, name) is None:
                first = replace(head, value=message.type, location=message.location)
                message, added = replace(message, members=(first, *message.members)), True
        messages.append(message)
    fields = (*spec.fields, head.field) if added and field is None else spec.fields
    return replace(spec, messages=tuple(messages), fields=fields)


def _with_constant(message: Message, name: str, report: FindingLog) -> Message:
    slot = _slot(message, name)
    if message.type is None or slot is None or not isinstance(slot.member, FieldRef):
        return message
    if slot.member.presence is Presence.CONSTANT and slot.member.value not in (None, message.type):
        text = f"{message.name} has the type {message.type!r}, but its {name} is another constant"
        report.error("bad-discriminator", text, message.location)
    constant = replace(slot.member, presence=Presence.CONSTANT, value=message.type)
    members = _swapped(message.members, (*slot.through, slot.member), constant)
    return replace(message, members=members)


def _swapped(
    members: tuple[Member, ...], path: tuple[Member, ...], new: Member
) -> tuple[Member, ...]:
    """`members` with the one at the end of `path` replaced; components on the way are copied."""
    old = path[0]
    if isinstance(old, ComponentRef):
        inner = _swapped(old.component.members, path[1:], new)
        new = replace(old, component=replace(old.component, members=inner))
        if old.presence is Presence.OPTIONAL:
            new = replace(new, presence=Presence.REQUIRED)
    return tuple(new if member is old else member for member in members)
