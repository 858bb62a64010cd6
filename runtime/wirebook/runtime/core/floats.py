"""IEEE 754 numbers as decimals. Each is the shortest decimal that gives the same bits."""

from __future__ import annotations

import math
import re
from decimal import ROUND_HALF_EVEN, ROUND_UP, Context, Decimal
from struct import Struct

_FORMATS = {4: Struct(">f"), 8: Struct(">d")}
_FRACTION_BITS = {4: 23, 8: 52}
_TEXT = re.compile(
    r"[+-]?((\d{1,400}\.?\d{0,400}|\.\d{1,400})(e[+-]?\d{1,3})?|nan\d{0,16}|inf(inity)?)",
    re.ASCII | re.IGNORECASE,
)


def from_bits(bits: int, size: int) -> Decimal:
    """A NaN other than the usual one has a payload, so that it is written back as it was."""
    (number,) = _FORMATS[size].unpack(bits.to_bytes(size))
    if math.isnan(number):
        quiet = 1 << _FRACTION_BITS[size] - 1
        sign = "-" * (bits >> 8 * size - 1)
        return Decimal(f"{sign}NaN{bits % (2 * quiet) ^ quiet}")
    if math.isinf(number):
        return Decimal(number)
    shortest = Decimal(repr(number)) if size == 8 else _shortest_single(number, bits)
    if shortest.adjusted() < 18 and shortest == int(shortest):
        return Decimal(f"{shortest:.0f}")
    return shortest


def _shortest_single(number: float, bits: int) -> Decimal:
    # Just above a power of two the steps are wider, so rounding up can be shorter.
    for digits in range(1, 9):
        for rounding in (ROUND_HALF_EVEN, ROUND_UP):
            near = Context(digits, rounding).create_decimal(Decimal(number))
            if _nearest(near, 4) == bits:
                return near
    return Decimal(f"{number:.8e}")


def _nearest(value: Decimal, size: int) -> int | None:
    try:
        return int.from_bytes(_FORMATS[size].pack(float(value)))
    except OverflowError:
        return None


def to_bits(value: Decimal | int, size: int) -> int:
    """Raises ValueError, with what was expected, unless it would be read back as it is."""
    if isinstance(value, bool) or not isinstance(value, Decimal | int):
        raise TypeError
    value = Decimal(value)
    if value.is_nan():
        quiet = 1 << _FRACTION_BITS[size] - 1
        sign, digits, _ = value.as_tuple()
        fraction = int("".join(map(str, (0, *digits[:20])))) ^ quiet
        if value.is_snan() or not 0 < fraction < 2 * quiet:
            raise ValueError(f"expected a NaN that an f{8 * size} can hold")
        return (sign + 1 << 8 * size - 1) - 2 * quiet + fraction
    bits = _nearest(value, size)
    near = None if bits is None else from_bits(bits, size)
    if bits is not None and (
        value == near or value == Decimal(_FORMATS[size].unpack(bits.to_bytes(size))[0])
    ):
        return bits
    such = f", such as {near}" if near is not None and near.is_finite() else ""
    raise ValueError(f"expected a number that an f{8 * size} can hold{such}")


def from_json(value: object) -> Decimal | None:
    """None unless it is a number, or the text of one."""
    if isinstance(value, Decimal | int):
        return Decimal(value)
    text = repr(value) if isinstance(value, float) else value
    return Decimal(text) if isinstance(text, str) and _TEXT.fullmatch(text) else None
