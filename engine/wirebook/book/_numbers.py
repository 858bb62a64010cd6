"""Fractions as Decimals, whatever the caller's decimal context."""

from __future__ import annotations

from decimal import MAX_EMAX, MIN_EMIN, ROUND_HALF_EVEN, Context, Decimal
from functools import lru_cache
from math import gcd

from wirebook.runtime.core.numbers import in_base

_ROUNDED = Context(prec=28, rounding=ROUND_HALF_EVEN, Emin=MIN_EMIN, Emax=MAX_EMAX, traps=[])


@lru_cache(maxsize=256)
def _decimals(denominator: int) -> int | None:
    """The fewest decimals that hold 1 / denominator, or None if no number of them does."""
    twos = (denominator & -denominator).bit_length() - 1
    rest, fives = denominator >> twos, 0
    while rest % 5 == 0:
        rest, fives = rest // 5, fives + 1
    return max(twos, fives) if rest == 1 else None


def to_decimal(numerator: int, denominator: int) -> Decimal:
    """Exact and without trailing zeros. A quotient that never ends gets 28 significant digits."""
    common = gcd(numerator, denominator)
    numerator, denominator = numerator // common, denominator // common
    if denominator == 1:
        return Decimal(numerator)
    decimals = _decimals(denominator)
    if decimals is None:
        return _ROUNDED.divide(numerator, denominator)
    return Decimal(f"{numerator * 10**decimals // denominator}E-{decimals}")


def optional_decimal(numerator: int | None, denominator: int) -> Decimal | None:
    return None if numerator is None else to_decimal(numerator, denominator)


def decimal_text(value: Decimal | None) -> str | None:
    """Never in exponent form."""
    return None if value is None else format(value, "f")


def order_text(id: int | str, base: int) -> int | str:
    """An order's id as its venue shows it."""
    return id if base == 10 or isinstance(id, str) else in_base(id, base)
