"""Walks a message field by field. Slow, but it knows which field is at fault."""

from __future__ import annotations

from collections.abc import Generator
from typing import Any, NamedTuple

from ..core.errors import shown, unreadable
from ..core.layout import ByteOrder, Field, Record
from ..core.limits import MAX_GROUP_ENTRIES
from . import wire


class Span(NamedTuple):
    start: int
    end: int
    path: str
    field: Field
    value: Any


def value_of(field: Field, raw: bytes, order: ByteOrder) -> Any:
    """Raises ValueError, with what was expected."""
    if field.kind == "text":
        pad = field.pad if field.size else ""
        return wire.text_reader(None, pad, field.align, field.charset)(raw)
    if field.kind == "bytes":
        return raw
    if field.kind == "bool":
        if raw[0] > 1:
            raise ValueError("expected 0 or 1")
        return bool(raw[0])
    if field.digits:
        try:
            return wire.from_digits(raw)
        except ValueError:
            raise ValueError("expected decimal digits") from None
    return int.from_bytes(raw, field.byte_order or order, signed=field.signed)


def spans(
    record: Record, data: bytes, at: int, order: ByteOrder, path: str = ""
) -> Generator[Span, None, int]:
    """Yields each field, and returns where the record ends. Raises DecodeError at a fault."""
    for field, presence, constant in record.members:
        name = path + field.name
        if field.kind == "group":
            at = yield from _entries(field, data, at, order, name)
            continue
        size = 1 if field.kind == "bool" else field.size
        if prefix := field.prefix:
            yield (
                length := _span(
                    prefix, data, at, prefix.size or 1, order, f"{name} (length)"
                )
            )
            at, size = length.end, length.value
        span = _span(
            field, data, at, len(data) - at if size is None else size, order, name
        )
        if presence == "constant" and span.value != constant:
            text = f"expected {shown(constant)}, got {shown(span.value)}"
            raise unreadable("wrong-constant", text, field=name)
        yield span
        at = span.end
    return at


def _entries(
    group: Field, data: bytes, at: int, order: ByteOrder, name: str
) -> Generator[Span, None, int]:
    count = None
    if counter := group.counter:
        yield (
            span := _span(
                counter, data, at, counter.size or 1, order, f"{name} (count)"
            )
        )
        at, count = span.end, span.value
        if count < 0:
            raise unreadable(
                "out-of-range",
                f"expected a count of 0 or more, got {count}",
                field=name,
            )
    number = 0
    while at < len(data) if count is None else number < count:
        if max(number + 1, count or 0) > MAX_GROUP_ENTRIES:
            text = f"there are more entries than the limit of {MAX_GROUP_ENTRIES}"
            raise unreadable("limit", text, field=name)
        at = yield from spans(group.record, data, at, order, f"{name}[{number}].")
        number += 1
    return at


def _span(
    field: Field, data: bytes, at: int, size: int, order: ByteOrder, name: str
) -> Span:
    raw = data[at : at + size]
    if len(raw) < size:
        text = f"expected {size} bytes, but only {len(raw)} are left"
        raise unreadable("truncated", text, field=name.partition(" (")[0])
    try:
        return Span(at, at + size, name, field, value_of(field, raw, order))
    except ValueError as error:
        raise unreadable(
            "bad-format", f"{error}, got {shown(raw)}", field=name
        ) from None
