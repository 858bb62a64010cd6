"""The options that every table takes, checked before anything is read."""

from __future__ import annotations

import datetime
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypedDict

import pyarrow as pa

from wirebook.book.internal import ArgumentSources, FeedTime, When
from wirebook.feed import Feed, protect_inputs
from wirebook.runtime.protocols import Package, as_format, layout_of

from ._faults import MAX_DECIMALS, TableError
from ._times import TimeColumns, Window

_READING = ("framing", "direction", "on_error", "on_notice")
_OWN_OPTIONS = "a Feed brings its own format, framing, direction and handlers"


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
    framing: str | None
    direction: str | None
    on_error: Any
    on_notice: Any


class Request:
    """A format, a source and options."""

    def __init__(self, format: Package, source: Any, options: Options) -> None:
        if unknown := sorted(options.keys() - Options.__annotations__.keys()):
            raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
        self.format = as_format(format)
        self.layout = layout_of(format)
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
        self._set_source(source, options)

    def _set_times(self, options: Options) -> None:
        feed_time = FeedTime(self.layout, options.get("time_zone"))
        self.times = TimeColumns(feed_time, options.get("date"))
        self.window = Window(self.times, options.get("start"), options.get("end"))
        if self.window.is_bounded:
            self.need_times("a start or an end")

    def _set_source(self, source: Any, options: Options) -> None:
        self._source = source
        self._reading: dict[str, Any] = {name: options.get(name) for name in _READING}
        self._was_read = False
        self._opens_feeds = callable(source) and not hasattr(source, "read")
        parts = source if isinstance(source, list | tuple) else [source]
        self.can_reread = self._opens_feeds or all(map(_can_reread, parts))
        self._latest: list[object] = list(source.sources if isinstance(source, Feed) else parts)
        self._outputs: list[object] = []
        if isinstance(source, Feed) or self._opens_feeds:
            if (
                any(self._reading.values())
                or getattr(source, "format", self.format) is not self.format
            ):
                raise ValueError(_OWN_OPTIONS)
        else:
            Feed(self.format, source, **self._reading)  # it checks its arguments, and reads nothing
        for part in parts:
            if isinstance(part, str | os.PathLike):
                os.stat(part)

    def _protect(self) -> None:
        protect_inputs([*self._latest, *self.format.__path__], self._outputs)

    @contextmanager
    def writing(self, outputs: Iterable[object]) -> Iterator[None]:
        """Within it, no feed is read that one of the outputs would replace."""
        self._outputs = list(outputs)
        self._protect()
        try:
            yield
        finally:
            self._outputs = []

    def open(self, *, quietly: bool = False) -> Feed:
        """A first pass is quiet, so that no notice or error is given twice."""
        feed = self._open()
        self._latest = list(feed.sources)
        self._protect()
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


def _can_reread(source: object) -> bool:
    if isinstance(source, str | os.PathLike):
        return os.path.isfile(source)
    return isinstance(source, bytes | bytearray | memoryview)


def _instruments(given: str | int | Iterable[str | int] | None) -> frozenset[str] | None:
    if given is None:
        return None
    return frozenset([str(given)] if isinstance(given, str | int) else map(str, given))
