"""The framing loop: passes over whatever a log has between messages."""

from __future__ import annotations

import sys
from functools import cached_property
from typing import Any

from ..core.errors import unreadable
from ..core.layout import Layout
from ..core.native import native_part, native_table
from ..core.sinks import Sink
from ..fix.parser import FixParser
from ..fix.scenarios import Reading, read_as
from ..fix.spelling import to_bytes
from .assembly import Assembly
from .envelope import joined, opened, sealed, with_lengths
from .frames import Frame, frame_at, gap_at, is_unfinished, patterns_of
from .recipes import recipes_of

_BATCH = 64


class LogParser(FixParser):
    def __init__(self, layout: Layout, **options: Any) -> None:
        super().__init__(layout, **options)
        self._has_stray_text = False

    def shape(self) -> tuple[object, ...] | None:
        return ()

    def take_ordinary(self, sink: Any, most: int = sys.maxsize) -> int:
        """Plain lists of messages come from a maker of their own, which keeps custom tags too."""
        if (
            not self._native
            or getattr(sink, "places", ()) is not None
            or self._maker is None
        ):
            return super().take_ordinary(sink, most)
        total, count = 0, _BATCH
        while count == _BATCH and not sink.full:
            self.at, count, lines = self._maker.scan(
                self.data,
                self.at,
                min(_BATCH, most - total),
                ("marked",),
                self.index,
                self.base,
                self.line,
            )
            sink.messages.extend(self._maker.take())
            self.line += lines
            self.index += count
            total += count
        return total

    @cached_property
    def _maker(self) -> Any:
        maker = native_part("MessageSink", "wirebook.native.internal")
        return maker and maker(native_table(self.layout))

    def read_ordinary(self, messages: list[Any]) -> None:
        if self.dictionary.framed:
            self.advance(
                recipes_of(self.dictionary).read_ordinary(self.data, self.at, messages)
            )

    def step(self, sink: Sink) -> bool:
        if self.at == len(self.data):
            if self.ended and self._has_stray_text and self.index == 0:
                self.start = (0, 1)
                raise unreadable(
                    "garbled",
                    "there is no FIX message in it; expected 8=FIX and a delimiter",
                )
            return False
        framed, patterns = self.dictionary.framed, patterns_of(self.dictionary)
        if framed and not self.ended and is_unfinished(self.data, self.at):
            return False
        gap = gap_at(patterns, self.data, self.at, self.ended)
        if gap is None:
            return False
        if gap.end > self.at:
            self.advance(gap.end)
            if gap.is_stump and framed:
                raise unreadable("truncated", "the data ends at the start of a message")
            if gap.is_stray and not framed:
                raise unreadable("garbled", "expected a line of tag=value fields")
            self._has_stray_text |= gap.is_stray
            return True
        frame = frame_at(patterns, self.data, self.at, self.ended)
        if frame is None:
            return False
        self.advance(frame.end)
        self.hand_over(sink, self._read(frame))
        return True

    def _read(self, frame: Frame) -> Reading:
        type, fields, faults = opened(self.dictionary, frame)
        records = self.dictionary.routes.get(type)
        if records is None:
            return self.layout.unknown_message(type, self._rewritten(fields)), faults
        message, more = read_as(
            records, self.direction, lambda record: Assembly(record, fields).reading()
        )
        return message, faults + more

    def _rewritten(self, fields: list[tuple[int, str]]) -> bytes:
        """A message of an unknown type, with SOH and correct framing."""
        dictionary = self.dictionary
        if not dictionary.framed:
            return joined(with_lengths(dictionary, fields))
        tags = [tag for tag, _ in fields]
        first = [tags.index(tag) for tag in (35, 8) if tag in tags]
        begin_string = (
            fields[first[1]][1] if 8 in tags else dictionary.begin_string or "FIXT.1.1"
        )
        body = [
            fields[first[0]],
            *(field for n, field in enumerate(fields) if n not in first),
        ]
        return sealed(to_bytes(begin_string), joined(with_lengths(dictionary, body)))
