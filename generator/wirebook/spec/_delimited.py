"""Where a message's members lie in a row of delimited text, and whether rows can be read back."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import combinations

from ._flatten import Slot, flatten
from ._values import folded, misfit
from .findings import FindingLog
from .model import CellList, Encoding, FieldRef, GroupRef, Kind, Message, Presence, Spec, ValueType

__all__ = ["check_delimited", "column_names", "holds_tags", "row_forms"]

MAX_OPTIONAL_RUNS = 6
_ENTRIES_COMPARED = 64  # to tell whether two rows with spread groups can be as wide
_FIRST_NUMBER = re.compile(r"\{\d+\}")


def holds_tags(slot: Slot) -> bool:
    """Whether the slot is an open set of columns, and not one."""
    return isinstance(slot.member, GroupRef) and slot.member.group.tags


def _entry_size(slot: Slot) -> int:
    """The cells that each entry of a spread group takes. It is 0 for any other member."""
    member = slot.member
    if isinstance(member, GroupRef) and member.group.cell.spread:
        return len(flatten(member.group.members))
    return 0


def column_names(message: Message, slot: Slot, encoding: Encoding) -> tuple[str, ...]:
    """The slot's names in a header, or for tags, what their names start with."""
    prefix = "" if slot.name == encoding.discriminator else message.column_prefix
    return slot.member.columns or (prefix + slot.name,)


def _optional_runs(slots: Sequence[Slot]) -> list[int]:
    outermost = (slot.through[0] for slot in slots if slot.through)
    return list({id(each): None for each in outermost if each.presence is Presence.OPTIONAL})


def row_forms(message: Message) -> list[list[int]]:
    """Without a header: the slots of each form of its row, shortest first.

    A row may leave out an optional component's cells altogether.
    """
    slots = flatten(message.members)
    runs = _optional_runs(slots)[:MAX_OPTIONAL_RUNS]
    forms = [
        [n for n, slot in enumerate(slots) if not slot.through or id(slot.through[0]) not in gone]
        for count in range(len(runs) + 1)
        for gone in combinations(runs, count)
    ]
    return sorted(forms, key=len)


def check_delimited(messages: Sequence[Message], spec: Spec, report: FindingLog) -> None:
    """Reports what delimited text cannot hold, and rows that cannot be told apart."""
    encoding = spec.encoding
    assert encoding is not None
    dialect = encoding.dialect
    seen: dict[object, list[Message]] = {}
    for message in messages:
        slots = flatten(message.members)
        for slot in slots:
            if isinstance(slot.member, GroupRef) and (why := _unfit_group(slot.member, encoding)):
                report.error("unsupported", f"{slot.name}: {why}", slot.member.location)
            elif why := _unfit_field(slot, encoding):
                report.error("bad-value", f"{slot.name}: {why}", slot.member.location)
        for slot in slots[:-1]:
            if _entry_size(slot) and not dialect.header:
                text = f"{slot.name}: without a header, a spread group comes last"
                report.error("unsupported", text, slot.member.location)
        clashes = set()
        if message.starts and [type(slot.member) for slot in slots] not in ([], [FieldRef]):
            text = f"{message.name} is one line, so it has one field for the rest, or none"
            report.error("unsupported", text, message.location)
        for signature, likeness in _signatures(message, encoding, report):
            for other in seen.setdefault(signature, []):
                both = message.direction and other.direction
                if other.name in clashes or (both and message.direction != other.direction):
                    continue
                if other is message or other.name != message.name:
                    clashes.add(other.name)
                    who = "two forms of" if other is message else f"{other.name} and"
                    text = f"{who} {message.name} have {likeness}"
                    report.error("ambiguous-messages", text, message.location)
            seen[signature].append(message)
    if messages and all(message.starts for message in messages):
        report.error("no-messages", "no message is a row: each has a start", encoding.location)
    if not dialect.header:
        _check_type_place(messages, encoding, report)
    elif dialect.keeps_spelling:
        report.error("unsupported", "keeps_spelling needs header: false", encoding.location)
    if dialect.terminator == dialect.delimiter or dialect.delimiter in ".+-":
        text = f"{dialect.delimiter!r} cannot be the delimiter"
        report.error("bad-value", text, encoding.location)
    if len(dialect.side_by_side) == 1 or len({*dialect.side_by_side}) < len(dialect.side_by_side):
        report.error(
            "bad-value", "side_by_side needs two different words or more", encoding.location
        )
    parts = re.findall(r"\{(\w+)\}", dialect.file_name or "")
    if len(set(parts)) != len(parts):
        report.error("bad-value", "file_name has a part twice", encoding.location)


def _signatures(
    message: Message, encoding: Encoding, report: FindingLog
) -> Iterator[tuple[object, str]]:
    """What a reader knows the message by, and how to say that another has it too."""
    slots = flatten(message.members)
    if message.starts:
        yield ("starts", message.starts), "the same start"
    elif not slots:
        report.error("unsupported", f"{message.name} has no cells", message.location)
    elif not encoding.dialect.header:
        if len(_optional_runs(slots)) > MAX_OPTIONAL_RUNS:
            text = f"{message.name} may have {MAX_OPTIONAL_RUNS} optional components"
            report.error("unsupported", text, message.location)
        also = "" if message.type is None else " and the same type"
        for form in row_forms(message):
            size = _entry_size(slots[form[-1]]) if form else 0
            entries = range(_ENTRIES_COMPARED if size else 1)
            for width in (len(form) - bool(size) + size * count for count in entries):
                if width or not size:
                    yield (message.type, width), f"{width} cell{'s' * (width > 1)}{also}"
    else:
        owners: dict[tuple[str, bool], Slot] = {}
        for slot in slots:
            for position, name in enumerate(column_names(message, slot, encoding)):
                first = owners.setdefault((folded(name), holds_tags(slot)), slot)
                if first is not slot:
                    text = f"{first.name} and {slot.name} both have the column {name!r}"
                    report.error("duplicate-member", text, slot.member.location)
                elif not (folded(name) or holds_tags(slot) or (position and not name)):
                    text = f"the column of {slot.name} needs a letter or a digit in its name"
                    report.error("bad-value", text, slot.member.location)
        if message.type is not None:
            yield message.type, f"the type {message.type!r}"
        else:
            required = {key for key, slot in owners.items() if slot.presence is Presence.REQUIRED}
            yield (frozenset(owners), frozenset(required)), "the same columns, and no type"


def _unfit_field(slot: Slot, encoding: Encoding) -> str | None:
    if not isinstance(slot.member, FieldRef):
        return None
    value = slot.member.field.type
    if why := _unfit_spelling(value):
        return why
    if value.spelling.without_column is None:
        return None
    if slot.presence is not Presence.OPTIONAL or not encoding.dialect.header:
        return "without_column: it is for an optional field, under a header"
    why = misfit(value.spelling.without_column, value)
    return why and f"without_column: {why}"


def _unfit_spelling(value: ValueType) -> str | None:
    if value.spelling.pretty and not (
        value.scale or (value.clock and value.clock.origin == "epoch")
    ):
        return "pretty: it is for an integer with a scale, or a time since the epoch"
    return None


def _unfit_group(member: GroupRef, encoding: Encoding) -> str | None:
    group = member.group
    inner = [slot.member for slot in flatten(group.members)]
    fields = [each.field for each in inner if isinstance(each, FieldRef)]
    marks = group.cell.brackets + group.cell.separator + group.cell.between
    if len(fields) != len(inner):
        return "in delimited text, a group cannot hold a group"
    if why := next(filter(None, (_unfit_spelling(field.type) for field in fields)), None):
        return why
    if group.cell.spread:
        if group.tags or group.cell != CellList(spread=True):
            return "a spread group takes none of tags, brackets, separator and between"
        names = [name for each in inner for name in each.columns]
        if unnumbered := [name for name in names if len(_FIRST_NUMBER.findall(name)) != 1]:
            return f"the column {unnumbered[0]!r} needs the first entry's number, as in bid_{{0}}"
        return None
    if group.tags and not encoding.dialect.header:
        return "tags are columns of a header"
    if group.tags and (len(fields) != 2 or fields[0].type.kind is not Kind.TEXT):
        return "tags have two fields: a name, which is text, and a value"
    if not (group.cell.brackets or group.cell.between):
        return "entries need brackets, or a mark between them"
    if set(marks) & set(".+-") or len(set(group.cell.brackets + group.cell.separator)) % 2 == 0:
        return "its brackets and separator must differ, and be no part of a number"
    if not group.cell.brackets and group.cell.separator == group.cell.between and len(fields) > 1:
        return "without brackets, separator and between must differ"
    return None


def _check_type_place(messages: Sequence[Message], encoding: Encoding, report: FindingLog) -> None:
    places = set()
    for message in messages:
        names = [slot.name for slot in flatten(message.members)]
        if encoding.discriminator in names and not message.starts:
            slot = names.index(encoding.discriminator)
            places |= {form.index(slot) for form in row_forms(message) if slot in form}
            if len(places) > 1:
                text = f"in {message.name}, {encoding.discriminator} is not in its usual cell"
                report.error("bad-discriminator", text, message.location)
                return
