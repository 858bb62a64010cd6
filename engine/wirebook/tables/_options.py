"""The options that every table takes, checked before anything is read."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypedDict

import pyarrow as pa

from wirebook.book.internal import ArgumentSources, FeedTime, When
from wirebook.feed import Feed, FeedError, date_in_name
from wirebook.runtime.protocols import layout_of

from ._faults import MAX_DECIMALS, TableError
from ._source import TableSource
from ._times import TimeColumns, Window


class Options(TypedDict, total=False):
    instruments: str | int | Iterable[str | int] | None
    start: When | None
    end: When | None
    date: datetime.date | str | None
    time_zone: str | None
    decimals: int | None
    floats: bool
    names: Mapping[str, str] | None
    batch_size: int
    join: bool
    framing: str | None
    direction: str | None
    port: int | None
    on_error: Any
    on_notice: Any


class Request:
    """One feed and the options. `protect` gets the sources of each feed that is opened."""

    def __init__(
        self, source: TableSource, options: Options, protect: Callable[[Iterable[object]], object]
    ) -> None:
        self._source, self._protect = source, protect
        self.can_reread = source.can_reread
        self.format = source.format
        self.layout = layout_of(self.format)
        if self.format.__wirebook__.table is None:
            raise TableError(f"the package for {self.layout.name} is newer than this wirebook")
        self.sources = ArgumentSources(self.layout)
        self.instruments = _instruments(options.get("instruments"))
        self.names = options.get("names")
        self.floats = options.get("floats", False)
        self.decimals = options.get("decimals")
        if self.decimals is not None and not 0 <= self.decimals <= MAX_DECIMALS:
            raise ValueError(f"decimals go from 0 to {MAX_DECIMALS}")
        self.batch_size = options.get("batch_size", 32_768)
        if not 0 < self.batch_size <= 1 << 24:
            raise ValueError("batch_size goes from 1 to 16,777,216")
        self._set_times(options)

    def _set_times(self, options: Options) -> None:
        feed_time = FeedTime(self.layout, options.get("time_zone"))
        self.times = TimeColumns(feed_time, self._date(options.get("date")))
        self.window = Window(self.times, options.get("start"), options.get("end"))
        if self.window.is_bounded:
            self.need_times("a start or an end")

    def _date(self, date: datetime.date | str | None) -> datetime.date | str | None:
        if not (isinstance(date, str) and "%" in date):
            return date
        if not self._source.names:
            self._source.open()
        first, *others = names = self._source.names
        days = {name: date_in_name(name, date) for name in names}
        if other := next((name for name in others if days[name] != days[first]), None):
            raise FeedError(
                f"{other} is of {days[other]}, and {first} of {days[first]}; one feed has one date"
            )
        return days[first]

    def open(self, *, quietly: bool = False) -> Feed:
        """A first pass is quiet, so that no notice or error is given twice."""
        feed = self._source.open()
        self._protect(feed.sources)
        if quietly:
            feed.on_notice = lambda _: None
            feed.on_error = feed.on_error and feed.on_notice
        return feed

    def need_times(self, purpose: str) -> None:
        if not self.sources.has("time"):
            raise TableError(
                f"{purpose} needs times, and the `book` section of {self.layout.name} gives none"
            )

    def number_type(self, known: int | None, default: int) -> pa.DataType:
        """`known` is the scale that the spec fixes, if it does."""
        if self.floats:
            return pa.float64()
        chosen = default if self.decimals is None else self.decimals
        return pa.decimal128(38, min(chosen if known is None else known, MAX_DECIMALS))


def _instruments(given: str | int | Iterable[str | int] | None) -> frozenset[str] | None:
    if given is None:
        return None
    return frozenset([str(given)] if isinstance(given, str | int) else map(str, given))
