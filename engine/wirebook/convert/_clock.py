"""Moves times between a feed that counts from midnight and one that counts from the epoch."""

from __future__ import annotations

from datetime import UTC, date, datetime, timedelta, tzinfo
from functools import lru_cache
from types import ModuleType
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from wirebook.book._conventions import Conventions

from ._slots import SECOND

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def zone_named(name: str | None) -> tzinfo:
    if name in (None, "UTC"):
        return UTC
    try:
        return ZoneInfo(str(name))
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError(
            f"the time zone {name!r} is unknown; expected a name such as America/New_York"
        ) from None


def day_named(day: date | str | None) -> date | None:
    try:
        found = date.fromisoformat(day) if isinstance(day, str) else day
    except ValueError:
        raise ValueError(f"{day!r} is not a date; expected one such as 2024-03-01") from None
    if found and not 1678 <= found.year <= 2261:
        raise ValueError(f"{found} is beyond what 64 bits of nanoseconds can reach")
    return found


class Clock:
    """A count from midnight is time elapsed, and a text is what the clock on the wall shows.

    The two differ only on a day when the clocks change.
    """

    def __init__(
        self, format: ModuleType, to: ModuleType, day: date | str | None, zone: str | None
    ) -> None:
        source, target = Conventions.of(format), Conventions.of(to)
        fields = (format if source.from_midnight else to).__wirebook__.layout["fields"]
        self._on_the_wall = any(field.get("syntax") in ("time", "compact-time") for field in fields)
        self._day = day_named(day)
        self._to_epoch = source.from_midnight and not target.from_midnight
        self._to_midnight = target.from_midnight and not source.from_midnight
        self._given = day is not None or zone is not None
        self._zone_name = zone or (target if self._to_midnight else source).time_zone
        self._used = False
        self._assumed = self._day is None
        self._zones = source.time_zone, target.time_zone
        if self._to_epoch or self._to_midnight or zone:
            self._zone = zone_named(self._zone_name)
        self._seconds = lru_cache(maxsize=16)(self._moved)

    def move(self, time: int | None) -> int | None:
        if time is None or not (self._to_epoch or self._to_midnight):
            return time
        seconds, fraction = divmod(time, SECOND)
        return self._seconds(seconds) * SECOND + fraction

    def notes(self) -> list[str]:
        zone = self._zone_name or "UTC"
        if not (self._to_epoch or self._to_midnight):
            if all(self._zones) and len(set(self._zones)) > 1:
                return [f"times are written as they are, in {self._zones[0]}"]
            return ["the date and time zone are not needed, and were not used"] * self._given
        if self._to_midnight:
            return [f"dates are not kept: times count from midnight on {self._day} in {zone}"] * (
                self._used
            )
        if self._used and self._assumed:
            return [
                f"the input counts time from midnight and has no date, so 1970-01-01 in {zone} "
                "was assumed; give the date to place it"
            ]
        return [f"the input names no time zone, so {zone} was assumed"] * (
            self._used and not self._zone_name
        )

    def _moved(self, seconds: int) -> int:
        self._used = True
        span, second = timedelta(seconds=seconds), timedelta(seconds=1)
        if self._to_epoch:
            return (self._midnight() + span - _EPOCH) // second
        moment = (_EPOCH + span).astimezone(self._zone)
        self._day = self._day or moment.date()
        return (moment - self._midnight()) // second

    def _midnight(self) -> datetime:
        """Arithmetic within one zone follows the wall's clock; in UTC it is time elapsed."""
        midnight = datetime.combine(self._day or _EPOCH, _EPOCH.time(), self._zone)
        return midnight if self._on_the_wall else midnight.astimezone(UTC)
