"""Keeps the messages about some instruments, or within a time. The native `Chooser` judges them."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from functools import cache
from typing import Any, NamedTuple

from wirebook.book.internal import (
    EARLIEST,
    LATEST,
    ArgumentSources,
    ClockTime,
    FeedTime,
    When,
    clamp,
    mapping_of,
    parse_time,
)
from wirebook.feed import Feed
from wirebook.native.bulk import Chooser
from wirebook.native.core import Sink
from wirebook.runtime.protocols import Format, Record, layout_of

_ORDER_ROLES = ("order", "previous_order", "venue_order")


class _Plan(NamedTuple):
    """The slots of one record that say what a message is about."""

    names: list[int]
    order_ids: list[int]
    groups: list[int]  # whose entries have any of those
    times: list[int]  # the best first


class Subjects:
    """What a `Chooser` is to look for. Raises ValueError if the format cannot be asked that."""

    def __init__(
        self,
        format: Format,
        instruments: Collection[str] | None,
        start: When | None,
        end: When | None,
    ) -> None:
        self._layout = layout = layout_of(format)
        roles = (layout.encoding.conversation or {}).get("fields", {})
        mapping = mapping_of(format) if layout.book or not roles else None
        self.follows_ids = mapping is not None and mapping.order_ids in ("feed", "either")

        sources = ArgumentSources(layout)
        times = sources.fields("time") if sources.is_plain("time") else []
        self._time_fields = [use.field.name for use in times] or roles.get("time", [])[::-1]
        self._name_fields = {use.field.name for use in sources.fields("instrument", "symbol")}
        self._name_fields.update(roles.get("instrument", ()))
        self._id_fields = {name for role in _ORDER_ROLES for name in roles.get(role, ())}
        self._plan_of = cache(self._plan)
        self.plans = [tuple(self._plan_of(record)) for record in layout.records]

        self._asked = frozenset(instruments or ())
        self._ids: list[str] = []  # by the mapper's number for an instrument
        self._aliases: dict[int, set[str]] = {}  # of the wanted ones
        self.instruments: set[int] = set()
        self.names = None if instruments is None else set(instruments)

        self._bounds = [None if each is None else parse_time(each) for each in (start, end)]
        self.has_start, self.has_times = start is not None, (start, end) != (None, None)
        if self.has_times and not (sources.has("time") or self._time_fields):
            raise ValueError(f"the `book` section of {layout.name} gives no times")
        if self.has_times and self._are_comparable() and not range(*self.window(0)):
            raise ValueError("the end must come after the start")

    def drive(self, feed: Feed, inner: Any) -> Iterator[None]:
        """As `feed.drive(inner)`, but the sink gets only the chosen messages."""
        return feed.drive(_ChoosingSink(feed.format, self, inner))

    def open(self, instrument: int, id: str | None) -> None:
        self._ids.append(id or "")
        self.define(instrument, id or "")

    def define(self, instrument: int, symbol: str) -> None:
        """Either its name or its id may have been asked for. An id may pass to another name."""
        aliases = {self._ids[instrument], symbol}
        if not self._asked.isdisjoint(aliases):
            self._aliases[instrument] = aliases
        elif self._aliases.pop(instrument, None) is None:
            return
        assert self.names is not None
        self.instruments.clear()  # the chooser holds these two sets
        self.instruments.update(self._aliases)
        self.names.clear()
        self.names.update(self._asked, *self._aliases.values())

    def window(self, first: int) -> tuple[int, int]:
        """The start and the end, given the feed's first time."""
        clock = FeedTime(self._layout)
        start, end = (
            clock.resolve(bound, first, is_end=False) if isinstance(bound, ClockTime) else bound
            for bound in self._bounds
        )
        return EARLIEST if start is None else clamp(start), LATEST if end is None else clamp(end)

    def _are_comparable(self) -> bool:
        """A time of day can be compared with a dated one only once the feed's day is known."""
        given = [bound for bound in self._bounds if bound is not None]
        return len({isinstance(bound, int) or bound.day is not None for bound in given}) == 1

    def _plan(self, record: Record) -> _Plan:
        groups, slots = [], {}
        for slot, (field, presence, _) in enumerate(record.members):
            if field.kind == "group":
                groups += [slot] if any(self._plan_of(field.record)[:3]) else []
            elif presence != "constant":
                slots[field.name] = slot
        names, ids, times = (
            [slots[name] for name in dict.fromkeys(fields) if name in slots]
            for fields in (self._name_fields, self._id_fields, self._time_fields)
        )
        return _Plan(names, ids, groups, times)


class _ChoosingSink:
    """Stands in front of `inner`. A capture may give its packets straight to `native`."""

    def __init__(self, format: Format, subjects: Subjects, inner: Any) -> None:
        self._inner = inner
        scanning = getattr(inner, "native", inner)
        scanning = scanning if isinstance(scanning, Sink) else None
        self.native = Chooser(format.__wirebook__.table, subjects, scanning)
        self.scan, self.outside = self.native.scan, self.native.outside
        self.prefix = ""  # a log's parser sets it
        if watch := getattr(inner, "watch", None):
            self.watch = watch
        if self.outside and self.native.events:
            self.set_outside = self.native.events.set_outside

    @property
    def full(self) -> bool:
        return bool(self._inner.full)

    def put(self, message: object, index: int, place: int) -> None:
        if self.native.chooses(message, index):
            if hasattr(self._inner, "prefix"):
                self._inner.prefix = self.prefix
            self._inner.put(message, index, place)

    def gap(self, first: int, last: int) -> None:
        """A notice reports it."""
