"""From any run of tags to a message, with its faults. What fits no attribute goes in `extra`.

Groups have no end mark: an entry runs until a tag repeats, and a group until a tag of the record
around it. A tag that no open record knows closes nothing.
"""

from __future__ import annotations

from bisect import bisect
from functools import cached_property
from typing import Any

from ..core.errors import Violation, shown, too_many_entries
from ..core.limits import MAX_GROUP_ENTRIES
from ..fix.scenarios import Reading
from ..fix.spelling import spelled
from ..fix.tags import TaggedMember, TaggedRecord
from ..fix.validation import fault, kept_tag_fault, no_delimiter

_SECTIONS = ("header", "body", "trailer")


class _Level:
    """The message, or an open group and its latest entry."""

    def __init__(
        self,
        record: TaggedRecord,
        path: str = "",
        group: TaggedMember | None = None,
        count: int | None = None,
    ) -> None:
        self.record = record
        self.group = group
        self.group_path = path
        self.count = count  # as its counter states it
        self.parts: list[Any] = []
        self.custom: set[int] = set()  # the unknown tags of its entries
        self.values: dict[str, Any] = {}
        self.seen: set[int] = set()
        self.first_tag = 0
        self.latest: TaggedMember | None = None  # the furthest member so far

    @property
    def path(self) -> str:
        return f"{self.group_path}[{len(self.parts) - 1}]." if self.group else ""

    @property
    def awaited(self) -> int:
        return 1 if self.count is None else self.count - len(self.parts)

    def add_part(self) -> None:
        if len(self.parts) >= MAX_GROUP_ENTRIES:
            raise too_many_entries(self.group_path)
        self.parts.append(object.__new__(self.record.cls))
        self.values, self.seen, self.latest = vars(self.parts[-1]), set(), None

    def keep(self, fields: list[tuple[int, str]]) -> None:
        self.values.setdefault("extra", []).extend(fields)


class Assembly:
    def __init__(self, record: TaggedRecord, fields: list[tuple[int, str]]) -> None:
        self._fields = fields
        self._levels = [_Level(record)]
        self._levels[0].add_part()
        # Unknown tags wait here: the next known tag shows whose they are.
        self._unknown: list[tuple[int, str]] = []
        self._faults: list[Violation] = []

    def reading(self) -> Reading:
        levels = self._levels
        for number, (tag, text) in enumerate(self._fields):
            depth = self._owner(tag) if len(levels) > 1 else 0
            level = levels[depth]
            member = level.record.by_tag.get(tag)
            if member and not depth and self._is_among_entries(tag, number):
                why = f"it lies among the entries of {levels[-1].group_path}"
                self._faults.append(
                    fault("misplaced-field", why, member.field.name, tag)
                )
                member = None
            if member is None:
                self._unknown.append((tag, text))
                continue
            if self._unknown or len(levels) > depth + 1:
                self._close_to(depth)
            if depth and self._starts_entry(level, tag, number):
                level.add_part()
                level.first_tag = tag
                if member.position:
                    self._faults.append(no_delimiter(level.record, level.path))
            if tag in level.seen:
                self._set_aside(level, tag, text)
            else:
                self._check_order(level, member)
                self._store(level, member, text)
                level.seen.add(tag)
        self._close_to(0)
        return levels[0].parts[0], self._faults

    def _owner(self, tag: int) -> int:
        """The innermost level with room for the tag; else the innermost that knows it; else 0."""
        crowded = 0
        for depth in range(len(self._levels) - 1, -1, -1):
            level = self._levels[depth]
            if tag in level.record.by_tag:
                if (level.parts and tag not in level.seen) or (
                    depth and level.awaited > 0
                ):
                    return depth
                crowded = crowded or depth
        return crowded

    def _is_among_entries(self, tag: int, number: int) -> bool:
        """Whether a tag that only the message has leaves the open group open.

        An open spec lists only some of an entry's tags, so the counter is trusted.
        """
        level = self._levels[-1]
        if not level.group or not level.record.dictionary.is_open:
            return False
        if level.awaited <= 0:
            return tag in level.custom
        starts = self._places.get(level.first_tag, [])
        return level.count is not None and bisect(starts, number) < len(starts)

    def _starts_entry(self, level: _Level, tag: int, number: int) -> bool:
        if not level.parts or tag not in level.seen:
            return not level.parts
        delimiter = level.record.members[0].tag
        if tag in (delimiter, level.first_tag):
            return True
        # Either a repeat, or the start of an entry that lacks its delimiter.
        places = self._places.get(delimiter, [])
        return level.count is not None and level.awaited > len(places) - bisect(
            places, number
        )

    @cached_property
    def _places(self) -> dict[int, list[int]]:
        places: dict[int, list[int]] = {}
        for number, (tag, _) in enumerate(self._fields):
            places.setdefault(tag, []).append(number)
        return places

    def _close_to(self, depth: int) -> None:
        unknown, self._unknown = self._unknown, []
        while len(self._levels) > depth + 1:
            level = self._levels.pop()
            # The last entry gets those that the entries before it had too.
            own = next(
                (n for n, (tag, _) in enumerate(unknown) if tag not in level.custom),
                len(unknown),
            )
            if own:
                level.keep(unknown[:own])
                del unknown[:own]
            if level.group and level.count not in (None, len(level.parts)):
                stated, found = shown(level.count), len(level.parts)
                text = f"the counter says {stated}, but the entries come to {found}"
                self._faults.append(
                    fault("entry-count", text, level.group_path, level.group.tag)
                )
        if unknown:
            level = self._levels[-1] if self._levels[-1].parts else self._levels[-2]
            level.keep(unknown)
            level.custom.update(tag for tag, _ in unknown)

    def _check_order(self, level: _Level, member: TaggedMember) -> None:
        latest = level.latest
        if latest is None or member.position > latest.position:
            level.latest = member
        elif level.group and level.record.dictionary.is_open:
            return  # versions and venues order an entry's fields differently
        elif level.group and member.position:
            text = f"it must come before {latest.field.name}"
            self._faults.append(
                fault("group-order", text, level.path + member.field.name, member.tag)
            )
        elif member.section < latest.section:
            text = f"it belongs to the {_SECTIONS[member.section]}, but follows {latest.field.name}"
            self._faults.append(
                fault("field-order", text, member.field.name, member.tag)
            )

    def _store(self, level: _Level, member: TaggedMember, text: str) -> None:
        try:
            value = member.read(text) if text else None
        except ValueError:
            value = None
        if member.is_group:
            path = level.path + member.field.name
            if value is None:
                rule = "bad-format" if text else "empty-value"
                self._faults.append(
                    fault(
                        rule, f"expected a count, got {shown(text)}", path, member.tag
                    )
                )
            self._levels.append(_Level(member.entries, path, member, value))
            level.values[member.attribute] = self._levels[-1].parts
        elif value is None or (member.is_constant and value != member.value):
            self._set_aside(level, member.tag, text)
        elif not member.is_constant:
            level.values[member.attribute] = value

    def _set_aside(self, level: _Level, tag: int, text: str) -> None:
        repeated = tag in level.seen
        member = level.record.by_tag[tag]
        if (
            repeated
            and member.is_constant
            and tag not in dict(level.values.get("extra", ()))
        ):
            # Encoding puts the first kept value in the constant's place.
            level.keep([(tag, spelled(member.value))])
        level.keep([(tag, text)])
        if found := kept_tag_fault(
            level.record, tag, text, level.path, repeated=repeated
        ):
            self._faults.append(found)
