"""The options that every table takes, checked before anything is read."""

from __future__ import annotations

import datetime
import os
from collections.abc import Callable, Iterable
from collections.abc import Mapping as AnyMapping
from types import ModuleType
from typing import Any, TypedDict

import pyarrow as pa

from wirebook.book._times import When
from wirebook.feed import Feed

from ._clock import Clock, Window, parse_bound
from ._faults import MOST_DECIMALS, TableError
from ._mapping import Mapping

_READING = ("framing", "direction", "on_error", "on_notice")
_OWN_OPTIONS = "a Feed brings its own format, framing, direction and handlers"


class Options(TypedDict, total=False):
    instruments: str | int | Iterable[str | int] | None
    start: When | datetime.date | None
    end: When | datetime.date | None
    date: datetime.date | str | None
    time_zone: str | None
    decimals: int | None
    floats: bool
    names: AnyMapping[str, str] | None
    batch_size: int
    framing: str | None
    direction: str | None
    on_error: Any
    on_notice: Any


class Reopener:
    """A source for commands, which open their feeds themselves."""

    def __init__(self, open: Callable[[], Feed]) -> None:
        self.open = open

    def __call__(self) -> Feed:
        return self.open()


class Request:
    """A format, a source and options."""

    def __init__(self, format: ModuleType, source: Any, options: Options) -> None:
        if unknown := sorted(options.keys() - Options.__annotations__.keys()):
            raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
        if not hasattr(format, "__wirebook__"):
            raise TypeError(f"expected a package that wirebook generated, got {format!r}")
        self.format = format
        self.layout: dict[str, Any] = format.__wirebook__.layout
        if format.__wirebook__.table is None:
            raise TableError(f"the package for {self.layout['name']} is newer than this wirebook")
        self.mapping = Mapping(self.layout)
        self.instruments = _instruments(options.get("instruments"))
        self.names = options.get("names")
        self.floats = options.get("floats", False)
        self.decimals = options.get("decimals")
        if self.decimals is not None and not 0 <= self.decimals <= MOST_DECIMALS:
            raise ValueError(f"decimals go from 0 to {MOST_DECIMALS}")
        self.batch_size = options.get("batch_size", 32_768)
        if not 0 < self.batch_size <= 1 << 24:
            raise ValueError("batch_size goes from 1 to 16,777,216")
        self._set_times(options)
        self._set_source(source, options)

    def _set_times(self, options: Options) -> None:
        zone = options.get("time_zone") or self.mapping.book.get("time_zone")
        self.clock = Clock(options.get("date"), zone)
        self.time_type, shifts = (
            self.clock.times_of_day(on_the_wall=self.mapping.tells_wall_time)
            if self.mapping.from_midnight
            else self.clock.instants()
        )
        start, end = parse_bound(options.get("start")), parse_bound(options.get("end"))
        self.window = Window(self.clock, self.mapping.from_midnight, shifts, start, end)
        self.window.check()
        if self.window.is_bounded:
            self.need_times("a start or an end")

    def _set_source(self, source: Any, options: Options) -> None:
        self._source = source
        self._reading: dict[str, Any] = {name: options.get(name) for name in _READING}
        self._was_read = False
        self._opens_feeds = callable(source) and not hasattr(source, "read")
        self.can_reread = (
            self._opens_feeds
            or isinstance(source, bytes | bytearray | memoryview)
            or (isinstance(source, str | os.PathLike) and os.path.isfile(source))
        )
        if isinstance(source, Feed) or self._opens_feeds:
            if (
                any(self._reading.values())
                or getattr(source, "format", self.format) is not self.format
            ):
                raise ValueError(_OWN_OPTIONS)
        else:
            Feed(self.format, source, **self._reading)  # it checks its arguments, and reads nothing
        if isinstance(source, str | os.PathLike):
            os.stat(source)

    def open(self, *, quietly: bool = False) -> Feed:
        """A first pass is quiet, since the last will tell of the same things."""
        feed = self._open()
        if quietly:
            feed.on_notice = lambda _: None
            feed.on_error = feed.on_error and feed.on_notice
        return feed

    def _open(self) -> Feed:
        if self._was_read and not self.can_reread:
            raise TableError("this source can be read only once; keep the result of read_all()")
        self._was_read = True
        if self._opens_feeds:
            feed: Feed = self._source()
            if feed.format is not self.format:
                raise ValueError(_OWN_OPTIONS)
            return feed
        if isinstance(self._source, Feed):
            return self._source
        return Feed(self.format, self._source, **self._reading)

    def need_times(self, purpose: str) -> None:
        if not self.mapping.has("time"):
            raise TableError(
                f"{purpose} needs times, and the `book` section of {self.layout['name']} gives none"
            )

    def number_type(self, known: int | None, default: int) -> pa.DataType:
        """`known` is the scale that the spec fixes, if it does."""
        if self.floats:
            return pa.float64()
        chosen = default if self.decimals is None else self.decimals
        return pa.decimal128(38, min(chosen if known is None else known, MOST_DECIMALS))


def _instruments(given: str | int | Iterable[str | int] | None) -> frozenset[str] | None:
    if given is None:
        return None
    return frozenset([str(given)] if isinstance(given, str | int) else map(str, given))
