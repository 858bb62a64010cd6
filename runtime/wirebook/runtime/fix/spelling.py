"""Values as FIX spells them, in both directions."""

from __future__ import annotations

import re
from collections.abc import Callable
from decimal import Decimal
from functools import cache
from typing import Any

from ..core.layout import Field
from ..core.limits import MAX_DECIMAL_DIGITS
from ..core.numbers import DIGIT_LIMIT, fits_digit_limit, has_too_many_digits

_INTEGER = re.compile(rf"-?[0-9]{{1,{MAX_DECIMAL_DIGITS}}}")
_DECIMAL = re.compile(r"-?(?:[0-9]+\.?[0-9]*|\.[0-9]+)")
_MAX_REMEMBERED = 4096


def _complaint(text: str, wanted: str) -> str:
    is_too_long = _DECIMAL.fullmatch(text) and has_too_many_digits(text)
    return DIGIT_LIMIT if is_too_long else wanted


def _integer(text: str) -> int:
    # Quicker than the pattern.
    is_plain = text.isdigit() and text.isascii() and len(text) < 20
    if not (is_plain or _INTEGER.fullmatch(text)):
        raise ValueError(_complaint(text, "expected an integer"))
    return int(text)


def _decimal(text: str) -> Decimal:
    if len(text) > 2 * MAX_DECIMAL_DIGITS or not _DECIMAL.fullmatch(text):
        wanted = "expected digits, perhaps with a minus sign and a point"
        raise ValueError(_complaint(text, wanted))
    number = Decimal(text)
    if len(text) >= MAX_DECIMAL_DIGITS and not fits_digit_limit(number):
        raise ValueError(DIGIT_LIMIT)
    return number


def _boolean(text: str) -> bool:
    if text not in ("Y", "N"):
        raise ValueError("expected Y or N")
    return text == "Y"


def to_bytes(text: str) -> bytes:
    return text.encode("utf-8", "surrogateescape")


def to_text(data: bytes) -> str:
    """Bytes that are not UTF-8 become surrogate escapes, so nothing is lost."""
    return data.decode("utf-8", "surrogateescape")


class _Memo(dict[str, Any]):
    """Values by their text. Counts and codes recur, and looking up is quicker than parsing."""

    def __init__(self, parse: Callable[[str], Any]) -> None:
        self._parse = parse

    def __missing__(self, text: str) -> Any:
        if len(self) >= _MAX_REMEMBERED:
            self.clear()
        value = self._parse(text)
        if len(text) <= 32:
            self[text] = value
        return value


class _Decimals(dict[str, Decimal]):
    """As `_Memo`, with less work for a new value, since prices are many."""

    def __missing__(self, text: str) -> Decimal:
        if len(text) > 32 or not _DECIMAL.fullmatch(text):
            return _decimal(text)
        if len(self) >= 8 * _MAX_REMEMBERED:
            self.clear()
        number = self[text] = Decimal(text)
        return number


_READERS: dict[str, Callable[[str], Any]] = {
    "int": _Memo(_integer).__getitem__,
    "group": _Memo(_integer).__getitem__,
    "decimal": _Decimals().__getitem__,
    "bool": _Memo(_boolean).__getitem__,
    "text": str,
    "bytes": to_bytes,
}


@cache
def reader_for(field: Field) -> Callable[[str], Any]:
    """From text to an attribute's value, or to a group's count. It raises ValueError."""
    plain = _READERS[field.kind]
    if not (field.code_set and field.code_set.class_name) or field.multiple:
        return plain
    return _Memo(lambda text: field.coded(plain(text))).__getitem__


def spelled(value: object) -> str:
    """A value of a valid type, as it goes on the wire."""
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, bool):
        return "Y" if value else "N"
    if isinstance(value, int):
        return int.__repr__(value)
    return to_text(value) if isinstance(value, bytes) else format(value, "f")
