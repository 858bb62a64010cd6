"""How a feed's times become a column, and how a start and an end become the feed's own count."""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import TypeAlias

import pyarrow as pa

from wirebook.book.internal import (
    DAY,
    EARLIEST,
    LATEST,
    QUARTER_HOUR,
    ClockTime,
    FeedTime,
    When,
    clamp,
    parse_day,
    parse_time,
)
from wirebook.runtime.core.times import SECOND, place, zone_named

# What a column adds to a time: the first amount, or from the second time on, the third amount.
Shifts: TypeAlias = tuple[int, int, int]
NO_SHIFTS: Shifts = (0, 0, 0)

_UNITS = {"ns": 1, "us": 10**3, "ms": 10**6, "s": SECOND, "m": 60 * SECOND, "min": 60 * SECOND}
_UNITS |= {"h": 3600 * SECOND, "d": DAY, "D": DAY}


class TimeColumns:
    """The types of a table's times, and their shifts. The day may be unknown."""

    def __init__(self, feed: FeedTime, day: date | str | None) -> None:
        self.feed = feed
        self.day = None if day is None else parse_day(day)
        check_zone(feed.zone_name)

    def of_events(self) -> tuple[pa.DataType, Shifts]:
        """For the times that the book mapping gives."""
        if self.feed.from_midnight:
            return self.since_midnight(on_the_wall=self.feed.on_the_wall)
        return self.since_epoch()

    def since_epoch(self) -> tuple[pa.DataType, Shifts]:
        return pa.timestamp("ns", self.feed.zone_name or "UTC"), NO_SHIFTS

    def since_midnight(self, *, on_the_wall: bool) -> tuple[pa.DataType, Shifts]:
        if self.day is None:
            return pa.duration("ns"), NO_SHIFTS
        midnight = place(0, self.day, self.feed.zone, on_the_wall=on_the_wall)
        for change in range(QUARTER_HOUR, DAY, QUARTER_HOUR):
            later = place(change, self.day, self.feed.zone, on_the_wall=on_the_wall) - change
            if later != midnight:
                break
        return pa.timestamp("ns", self.feed.zone_name), (midnight, change, later)


class Window:
    """From `start`, up to but not including `end`. Raises ValueError if it holds nothing."""

    def __init__(self, times: TimeColumns, start: When | None, end: When | None) -> None:
        self._feed, self._day = times.feed, times.day
        self.start = None if start is None else parse_time(start)
        self.end = None if end is None else parse_time(end)
        given = [bound for bound in (self.start, self.end) if bound is not None]
        self.is_bounded = bool(given)
        first, last = self.bounds(0)
        # A time of day can be compared with a dated one only once the feed's day is known.
        are_dated = {isinstance(bound, int) or bound.day is not None for bound in given}
        if first > last and (len(are_dated) == 1 or self._day):
            raise ValueError("the end must come after the start")

    def bounds(self, first: int) -> tuple[int, int]:
        """The first and last time that are kept, given the feed's first."""
        start = EARLIEST if self.start is None else self._resolve(self.start, first)
        last = LATEST if self.end is None else clamp(self._resolve(self.end, first) - 1)
        return (max(start, EARLIEST + 1) if self.is_bounded else start), last

    def _resolve(self, bound: ClockTime | int, first: int) -> int:
        feed, day = self._feed, self._day
        if isinstance(bound, ClockTime):
            bound = feed.adopted(bound)
            if feed.from_midnight and day is None:
                if bound.day or bound.zone:
                    raise ValueError(
                        "this feed counts from midnight; give its date (--date), "
                        "or a start and an end without a date and a zone"
                    )
                return bound.clock
            if feed.from_midnight and bound.zone and feed.zone_name is None:
                raise ValueError("a time with a zone needs the feed's own (--time-zone)")
            bound = feed.instant(bound, first, day)
        elif 0 <= bound < 2 * DAY and day and day.year != 1970:
            return bound  # no instant of that day, so it is the feed's own count
        return clamp(feed.first_count_from(bound, day)) if feed.from_midnight and day else bound


def check_zone(name: str | None) -> None:
    try:
        zone_named(name)
    except ValueError:
        raise ValueError(f"{name!r} is not a time zone, such as America/New_York or UTC") from None


def parse_interval(interval: When) -> int:
    """In nanoseconds."""
    count: int | Decimal = 0
    if not isinstance(interval, str):
        with suppress(TypeError):
            count = span if isinstance(span := parse_time(interval), int) else 0
    elif parts := re.fullmatch(r"([0-9]{1,18}(?:\.[0-9]{1,9})?) ?([a-zD]+)", interval.strip()):
        count = Decimal(parts[1]) * _UNITS.get(parts[2], 0)
    if not 0 < count <= 2**61 or count % 1:
        raise ValueError(f"{interval!r} is not an interval, such as 100ms, 1s, 5m, 1h or 1d")
    return int(count)
