"""Moves times from the way that one feed counts them to the way that another does."""

from __future__ import annotations

from datetime import date
from functools import lru_cache

from wirebook.book.internal import FeedTime, parse_day
from wirebook.runtime.core.layout import Layout
from wirebook.runtime.core.times import EPOCH, SECOND, count_on, place, since_epoch, zone_named


class TimeConverter:
    """`day` and `zone` say whose midnight a feed counts from."""

    def __init__(
        self, source: Layout, target: Layout, day: date | str | None, zone: str | None
    ) -> None:
        self._source, self._target = FeedTime(source), FeedTime(target)
        self._day = None if day is None else parse_day(day)
        self._to_epoch = self._source.from_midnight and not self._target.from_midnight
        self._to_midnight = self._target.from_midnight and not self._source.from_midnight
        zones = {self._source.zone_name, self._target.zone_name}
        self._zones_differ = all(zones) and len(zones) > 1
        self._moves = self._to_epoch or self._to_midnight or self._needs_day_between_midnights()
        self._given = day is not None or zone is not None
        self._zone_name = zone or (self._target if self._to_midnight else self._source).zone_name
        if self._moves or zone:
            self._zone = zone_named(self._zone_name)
        self._used = False
        self._seconds = lru_cache(maxsize=16)(self._moved)

    def move(self, time: int | None) -> int | None:
        if time is None or not self._moves:
            return time
        seconds, fraction = divmod(time, SECOND)
        return self._seconds(seconds) + fraction

    def notes(self) -> list[str]:
        zone = self._zone_name or "UTC"
        if not self._moves:
            if self._zones_differ:
                return [f"times are written as they are, in {self._source.zone_name}"]
            return ["the date and time zone are not needed, and were not used"] * self._given
        if not self._used:
            return []
        if self._to_midnight:
            return [f"dates are not kept: times count from midnight on {self._day} in {zone}"]
        if self._day is None:
            return [
                f"the input counts time from midnight and has no date, so 1970-01-01 in {zone} "
                "was assumed; give the date to place it"
            ]
        return [] if self._zone_name else [f"the input names no time zone, so {zone} was assumed"]

    def _needs_day_between_midnights(self) -> bool:
        """A count and a text both start at midnight, but part when the clocks change."""
        return (
            self._day is not None
            and self._source.from_midnight
            and not self._zones_differ
            and self._source.on_the_wall != self._target.on_the_wall
        )

    def _moved(self, seconds: int) -> int:
        self._used = True
        time = seconds * SECOND
        if self._source.from_midnight:
            day = self._day or EPOCH.date()
            time = place(time, day, self._zone, on_the_wall=self._source.on_the_wall)
        if self._target.from_midnight:
            self._day = self._day or since_epoch(time).astimezone(self._zone).date()
            time = count_on(time, self._day, self._zone, on_the_wall=self._target.on_the_wall)
        return time
