"""Checks a spec whose fields lie at offsets in blocks.

A schema's loader has checked most of this. A YAML file that extends the schema may undo it.
"""

from __future__ import annotations

from collections.abc import Sequence

from ._flatten import Slot, flatten
from .findings import FindingLog, suggestion
from .model import (
    FieldRef,
    Group,
    GroupRef,
    Kind,
    Member,
    Message,
    Placement,
    Presence,
    Spec,
    ValueType,
)


def extent(member: Member) -> range | None:
    """The bytes that it takes in its block. None if it lies after the block, or is a constant."""
    if member.offset is None or member.presence is Presence.CONSTANT:
        return None
    if isinstance(member, GroupRef) and isinstance(member.count, int):
        size = member.count * (member.group.block_length or 0)
    else:
        size = member.field.type.size or 0 if isinstance(member, FieldRef) else 0
    return range(member.offset, member.offset + size)


def check_blocks(messages: Sequence[Message], spec: Spec, report: FindingLog) -> None:
    assert spec.encoding is not None
    if spec.encoding.schema is None:
        text = f"{spec.encoding.kind} comes from an XML schema; extend one, and omit `encoding`"
        report.error("unsupported", text, spec.encoding.location)
        return
    for message in messages:
        _check_block(message, {}, report)


def _check_block(owner: Message | Group, outer: dict[str, Slot], report: FindingLog) -> None:
    if owner.block_length is None:
        text = f"{owner.name} has no block length; define it in the schema"
        report.error("unsupported", text, owner.location)
        return
    slots = flatten(owner.members)
    known = outer | {slot.name: slot for slot in slots}
    names: set[str] = set()
    for slot in slots:
        member = slot.member
        if slot.name in names:
            text = f"{owner.name} has {slot.name} twice, once composites are expanded"
            report.error("duplicate-member", text, member.location)
        names.add(slot.name)
        if reason := _misfit(slot):
            report.error("unsupported", f"{slot.name} {reason}", member.location)
        elif isinstance(member, GroupRef):
            _check_block(member.group, known, report)
        elif exponent := member.field.type.exponent:
            _check_exponent(slot, exponent.field, known, report)
    placed = [(taken, slot) for slot in slots if (taken := extent(slot.member))]
    placed.sort(key=lambda pair: pair[0].start)
    starts = [*(taken.start for taken, _ in placed[1:]), owner.block_length]
    for (taken, slot), limit in zip(placed, starts, strict=False):
        if taken.stop > limit:
            text = f"{slot.name} ends at offset {taken.stop}, but there is room only up to {limit}"
            report.error("overlap", text, slot.member.location)


def _misfit(slot: Slot) -> str | None:
    member = slot.member
    if slot.through or member.placement != Placement(since=member.placement.since):
        return "cannot be placed that way in a block"
    if isinstance(member, GroupRef):
        return None
    if member.role or not _can_be_written(member.field.type):
        return "has a type that a block cannot hold"
    is_constant = member.presence is Presence.CONSTANT
    if is_constant and member.offset is not None:
        return "is on the wire, so it cannot be a constant"
    if member.offset is None and not (is_constant or member.field.type.prefix):
        return "needs an offset"
    return None


def _can_be_written(value: ValueType) -> bool:
    if value.digits or value.size_field or value.kind is Kind.BOOL:
        return False
    if value.prefix:
        return value.size is None and value.prefix.byte_order is None
    if value.kind is Kind.TEXT:
        return value.size is not None and (value.pad, value.align) == ("\0", "left")
    if value.exponent and (value.exponent.negated or value.size == 16):
        return not value.exponent.negated
    if value.kind is Kind.DECIMAL and not (value.is_float or value.exponent):
        return False
    sizes = (value.size or 1,) if value.kind is Kind.BYTES else (1, 2, 4, 8)
    return value.size in sizes and value.byte_order is None


def _check_exponent(slot: Slot, name: str, known: dict[str, Slot], report: FindingLog) -> None:
    member = known[name].member if name in known else None
    if member is None:
        text = f"{slot.name} takes its exponent from {name!r}, which is not a field here"
        report.error("dangling-reference", text + suggestion(name, known), slot.member.location)
    elif not (isinstance(member, FieldRef) and member.field.type.kind is Kind.INT):
        report.error("bad-value", f"the exponent {name} must be an integer", slot.member.location)
