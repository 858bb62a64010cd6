"""Keeps the messages about some instruments, or within a time.

A cancel seldom names its instrument, and a time may build on an earlier message. So each message
is also put to the books, and is judged by its events as well as by its own fields.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar

from wirebook.book import BookError, Books, Event
from wirebook.book.internal import (
    EARLIEST,
    LATEST,
    ArgumentSources,
    ClockTime,
    FeedTime,
    When,
    parse_time,
    resolve_events,
)
from wirebook.runtime.core.scopes import Scope
from wirebook.runtime.protocols import Field, Package, Record, layout_of

_MAX_WAITING = 10_000  # messages of an update that has not ended

_Hit = TypeVar("_Hit", bound=tuple[Any, ...])  # it starts with the message


class Subjects:
    def __init__(
        self,
        format: Package,
        instruments: Collection[str] | None,
        start: When | None,
        end: When | None,
    ) -> None:
        self._layout = layout = layout_of(format)
        roles = (layout.encoding.conversation or {}).get("fields", {})
        self._books = Books(format, keep_trades=10_000) if layout.book or not roles else None
        sources = ArgumentSources(layout)
        times = sources.fields("time") if sources.is_plain("time") else []
        self._time_fields = [use.field.name for use in times] or roles.get("time", [])[::-1]
        self._name_fields = {use.field.name for use in sources.fields("instrument", "symbol")}
        self._name_fields.update(roles.get("instrument", ()))
        self._id_fields = {
            name
            for role in ("order", "previous_order", "venue_order")
            for name in roles.get(role, ())
        }
        self._order_ids: set[str] = set()  # those of the wanted instruments
        self._wanted = None if instruments is None else set(instruments)
        self._bounds = [None if each is None else parse_time(each) for each in (start, end)]
        if (start, end) != (None, None) and not (sources.has("time") or self._time_fields):
            raise ValueError(f"the `book` section of {layout.name} gives no times")
        self._window: range | None = None
        self._time: int | None = None  # the latest
        if (start, end) != (None, None) and self._are_comparable() and not self._resolved(0):
            raise ValueError("the end must come after the start")
        self._fields = cache(self._fields_of)

    def kept(self, hits: Iterable[_Hit]) -> Iterator[_Hit]:
        waiting: dict[int, _Hit] = {}
        for index, hit in enumerate(hits):
            waiting[index] = hit
            events = self._events(hit[0])
            if events or not self._is_update_open() or len(waiting) > _MAX_WAITING:
                yield from self._judged(waiting, events, index)
        yield from self._judged(waiting, [], 0)

    def _judged(self, waiting: dict[int, _Hit], events: list[Event], last: int) -> Iterator[_Hit]:
        by_message: dict[int, list[Event]] = {}
        for event in events:
            by_message.setdefault(event.index, []).append(event)
        for index, hit in waiting.items():
            own = by_message.get(index, events if index == last else [])
            is_about, is_within = self._is_about(hit[0], own), self._is_within(hit[0], own)
            if is_about and is_within:
                yield hit
        waiting.clear()

    def _is_update_open(self) -> bool:
        book = self._layout.book
        return bool(book and any(each.get("more") for each in book.messages))

    def _events(self, message: object) -> list[Event]:
        with suppress(BookError):  # its own fields may still tell
            return resolve_events(self._books, message) if self._books is not None else []
        return []

    def _is_about(self, message: object, events: list[Event]) -> bool:
        if self._wanted is None:
            return True
        if any(event.kind == "define" for event in events):
            self._learn_aliases(self._wanted)
        record = self._layout.record_of(message)
        values = list(self._values(record, message)) if record else []
        names = {text for name, text in values if name in self._name_fields}
        ids = {text for name, text in values if name in self._id_fields}
        shown = {event.instrument for event in events}
        if self._wanted.isdisjoint(names | shown) and (names or self._order_ids.isdisjoint(ids)):
            return False
        self._order_ids |= ids
        return True

    def _learn_aliases(self, wanted: set[str]) -> None:
        """An instrument has a name and an id, and either may have been asked for."""
        assert self._books is not None
        market = self._books._market
        for number in [number for name in wanted for number in market.instruments(name)]:
            wanted |= market.identity(number).aliases

    def _values(self, record: Record, part: object) -> Iterator[tuple[str, str]]:
        for field in self._fields(record):
            value = getattr(part, field.attribute, None)
            if field.kind == "group":
                for entry in value or ():
                    yield from self._values(field.record, entry)
            elif value is not None:
                yield field.name, str(value)

    def _fields_of(self, record: Record) -> list[Field]:
        names = self._name_fields | self._id_fields
        fields = (member.field for member in record.stored)
        return [
            field
            for field in fields
            if (self._fields(field.record) if field.kind == "group" else field.name in names)
        ]

    def _is_within(self, message: object, events: list[Event]) -> bool:
        """A message with no time has that of the one before."""
        if self._bounds == [None, None]:
            return True
        times = [event.time for event in events if event.time is not None]
        if not times and (record := self._layout.record_of(message)):
            scope = Scope(record, message)
            values = (scope[name].value for name in dict.fromkeys(self._time_fields))
            times = [value for value in values if isinstance(value, int)]
        self._time = times[0] if times else self._time
        if self._time is None:
            return self._bounds[0] is None
        if self._window is None:
            self._window = self._resolved(self._time)
        return self._time in self._window

    def _are_comparable(self) -> bool:
        """A time of day can be compared with a dated one only once the feed's day is known."""
        given = [bound for bound in self._bounds if bound is not None]
        return len({isinstance(bound, int) or bound.day is not None for bound in given}) == 1

    def _resolved(self, first: int) -> range:
        clock = FeedTime(self._layout)
        start, end = (
            clock.resolve(bound, first, is_end=False) if isinstance(bound, ClockTime) else bound
            for bound in self._bounds
        )
        return range(EARLIEST if start is None else start, LATEST if end is None else end)
