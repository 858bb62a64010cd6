"""Writes a message from the layout, once its validator has found nothing to refuse."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from ..binary import dependent
from ..binary.dependent import UnfitError
from ..core.layout import Field, Json, Record
from ..core.limits import MAX_GROUP_ENTRIES
from . import values
from .blocks import Header, Part, block_of, dimensions_of, has_null
from .reading import TOO_MANY_EMPTY


def write_message(header: Header, record: Record, message: Any) -> bytes:
    """Raises UnfitError for members that cannot be written together."""
    encoding = record.layout.encoding.json
    writing = _Writing(*_version(header, record, message))
    numbers = writing.numbers(header, record) | {
        "templateId": int(record.type or 0),
        "schemaId": encoding["schema_id"],
        "version": writing.version,
    }
    writing.raw += header.write(numbers)
    writing.record(record, message, numbers["blockLength"], "", {})
    return bytes(writing.raw + (message.extra or b""))


def _version(header: Header, record: Record, message: Any) -> tuple[int, str]:
    """The newest version that can hold the message, and the member that decides it.

    A later member with no null value is None only in a version that lacks it.
    """
    newest: int = record.layout.encoding.json["schema_version"]
    version, reason = header.constants.get("version", newest), ""
    for part, path in _left_out(record, message, ""):
        if part.since <= version:
            if "version" not in header.places:
                raise dependent.missing(path, "since the header has no version")
            version, reason = part.since - 1, path
    return version, reason


def _left_out(record: Record, instance: Any, path: str) -> Iterator[tuple[Part, str]]:
    block = block_of(record)
    for part in (*block.fields, *block.groups, *block.data):
        field = part.field
        if (value := getattr(instance, field.attribute)) is None:
            if not has_null(field):
                yield part, path + field.name
        elif field.kind == "group":
            for number, entry in enumerate(value):
                yield from _left_out(
                    field.record, entry, f"{path}{field.name}[{number}]."
                )


class _Writing:
    def __init__(self, version: int, reason: str) -> None:
        self.version = version
        self.raw = bytearray()
        self._reason = reason
        self._empty_entries = 0

    def numbers(self, header: Header, record: Record) -> dict[str, int]:
        """What the header in front of such a record says of it."""
        block = block_of(record)
        kept = [part.end for part in block.fields if part.since <= self.version]
        later = [part.offset for part in block.fields if part.since > self.version]
        length = max(0, *kept, min(later)) if later else block.length
        counts = block.counts(self.version)
        return {"blockLength": length, **counts, **header.constants}

    def record(
        self, record: Record, instance: Any, length: int, path: str, outer: Json
    ) -> None:
        block, start = block_of(record), len(self.raw)
        known = outer | block.constants
        known |= {member.field.name: member.get(instance) for member in record.stored}
        for (
            field,
            *_,
        ) in block.fields:  # an exponent that is left out is the decimal's own
            by, value = field.json.get("exponent"), known[field.name]
            if by in record.by_name and known[by] is None and value is not None:
                known[by] = Decimal(value).as_tuple().exponent
        self.raw += bytes(length)
        for part in self._present(block.fields, known, path):
            raw = self._in_block(part.field, known, path)
            self.raw[start + part.offset : start + part.end] = raw
        for field, *_ in self._present(block.groups, known, path):
            self._group(field, known, path + field.name)
        for field, *_ in self._present(block.data, known, path):
            assert field.prefix
            raw = values.to_bytes(field, known[field.name])
            order = record.layout.encoding.byte_order
            self.raw += len(raw).to_bytes(field.prefix.size or 0, order) + raw

    def _present(self, parts: list[Part], known: Json, path: str) -> Iterator[Part]:
        for part in parts:
            if part.since <= self.version:
                yield part
            elif known[part.field.name] is not None:
                other = f"since {path}{part.field.name} has one, and is no older"
                raise dependent.missing(self._reason or part.field.name, other)

    def _in_block(self, field: Field, known: Json, path: str) -> bytes:
        value, name = known[field.name], path + field.name
        if field.kind == "group":
            dependent.expect_entries(name, value, field.max_entries)
            element = field.record.members[0].field
            return b"".join(
                _value(element, getattr(entry, element.attribute), name)
                for entry in value
            )
        if by := field.json.get("exponent"):
            low, high = field.integer_range
            decimals, held = dependent.negated(known[by]), range(low, high + 1)
            value = dependent.mantissa(name, value, by, decimals, held, field.null)
        return _value(field, value, name)

    def _group(self, field: Field, known: Json, path: str) -> None:
        entries, header = known[field.name], dimensions_of(field)
        numbers = self.numbers(header, field.record) | {"numInGroup": len(entries)}
        self.raw += header.write(numbers)
        for number, entry in enumerate(entries):
            start, length = len(self.raw), numbers["blockLength"]
            self.record(field.record, entry, length, f"{path}[{number}].", known)
            self._empty_entries += len(self.raw) == start
        if self._empty_entries > MAX_GROUP_ENTRIES:
            raise UnfitError("limit", TOO_MANY_EMPTY, path)


def _value(field: Field, value: Any, path: str) -> bytes:
    try:
        return values.to_bytes(field, value)
    except OverflowError:  # an exponent that no validator has seen
        raise UnfitError("out-of-range", f"{value} does not fit", path) from None
    except UnfitError as error:
        raise UnfitError(error.fault.rule, error.fault.text, path) from None
