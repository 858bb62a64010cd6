"""A FIX layout by tag. Each record is arranged when it is first needed."""

from __future__ import annotations

from functools import cache, cached_property
from typing import Any

from ..core.layout import Layout, Member, Record
from .spelling import reader_for

HEADER, BODY, TRAILER = range(3)
ANY_TYPE = "*"


class Dictionary:
    """What holds for all of a format's messages."""

    def __init__(self, layout: Layout) -> None:
        json = layout.encoding.json
        self.layout = layout
        self.framed: bool = json["framed"]  # tags 8, 9, 35 and 10 are FIX's
        self.begin_string: str | None = json["begin_string"]  # None if any will do
        self.type_tag: int | None = json["type_tag"]
        # Values lie between delimiters, which they therefore cannot hold.
        self.is_delimited: bool = json["delimited"]
        self.data_pairs = {(length, data) for length, data in json["data"]}
        self.length_tags: dict[int, int] = {
            data: length for length, data in json["data"]
        }
        # Writing puts these in, or makes more of them than a value.
        self.framing_tags = {tag for pair in self.data_pairs for tag in pair}
        self.framing_tags |= {9, 10} if self.framed else set()
        self.routes: dict[str, list[Record]] = {}  # by type, which scenarios share
        for record in layout.records:
            if record.use == "message":
                kind = "" if record.type is None else str(record.type)
                self.routes.setdefault(kind, []).append(record)
        # It names only some of the traffic, so what it does not name is no fault.
        self.is_open = ANY_TYPE in self.routes

    def records_of(self, type: str) -> list[Record] | None:
        return self.routes.get(type) or self.routes.get(ANY_TYPE)

    def name_of(self, tag: object) -> str | None:
        return self.layout.encoding.tag_names.get(str(tag))


dictionary_of = cache(Dictionary)


class TaggedMember:
    """A member of a record. A group goes by its counter's tag."""

    def __init__(self, member: Member, position: int, section: int) -> None:
        field, self.presence, self.value = member
        self.field = field
        self.get = member.get
        self.position = position
        self.section = section
        self.tag: int = field.json["id"]
        self.attribute = field.attribute
        self.is_group = field.kind == "group"
        self.is_constant = member.presence == "constant"
        self.length_tag = field.length_id or dictionary_of(
            field.layout
        ).length_tags.get(self.tag)
        self.read = reader_for(field)

    @cached_property
    def entries(self) -> TaggedRecord:
        return tagged(self.field.record)

    @cached_property
    def inner_tags(self) -> frozenset[int]:
        """The tags of a group's entries, at any depth."""
        groups = (member for member in self.entries.members if member.is_group)
        return frozenset(self.entries.by_tag).union(*(g.inner_tags for g in groups))


class TaggedRecord:
    """A message or an entry. An entry starts with its first member, the delimiter."""

    def __init__(self, record: Record) -> None:
        self.untagged = record
        self.dictionary = dictionary_of(record.layout)
        self.name = record.name
        self.cls = record.cls
        self.json = record.json
        self.body = start, end = record.json.get("body", (0, len(record.members)))
        self.members = [
            TaggedMember(
                member,
                position,
                HEADER if position < start else BODY + (position >= end),
            )
            for position, member in enumerate(record.members)
        ]
        self.by_tag = {member.tag: member for member in self.members}
        self.by_attribute = {member.attribute: member for member in self.members}
        self.required = [
            member for member in self.members if member.presence == "required"
        ]
        self._constants = [member for member in self.members if member.is_constant]
        self._companions = {
            slot: others for slot, *others in record.json.get("companions", ())
        }

    @cached_property
    def is_plain(self) -> bool:
        """Whether each tag has one place and one kind, and the type is as declared."""
        if len(self.by_tag) < len(self.members) or any(
            member.field.also for member in self.members
        ):
            return False
        type_tag = self.dictionary.type_tag
        if self.untagged.use == "entry":
            return self.by_tag.keys().isdisjoint((8, type_tag))
        own = self.by_tag.get(type_tag or 0)
        is_declared = own and (own.is_constant or self.untagged.type == ANY_TYPE)
        return not type_tag or bool(is_declared)

    def constants(self, values: dict[str, Any]) -> list[TaggedMember]:
        """Those that are written: not the ones of an optional component that is left out."""
        if not self._companions:
            return self._constants
        return [
            member
            for member in self._constants
            if member.position not in self._companions
            or any(
                self.members[other].attribute in values
                for other in self._companions[member.position]
            )
        ]


tagged = cache(TaggedRecord)
