"""A stream of valid messages, which gets to every message type and code as early as it can."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import chain, islice
from random import Random
from types import ModuleType
from typing import Any

from wirebook.feed import FeedError

from ._drafts import Drafts
from ._story import Story
from ._values import Json

_PATIENCE = 8  # scenes of one message in a row that may use no new code


def sample(
    format: ModuleType,
    count: int | None = None,
    *,
    seed: int = 0,
    direction: str | None = None,
    on_unused: Callable[[list[str]], object] | None = None,
) -> Iterator[Any]:
    """`count` synthetic messages after any preamble; by default, enough to cover the format.

    `on_unused` gets, at the end, the names of any messages and codes that were left out.
    """
    sampler = Sampler(format, seed, direction)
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

    def __init__(self, format: ModuleType, seed: int, direction: str | None) -> None:
        self.drafts = drafts = Drafts(format, Random(seed))
        self._layout = layout = drafts.layout
        self._numbers = [
            number
            for number, record in enumerate(layout["records"])
            if record["use"] == "message"
            and "mistaken_for" not in record
            and number not in layout["encoding"]["preamble"]
            and (direction is None or record.get("direction", direction) == direction)
        ]
        self.records = [layout["records"][number] for number in self._numbers]
        self._story = Story(drafts, self.records)
        self._unused_records = {record["name"] for record in self.records}
        for number in sorted(set().union(*map(drafts.code_sets_of, self._numbers))):
            if codes := [value for _, value in layout["code_sets"][number]["codes"]]:
                drafts.unused[number] = list(dict.fromkeys(codes))

    def preamble(self) -> Iterator[tuple[Json, Json]]:
        for number in self._layout["encoding"]["preamble"]:
            record = self._layout["records"][number]
            yield record, self.drafts.valid(record, {})

    def opening(self) -> Iterator[tuple[Json, Json]]:
        if (first := self._layout["encoding"]["first"]) is not None:
            yield from self.scene(self._layout["records"][first])

    def scene(self, record: Json) -> Iterator[tuple[Json, Json]]:
        for part, fixed in self._story.scene(record):
            self.drafts.values.tick()
            try:
                draft = self.drafts.valid(part, fixed)
            except FeedError:
                if "when" not in part or part is self.records[0]:
                    raise
                return  # chance did not meet a scenario's condition, so it stays unused
            yield part, draft

    def covering(self) -> Iterator[tuple[Json, Json]]:
        yield from self.opening()
        for record in self.records:
            if record["name"] in self._unused_records:
                yield from self.scene(record)
        unused, failures = self.drafts.unused, Counter[int]()
        while True:
            gains = {
                number: len(self.drafts.code_sets_of(number) & unused.keys())
                for number in self._numbers
                if failures[number] < _PATIENCE
            }
            if not any(gains.values()):
                return
            best, before = max(gains, key=gains.__getitem__), sum(map(len, unused.values()))
            yield from self.scene(self._layout["records"][best])
            failures[best] = failures[best] + 1 if sum(map(len, unused.values())) == before else 0

    def endless(self) -> Iterator[tuple[Json, Json]]:
        while self.records:
            yield from self.scene(self.drafts.random.choice(self.records))

    def note(self, record: Json, draft: Json) -> None:
        self._unused_records.discard(record["name"])
        unused = self.drafts.unused
        for holder, field, _ in self.drafts.places(record, draft) if unused else ():
            if holder.get(field["name"]) in unused.get(field.get("codes", -1), ()):
                unused[field["codes"]].remove(holder[field["name"]])
                if not unused[field["codes"]]:
                    del unused[field["codes"]]

    def unused(self) -> list[str]:
        names = [
            record["name"] for record in self.records if record["name"] in self._unused_records
        ]
        for number, values in self.drafts.unused.items():
            code_set = self._layout["code_sets"][number]
            names += [
                f"{code_set['name']}.{n}" for n, value in code_set["codes"] if value in values
            ]
        return names
