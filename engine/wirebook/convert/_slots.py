"""A target's fields. Each turns a value as a book mapping means it into its wire value, exactly."""

from __future__ import annotations

from collections.abc import Callable
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from wirebook.book._numbers import to_decimal

Number: TypeAlias = int | Fraction

SECOND = 10**9
DAY = 86_400 * SECOND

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
_EPOCH = datetime(1970, 1, 1)


class Unfit(Exception):
    """One way to write an event cannot take its values. Another may."""


def ratio(numerator: Number, denominator: Number) -> Number:
    whole, rest = divmod(numerator, denominator)
    return Fraction(numerator, denominator) if rest else whole


def number(text: str) -> Number:
    return ratio(*Fraction(text).as_integer_ratio())


def plain_id(id: int | str) -> int | str:
    """Text that spells a number, and nothing else, is that number."""
    if isinstance(id, str) and id.isascii() and id.isdigit() and len(id) <= 20:
        return int(id) if id == str(int(id)) else id
    return id


def shown(value: object) -> str:
    if isinstance(value, Fraction):
        return f"{to_decimal(value.numerator, value.denominator):f}"
    return repr(value)


class Slot:
    """A member of a message, or of the one entry that is written in one of its groups."""

    def __init__(self, layout: dict[str, Any], member: list[Any], group: Slot | None) -> None:
        field = self.field = layout["fields"][member[0]]
        self.name: str = field["name"]
        self.kind: str = field["kind"]
        self.group = group
        self.key: str = f"{group.key}.{field['attribute']}" if group else field["attribute"]
        self.constant = member[1] == "constant"
        self.optional = member[1] not in ("required", "constant")
        code_set = layout["code_sets"][field["codes"]] if "codes" in field else {}
        self.codes: list[Any] = [value for _, value in code_set.get("codes", ())]
        self._closed = bool(self.codes) and not (code_set.get("open") or code_set.get("flags"))
        self._unit = ratio(field.get("unit", 1), 10 ** field.get("scale", 0))
        self._low, self._high = self._bounds()
        self.step = self._step()
        """The least difference that it can express; 0 if there is none."""
        self.preset = self._meaning(member[2]) if len(member) > 2 else None
        self.write: Callable[[Any], Any] = getattr(self, f"_write_{self.kind}")

    def blank(self) -> Any:
        """What it holds if it is required and nothing is known of it."""
        if self.preset is not None:
            return self.preset
        if self._closed:
            return self.codes[0]
        if self.kind == "text" and self.field.get("syntax") not in _TIMES:
            return "-" * self.field.get("min_length", 0 if "size" in self.field else 1)
        if self.kind == "bytes":
            return bytes(self.field.get("size", self.field.get("min_length", 0)))
        if self.kind == "bool":
            return False
        return min(max(0, self._low), self._high) * self._unit

    @property
    def invents(self) -> bool:
        """Whether its blank would pass for information."""
        return self._closed and self.preset is None

    def _meaning(self, wire: Any) -> Any:
        if self.kind in ("int", "decimal"):
            return number(str(wire)) * self._unit
        return bytes.fromhex(wire) if self.kind == "bytes" else wire

    def _bounds(self) -> tuple[Number, Number]:
        field, size = self.field, self.field.get("size")
        low: Number = -(2**63)
        high: Number = 2**64 - 1
        if self.kind == "int" and size:
            span = 10**size if field.get("digits") else 256**size
            low = -span // 2 if field.get("signed", True) and not field.get("digits") else 0
            high = low + span - 1
        scale = 10 ** field.get("scale", 0)
        if "min" in field:
            low = max(low, number(field["min"]) * scale)
        if "max" in field:
            high = min(high, number(field["max"]) * scale)
        return low, high

    def _step(self) -> Number:
        syntax = self.field.get("syntax")
        if syntax not in _TIMES:
            return 0 if self.kind == "decimal" else self._unit
        if syntax in ("date", "compact-time"):
            return DAY if syntax == "date" else SECOND
        pattern, end = _TIMES[syntax]
        room = self.field.get("size", 99) - len(_EPOCH.strftime(pattern) + "." + end)
        return int(10 ** (9 - min(max(room, 0), 9)))

    def _refuse(self, value: object, why: str = "") -> Unfit:
        return Unfit(f"{self.name} cannot hold {shown(value)}{why}")

    def _wire_number(self, value: Any) -> Number:
        given = plain_id(value)
        if isinstance(given, str):
            raise self._refuse(value, ", which is not a number")
        wire = ratio(given, self._unit)
        if not self._low <= wire <= self._high or wire == self.field.get("null"):
            raise self._refuse(value, ", which is out of its range")
        if self._closed and wire not in self.codes:
            raise self._refuse(value, ", which is not one of its codes")
        return wire

    def _write_int(self, value: Any) -> int | Decimal:
        if (
            type(value) is int
            and self._unit == 1
            and self._low < value < self._high
            and not self._closed
            and "null" not in self.field
        ):
            return value
        wire = self._wire_number(value)
        if isinstance(wire, int):
            return wire
        if "decimal" in self.field.get("also", ()):
            return self._write_decimal(value)
        raise self._refuse(value, " without rounding")

    def _write_decimal(self, value: Any) -> Decimal:
        wire = self._wire_number(value)
        if pow(10, 64, wire.denominator):
            raise self._refuse(value, " without rounding")
        return to_decimal(wire.numerator, wire.denominator)

    def _write_text(self, value: Any) -> str:
        field = self.field
        if field.get("syntax") in _TIMES:
            return self._write_time(value)
        text = value if isinstance(value, str) else shown(value)
        if isinstance(value, Fraction) and Fraction(text) != value:
            raise self._refuse(value, " without rounding")
        try:
            size = len(text.encode(field.get("charset", "ascii")))
        except UnicodeError:
            raise self._refuse(value, f", which is not {field.get('charset', 'ascii')}") from None
        room = 256 ** field["prefix"]["size"] - 1 if "prefix" in field else field.get("size", size)
        if size > room or len(text) > field.get("max_length", size):
            raise self._refuse(value, ", which is too long")
        if len(text) < field.get("min_length", 0) or (self._closed and text not in self.codes):
            raise self._refuse(value)
        return text

    def _write_time(self, nanoseconds: Any) -> str:
        pattern, end = _TIMES[self.field["syntax"]]
        if isinstance(nanoseconds, str) or nanoseconds % self.step:
            raise self._refuse(nanoseconds)
        if "%Y" not in pattern and not 0 <= nanoseconds < DAY:
            raise self._refuse(nanoseconds, " nanoseconds, which is not a time of day")
        seconds, fraction = divmod(nanoseconds, SECOND)
        digits = f"{fraction:09}"
        while digits.endswith("000"):
            digits = digits[:-3]
        digits = digits[: 10 - len(str(self.step))]
        clock = (_EPOCH + timedelta(seconds=seconds)).strftime(pattern)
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
