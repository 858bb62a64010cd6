"""A stream of valid messages, which gets to every message type and code as early as it can."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import chain, islice
from random import Random
from typing import Any

from wirebook.feed import FeedError
from wirebook.feed.internal import FormatLike, find_format
from wirebook.runtime.core.layout import CodeSet, Record
from wirebook.runtime.protocols import Format

from ._conditions import Conditions, can_conform
from ._drafts import Drafts
from ._scenes import Scenes
from ._values import Json

_MAX_IDLE_SCENES = 8  # scenes of one message in a row that may use no new code


def sample(
    format: FormatLike,
    count: int | None = None,
    *,
    seed: int = 0,
    direction: str | None = None,
    on_unused: Callable[[list[str]], object] | None = None,
) -> Iterator[Any]:
    """Yields valid synthetic messages, which cover every message type and code early on.

    `format` is a package or a built-in name. `count` is how many messages follow any preamble; by
    default there are just enough to cover the format. The same `seed` gives the same messages.
    `direction` keeps only the messages that go that way.
    `on_unused` gets, at the end, the names of any messages and codes that were left out.
    """
    sampler = Sampler(find_format(format), seed, direction)
    for record, draft in sampler.preamble():
        yield sampler.drafts.build(record, draft)
    parts = sampler.covering() if count is None else chain(sampler.covering(), sampler.endless())
    for record, draft in islice(parts, count):
        sampler.note(record, draft)
        yield sampler.drafts.build(record, draft)
    if on_unused and (unused := sampler.unused()):
        on_unused(unused)


class Sampler:
    """Gives (record, draft) pairs. `note` each one that is used."""

    def __init__(self, format: Format, seed: int, direction: str | None) -> None:
        self.drafts = drafts = Drafts(format, Random(seed))
        self._layout = layout = drafts.layout
        self.records = [
            record
            for record in layout.records
            if record.use == "message"
            and not (record.mistaken_for or record.forbidden)
            and record not in layout.preamble
            and (direction is None or record.direction in (None, direction))
        ]
        self._impossible = [record.name for record in self.records if not can_conform(record)]
        self.records = list(filter(can_conform, self.records))
        self._scenes = Scenes(drafts, self.records)
        self._unused_records = {record.name for record in self.records}
        code_sets = set[CodeSet]().union(*map(drafts.code_sets_of, self.records))
        for code_set in sorted(code_sets, key=lambda each: (each.name, each.class_name or "")):
            if code_set.codes:
                drafts.unused[code_set] = list(dict.fromkeys(value for _, value in code_set.codes))

    def preamble(self) -> Iterator[tuple[Record, Json]]:
        for record in self._layout.preamble:
            yield record, self.drafts.valid(record, {})

    def opening(self) -> Iterator[tuple[Record, Json]]:
        first = self._layout.first
        if first and first in self.records:  # it may go the other way
            yield from self.scene(first)

    def scene(self, record: Record) -> Iterator[tuple[Record, Json]]:
        for part, fixed in self._scenes.around(record):
            self.drafts.values.tick()
            try:
                draft = self.drafts.valid(part, fixed)
            except FeedError:
                if not Conditions.of(part).has_when or part is self.records[0]:
                    raise
                return  # no draw met the scenario's condition, so it stays unused
            yield part, draft

    def covering(self) -> Iterator[tuple[Record, Json]]:
        yield from self.opening()
        for record in self.records:
            if record.name in self._unused_records:
                yield from self.scene(record)
        unused, failures = self.drafts.unused, Counter[Record]()
        while True:
            gains = {
                record: len(self.drafts.code_sets_of(record) & unused.keys())
                for record in self.records
                if failures[record] < _MAX_IDLE_SCENES
            }
            if not any(gains.values()):
                return
            best, before = max(gains, key=gains.__getitem__), sum(map(len, unused.values()))
            yield from self.scene(best)
            failures[best] = failures[best] + 1 if sum(map(len, unused.values())) == before else 0

    def endless(self) -> Iterator[tuple[Record, Json]]:
        while self.records:
            yield from self.scene(self.drafts.random.choice(self.records))

    def note(self, record: Record, draft: Json) -> None:
        self._unused_records.discard(record.name)
        unused = self.drafts.unused
        for holder, field, _ in self.drafts.places(record, draft) if unused else ():
            code_set, value = field.code_set, holder.get(field.name)
            if code_set and value in unused.get(code_set, ()):
                unused[code_set].remove(value)
                if not unused[code_set]:
                    del unused[code_set]

    def unused(self) -> list[str]:
        names = [record.name for record in self.records if record.name in self._unused_records]
        names += self._impossible
        for code_set, values in self.drafts.unused.items():
            names += [f"{code_set.name}.{n}" for n, value in code_set.codes if value in values]
        return names
