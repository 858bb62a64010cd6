"""From a message to its fields, and a check that they would be read back as they were meant."""

from __future__ import annotations

import re

from ..core.errors import DecodeError
from ..fix.objects import present
from ..fix.spelling import spelled, to_bytes
from ..fix.tags import BODY, TaggedMember, TaggedRecord
from ..fix.writing import written
from .assembly import Assembly
from .envelope import joined, opened, sealed, with_lengths
from .frames import frame_at, patterns_of

# A line break, text that is not ASCII, or a number near the limit on digits.
_ODD_VALUE = re.compile(rb"[^\x01 -~]|=[-.0-9]{90}")


class Draft:
    """A message's fields, without their lengths.

    Loose ones go at the end of the body, or with `early` in front of its first group.
    """

    def __init__(
        self, record: TaggedRecord, message: object, *, early: bool = False
    ) -> None:
        self._record = record
        self._dictionary = record.dictionary
        self._message = message
        self._early = early
        self._has_extra = False
        self._shares_tags = False  # between a group and a record around it
        self._is_plain = True
        self._group_ends: list[tuple[int, TaggedMember]] = []
        self._fields: list[tuple[int, str]] = []
        self._add(record, message, ())
        if self._shares_tags and self._is_plain:
            tags = [tag for tag, _ in self._fields]
            self._is_plain = self._dictionary.framing_tags.isdisjoint(tags) and not any(
                end < len(tags) and tags[end] in group.inner_tags
                for end, group in self._group_ends
            )
        if self._dictionary.framed and self._fields[0][0] != 8:
            self._fields.insert(0, (8, record.members[0].value))

    def _add(
        self, record: TaggedRecord, part: object, outer: tuple[TaggedRecord, ...]
    ) -> None:
        fields = self._fields
        placed, loose = written(record, part)
        self._has_extra |= bool(getattr(part, "extra", None))
        lacks_delimiter = outer and (not placed or placed[0][0].position)
        self._is_plain &= record.is_plain and not lacks_delimiter
        for member, value in placed:
            # A repeat has to follow the value that it repeats, so only a group moves them up.
            if loose and (
                member.section > BODY
                or (self._early and member.is_group and member.position)
            ):
                fields += loose
                loose = []
            if not member.is_group:
                fields.append((member.tag, value))
                continue
            fields.append((member.tag, str(len(value))))
            around, tags = (*outer, record), member.entries.by_tag.keys()
            self._shares_tags |= any(
                not tags.isdisjoint(each.by_tag.keys()) for each in around
            )
            for entry in value:
                self._add(member.entries, entry, around)
            self._group_ends.append((len(fields), member))
        fields += loose

    def is_doubtful(self, data: bytes) -> bool:
        """Whether a tag might be taken for another record's.

        A tag that a group shares is safe unless it comes straight after that group.
        """
        return self._has_extra or (
            self._shares_tags and not (self._is_plain and not _ODD_VALUE.search(data))
        )

    def encoded(self) -> bytes:
        if not self._dictionary.framed:
            return joined(with_lengths(self._dictionary, self._fields))
        return sealed(
            to_bytes(self._fields[0][1]),
            joined(with_lengths(self._dictionary, self._fields[1:])),
        )

    def reads_back(self, data: bytes) -> bool:
        try:
            frame = frame_at(patterns_of(self._dictionary), data, 0, True)
            assert frame
            type, fields, _ = opened(self._dictionary, frame)
        except DecodeError:
            return False
        if fields != self._fields or frame.end != len(data):
            return False
        readers = self._dictionary.records_of(type) or ()
        if self._dictionary.type_tag and self._record.untagged not in readers:
            return False
        message, _ = Assembly(self._record, fields).reading()
        return _holds(
            _attributes(self._record, message), _attributes(self._record, self._message)
        )


def _attributes(record: TaggedRecord, part: object) -> object:
    """What must be the same when a message is read back: all but `extra` and constants."""
    kept: dict[str, object] = {}
    for name, value in present(part).items():
        if (member := record.by_attribute.get(name)) and member.is_group:
            kept[name] = [_attributes(member.entries, entry) for entry in value]
        elif member and not member.is_constant:
            kept[name] = spelled(value)
    return kept


def _holds(read: object, meant: object) -> bool:
    """Whether `read` has all that was meant. It has more where `extra` had a field's own tag."""
    if isinstance(read, dict) and isinstance(meant, dict):
        return all(_holds(read.get(name), value) for name, value in meant.items())
    if isinstance(read, list) and isinstance(meant, list):
        return len(read) == len(meant) and all(map(_holds, read, meant))
    return read == meant
