"""Draws plausible JSON values that fit a field of the layout table."""

from __future__ import annotations

import math
import string
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from random import Random
from typing import Any, TypeAlias

Json: TypeAlias = dict[str, Any]

_START = datetime(2024, 1, 2, 14, 30, tzinfo=UTC)
_TIME_PATTERNS = {
    "iso-timestamp": "%Y-%m-%dT%H:%M:%S.{millisecond}Z",
    "timestamp": "%Y%m%d-%H:%M:%S.{millisecond}",
    "zoned-timestamp": "%Y%m%d-%H:%M:%SZ",
    "date": "%Y%m%d",
    "time": "%H:%M:%S.{millisecond}",
    "zoned-time": "%H:%M:%SZ",
    "compact-time": "%H%M%S",
    "month-year": "%Y%m",
    "tenor": "M%m",
}


def wire_range(field: Json) -> tuple[int, int]:
    """The integers that the field can hold at all."""
    size = field.get("size") or 8
    if field.get("digits"):
        return 0, 10**size - 1
    return (
        (-(256**size) // 2, 256**size // 2 - 1) if field.get("signed", True) else (0, 256**size - 1)
    )


class Values:
    """Times come from a clock that `tick` moves forward."""

    def __init__(self, random: Random) -> None:
        self._random = random
        self._now = _START

    def tick(self) -> None:
        self._now += timedelta(milliseconds=self._random.randint(1, 50))

    def draw(self, field: Json) -> Any:
        kind = field["kind"]
        if kind == "int":
            return self._integer(field)
        if kind == "decimal":
            return self._decimal(field)
        if kind == "bool":
            return self._random.random() < 0.5
        if pattern := _TIME_PATTERNS.get(field.get("syntax", "")):
            return self._time(field, self._now.strftime(pattern))
        text = "".join(self._random.choices(string.ascii_uppercase, k=self._length(field)))
        return text.encode().hex() if kind == "bytes" else text

    def _decimal(self, field: Json) -> str:
        """With two decimals, or as many as its limits have."""
        limits = (field[key] for key in ("min", "max") if key in field)
        places = max([2, *(len(limit.partition(".")[2]) for limit in limits)])
        unit = 10**places
        return format(Decimal(f"{self._within(field, unit, 90 * unit, 110 * unit)}E-{places}"), "f")

    def _time(self, field: Json, shape: str) -> str:
        """To the millisecond, or to the second where that is all that fits."""
        text = shape.format(millisecond=f"{self._now:%f}"[:3])
        room = min(field.get("size", len(text)), field.get("max_length", len(text)))
        return text if len(text) <= room else shape.replace(".{millisecond}", "")

    def _length(self, field: Json) -> int:
        if field["kind"] == "bytes" and "size" in field:
            return int(field["size"])
        most = 1 if field.get("syntax") == "char" else min(6, int(field.get("size", 6)))
        most = min(most, int(field.get("max_length", most)))
        return int(max(self._random.randint(min(3, most), most), field.get("min_length", 0)))

    def _integer(self, field: Json) -> int:
        unit = 10 ** field.get("scale", 0)
        low, high = (90 * unit, 110 * unit) if unit > 1 else (1, 1000)
        if "origin" in field:
            origin = _START.replace(hour=0, minute=0)
            origin = origin if field["origin"] == "midnight" else datetime.fromtimestamp(0, UTC)
            low = high = (self._now - origin) // timedelta(microseconds=1) * 1000 // field["unit"]
        value = self._within(field, unit, low, high)
        step = max(1, unit // 100)  # whole cents, where the limits allow
        return value if "min" in field and Fraction(field["min"]) else value - value % step

    def _within(self, field: Json, unit: Any, low: Any, high: Any) -> int:
        """A number of 1/unit steps: from low to high if the field allows, else what it does."""
        least, most = wire_range(field) if field["kind"] == "int" else (-(10**99), 10**99)
        if "min" in field:
            least = max(least, math.ceil(Fraction(field["min"]) * Fraction(unit)))
        if "max" in field:
            most = min(most, math.floor(Fraction(field["max"]) * Fraction(unit)))
        low, high = max(int(low), least), min(int(high), most)
        if low > high:
            low = max(least, min(0, most - 100))
            high = max(low, min(most, low + 100))
        return self._random.randint(low, high)
