"""A target's fields. Each turns a value as a book mapping means it into its wire value, exactly."""

from __future__ import annotations

from collections.abc import Callable
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from math import ceil, floor
from sys import intern
from typing import Any, TypeAlias

from wirebook.book.internal import DAY, to_decimal
from wirebook.runtime.core.layout import Member
from wirebook.runtime.core.times import EPOCH, SECOND

Number: TypeAlias = int | Fraction

NO_SPAN = 1, 0
_BOOK_RANGE = -(2**63), 2**64 - 1  # of the numbers that a book mapping can read back

# For each way to write a time: what comes before the fraction, and what after.
_TIMES = {
    "date": ("%Y%m%d", ""),
    "compact-time": ("%H%M%S", ""),
    "time": ("%H:%M:%S", ""),
    "zoned-time": ("%H:%M:%S", "Z"),
    "timestamp": ("%Y%m%d-%H:%M:%S", ""),
    "zoned-timestamp": ("%Y%m%d-%H:%M:%S", "Z"),
    "iso-timestamp": ("%Y-%m-%dT%H:%M:%S", "Z"),
}


class Unfit(Exception):
    """One way to write an event cannot take its values. Another may."""


def ratio(numerator: Number, denominator: Number) -> Number:
    whole, rest = divmod(numerator, denominator)
    return Fraction(numerator, denominator) if rest else whole


def number(value: Number | str | Decimal) -> Number:
    return ratio(*Fraction(value).as_integer_ratio())


def plain_id(id: int | str) -> int | str:
    """Text that spells a number, and nothing else, is that number."""
    if isinstance(id, str) and id.isascii() and id.isdigit() and len(id) <= 20:
        return int(id) if id == str(int(id)) else id
    return id


def shown(value: object) -> str:
    if isinstance(value, Fraction):
        return f"{to_decimal(value.numerator, value.denominator):f}"
    return repr(value)


class TargetField:
    """A member of a message, or of the one entry that is written in one of its groups."""

    def __init__(self, member: Member, group: TargetField | None) -> None:
        field = self.type = member.field
        self.name, self.kind = field.name, field.kind
        self.group = group
        # Interned, since a message is built from keywords several times as fast.
        self.key: str = intern(f"{group.key}.{field.attribute}" if group else field.attribute)
        self.constant = member.presence == "constant"
        self.optional = member.presence not in ("required", "constant")
        self._unit = ratio(field.unit or 1, 10 ** (field.scale or 0))
        self.codes = [self._meaning(code) for code in field.code_names]
        code_set = field.code_set
        self._closed = bool(code_set and self.codes and not (code_set.open or code_set.flags))
        self._low, self._high = self._bounds()
        self.step = self._step()
        """The least difference that it can express; 0 if there is none."""
        self.preset = None if member.value is None else self._meaning(member.value)
        self.write: Callable[[Any], Any] = getattr(self, f"_write_{self.kind}")

    def blank(self) -> Any:
        """What it holds if it is required and nothing is known of it."""
        if self.preset is not None:
            return self.preset
        if self._closed:
            return self.codes[0]
        size, min_length = self.type.size, self.type.min_length
        if self.kind == "text" and self.type.syntax not in _TIMES:
            return "-" * ((0 if size else 1) if min_length is None else min_length)
        if self.kind == "bytes":
            return bytes(size or min_length or 0)
        if self.kind == "bool":
            return False
        return min(max(0, self._low), self._high) * self._unit

    @cached_property
    def span(self) -> tuple[int, int]:
        """Wire values, within 64 bits, that all fit. Others may fit too."""
        if self.kind != "int" or self._closed or self.step != self._unit:
            return NO_SPAN
        low, high = max(ceil(self._low), -(2**63)), min(floor(self._high), 2**63 - 1)
        if isinstance(null := self.type.null, int):
            low, high = (max(low, null + 1), high) if null <= 0 else (low, min(high, null - 1))
        return (low, high) if low <= high else NO_SPAN

    @property
    def constraints(self) -> str:
        """Equal for two fields that hold the same values."""
        return str(self.type.json | {"name": "", "attribute": ""})

    @property
    def invents(self) -> bool:
        """Whether its blank would pass for information."""
        return self._closed and self.preset is None

    def _meaning(self, wire: Any) -> Any:
        return number(wire) * self._unit if self.kind in ("int", "decimal") else wire

    def _bounds(self) -> tuple[Number, Number]:
        field = self.type
        low: Number
        high: Number
        low, high = field.integer_range if self.kind == "int" and field.size else _BOOK_RANGE
        scale = 10 ** (field.scale or 0)
        if field.minimum is not None:
            low = max(low, number(field.minimum) * scale)
        if field.maximum is not None:
            high = min(high, number(field.maximum) * scale)
        return low, high

    def _step(self) -> Number:
        syntax = self.type.syntax
        if syntax not in _TIMES:
            return 0 if self.kind == "decimal" else self._unit
        if syntax in ("date", "compact-time"):
            return DAY if syntax == "date" else SECOND
        pattern, end = _TIMES[syntax]
        room = (self.type.size or 99) - len(EPOCH.strftime(pattern) + "." + end)
        return int(10 ** (9 - min(max(room, 0), 9)))

    def _refuse(self, value: object, why: str = "") -> Unfit:
        return Unfit(f"{self.name} cannot hold {shown(value)}{why}")

    def _wire_number(self, value: Any) -> Number:
        given = plain_id(value)
        if isinstance(given, str):
            raise self._refuse(value, ", which is not a number")
        wire = ratio(given, self._unit)
        if not self._low <= wire <= self._high or wire == self.type.null:
            raise self._refuse(value, ", which is out of its range")
        if self._closed and given not in self.codes:
            raise self._refuse(value, ", which is not one of its codes")
        return wire

    def _write_int(self, value: Any) -> int | Decimal:
        if type(value) is int and self._unit == 1 and self.span[0] <= value <= self.span[1]:
            return value
        wire = self._wire_number(value)
        if isinstance(wire, int):
            return wire
        if "decimal" in self.type.also:
            return self._write_decimal(value)
        raise self._refuse(value, " without rounding")

    def _write_decimal(self, value: Any) -> Decimal:
        wire = self._wire_number(value)
        if pow(10, 64, wire.denominator):
            raise self._refuse(value, " without rounding")
        return to_decimal(wire.numerator, wire.denominator)

    def _write_text(self, value: Any) -> str:
        field = self.type
        if field.syntax in _TIMES:
            return self._write_time(value, *_TIMES[field.syntax])
        text = value if isinstance(value, str) else shown(value)
        if isinstance(value, Fraction) and Fraction(text) != value:
            raise self._refuse(value, " without rounding")
        try:
            size = len(text.encode(field.charset))
        except UnicodeError:
            raise self._refuse(value, f", which is not {field.charset}") from None
        room = field.prefix.integer_range[1] if field.prefix else field.size or size
        if size > room or (field.max_length is not None and len(text) > field.max_length):
            raise self._refuse(value, ", which is too long")
        if len(text) < (field.min_length or 0) or (self._closed and text not in self.codes):
            raise self._refuse(value)
        return text

    def _write_time(self, nanoseconds: Any, pattern: str, end: str) -> str:
        if isinstance(nanoseconds, str) or nanoseconds % self.step:
            raise self._refuse(nanoseconds)
        if "%Y" not in pattern and not 0 <= nanoseconds < DAY:
            raise self._refuse(nanoseconds, " nanoseconds, which is not a time of day")
        seconds, fraction = divmod(nanoseconds, SECOND)
        digits = f"{fraction:09}"
        while digits.endswith("000"):
            digits = digits[:-3]
        digits = digits[: 10 - len(str(self.step))]
        clock = (EPOCH + timedelta(seconds=seconds)).strftime(pattern)
        return f"{clock}.{digits}{end}" if digits else clock + end

    def _write_bool(self, value: Any) -> bool:
        if value not in (0, 1):
            raise self._refuse(value)
        return bool(value)

    def _write_bytes(self, value: Any) -> bytes:
        if not isinstance(value, bytes):
            raise self._refuse(value)
        return value

    def _write_group(self, value: Any) -> int:
        """Its number of entries, which is 0 or 1 until the message is built."""
        if value not in (0, 1):
            raise self._refuse(value)
        return int(value)
