"""One short stream per rule, which breaks that rule and no other.

Valid scenes are spoilt in many small ways, and the format's own audit says what each one broke.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from typing import Any

from wirebook.feed import Feed
from wirebook.feed.internal import FormatLike, find_format
from wirebook.orders.internal import checks_across_messages
from wirebook.runtime.core.layout import Record
from wirebook.runtime.protocols import Format, layout_of

from ._conditions import Conditions, with_entries
from ._damage import spoilt_bytes, spoilt_drafts
from ._valid import Sampler
from ._values import Json

_RECORDS_DAMAGED_AS_BYTES = 4
_ROUNDS_FOR_RULES = 12


@dataclass(frozen=True, kw_only=True)
class InvalidCase:
    """A short stream that breaks one rule and no other."""

    rule: str
    """The rule's name, as `validate` gives it."""
    text: str
    """What is wrong, in words."""
    index: int
    """The position of the faulty message, counted from 0."""
    message: str | None
    """That message's name, if it can be told."""
    field: str | None
    """The faulty field's name, if the fault is in a field."""
    data: bytes
    """The whole stream."""


def invalid_cases(
    format: FormatLike, *, seed: int = 0, framing: str | None = None, direction: str | None = None
) -> list[InvalidCase]:
    """Returns a case for each rule that can be broken on its own, sorted by rule.

    `format` is a package or a built-in name. The same `seed` gives the same cases. `framing` and
    `direction` are as for the package's `write`.
    """
    search = _Search(find_format(format), seed, framing, direction)
    for data in search.candidates():
        if case := search.judge(data):
            search.cases.setdefault(case.rule, case)
    return [search.cases[rule] for rule in sorted(search.cases)]


class _Search:
    def __init__(
        self, format: Format, seed: int, framing: str | None, direction: str | None
    ) -> None:
        self._format = format
        self._layout = layout = layout_of(format)
        chosen = layout.framing(framing)
        if not (chosen and chosen.carriers):  # such a stream goes one way only
            direction = direction or layout.direction(0)
        self._options: Json = {"framing": framing, "direction": direction}
        self._seed, self._direction = seed, direction
        self._tried: set[str] = set()
        self.cases: dict[str, InvalidCase] = {}

    def candidates(self) -> Iterator[bytes]:
        records = Sampler(self._format, self._seed, self._direction).records
        by_size = sorted(records, key=lambda record: len(record.members))
        step = max(1, len(by_size) // _RECORDS_DAMAGED_AS_BYTES)
        for record in records:
            named = {
                name for each in with_entries(record) for name in Conditions.of(each).rule_names
            }
            for round in range(_ROUNDS_FOR_RULES):
                if round and named <= self.cases.keys():
                    break
                as_bytes = round == 0 and record in by_size[::step]
                yield from self._from_scene(record, self._seed + round, as_bytes)

    def _from_scene(self, record: Record, seed: int, as_bytes: bool) -> Iterator[bytes]:
        sampler = Sampler(self._format, seed, self._direction)
        drafts = sampler.drafts
        drafts.unused.clear()  # so that messages stay small
        parts = [*sampler.preamble(), *sampler.opening(), *sampler.scene(record)]
        if not parts or parts[-1][0] is not record:
            return
        *before, last = messages = [drafts.build(*part) for part in parts]
        streams = [[*messages, last], [*messages, last, last, last, last]]
        streams += [messages[:at] + messages[at + 1 :] for at in range(len(before))]
        for draft in spoilt_drafts(drafts, *parts[-1], self._tried):
            with suppress(self._format.Error):
                streams.append([*before, drafts.build(record, draft)])
        for stream in streams:
            with suppress(self._format.Error):
                yield b"".join(self._frames(stream))
        frames = self._frames(messages)
        is_text = self._layout.encoding.is_text
        for at in sorted({0, len(frames) - 1}) if as_bytes else ():
            for spoilt in spoilt_bytes(frames[at], is_text):
                yield b"".join([*frames[:at], spoilt, *frames[at + 1 :]])

    def _frames(self, messages: list[Any]) -> list[bytes]:
        encoder = self._format.Encoder(**self._options)
        return [frame for frame in [*map(encoder.feed, messages), encoder.close()] if frame]

    def judge(self, data: bytes) -> InvalidCase | None:
        """The case, if the stream has exactly one fault."""
        audit = self._format.__wirebook__.audit(checks_across_messages(self._format))
        feed = Feed(self._format, data, **self._options)
        feed.on_error, feed.on_notice = audit.on_error, audit.on_notice
        found: list[Any] = []
        try:
            for _ in feed.drive(audit):
                found += audit.take()
        except self._format.DecodeError as error:
            audit.on_error(error)
        errors = [item for item in chain(found, audit.take()) if item[0].severity == "error"]
        if len(errors) != 1:
            return None
        violation, message, index, *_ = errors[0]
        return InvalidCase(
            rule=violation.rule,
            text=violation.text,
            index=index,
            message=message,
            field=violation.field,
            data=data,
        )
