"""From a JSON object with a Header, a Body and a Trailer to a message."""

from __future__ import annotations

import json
import re
from functools import cache
from typing import Any, TypeAlias

from ..core.errors import DecodeError, Violation, shown, too_many_entries, unreadable
from ..core.limits import MAX_GROUP_ENTRIES
from ..fix.scenarios import Reading, read_as
from ..fix.tags import Dictionary, TaggedMember, TaggedRecord
from ..fix.validation import fault, kept_tag_fault, wrong_begin_string
from .objects import Number

Fields: TypeAlias = list[tuple[int | str, Any]]

SECTIONS = ("Header", "Body", "Trailer")
_FRAMING = {9, 10, "BodyLength", "CheckSum"}


@cache
def _tags_by_name(dictionary: Dictionary) -> dict[str, int]:
    return {
        name: int(tag) for tag, name in dictionary.layout.encoding.tag_names.items()
    }


def tag_of(dictionary: Dictionary, key: str) -> int | str:
    """A key is a field's name or its tag. An unknown name stays as it is."""
    known = _tags_by_name(dictionary).get(key)
    return known or (int(key) if re.fullmatch("[1-9][0-9]{0,9}", key) else key)


def _fields(dictionary: Dictionary, part: dict[str, Any]) -> Fields:
    return [(tag_of(dictionary, key), value) for key, value in part.items()]


def read_object(
    dictionary: Dictionary, whole: dict[str, Any], direction: str | None
) -> Reading:
    if whole.keys() - SECTIONS or not all(
        isinstance(part, dict) for part in whole.values()
    ):
        raise unreadable(
            "malformed", 'expected an object of "Header", "Body" and "Trailer" objects'
        )
    sections = [_fields(dictionary, whole.get(name, {})) for name in SECTIONS]
    derived = _FRAMING if dictionary.framed else ()
    fields = [
        field for section in sections for field in section if field[0] not in derived
    ]
    type_tag = dictionary.type_tag
    type = next((value for tag, value in fields if tag == type_tag), "")
    if type_tag and not (type and isinstance(type, str)):
        name = dictionary.name_of(type_tag)
        raise DecodeError(
            Violation("garbled", "the message has no type", name, tag=type_tag)
        )
    if not (records := dictionary.records_of(type)):
        data = json.dumps(whole).encode()
        return dictionary.layout.unknown_message(str(type), data), []

    def read(record: TaggedRecord) -> Reading:
        faults = _envelope_faults(record, sections) if dictionary.framed else []
        return _part(record, fields, "", faults), faults

    return read_as(records, direction, read)


def _envelope_faults(record: TaggedRecord, sections: list[Fields]) -> list[Violation]:
    begin_string = next(
        (value for section in sections for tag, value in section if tag == 8), None
    )
    faults = wrong_begin_string(record.dictionary, begin_string)
    if begin_string is None:
        faults.append(fault("begin-string", "it is missing", "BeginString", 8))
    for number, section in enumerate(sections):
        for tag, _ in section:
            if (
                isinstance(tag, int)
                and (member := record.by_tag.get(tag))
                and member.section != number
            ):
                text = f"it belongs to the {SECTIONS[member.section]}"
                faults.append(fault("field-order", text, member.field.name, tag))
    return faults


def _part(
    record: TaggedRecord, fields: Fields, path: str, faults: list[Violation]
) -> Any:
    part = object.__new__(record.cls)
    values, seen = vars(part), set[int | str]()
    for tag, given in fields:
        member = record.by_tag.get(tag) if isinstance(tag, int) else None
        if member is None:
            if all(tag != length for length, _ in record.dictionary.data_pairs):
                values.setdefault("extra", []).append((tag, given))
            continue
        value = (
            None
            if tag in seen
            else _value(member, given, path + member.field.name, faults)
        )
        if value is None or (member.is_constant and value != member.value):
            values.setdefault("extra", []).append((tag, given))
            if found := kept_tag_fault(record, tag, given, path, repeated=tag in seen):
                faults.append(found)
        elif not member.is_constant:
            values[member.attribute] = value
        seen.add(tag)
    return part


def _value(member: TaggedMember, given: Any, path: str, faults: list[Violation]) -> Any:
    """None if the attribute cannot hold it."""
    if member.is_group:
        if not isinstance(given, list) or not all(
            isinstance(entry, dict) for entry in given
        ):
            return None
        if len(given) > MAX_GROUP_ENTRIES:
            raise too_many_entries(path)
        entries = (_fields(member.entries.dictionary, entry) for entry in given)
        return [
            _part(member.entries, entry, f"{path}[{n}].", faults)
            for n, entry in enumerate(entries)
        ]
    if not isinstance(given, str) or not given:
        return None
    try:
        value = member.read(str(given))
    except ValueError:
        return None
    if isinstance(given, Number):
        got = "(hidden)" if member.field.secret else shown(str(given))
        faults.append(
            fault(
                "wrong-type",
                f"expected a string, got the number {got}",
                path,
                member.tag,
            )
        )
    return value
