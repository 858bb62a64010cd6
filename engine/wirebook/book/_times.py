"""Days and times as users give them, and as a feed counts them: in integer nanoseconds."""

from __future__ import annotations

import re
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import cached_property
from typing import Any, NamedTuple, Protocol, TypeAlias

from wirebook.runtime.core.layout import Layout
from wirebook.runtime.core.times import (
    SECOND,
    count_on,
    parse_moment,
    place,
    since_epoch,
    zone_named,
)


class _ArrayValue(Protocol):
    """A value of numpy's, or a Polars column of one. Arrow's scalars have no static type."""

    @property
    def dtype(self) -> Any: ...


When: TypeAlias = int | str | datetime | date | time | timedelta | _ArrayValue

EARLIEST, LATEST = -(2**63), 2**63 - 1
DAY = 86_400 * SECOND
QUARTER_HOUR = 900 * SECOND  # clocks change only at a multiple of it

# A datetime64 names no zone. It is in UTC if it came from a column that has one.
_UTC_IF_ZONED = timezone(timedelta(), "UTC")


class TimeError(ValueError):
    """A time cannot be read, or cannot be placed in this feed."""


class ClockTime(NamedTuple):
    """A time as a clock on the wall shows it. Without a zone, it is in the feed's."""

    day: date | None
    clock: int  # nanoseconds since midnight
    zone: tzinfo | None
    fold: int = 0  # as in a datetime, 1 for the second pass through an hour that repeats

    def instant(self, day: date, zone: tzinfo) -> int:
        """Since the epoch. The day and the zone serve where it has none of its own."""
        day, zone = self.day or day, self.zone or zone
        if self.fold:
            shown = datetime.combine(day, since_epoch(self.clock).time().replace(fold=1))
            zone = timezone(zone.utcoffset(shown) or timedelta())
        return place(self.clock, day, zone, on_the_wall=True)


def clamp(nanoseconds: int) -> int:
    return max(EARLIEST, min(nanoseconds, LATEST))


def span_of(span: timedelta) -> int:
    """In nanoseconds, with those that a pandas Timedelta adds."""
    return span // timedelta(microseconds=1) * 1000 + getattr(span, "nanoseconds", 0)


def parse_time(given: When) -> ClockTime | int:
    """A date alone is its midnight, and a timedelta is its nanoseconds."""
    when: object = given
    if type(given) not in (int, str, datetime, date, time, timedelta):
        when = _from_a_table(given)
    if isinstance(when, ClockTime):
        return when
    if isinstance(when, int | timedelta):
        return clamp(when if isinstance(when, int) else span_of(when))
    if isinstance(when, datetime | time):
        seconds = (when.hour * 60 + when.minute) * 60 + when.second
        clock = seconds * SECOND + when.microsecond * 1000 + getattr(when, "nanosecond", 0)
        day = when.date() if isinstance(when, datetime) else None
        return ClockTime(day, clock, when.tzinfo, when.fold)
    if isinstance(when, date):
        return ClockTime(when, 0, None)
    if not isinstance(when, str):
        raise TypeError(
            f"expected nanoseconds, text, a datetime or one time from a table, and got {when!r:.80}"
        )
    if re.fullmatch(r"-?[0-9]{1,30}", when.strip()):
        return clamp(int(when))
    try:
        day, clock, offset = parse_moment(when)
    except ValueError as error:
        other_form = ", or integer nanoseconds" if str(error).startswith("expected") else ""
        raise TimeError(f"{when!r} is not a time: {error}{other_form}") from None
    return ClockTime(day, clock, None if offset is None else timezone(timedelta(seconds=offset)))


def _from_a_table(given: object) -> object:
    from ._array_times import Stamp, TimeOfDay, plain_time  # most callers have no use for it

    when = plain_time(given)
    if when is None:
        raise TimeError(f"the time is missing: {given!r:.80}")
    if isinstance(when, TimeOfDay):
        return ClockTime(None, when.nanoseconds, None)
    if isinstance(when, Stamp):
        count = clamp(when.nanoseconds)
        zone = {True: UTC, False: None, None: _UTC_IF_ZONED}[when.in_utc]
        return ClockTime(since_epoch(count).date(), count % DAY, zone)
    return when


def check_time(when: When) -> None:
    """Raises TimeError unless it can be read as a time, such as `until`. It needs no feed."""
    parse_time(when)


def parse_day(day: When) -> date:
    if type(day) not in (str, date):
        moment = parse_time(day)
        if isinstance(moment, int) or moment.day is None:
            raise TimeError(f"{day!r} is not a date, such as 2024-03-01")
        day = moment.day
    assert isinstance(day, str | date)
    try:
        found = date.fromisoformat(day) if isinstance(day, str) else day
    except ValueError:
        raise TimeError(f"{day!r} is not a date, such as 2024-03-01") from None
    if not 1678 <= found.year <= 2261:
        raise TimeError(f"{found} is outside the years 1678 to 2261, which nanoseconds can count")
    return found


class FeedTime:
    """How a feed counts time. `zone_name` takes the place of the zone in its spec."""

    def __init__(self, layout: Layout, zone_name: str | None = None) -> None:
        self._layout = layout
        self.from_midnight = bool(layout.book and layout.book.time_origin == "midnight")
        self.zone_name = zone_name or (layout.book.time_zone if layout.book else None)

    @cached_property
    def zone(self) -> tzinfo:
        try:
            return zone_named(self.zone_name)
        except ValueError as error:
            raise TimeError(str(error)) from None

    @cached_property
    def on_the_wall(self) -> bool:
        """Whether a time since midnight is what a clock shows, and not the time elapsed."""
        from ._sources import ArgumentSources

        return ArgumentSources(self._layout).is_text_time("time")

    def instant(self, bound: ClockTime, first: int, day: date | None = None) -> int:
        """Since the epoch. A time of day falls on `day`, or else on that of the instant `first`."""
        day = day or since_epoch(first).astimezone(bound.zone or self.zone).date()
        return clamp(bound.instant(day, bound.zone or self.zone))

    def first_count_from(self, instant: int, day: date) -> int:
        """The first time since that day's midnight that is not before the instant."""
        count = count_on(instant, day, self.zone, on_the_wall=self.on_the_wall)
        # An hour that the clock shows twice is taken for the first, so skip to its end.
        while place(count, day, self.zone, on_the_wall=self.on_the_wall) < instant:
            count += QUARTER_HOUR - count % QUARTER_HOUR
        return count

    def adopted(self, bound: ClockTime) -> ClockTime:
        """Without a zone of its own, a feed that counts from midnight has tables with none."""
        is_plain = bound.zone is _UTC_IF_ZONED and self.from_midnight and not self.zone_name
        return bound._replace(zone=None) if is_plain else bound

    def needs_first_time(self, bound: ClockTime) -> bool:
        return bound.day is None and not self.from_midnight

    def resolve(self, bound: ClockTime, first: int = 0, *, is_end: bool) -> int:
        """The feed's last count up to an end, or its first from a start. `first` gives the day."""
        if not self.from_midnight:
            return self.instant(bound, first)
        bound = self.adopted(bound)
        if bound.zone and not (bound.day and self.zone_name):
            lack = "a date" if self.zone_name else "the feed's time zone"
            raise TimeError(
                f"this feed counts from its own midnight, and a time with a zone needs {lack} "
                "to be placed; leave the zone out"
            )
        if bound.day is None or (self.on_the_wall and not (bound.zone or bound.fold)):
            return bound.clock
        instant = bound.instant(bound.day, self.zone)
        day = since_epoch(instant).astimezone(self.zone).date() if bound.zone else bound.day
        if is_end:
            return self.first_count_from(instant + 1, day) - 1
        return self.first_count_from(instant, day)

    def text(self, nanoseconds: int) -> str:
        """In a form that `parse_time` reads back."""
        if self.from_midnight and not 0 <= nanoseconds < DAY:
            return str(nanoseconds)
        moment = since_epoch(nanoseconds)
        fraction = f".{nanoseconds % SECOND:09}".rstrip("0").rstrip(".")
        if self.from_midnight:
            return f"{moment:%H:%M:%S}{fraction}"
        return f"{moment:%Y-%m-%dT%H:%M:%S}{fraction}Z"
