"""Conversions between wire bytes and values, for generated readers and writers.

They raise on what does not fit, and `spans` or the validator then says why.
"""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal
from enum import Enum
from typing import Any, TypeAlias

from ..core import floats
from ..core.layout import ByteOrder
from ..core.limits import MAX_GROUP_ENTRIES

Converter: TypeAlias = Callable[[Any], Any]

BOOLEANS = {0: False, 1: True}
_MAX_REMEMBERED = 1 << 14


class _Memo(dict[Any, Any]):
    """Symbols and codes repeat, so a look-up beats converting them again."""

    def __init__(self, convert: Converter) -> None:
        self._convert = convert

    def __missing__(self, key: Any) -> Any:
        if len(self) >= _MAX_REMEMBERED:
            self.clear()
        self[key] = value = self._convert(key)
        return value


def remembering(convert: Converter) -> Converter:
    return _Memo(convert).__getitem__  # calling this is quicker than subscripting


def text_reader(
    codes: type[Enum] | None = None,
    pad: str = " ",
    align: str = "left",
    charset: str = "ascii",
) -> Converter:
    padding, strip = pad.encode(), bytes.rstrip if align == "left" else bytes.lstrip
    members = {code.value: code for code in codes or ()}

    def convert(raw: bytes) -> Any:
        text = strip(raw, padding).decode(charset, "surrogateescape")
        return members.get(text, text)

    return remembering(convert)


def text_writer(
    size: int, pad: str = " ", align: str = "left", charset: str = "ascii"
) -> Converter:
    padding, justify = pad.encode(), bytes.ljust if align == "left" else bytes.rjust

    def convert(text: str) -> bytes:
        raw = text.encode(charset, "surrogateescape")
        return exactly(justify(raw, size, padding), size)

    return remembering(convert)


def code_reader(codes: type[Enum]) -> Converter:
    members = {code.value: code for code in codes}
    return remembering(lambda value: members.get(value, value))


def flag_reader(flags: type[Enum]) -> Converter:
    return remembering(flags)


def exactly(raw: bytes, size: int) -> bytes:
    """`struct` would cut or pad it."""
    if len(raw) != size:
        raise ValueError
    return raw


def boolean(value: bool) -> int:
    if not isinstance(value, bool):
        raise TypeError
    return value


def or_null(value: int | None, null: int) -> int:
    if value == null:
        raise ValueError
    return null if value is None else value


def from_digits(raw: bytes) -> int:
    """Blanks around the digits are padding, and all blanks mean 0."""
    digits = raw.strip(b" ")
    if digits and not digits.isdigit():
        raise ValueError
    return int(digits or b"0")


def to_digits(value: int, size: int, pad: str) -> bytes:
    if value < 0:
        raise ValueError
    return exactly(f"{value:d}".rjust(size, pad).encode(), size)


def from_float(bits: int, size: int, *, nan_is_absent: bool = False) -> Any:
    value = floats.from_bits(bits, size)
    return None if nan_is_absent and value.is_nan() else value


def to_float(value: Decimal | None, size: int, *, nan_is_absent: bool = False) -> int:
    if value is None and nan_is_absent:
        return floats.to_bits(Decimal("NaN"), size)
    if value is None or (nan_is_absent and Decimal(value).is_nan()):
        raise ValueError
    return floats.to_bits(value, size)


def take(data: bytes, at: int, size: int) -> tuple[bytes, int]:
    return exactly(data[at : at + size], size), at + size


def take_count(data: bytes, at: int, size: int, order: ByteOrder) -> tuple[int, int]:
    raw, at = take(data, at, size)
    return int.from_bytes(raw, order), at


def entry_count(count: int | None, most: int = MAX_GROUP_ENTRIES) -> int:
    if count is None or not 0 <= count <= most:
        raise ValueError
    return count
