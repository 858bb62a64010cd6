"""Decimals from text, within the limit on digits."""

from __future__ import annotations

import re
from decimal import Decimal

from .limits import MAX_DECIMAL_DIGITS

_DECIMAL = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?", re.ASCII)


def parse_decimal(text: str) -> Decimal | None:
    """Stricter than `Decimal`, which takes NaN, `1_000` and any script's digits."""
    if len(text) <= 2 * MAX_DECIMAL_DIGITS and _DECIMAL.fullmatch(text):
        return number if fits_digit_limit(number := Decimal(text)) else None
    return None


def fits_digit_limit(number: Decimal) -> bool:
    """Whether it is finite, and short enough to write out without an exponent."""
    exponent = number.as_tuple().exponent
    if not isinstance(exponent, int):
        return False
    return max(number.adjusted(), -exponent) < MAX_DECIMAL_DIGITS
