"""From a message to a JSON object. Values are wire text, and a group goes by its counter's name."""

from __future__ import annotations

from typing import Any

from ..fix.tags import BODY, Dictionary, TaggedRecord
from ..fix.writing import written
from .reading import SECTIONS, tag_of


def object_of(record: TaggedRecord, message: object) -> dict[str, Any]:
    """Raises ValueError if `extra` has a tag that is there already."""
    sections: list[dict[str, Any]] = [{}, {}, {}]
    dictionary = record.dictionary
    if dictionary.framed:
        sections[0]["BeginString"] = record.members[0].value
    for key, value in _fields_of(record, message).items():
        tag = tag_of(dictionary, key)
        member = record.by_tag.get(tag) if isinstance(tag, int) else None
        sections[
            0 if tag == dictionary.type_tag else member.section if member else BODY
        ][key] = value
    return dict(zip(SECTIONS, sections, strict=True))


def _fields_of(record: TaggedRecord, part: object) -> dict[str, Any]:
    placed, loose = written(record, part)
    fields = {}
    for member, value in placed:
        if member.is_group:
            value = [_fields_of(member.entries, entry) for entry in value]
        fields[_key(record.dictionary, member.tag)] = value
    for tag, value in loose:
        if (key := _key(record.dictionary, tag)) in fields:
            raise ValueError(
                f"{key} is there already, and an object cannot repeat a key"
            )
        fields[key] = value
    return fields


def _key(dictionary: Dictionary, tag: int | str) -> str:
    """Its name, unless another tag has that name too."""
    name = dictionary.name_of(tag)
    return name if name and str(tag_of(dictionary, name)) == str(tag) else str(tag)
