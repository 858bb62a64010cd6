"""Numbers as programs and spreadsheets write them. What could mean two things is refused."""

from __future__ import annotations

import re
from dataclasses import dataclass
from decimal import Decimal

from ..core.errors import shown
from ..core.numbers import parse_decimal

_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_GROUPED = re.compile(r"[+-]?\d{1,3}([.,' \xa0\u202f]\d{3})+([.,]\d+)?", re.ASCII)
_DECIMAL_COMMA = re.compile(r"[+-]?\d+,\d+([eE][+-]?\d+)?", re.ASCII)
_SHORTENED = re.compile(r"-?\d([.,]\d{1,13})?E\+\d\d", re.ASCII)
_SPREADSHEET_DIGITS = 11  # from here on, a spreadsheet shortens a number


class BadCell(ValueError):
    """Its arguments are a rule, and the cause."""


@dataclass
class NumberStyle:
    """What a file has shown of the way in which it writes numbers."""

    comma_is_free: bool = (
        False  # it is not the delimiter, so it may be the decimal mark
    )
    decimal_comma: bool = False
    # Whether `pretty` fixed-point fields show their value, once a cell has told.
    shows_values: bool | None = None


def lost_digits(text: str) -> BadCell:
    cause = "has lost digits, as when a spreadsheet saves a long number; use the original file"
    return BadCell("lost-digits", f"{shown(text)} {cause}")


def is_shortened(text: str, *, surely: bool) -> bool:
    """Whether text, such as an id, was a long number before a spreadsheet saved it."""
    if "E+" not in text or not _SHORTENED.fullmatch(text):
        return False
    return not surely or int(text[-2:]) >= _SPREADSHEET_DIGITS


def read_number(text: str, style: NumberStyle, *, whole: bool) -> Decimal | None:
    """The number, or None if it is none. `whole` says that an integer is expected."""
    grouped = _THOUSANDS.fullmatch(text)
    if "," in text:
        if grouped and not style.decimal_comma:
            raise _ambiguous(text, ",")
        number = (
            parse_decimal(text.replace(",", "."))
            if _DECIMAL_COMMA.fullmatch(text)
            else None
        )
        style.decimal_comma |= number is not None
    elif grouped and (style.decimal_comma or (whole and style.comma_is_free)):
        raise _ambiguous(text, ".")
    else:
        number = parse_decimal(text)
    if number is None:
        if _GROUPED.fullmatch(text):
            raise BadCell(
                "bad-format", f"{shown(text)} has thousands separators; save it without"
            )
        return None
    suspect = number.adjusted() >= _SPREADSHEET_DIGITS or (whole and "+" in text)
    if suspect and int(number.as_tuple().exponent) > 0:
        raise lost_digits(text)
    return number


def _ambiguous(text: str, mark: str) -> BadCell:
    readings = f"{text.replace(mark, '.')} or {text.replace(mark, '')}"
    advice = "save numbers with a decimal point and no thousands separator"
    return BadCell("ambiguous-number", f"{shown(text)} could be {readings}; {advice}")


def with_exponent(number: Decimal) -> str:
    """As Java prints a double: with an exponent below 0.001, and from ten million on."""
    sign, digits, _ = number.as_tuple()
    size = number.adjusted()
    small = size < -3 and len(digits) > 1  # with one digit it was not written so
    if not number or not (small or 7 <= size < _SPREADSHEET_DIGITS):
        return format(number, "f")
    fraction = "".join(map(str, digits[1:])).rstrip("0") or "0"
    return f"{'-' * sign}{digits[0]}.{fraction}E{size}"
