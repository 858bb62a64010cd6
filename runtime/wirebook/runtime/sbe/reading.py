"""Reads a message field by field, from the layout.

It is slow, but it takes what the generated readers leave: short blocks, unknown groups
and faults. It also labels the bytes.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ..binary import dependent
from ..core.codec import Label
from ..core.errors import DecodeError, shown, too_many_entries, unreadable
from ..core.layout import Field, Json, Layout, Record
from ..core.limits import MAX_GROUP_ENTRIES, MAX_MESSAGE_BYTES
from . import values
from .blocks import Header, Part, block_of, dimensions_of

_MAX_UNKNOWN_DEPTH = 32
# The size of a message does not limit these.
TOO_MANY_EMPTY = f"more than the limit of {MAX_GROUP_ENTRIES} entries take no bytes"


class Reading:
    """The reading of one message. `at` moves on as it goes, and `labels` grows."""

    def __init__(self, layout: Layout, header: Header, data: bytes, at: int) -> None:
        self.at = at
        self.labels: list[Label] = []
        self.unknown: str | None = None  # words the first part that the schema lacks
        self._encoding = layout.encoding.json
        self._header = header
        self._data = data
        self._version: int = self._encoding["schema_version"]
        self._empty_entries = 0

    def header(self) -> dict[str, int]:
        numbers = self._numbers(self._header, "", "the header")
        self._version = numbers.get("version", self._version)
        expected = self._encoding["schema_id"]
        if "schemaId" in self._header.places and numbers["schemaId"] != expected:
            text = (
                f"expected {expected}, got {numbers['schemaId']}; it has another schema"
            )
            raise unreadable("malformed", text, field="schemaId")
        return numbers

    def message(self, record: Record) -> Any:
        try:
            return self._record(record, self.header(), "", {})
        except DecodeError as error:
            error.message = record.name
            raise

    def _take(self, size: int, path: str | None, what: str = "") -> bytes:
        if size > (left := len(self._data) - self.at):
            text = f"expected {size} bytes{what and f' for {what}'}, got {left}"
            raise unreadable("truncated", text, field=path or None)
        self.at += size
        return self._data[self.at - size : self.at]

    def _skip(self, size: int, label: str) -> None:
        self._take(size, label)
        self._label(self.at - size, self.at, label, "")

    def _note_unknown(self, path: str, text: str) -> None:
        own = self._encoding["schema_version"]
        if self._version != own:
            text += f" (the message has version {self._version}, and the schema {own})"
        self.unknown = self.unknown or (f"{path[:-1]}: {text}" if path else text)

    def _label(self, start: int, end: int, path: str, text: str) -> None:
        if start < end:
            self.labels.append((start, end, path, text))

    def _numbers(self, header: Header, path: str, what: str) -> dict[str, int]:
        start = self.at
        numbers = header.read(self._take(header.size, path, what))
        for name, place in header.places.items():
            label = f"{path} ({name})" if path else name
            self._label(
                start + place.start, start + place.stop, label, f"{numbers[name]}"
            )
        return numbers

    def _record(
        self, record: Record, numbers: dict[str, int], path: str, outer: Json
    ) -> Any:
        """`numbers` are of the header in front, and `outer` has the outer fields."""
        block, instance = block_of(record), object.__new__(record.cls)
        known = self._fields(record, numbers["blockLength"], path, outer)
        stated = block.counts(self._version) | numbers
        for parts, role in (
            (block.groups, "numGroups"),
            (block.data, "numVarDataFields"),
        ):
            left = stated[role]
            for field, since, *_ in parts:
                name, known[field.name] = path + field.name, None
                if since > self._version:
                    continue
                if left:
                    is_group = field.kind == "group"
                    known[field.name] = (
                        self._group(field, name, known)
                        if is_group
                        else self._variable(field, name)
                    )
                    left -= 1
                elif not field.nullable:
                    text = f"it is required, but {role} is {stated[role]}"
                    raise unreadable("missing-field", text, field=name)
            self._skip_unknown({role: left}, path, 0)
        for member in record.stored:
            setattr(instance, member.field.attribute, known[member.field.name])
        if record.has_extra:
            instance.extra = None
        return instance

    def _fields(self, record: Record, length: int, path: str, outer: Json) -> Json:
        """The values in sight once the block has been read, by name."""
        block, start = block_of(record), self.at
        known, labelled = outer | block.constants, {}
        for part in block.fields:
            field, name = part.field, path + part.field.name
            known[field.name] = None
            if part.since > self._version:
                continue
            if part.end <= length:
                self.at = min(start + part.offset, len(self._data))
                known[field.name] = self._in_block(part, name)
                labelled[field.name] = len(self.labels) - 1
            elif not field.nullable:
                text = f"it ends at {part.end}, but the block has only {length} bytes"
                raise unreadable("wrong-length", text, field=name)
        self.at = start
        self._take(length, path.rstrip("."), "the block")
        self._label(start + block.length, self.at, f"{path}(unknown fields)", "")
        if length > block.length:
            text = f"the block has {length} bytes, but the schema knows {block.length}"
            self._note_unknown(path, text)
        for field, *_ in block.fields:
            if by := field.json.get("exponent"):
                mantissa = known[field.name]
                known[field.name] = _decimal(mantissa, by, known[by], path + field.name)
                if mantissa is not None and not field.secret:
                    first, end, name, text = self.labels[labelled[field.name]]
                    text += f" ({known[field.name]:f})"
                    self.labels[labelled[field.name]] = first, end, name, text
        return known

    def _in_block(self, part: Part, path: str) -> Any:
        if part.field.kind != "group":
            return self._value(part.field, part.size, path)
        record = part.field.record
        numbers = {"blockLength": block_of(record).length}
        return [
            self._record(record, numbers, f"{path}[{number}].", {})
            for number in range(part.field.max_entries or 0)
        ]

    def _value(self, field: Field, size: int, path: str) -> Any:
        raw = self._take(size, path)
        try:
            value = values.from_bytes(field, raw)
        except UnicodeError:
            text = f"expected {field.charset} text, got {shown(raw)}"
            raise unreadable("bad-text", text, field=path) from None
        self._label(self.at - size, self.at, path, _described(field, value))
        return value

    def _variable(self, field: Field, path: str) -> Any:
        assert field.prefix
        return self._value(field, self._length(field.prefix.size or 0, path), path)

    def _length(self, width: int, path: str) -> int:
        size = int.from_bytes(self._take(width, path, "its length"), self._header.order)
        self._label(self.at - width, self.at, f"{path} (length)", f"{size}")
        if size > MAX_MESSAGE_BYTES:
            text = (
                f"its length of {size} is past the limit of {MAX_MESSAGE_BYTES} bytes"
            )
            raise unreadable("limit", text, field=path)
        return size

    def _dimensions(self, header: Header, path: str) -> dict[str, int]:
        numbers = self._numbers(header, path, "its dimensions")
        if numbers["numInGroup"] > MAX_GROUP_ENTRIES:
            raise too_many_entries(path)
        return numbers

    def _group(self, field: Field, path: str, outer: Json) -> list[Any]:
        numbers = self._dimensions(dimensions_of(field), path)
        return [
            self._record(field.record, numbers, f"{path}[{number}].", outer)
            for number in self._entries(numbers["numInGroup"], path)
        ]

    def _entries(self, count: int, path: str) -> Iterator[int]:
        for number in range(count):
            start = self.at
            yield number
            self._empty_entries += self.at == start
            if self._empty_entries > MAX_GROUP_ENTRIES:
                raise unreadable("limit", TOO_MANY_EMPTY, field=path)

    def _skip_unknown(self, counts: dict[str, int], path: str, depth: int) -> None:
        """Passes over the groups and data that SBE 2.0 counts, and the schema lacks."""
        for _ in range(counts.get("numGroups", 0)):
            name = f"{path}(unknown group)"
            self._note_unknown(path, "it has a group that the schema lacks")
            if depth == _MAX_UNKNOWN_DEPTH:
                raise unreadable("limit", f"groups nest over {depth} deep", field=path)
            header = Header(self._usual("dimension", name), self._header.order)
            numbers = self._dimensions(header, name)
            for _ in self._entries(numbers["numInGroup"], name):
                self._skip(numbers["blockLength"], name)
                self._skip_unknown(numbers, path, depth + 1)
        for _ in range(counts.get("numVarDataFields", 0)):
            name = f"{path}(unknown data)"
            self._note_unknown(path, "it has variable data that the schema lacks")
            self._skip(self._length(self._usual("data_length", name), name), name)

    def _usual(self, key: str, path: str) -> Any:
        """An unknown part can be passed over only if all of its kind start alike."""
        if key not in self._encoding:
            text = (
                "this schema cannot tell where it ends; use the message's own version"
            )
            raise unreadable("malformed", text, field=path)
        return self._encoding[key]


def _decimal(mantissa: int | None, by: str, exponent: int | None, path: str) -> Any:
    try:
        return values.decimal(mantissa, exponent)
    except ValueError:
        most = dependent.MAX_DECIMALS
        text = f"expected {by} to be from -{most} to {most}, got {exponent}"
        raise unreadable("out-of-range", text, field=path) from None


def _described(field: Field, value: Any) -> str:
    """The value, with its code's name or as people would write it."""
    if field.secret or value is None:
        return "(hidden)" if field.secret else "(absent)"
    plain = getattr(value, "value", value)
    meaning = field.scaled(plain) if field.scale else field.code_names.get(plain)
    if field.has_flags:
        meaning = ", ".join(n for mask, n in field.code_names.items() if plain & mask)
    return shown(plain) if meaning in (None, "") else f"{shown(plain)} ({meaning})"
