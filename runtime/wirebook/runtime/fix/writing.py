"""From a message or an entry to its fields, in the order in which they are written."""

from __future__ import annotations

from typing import Any, NamedTuple

from .objects import present
from .spelling import spelled
from .tags import TaggedMember, TaggedRecord


class Written(NamedTuple):
    """`placed` has text for each field, and entries for each group. `loose` has no place."""

    placed: list[tuple[TaggedMember, Any]]
    loose: list[tuple[Any, Any]]


def written(record: TaggedRecord, part: object) -> Written:
    """A kept value goes in the place of the attribute that could not hold it."""
    values = present(part)
    by_member: dict[TaggedMember, Any] = {}
    for name, value in values.items():
        if member := record.by_attribute.get(name):
            by_member[member] = value if member.is_group else spelled(value)
    loose = []
    for tag, text in values.get("extra", ()):
        member = record.by_tag.get(tag)
        if member is None or member.is_group or member in by_member:
            loose.append((tag, text))
        else:
            by_member[member] = text
    for member in record.constants(values):
        by_member.setdefault(member, spelled(member.value))
    return Written(sorted(by_member.items(), key=lambda pair: pair[0].position), loose)
