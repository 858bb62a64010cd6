"""Scenarios that an encoding without names cannot tell apart.

A reader of binary or MessagePack goes by a message's type alone, so it takes the first scenario of
that type. Another one with other members would be read into the wrong fields.
"""

from __future__ import annotations

from wirebook.encodings import traits_of

from ._flatten import wire_slots
from ._wording import full_name
from .model import FieldRef, Member, Message, Spec


def shadowing(spec: Spec, message: Message) -> Message | None:
    """The scenario that a reader would take this one for, if their layouts differ."""
    if spec.encoding is None or not traits_of(spec.encoding.kind).type_decides_layout:
        return None
    if not any(other is message for other in spec.messages):
        return None  # a framing's own
    key = message.name, message.type, message.direction
    first = next(m for m in spec.messages if (m.name, m.type, m.direction) == key)
    return None if first is message or _layout(first.members) == _layout(message.members) else first


def shadowed_text(message: Message, first: Message) -> str:
    return (
        f"{full_name(message)} has the type of {full_name(first)} and another layout, "
        "so it is never read and cannot be written"
    )


def _layout(members: tuple[Member, ...]) -> list[object]:
    layout: list[object] = []
    for slot in wire_slots(members):
        layout.append([use.placement for use in (*slot.through, slot.member)])
        if isinstance(slot.member, FieldRef):
            type = slot.member.field.type
            layout.append((slot.name, type.kind, type.size, type.signed, type.scale))
            layout.append((type.exponent, type.is_float, type.size_field, slot.member.tagging))
        else:
            layout.append((slot.name, slot.member.count, _layout(slot.member.group.members)))
    return layout
