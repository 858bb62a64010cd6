"""Decimals from text, within the limit on digits."""

from __future__ import annotations

import re
from decimal import Decimal

from .limits import MAX_DECIMAL_DIGITS

DIGIT_LIMIT = f"expected at most {MAX_DECIMAL_DIGITS} digits"

_DIGITS = r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)"
_DECIMAL = re.compile(_DIGITS + r"(?:[eE][+-]?\d{1,3})?", re.ASCII)
_OF_ANY_SIZE = re.compile(_DIGITS + r"(?:[eE][+-]?[1-9]\d*)?", re.ASCII)


def parse_decimal(text: str) -> Decimal | None:
    """Stricter than `Decimal`, which takes NaN, `1_000` and any script's digits."""
    if len(text) <= 2 * MAX_DECIMAL_DIGITS and _DECIMAL.fullmatch(text):
        return number if fits_digit_limit(number := Decimal(text)) else None
    return None


def has_too_many_digits(value: object) -> bool:
    """Whether it is a number, or the text of one, that only the limit rules out."""
    if isinstance(value, Decimal):
        return value.is_finite() and not fits_digit_limit(value)
    if not isinstance(value, str) or not _OF_ANY_SIZE.fullmatch(value):
        return False
    return parse_decimal(value) is None


def fits_digit_limit(number: Decimal) -> bool:
    """Whether it is finite, and short enough to write out without an exponent."""
    exponent = number.as_tuple().exponent
    if not isinstance(exponent, int):
        return False
    return max(number.adjusted(), -exponent) < MAX_DECIMAL_DIGITS


def in_base(number: int, base: int) -> str:
    """A number of 0 or more, with capitals for the digits past 9."""
    rest, digit = divmod(number, base)
    lead = in_base(rest, base) if rest > 0 else ""
    return lead + "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"[digit]
