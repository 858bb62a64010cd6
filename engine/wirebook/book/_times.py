"""Instants as people write them, and as a feed counts them: in integer nanoseconds."""

from __future__ import annotations

import re
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import NamedTuple, TypeAlias

from ._conventions import Conventions

When: TypeAlias = int | str | datetime | time

EARLIEST, LATEST = -(2**63), 2**63 - 1
_SECOND = 10**9
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_WRITTEN = (
    r"(?:(?P<day>\d{4}-\d\d-\d\d)[T ])?"
    r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d{1,9}))?)?"
    r" ?(?P<zone>Z|[+-]\d\d(?::?\d\d)?)?"
)


class TimeError(ValueError):
    """A time cannot be read, or cannot be placed in this feed."""


class Moment(NamedTuple):
    """A time on the clock. Without a zone, it is in the feed's."""

    day: date | None
    clock: time
    nanoseconds: int

    def needs_day(self, conventions: Conventions) -> bool:
        return self.day is None and not conventions.from_midnight

    def resolve(self, conventions: Conventions, first: int = 0) -> int:
        """In the feed's count. A time of day falls on the day of `first`, its first timestamp."""
        if conventions.from_midnight:
            clock = self._feed_clock(conventions)
            seconds = clock.hour * 3600 + clock.minute * 60 + clock.second
        else:
            zone = self.clock.tzinfo or _zone(conventions)
            day = self.day or _datetime(first).astimezone(zone).date()
            seconds = (datetime.combine(day, self.clock, zone) - _EPOCH) // timedelta(seconds=1)
        return clamp(seconds * _SECOND + self.nanoseconds)

    def _feed_clock(self, conventions: Conventions) -> time:
        if self.clock.tzinfo is None:
            return self.clock
        if self.day is None or conventions.time_zone is None:
            lack = "a date" if conventions.time_zone else "the feed's time zone"
            raise TimeError(
                f"this feed counts from its own midnight, and a time with a zone needs {lack} "
                "to be placed; leave the zone out"
            )
        return datetime.combine(self.day, self.clock).astimezone(_zone(conventions)).time()


def clamp(nanoseconds: int) -> int:
    return max(EARLIEST, min(nanoseconds, LATEST))


def parse_time(when: When) -> Moment | int:
    """Reads an ISO 8601 time, a time of day, or integer nanoseconds."""
    if isinstance(when, int):
        return clamp(when)
    if isinstance(when, datetime):
        nanoseconds = when.microsecond * 1000 + getattr(when, "nanosecond", 0)
        return Moment(when.date(), when.timetz().replace(microsecond=0), nanoseconds)
    if isinstance(when, time):
        return Moment(None, when.replace(microsecond=0), when.microsecond * 1000)
    if not isinstance(when, str):
        raise TypeError(f"expected nanoseconds, text, a datetime or a time, and got {when!r}")
    text = when.strip().upper()
    if re.fullmatch(r"-?[0-9]{1,30}", text):
        return clamp(int(text))
    problem = "expected 2024-03-01T09:30:00.25Z, 09:30, 09:30:00.25 or integer nanoseconds"
    if parts := re.fullmatch(_WRITTEN, text, re.ASCII):
        clock = f"{parts['hour']:0>2}:{parts['minute']}:{parts['second'] or '00'}"
        try:
            return Moment(
                date.fromisoformat(parts["day"]) if parts["day"] else None,
                time.fromisoformat(clock + (parts["zone"] or "")),
                int((parts["fraction"] or "").ljust(9, "0")),
            )
        except ValueError as error:
            problem = str(error)
    raise TimeError(f"{when!r} is not a time: {problem}")


def time_text(nanoseconds: int, conventions: Conventions) -> str:
    """A feed's time, in a form that `parse_time` reads back."""
    fraction = f".{nanoseconds % _SECOND:09}".rstrip("0").rstrip(".")
    if not conventions.from_midnight:
        return f"{_datetime(nanoseconds):%Y-%m-%dT%H:%M:%S}{fraction}Z"
    if not 0 <= nanoseconds < 86_400 * _SECOND:
        return str(nanoseconds)
    return f"{_datetime(nanoseconds):%H:%M:%S}{fraction}"


def _datetime(nanoseconds: int) -> datetime:
    return _EPOCH + timedelta(seconds=nanoseconds // _SECOND)


def _zone(conventions: Conventions) -> tzinfo:
    if conventions.time_zone is None:
        return UTC
    from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

    try:
        return ZoneInfo(conventions.time_zone)
    except ZoneInfoNotFoundError:
        raise TimeError(
            f"the time zone {conventions.time_zone} is unknown; install tzdata"
        ) from None
