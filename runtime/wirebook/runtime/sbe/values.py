"""Single values, from and to their bytes."""

from __future__ import annotations

from enum import Enum
from struct import iter_unpack
from typing import Any

from ..binary import dependent, wire
from ..binary.dependent import UnfitError
from ..core import floats
from ..core.errors import shown
from ..core.layout import ByteOrder, Field


def text_reader(
    codes: type[Enum] | None = None, charset: str = "ascii"
) -> wire.Converter:
    members = {code.value: code for code in codes or ()}

    def convert(raw: bytes) -> Any:
        text = _text(raw, charset)
        return members.get(text, text)

    return wire.remembering(convert)


def _text(raw: bytes, charset: str) -> str:
    return raw.partition(b"\0")[0].decode(charset, "surrogateescape")


def by_byte(
    convert: wire.Converter, format: str, null: int | bytes | None = None
) -> tuple[Any, ...]:
    """The value of each byte, read in a format of `struct`. Indexing beats a call."""
    values = iter_unpack(format, bytes(range(256)))
    return tuple(None if value == null else convert(value) for (value,) in values)


def decimal(mantissa: int | None, exponent: int | None) -> Any:
    """Raises ValueError if a mantissa has no usable exponent."""
    return dependent.scaled(mantissa, dependent.negated(exponent))


def take_data(data: bytes, at: int, width: int, order: ByteOrder) -> tuple[bytes, int]:
    """The bytes behind a length, and their end."""
    size, at = wire.take_count(data, at, width, order)
    return wire.take(data, at, size)


def _order(field: Field) -> ByteOrder:
    return field.byte_order or field.layout.encoding.byte_order


def from_bytes(field: Field, raw: bytes) -> Any:
    """Of a decimal with an exponent, it gives the mantissa. Raises UnicodeError."""
    if field.kind == "bytes":
        return raw
    if field.prefix:
        return field.coded(raw.decode(field.charset, "surrogateescape"))
    is_signed = field.signed and field.kind != "text" and not field.is_float
    number = int.from_bytes(raw, _order(field), signed=is_signed)
    if number == field.null:
        return None
    if field.kind == "text":
        return field.coded(_text(raw, field.charset))
    if field.is_float:
        is_optional = "nan_is_absent" in field.json
        return wire.from_float(number, len(raw), nan_is_absent=is_optional)
    return field.coded(number)


def to_bytes(field: Field, value: Any) -> bytes:
    """The inverse, for a value in which the validator has found nothing to refuse."""
    if field.kind == "bytes":
        return bytes(value)
    if field.prefix:
        return str.encode(value, field.charset, "surrogateescape")
    size, order = field.size or 0, _order(field)
    is_signed = field.signed and field.kind != "text" and not field.is_float
    if value is None and field.null is not None:
        return field.null.to_bytes(size, order, signed=is_signed)
    if field.kind == "text":
        if "\0" in value:
            text = f"a reader would stop at the NUL in {shown(value)}"
            raise UnfitError("bad-text", text, field.name)
        raw = str.encode(value, field.charset, "surrogateescape").ljust(size, b"\0")
    elif value is None:
        raw = wire.to_float(None, size, nan_is_absent=True).to_bytes(size, order)
    else:
        number = floats.to_bits(value, size) if field.is_float else int(value)
        raw = number.to_bytes(size, order, signed=is_signed)
    if int.from_bytes(raw, order, signed=is_signed) == field.null:
        text = f"{shown(value)} is the wire value for absent; use None"
        raise UnfitError("out-of-range", text, field.name)
    return raw
