"""Checks that a spec fits its encoding: that what it describes can be written and read back."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ._builtin import DOCUMENT_SUFFIXES
from ._delimited import check_delimited
from ._encodings import FIX_ENCODINGS
from ._flatten import Slot, flatten
from ._values import misfit
from ._walk import all_fields, all_members, is_resolved
from .findings import Finding, Location, Report, suggestion
from .model import (
    UNRESOLVED,
    Encoding,
    FieldRef,
    Framing,
    GroupRef,
    Kind,
    Message,
    Presence,
    Spec,
    ValueType,
)

__all__ = ["RULES", "check_fit", "width"]

RULES = {
    "missing-width": "In binary, a number, a time or a counter has no size.",
    "optional-without-absent": "In binary, an optional member has no value that means absent.",
    "rest-not-last": "In binary, a member that runs to the end of the frame is not the last.",
    "needs-length": "A message runs to the end of its frame, and the framing has no length.",
    "length-mismatch": "A message's declared length is not the sum of its fields.",
    "offset-mismatch": "A field's declared offset is not the sum of the fields before it.",
    "ambiguous-messages": "Two messages cannot be told apart.",
    "bad-discriminator": "The discriminator is missing, or not at one place with one type.",
    "bad-code-value": "A code does not fit its type.",
    "bad-constant": "A constant, a default or a message's type does not fit its field.",
    "missing-tag": "In tag=value, a field or a group's counter has no tag.",
    "unsupported": "The encoding has no way to write this.",
}


def check_fit(spec: Spec) -> tuple[Finding, ...]:
    """The faults of a spec that has an encoding, under the names in `RULES`."""
    encoding = spec.encoding
    assert encoding is not None
    report = Report()
    sound = [message for message in spec.messages if is_resolved(message)]
    session = [message for framing in spec.framings for message in framing.messages]
    _check_values(spec, (*spec.messages, *session), report)
    ordinary = [m for m in sound if m.name not in encoding.preamble and not m.starts]
    _check_types(ordinary, encoding, report)
    if encoding.kind == "delimited":
        check_delimited(sound, encoding, report)
    else:
        if encoding.discriminator and encoding.kind not in FIX_ENCODINGS:
            _check_distinct(ordinary, report)
        for message in (message for message in sound if message.starts):
            text = f"{message.name} is a line of delimited text"
            report.error("unsupported", text, message.location)
    if encoding.kind in ("binary", "msgpack"):
        _check_place(ordinary, encoding, report)
    if encoding.kind == "binary":
        _check_layouts(sound, spec.framings[0], report)
        for message in filter(is_resolved, session):
            _check_binary(message, 0, report)
        for framing in spec.framings:
            _check_distinct(framing.messages, report)
    for message in sound:
        opens = message.name in encoding.preamble
        if opens and message.type is not None:
            text = f"{message.name} is in the preamble, so it has no type"
            report.error("bad-discriminator", text, message.location)
        if message.bare and not (opens and len(flatten(message.members)) == 1):
            text = f"{message.name} can be bare only in a MessagePack preamble, with one member"
            report.error("unsupported", text, message.location)
    if encoding.kind == "tagvalue":
        _check_tags(sound, report)
    return report.findings


def _put_up_or_refuse(report: Report, rule: str, text: str, location: Location) -> None:
    """Published Orchestra files have such flaws, and their users cannot mend them."""
    published = location.file.lower().endswith(DOCUMENT_SUFFIXES)
    (report.warning if published else report.error)(rule, text, location)


def _check_values(spec: Spec, messages: Sequence[Message], report: Report) -> None:
    used = {
        (id(f.code_set), f.type): (f.code_set, f.type) for f in all_fields(messages) if f.code_set
    }
    for code_set, value in (*used.values(), *((each, each.type) for each in spec.code_sets)):
        for code in code_set.codes if value != UNRESOLVED else ():
            if reason := misfit(code.value, value):
                text = f"{code_set.name}.{code.name}: {reason}"
                if value.size is None:
                    _put_up_or_refuse(report, "bad-code-value", text, code.location)
                else:
                    report.error("bad-code-value", text, code.location)
    for member in all_members(messages):
        if not isinstance(member, FieldRef) or member.value is None:
            continue
        field = member.field
        codes = {code.name: code.value for code in field.code_set.codes} if field.code_set else {}
        reason = None if field.type == UNRESOLVED else misfit(member.value, field.type)
        if member.value in codes and member.value not in codes.values():
            reason = f"give the wire value of {member.value}, which is {codes[member.value]!r}"
        if reason and field.type.size is None:
            _put_up_or_refuse(report, "bad-constant", f"{field.name}: {reason}", member.location)
        elif reason:
            report.error("bad-constant", f"{field.name}: {reason}", member.location)


def _check_types(messages: Sequence[Message], encoding: Encoding, report: Report) -> None:
    name = encoding.discriminator
    if name is None:
        several = len(messages) > 1 and encoding.kind != "delimited"
        if several or any(message.type is not None for message in messages):
            text = "nothing tells the messages apart; give the encoding a type or a discriminator"
            report.error("ambiguous-messages", text, encoding.location)
        return
    if encoding.kind in FIX_ENCODINGS:
        return  # lint judges these; a decoder takes the first message of each type
    slots = [{slot.name: slot for slot in flatten(message.members)} for message in messages]
    for message, own in zip(messages, slots, strict=True):
        member = own[name].member if name in own else None
        if message.type is None:
            report.error("ambiguous-messages", f"{message.name} has no type", message.location)
        elif member is None:
            if any(name in others for others in slots):
                text = f"{message.name} lacks the discriminator {name!r}{suggestion(name, own)}"
                report.error("bad-discriminator", text, message.location)
        elif isinstance(member, GroupRef) or member.field.type.kind not in (Kind.INT, Kind.TEXT):
            report.error("bad-discriminator", f"{name} must be an integer or text", member.location)


def _check_distinct(messages: Iterable[Message], report: Report) -> None:
    by_type: dict[str, list[Message]] = {}
    for message in messages:
        if message.type is None:
            continue
        for other in by_type.setdefault(message.type, []):
            apart = message.direction and other.direction and message.direction != other.direction
            if not apart and other.name != message.name:  # scenarios share a name and a type
                text = f"{message.name} and {other.name} both have the type {message.type!r}"
                report.error("ambiguous-messages", text, message.location)
        by_type[message.type].append(message)


def _check_place(messages: Sequence[Message], encoding: Encoding, report: Report) -> None:
    first: tuple[Message, int, ValueType] | None = None
    name = encoding.discriminator
    for message in messages:
        place: int | None = 0
        for slot in flatten(message.members):
            if slot.name == name and isinstance(slot.member, FieldRef):
                value = slot.member.field.type
                if place is None or (encoding.kind == "binary" and value.size is None):
                    text = f"in {message.name}, {name} must have a fixed place and size"
                    report.error("bad-discriminator", text, message.location)
                    break
                first = first or (message, place, value)
                if (place, value.kind, value.size) != (first[1], first[2].kind, first[2].size):
                    text = f"{name} has another place or type in {message.name} than in "
                    report.error("bad-discriminator", text + first[0].name, message.location)
                break
            step = width(slot) if encoding.kind == "binary" else 1
            place = None if place is None or step is None else place + step


def width(slot: Slot) -> int | None:
    """The bytes that a slot takes in binary, if that is fixed."""
    if isinstance(slot.member, GroupRef):
        return None
    value = slot.member.field.type
    return 1 if value.kind is Kind.BOOL else value.size


def _check_layouts(messages: Sequence[Message], framing: Framing, report: Report) -> None:
    """Where a frame's length counts itself, a document's sizes do too: all of them, or none."""
    counted = framing.length.size if framing.length and framing.length_counts_itself else None
    attempts = {start: Report() for start in (0, counted or 0)}
    for start, attempt in attempts.items():
        for message in messages:
            runs_on = _check_binary(message, start, attempt)
            if runs_on and framing.length is None:
                text = (
                    f"{runs_on.name} runs to the end of the frame, so {message.name} needs a "
                    "framing with a length; or give it a size, a prefix or a count"
                )
                attempt.error("needs-length", text, runs_on.member.location)
    report.extend(min(attempts.values(), key=lambda attempt: len(attempt.findings)).findings)


def _check_binary(message: Message, start: int, report: Report) -> Slot | None:
    """Returns the slot that runs to the end of the frame, if there is one."""
    slots = flatten(message.members)
    runs_on = _check_record(slots, message.name, start, report)
    fixed = start + sum(_least_width(slot) for slot in slots)
    if message.length is not None and message.length != fixed:
        parts = "its fields and the frame's length" if start else "its fields"
        text = f"{message.name} declares {message.length} bytes, but {parts} take {fixed}"
        report.error("length-mismatch", text, message.location)
    if not slots:
        report.error("missing-width", f"{message.name} takes no bytes", message.location)
    return runs_on


def _least_width(slot: Slot) -> int:
    member = slot.member
    if isinstance(member, GroupRef):
        return (member.group.counter.type.size or 0) if member.group.counter else 0
    prefix = member.field.type.prefix
    return width(slot) or (prefix and prefix.size) or 0


def _check_record(slots: Sequence[Slot], owner: str, start: int, report: Report) -> Slot | None:
    offset: int | None = start
    runs_on = None
    for slot in slots:
        member, location = slot.member, slot.member.location
        if runs_on:
            text = (
                f"{runs_on.name} runs to the end of the frame, but {slot.name} follows it in "
                f"{owner}; give it a size, a prefix or a count"
            )
            report.error("rest-not-last", text, runs_on.member.location)
        if isinstance(member, GroupRef):
            runs_on = slot if member.group.counter is None else None
            _check_group(slot.name, member, report)
        else:
            value = member.field.type
            stretches = value.kind in (Kind.TEXT, Kind.BYTES) and value.size is None
            runs_on = slot if stretches and not value.prefix and not value.syntax else None
            if value.kind is Kind.DECIMAL or not (width(slot) or value.prefix or runs_on):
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
    return runs_on


def _check_group(name: str, member: GroupRef, report: Report) -> None:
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


def _check_tags(messages: Sequence[Message], report: Report) -> None:
    for member in all_members(messages):
        if isinstance(member, FieldRef) and member.field.id is None:
            text = f"{member.field.name} needs an id, which is its tag"
            _put_up_or_refuse(report, "missing-tag", text, member.location)
        elif isinstance(member, GroupRef) and not (
            member.group.counter and member.group.counter.id
        ):
            text = f"the group {member.instance_name or member.group.name} has no counter tag"
            _put_up_or_refuse(report, "missing-tag", text, member.group.location)
