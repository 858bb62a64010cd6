"""The widths of members that lie end to end, and whether such a layout can be read back."""

from __future__ import annotations

from collections.abc import Sequence

from ._flatten import Slot, flatten
from .findings import FindingLog
from .model import FieldRef, Framing, GroupRef, Kind, Message, Presence, Spec, ValueType


def width(slot: Slot) -> int | None:
    """The bytes that a slot takes in a fixed layout, if that is fixed."""
    if isinstance(slot.member, GroupRef):
        return None
    value = slot.member.field.type
    return 1 if value.kind is Kind.BOOL else value.size


def check_packed(messages: Sequence[Message], spec: Spec, report: FindingLog) -> None:
    """Reports members without a width, and declared lengths and offsets that do not add up."""
    framing = spec.framings[0] if spec.framings else Framing(name="")
    # Where a frame's length counts itself, a document's sizes do too: all of them, or none.
    attempts = {start: FindingLog() for start in (0, framing.counted_bytes)}
    preamble = spec.encoding.preamble if spec.encoding and framing.preamble_length else ()
    for start, attempt in attempts.items():
        for message in messages:
            open_ended = check_packed_message(message, start, attempt)
            if open_ended and not (framing.ends_frames or message.name in preamble):
                text = (
                    f"{open_ended.name} runs to the end of the frame, so {message.name} needs a "
                    "framing with a length; or give it a size, a prefix or a count"
                )
                attempt.error("needs-length", text, open_ended.member.location)
    report.extend(min(attempts.values(), key=lambda attempt: len(attempt.findings)).findings)


def check_packed_message(message: Message, start: int, report: FindingLog) -> Slot | None:
    """Returns the slot that runs to the end of the frame, if there is one."""
    slots = flatten(message.members)
    open_ended = _check_record(slots, message.name, start, report)
    fixed = start + sum(_least_width(slot) for slot in slots)
    if message.length is not None and message.length != fixed:
        parts = "its fields and the frame's length" if start else "its fields"
        text = f"{message.name} declares {message.length} bytes, but {parts} take {fixed}"
        report.error("length-mismatch", text, message.location)
    if not slots:
        report.error("missing-width", f"{message.name} takes no bytes", message.location)
    return open_ended


def _least_width(slot: Slot) -> int:
    member = slot.member
    if isinstance(member, GroupRef):
        return (member.group.counter.type.size or 0) if member.group.counter else 0
    prefix = member.field.type.prefix
    return width(slot) or (prefix and prefix.size) or 0


def _check_record(slots: Sequence[Slot], owner: str, start: int, report: FindingLog) -> Slot | None:
    offset: int | None = start
    open_ended = None
    for slot in slots:
        member, location = slot.member, slot.member.location
        if open_ended:
            text = (
                f"{open_ended.name} runs to the end of the frame, but {slot.name} follows it in "
                f"{owner}; give it a size, a prefix or a count"
            )
            report.error("rest-not-last", text, open_ended.member.location)
        if isinstance(member, GroupRef):
            open_ended = slot if member.group.counter is None else None
            _check_group(slot.name, member, report)
        else:
            value = member.field.type
            unsized = value.kind in (Kind.TEXT, Kind.BYTES) and value.size is None
            open_ended = slot if unsized and not value.prefix and not value.syntax else None
            if value.kind is Kind.DECIMAL or not (width(slot) or value.prefix or open_ended):
                like = "a size" if value.syntax else "a type such as u32, or i64 with a scale"
                text = f"{slot.name} is {member.field.type_name}; in binary it needs {like}"
                report.error("missing-width", text, member.field.location)
            if member.offset is not None and member.offset != offset:
                found = "has no fixed offset" if offset is None else f"lies at {offset}"
                text = f"{slot.name} declares the offset {member.offset}, but in {owner} it {found}"
                report.error("offset-mismatch", text, location)
        nullable = isinstance(member, FieldRef) and member.field.type.has_absent
        if slot.presence is Presence.OPTIONAL and not nullable:
            text = f"{slot.name} is optional; in binary only an integer with `absent` can be"
            report.error("optional-without-absent", text, location)
        step = width(slot)
        offset = None if offset is None or step is None else offset + step
    return open_ended


def _check_group(name: str, member: GroupRef, report: FindingLog) -> None:
    counter = member.group.counter
    if counter and (counter.type.kind is not Kind.INT or counter.type.size is None):
        text = f"the counter of {name}, {counter.name}, needs a type such as u16"
        report.error("missing-width", text, counter.location)
    elif counter and not _is_plain_count(counter.type):
        text = f"the counter of {name}, {counter.name}, must be a plain integer such as u16"
        report.error("unsupported", text, counter.location)
    if inner := _check_record(flatten(member.group.members), member.group.name, 0, report):
        text = f"{inner.name} repeats, so it needs a size, a prefix or a count"
        report.error("rest-not-last", text, inner.member.location)


def _is_plain_count(value: ValueType) -> bool:
    return not (value.digits or value.scale or value.has_absent)
