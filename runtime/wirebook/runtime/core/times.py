"""Reads times from text, and places them. Nanoseconds are exact.

A time since midnight is the time elapsed if it is a count, and what the clock on the
wall shows if it is text. The two differ only on a day when the clocks change.
"""

from __future__ import annotations

import re
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import cache
from typing import NamedTuple

SECOND = 10**9
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)

_DATE = r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)"
_ISO_DATE = r"(?P<year>\d{4})-(?P<month>\d\d)-(?P<day>\d\d)"
_HOUR = r"(?P<hour>[01]\d|2[0-3])"
_MINUTE = _HOUR + r":(?P<minute>[0-5]\d)"
_SECOND = r"(?P<second>[0-5]\d|60)(?:\.(?P<fraction>\d{1,12}))?"
_ZONE = (
    r"(?P<zone>Z|(?P<sign>[+-])(?P<zone_hours>[01]\d)(?::?(?P<zone_minutes>[0-5]\d))?)"
)

# The shapes of text on the wire: each one's pattern, and an example for errors.
_SYNTAXES = {
    "char": (r"(?s:.)", "A"),
    "compact-time": (_HOUR + r"(?P<minute>[0-5]\d)" + _SECOND, "030405"),
    "date": (_DATE, "20240102"),
    "iso-timestamp": (
        f"{_ISO_DATE}T{_MINUTE}:{_SECOND}{_ZONE}",
        "2024-01-02T03:04:05.6Z",
    ),
    "month-year": (
        r"(?P<year>\d{4})(?P<month>0[1-9]|1[0-2])(?:(?P<day>\d\d)|w[1-5])?",
        "202401",
    ),
    "tenor": (r"[DWMY][1-9]\d*", "M3"),
    "time": (f"{_MINUTE}:{_SECOND}", "03:04:05.6"),
    "timestamp": (f"{_DATE}-{_MINUTE}:{_SECOND}", "20240102-03:04:05.6"),
    "zoned-time": (f"{_MINUTE}(?::{_SECOND})?{_ZONE}?", "03:04Z"),
    "zoned-timestamp": (
        f"{_DATE}-{_MINUTE}(?::{_SECOND})?{_ZONE}?",
        "20240102-03:04:05Z",
    ),
}
# As people write one: a date, a time of day or both, and perhaps a zone.
_WRITTEN = (
    rf"(?=T?\d)(?:{_ISO_DATE}(?!\d))?"
    r"(?:[T ]?(?P<hour>[01]?\d|2[0-3]):(?P<minute>[0-5]\d)"
    r"(?::(?P<second>[0-5]\d)(?:[.,](?P<fraction>\d{1,9}))?)?)?"
    r" ?(?P<zone>Z|(?P<sign>[+-])(?P<zone_hours>[01]\d|2[0-3])"
    r"(?::?(?P<zone_minutes>[0-5]\d))?)?"
)


class Moment(NamedTuple):
    """What a text says of a time."""

    day: date | None
    clock: int  # nanoseconds since midnight, by the clock on the wall
    offset: int | None  # the seconds by which its zone is ahead of UTC

    @property
    def nanoseconds(self) -> int:
        """Since the epoch, or since midnight without a day. No zone means UTC."""
        days = self.day.toordinal() - EPOCH.toordinal() if self.day else 0
        return (days * 86_400 - (self.offset or 0)) * SECOND + self.clock


@cache
def _compiled(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.ASCII)


def _parse(text: str, pattern: str, example: str) -> Moment:
    match = _compiled(pattern).fullmatch(text)
    if match is None:
        raise ValueError(f"expected a value like {example}")
    part = match.groupdict("").get
    day = offset = None
    if part("day"):
        try:
            day = date(int(match["year"]), int(match["month"]), int(match["day"]))
        except ValueError:
            raise ValueError("there is no such date") from None
    if part("zone"):
        ahead = int(part("zone_hours") or 0) * 60 + int(part("zone_minutes") or 0)
        offset = -60 * ahead if part("sign") == "-" else 60 * ahead
    minutes = int(part("hour") or 0) * 60 + int(part("minute") or 0)
    seconds = minutes * 60 + int(part("second") or 0)
    fraction = int(part("fraction", "").ljust(9, "0")[:9])
    return Moment(day, seconds * SECOND + fraction, offset)


def nanoseconds(text: str, syntax: str) -> int:
    """A wire value since the epoch, or since midnight. Raises ValueError."""
    return _parse(text, *_SYNTAXES[syntax]).nanoseconds


def has_syntax(text: str, syntax: str) -> bool:
    try:
        _parse(text, *_SYNTAXES[syntax])
    except ValueError:
        return False
    return True


def parse_moment(text: str) -> Moment:
    """A time as people write it. A date alone is its midnight. Raises ValueError."""
    example = "2024-03-01T09:30:00.25Z, 2024-03-01, 09:30 or 09:30:00.25"
    return _parse(text.strip().upper(), _WRITTEN, example)


def zone_named(name: str | None) -> tzinfo:
    """No name means UTC. Raises ValueError."""
    if name is None or name == "UTC":
        return UTC
    from zoneinfo import ZoneInfo

    try:
        return ZoneInfo(name)
    except (LookupError, OSError, ValueError):
        remedy = "expected a name such as America/New_York, with tzdata installed"
        raise ValueError(f"the time zone {name!r} is unknown; {remedy}") from None


def place(count: int, day: date, zone: tzinfo, *, on_the_wall: bool) -> int:
    """Nanoseconds since the midnight of a day, as nanoseconds since the epoch."""
    seconds = count // SECOND if on_the_wall else 0
    moment = datetime.combine(day, time(), zone) + timedelta(seconds=seconds)
    return ((moment - EPOCH) // timedelta(seconds=1) - seconds) * SECOND + count


def count_on(instant: int, day: date, zone: tzinfo, *, on_the_wall: bool) -> int:
    """The inverse of `place`."""
    if not on_the_wall:
        return instant - place(0, day, zone, on_the_wall=False)
    shown = since_epoch(instant).astimezone(zone).replace(tzinfo=None)
    seconds = (shown - datetime.combine(day, time())) // timedelta(seconds=1)
    return seconds * SECOND + instant % SECOND


def since_epoch(count: int) -> datetime:
    """In UTC, to the microsecond."""
    return EPOCH + timedelta(microseconds=count // 1000)


class FeedTimes:
    """The conversions that message classes use, with a feed's zone as the default."""

    nanoseconds = staticmethod(nanoseconds)
    since_epoch = staticmethod(since_epoch)

    def __init__(self, zone: str | None) -> None:
        self._zone = zone

    def since_midnight(
        self, count: int, day: date, zone: tzinfo | None, *, on_the_wall: bool = False
    ) -> datetime:
        """In the zone, to the microsecond."""
        zone = zone or zone_named(self._zone)
        instant = place(count, day, zone, on_the_wall=on_the_wall)
        return since_epoch(instant).astimezone(zone)
