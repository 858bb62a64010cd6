"""How a feed's times become a column, and how a start and an end become the feed's own count."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from decimal import Decimal
from typing import TypeAlias
from zoneinfo import ZoneInfo

import pyarrow as pa

from wirebook.book._times import EARLIEST, LATEST, Moment, When, clamp, parse_time

Shifts: TypeAlias = tuple[int, int, int]  # as `Column` takes them
NO_SHIFTS: Shifts = (0, 0, 0)

_SECOND = 10**9
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_UNITS = {"ns": 1, "us": 10**3, "ms": 10**6, "s": _SECOND, "m": 60 * _SECOND, "min": 60 * _SECOND}
_UNITS |= {"h": 3600 * _SECOND, "d": 86_400 * _SECOND}


class Clock:
    """The day and the time zone of a table. Either may be unknown."""

    def __init__(self, day: date | str | None, time_zone: str | None) -> None:
        self.day = None if day is None else _parse_day(day)
        self.zone_name = time_zone
        self.zone: tzinfo = UTC if time_zone is None else _find_zone(time_zone)

    def instants(self) -> tuple[pa.DataType, Shifts]:
        """The column for times since the epoch."""
        return pa.timestamp("ns", self.zone_name or "UTC"), NO_SHIFTS

    def times_of_day(self, *, on_the_wall: bool) -> tuple[pa.DataType, Shifts]:
        """The column for times since midnight: elapsed, or as the clock on the wall shows them.

        The two differ only on a day when the clocks change.
        """
        if self.day is None:
            return pa.duration("ns"), NO_SHIFTS
        midnight = datetime.combine(self.day, time(), self.zone)
        start, change, later = _count(midnight), 0, _count(midnight)
        for minutes in range(15, 24 * 60, 15) if on_the_wall else ():
            change = minutes * 60 * _SECOND
            later = _count(midnight + timedelta(minutes=minutes)) - change
            if later != start:
                break
        return pa.timestamp("ns", self.zone_name), (start, change, later)


@dataclass(frozen=True)
class Window:
    """From `start`, up to but not including `end`."""

    clock: Clock
    from_midnight: bool
    shifts: Shifts
    start: Moment | int | None
    end: Moment | int | None

    @property
    def is_bounded(self) -> bool:
        return self.start is not None or self.end is not None

    def bounds(self, first: int) -> tuple[int, int]:
        """The first and last time that are kept, given the feed's first."""
        start = EARLIEST if self.start is None else self._resolve(self.start, first)
        last = LATEST if self.end is None else clamp(self._resolve(self.end, first) - 1)
        return (max(start, EARLIEST + 1) if self.is_bounded else start), last

    def check(self) -> None:
        start, last = self.bounds(0)
        days = {isinstance(bound, int) or bound.day is not None for bound in self._given()}
        if start > last and (len(days) == 1 or self.clock.day):
            raise ValueError("the end must come after the start")

    def _given(self) -> list[Moment | int]:
        return [bound for bound in (self.start, self.end) if bound is not None]

    def _resolve(self, bound: Moment | int, first: int) -> int:
        if isinstance(bound, Moment):
            if self.from_midnight and self.clock.day is None:
                if bound.day or bound.clock.tzinfo:
                    raise ValueError(
                        "this feed counts from midnight; give its date (--date), "
                        "or a start and an end without a date and a zone"
                    )
                return _count(datetime.combine(_EPOCH, bound.clock, UTC)) + bound.nanoseconds
            if self.from_midnight and bound.clock.tzinfo and self.clock.zone_name is None:
                raise ValueError("a time with a zone needs the feed's own (--time-zone)")
            zone = bound.clock.tzinfo or self.clock.zone
            opening = _EPOCH + timedelta(seconds=first // _SECOND)
            day = bound.day or self.clock.day or opening.astimezone(zone).date()
            bound = _count(datetime.combine(day, bound.clock, zone)) + bound.nanoseconds
        shift, change, later = self.shifts
        return clamp(bound - (later if bound - later >= change else shift))


def parse_bound(when: When | date | None) -> Moment | int | None:
    if isinstance(when, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", when):
        when = f"{when}T00:00"
    elif isinstance(when, date) and not isinstance(when, datetime):
        when = datetime.combine(when, time())
    elif isinstance(when, timedelta):
        when = parse_interval(when) if when else 0
    return None if when is None else parse_time(when)


def parse_interval(interval: int | str | timedelta) -> int:
    """In nanoseconds."""
    count: int | Decimal = 0
    if isinstance(interval, timedelta):
        count = interval // timedelta(microseconds=1) * 1000 + getattr(interval, "nanoseconds", 0)
    elif isinstance(interval, int):
        count = interval
    elif parts := re.fullmatch(r"([0-9]{1,18}(?:\.[0-9]{1,9})?) ?([a-z]+)", str(interval).strip()):
        count = Decimal(parts[1]) * _UNITS.get(parts[2], 0)
    if not 0 < count <= 2**61 or count % 1:
        raise ValueError(f"{interval!r} is not an interval, such as 100ms, 1s, 5m, 1h or 1d")
    return int(count)


def _count(moment: datetime) -> int:
    return (moment - _EPOCH) // timedelta(seconds=1) * _SECOND


def _parse_day(day: date | str) -> date:
    try:
        found = date.fromisoformat(day) if isinstance(day, str) else day
    except ValueError:
        raise ValueError(f"{day!r} is not a date, such as 2024-03-01") from None
    if not 1678 <= found.year <= 2261:
        raise ValueError(f"{found} is outside the years 1678 to 2261, which nanoseconds can count")
    return date(found.year, found.month, found.day)


def _find_zone(name: str) -> tzinfo:
    try:
        return ZoneInfo(name)
    except (LookupError, OSError, ValueError):
        raise ValueError(f"{name!r} is not a time zone, such as America/New_York or UTC") from None
