"""Checks that a spec fits its encoding: that what it describes can be written and read back."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from wirebook.encodings import traits_of

from ._blocks import check_blocks
from ._builtin import DOCUMENT_SUFFIXES
from ._delimited import check_delimited
from ._flatten import flatten, wire_slots
from ._json_lines import check_json_lines
from ._packed import check_packed, check_packed_message, width
from ._values import misfit
from ._walk import all_fields, all_members, is_resolved
from .findings import Finding, FindingLog, Location, suggestion
from .model import (
    UNRESOLVED,
    Encoding,
    FieldRef,
    GroupRef,
    Kind,
    Message,
    Spec,
    ValueType,
)

__all__ = ["RULES", "check_fit"]

RULES = {
    "missing-width": "In binary, a number, a time or a counter has no size.",
    "optional-without-absent": "In binary, an optional member has no value that means absent.",
    "rest-not-last": "In binary, a member that runs to the end of the frame is not the last.",
    "needs-length": "A message runs to the end of its frame, and the framing has no length.",
    "overlap": "In SBE, a field lies on another one, or past the end of its block.",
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
    traits = traits_of(encoding.kind)
    report = FindingLog()
    sound = [message for message in spec.messages if is_resolved(message)]
    session = [message for framing in spec.framings for message in framing.messages]
    _check_values(spec, (*spec.messages, *session), report)
    ordinary = [m for m in sound if m.name not in encoding.preamble and not m.starts]
    _check_types(ordinary, encoding, report)
    may_share_types = traits.told_apart_by_members or traits.uses_tags or encoding.by_keys
    if encoding.discriminator and not may_share_types:
        _check_distinct(ordinary, report)
    for message in sound:
        if message.starts and not traits.has_remark_lines:
            text = f"{message.name} is a line of text"
            report.error("unsupported", text, message.location)
    if traits.type_decides_layout:
        _check_place(ordinary, encoding, report)
    if traits.own_checks:
        _OWN_CHECKS[traits.own_checks](sound, spec, report)
    for message in filter(is_resolved, session):
        check_packed_message(message, 0, report)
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
    return report.findings


def _warn_or_refuse(report: FindingLog, rule: str, text: str, location: Location) -> None:
    """Only warns in an Orchestra file: published ones have flaws that users cannot mend."""
    published = location.file.lower().endswith(DOCUMENT_SUFFIXES)
    (report.warning if published else report.error)(rule, text, location)


def _check_values(spec: Spec, messages: Sequence[Message], report: FindingLog) -> None:
    used = {
        (id(f.code_set), f.type): (f.code_set, f.type) for f in all_fields(messages) if f.code_set
    }
    for code_set, value in (*used.values(), *((each, each.type) for each in spec.code_sets)):
        for code in code_set.codes if value != UNRESOLVED else ():
            if reason := misfit(code.value, value):
                text = f"{code_set.name}.{code.name}: {reason}"
                if value.size is None:
                    _warn_or_refuse(report, "bad-code-value", text, code.location)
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
            _warn_or_refuse(report, "bad-constant", f"{field.name}: {reason}", member.location)
        elif reason:
            report.error("bad-constant", f"{field.name}: {reason}", member.location)


def _check_types(messages: Sequence[Message], encoding: Encoding, report: FindingLog) -> None:
    name, traits = encoding.discriminator, traits_of(encoding.kind)
    if encoding.by_keys:
        messages = [message for message in messages if message.type is not None]
    if name is None:
        several = len(messages) > 1 and not traits.told_apart_by_members
        if several or any(message.type is not None for message in messages):
            text = "nothing tells the messages apart; give the encoding a type or a discriminator"
            report.error("ambiguous-messages", text, encoding.location)
        return
    if traits.uses_tags:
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


def _check_distinct(messages: Iterable[Message], report: FindingLog) -> None:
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


def _check_place(messages: Sequence[Message], encoding: Encoding, report: FindingLog) -> None:
    first: tuple[Message, int, ValueType] | None = None
    name, fixed_layout = encoding.discriminator, traits_of(encoding.kind).fixed_layout
    for message in messages:
        place: int | None = 0
        for slot in wire_slots(message.members):
            if slot.name == name and isinstance(slot.member, FieldRef):
                value = slot.member.field.type
                if place is None or slot.omissible or (fixed_layout and value.size is None):
                    text = f"in {message.name}, {name} must have a fixed place and size"
                    report.error("bad-discriminator", text, message.location)
                    break
                first = first or (message, place, value)
                if (place, value.kind, value.size) != (first[1], first[2].kind, first[2].size):
                    text = f"{name} has another place or type in {message.name} than in "
                    report.error("bad-discriminator", text + first[0].name, message.location)
                break
            is_plain = isinstance(slot.member, FieldRef) and not slot.computed
            step = (width(slot) if is_plain else None) if fixed_layout else 1
            place = None if place is None or step is None else place + step


def _check_tags(messages: Sequence[Message], spec: Spec, report: FindingLog) -> None:
    for member in all_members(messages):
        if isinstance(member, FieldRef) and member.field.id is None:
            text = f"{member.field.name} needs an id, which is its tag"
            _warn_or_refuse(report, "missing-tag", text, member.location)
        elif isinstance(member, GroupRef) and not (
            member.group.counter and member.group.counter.id
        ):
            text = f"the group {member.instance_name or member.group.name} has no counter tag"
            _warn_or_refuse(report, "missing-tag", text, member.group.location)


# An encoding's `own_checks` trait selects one.
_OWN_CHECKS = {
    "packed": check_packed,
    "blocks": check_blocks,
    "rows": check_delimited,
    "tags": _check_tags,
    "paths": check_json_lines,
}
