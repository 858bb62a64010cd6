"""Draws plausible JSON values that fit a field."""

from __future__ import annotations

import math
import string
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from random import Random
from typing import Any, TypeAlias

from wirebook.runtime.core.layout import Field
from wirebook.runtime.core.times import EPOCH

from ._patterns import matching_text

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


class Values:
    """Times come from a clock that `tick` moves forward."""

    def __init__(self, random: Random) -> None:
        self._random = random
        self._now = _START

    def tick(self) -> None:
        self._now += timedelta(milliseconds=self._random.randint(1, 50))

    def draw(self, field: Field) -> Any:
        kind = field.kind
        if kind == "int":
            return self._integer(field)
        if kind == "decimal":
            return self._decimal(field)
        if kind == "bool":
            return self._random.random() < 0.5
        if pattern := _TIME_PATTERNS.get(field.syntax or ""):
            return self._time(field, self._now.strftime(pattern))
        if field.pattern:
            return matching_text(field.pattern, self._random)
        text = "".join(self._random.choices(string.ascii_uppercase, k=self._length(field)))
        return text.encode().hex() if kind == "bytes" else text

    def _decimal(self, field: Field) -> str:
        """With two decimals, or as many as its limits have."""
        limits = (limit for limit in (field.minimum, field.maximum) if limit is not None)
        places = max([2, *(len(f"{limit:f}".partition(".")[2]) for limit in limits)])
        unit = 10**places
        return format(Decimal(f"{self._within(field, unit, 90 * unit, 110 * unit)}E-{places}"), "f")

    def _time(self, field: Field, pattern: str) -> str:
        """To the millisecond, or to the second where that is all that fits."""
        text = pattern.format(millisecond=f"{self._now:%f}"[:3])
        fits = _within_length(field, len(text)) == len(text)
        return text if fits else pattern.replace(".{millisecond}", "")

    def _length(self, field: Field) -> int:
        if field.kind == "bytes" and field.size:
            return field.size
        longest = _within_length(field, 1 if field.syntax == "char" else 6)
        return max(self._random.randint(min(3, longest), longest), field.min_length or 0)

    def _integer(self, field: Field) -> int:
        unit: int = 10 ** (field.scale or 0)
        low, high = (90 * unit, 110 * unit) if unit > 1 else (1, 1000)
        if field.origin:
            origin = _START.replace(hour=0, minute=0) if field.origin == "midnight" else EPOCH
            nanoseconds = (self._now - origin) // timedelta(microseconds=1) * 1000
            low = high = nanoseconds // (field.unit or 1)
        value = self._within(field, unit, low, high)
        step = max(1, unit // 100)  # whole cents, where the limits allow
        return value if field.minimum else value - value % step

    def _within(self, field: Field, unit: int, low: int, high: int) -> int:
        """A number of 1/unit steps: from low to high if the field allows, else what it does."""
        least, most = field.integer_range if field.kind == "int" else (-(10**99), 10**99)
        if field.minimum is not None:
            least = max(least, math.ceil(Fraction(field.minimum) * unit))
        if field.maximum is not None:
            most = min(most, math.floor(Fraction(field.maximum) * unit))
        low, high = max(low, least), min(high, most)
        if low > high:
            low = max(least, min(0, most - 100))
            high = max(low, min(most, low + 100))
        return self._random.randint(low, high)


def _within_length(field: Field, length: int) -> int:
    return min(limit for limit in (length, field.size, field.max_length) if limit is not None)
