"""The framing loop: passes over whatever a log has between messages."""

from __future__ import annotations

import re
import sys
from functools import cached_property
from typing import Any

from ..core.errors import unreadable
from ..core.layout import Layout
from ..core.native import native_part, native_table
from ..core.sinks import Sink
from ..fix.parser import FixParser
from ..fix.scenarios import Reading, read_as
from ..fix.spelling import to_bytes, to_text
from .assembly import Assembly
from .envelope import joined, opened, sealed, with_lengths
from .frames import Frame, Patterns, frame_at, gap_at, is_unfinished, patterns_of
from .recipes import recipes_of
from .wrapping import Undecided, cut_start, may_be_wrapped, unwrapped

_BATCH = 64
_MENTION = re.compile(rb"(?<!\d)8=FIX")
_PREFIXED = re.compile(rb"([^\r\n]*?)8=FIX[\w.]*[^\w.\r\n][^\r\n=]{0,7}9=")


class LogParser(FixParser):
    """If a sink has a `prefix`, that is set to what the line has before each message."""

    def __init__(self, layout: Layout, **options: Any) -> None:
        super().__init__(layout, **options)
        self._has_stray_text = False
        self._prefix = b""

    def shape(self) -> tuple[object, ...] | None:
        return ()

    def take_ordinary(self, sink: Any, most: int = sys.maxsize) -> int:
        """Plain lists of messages come from a maker of their own, which keeps custom tags too."""
        if self._prefix:  # its message is in hand
            return 0
        if hasattr(sink, "prefix") and not hasattr(sink, "scan"):
            return self._take_with_prefixes(sink) if self._native else 0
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

    def _take_with_prefixes(self, sink: Any) -> int:
        first = self.index
        while self._maker and not sink.full:
            end, count, lines = self._maker.scan(
                self.data, self.at, 1, ("marked",), self.index, self.base, self.line
            )
            if not count:
                break
            found = _PREFIXED.search(self.data, self.at, end)
            sink.prefix = _tidied(found[1]) if found else ""
            place = self.base + (found.end(1) if found else self.at)
            self.at, self.line, self.index = end, self.line + lines, self.index + 1
            sink.put(*self._maker.take(), self.index - 1, place)
        return self.index - first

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
        try:
            return self._step(sink)
        except Undecided:
            return False

    def _step(self, sink: Any) -> bool:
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
        frame = None
        start = cut_start(self.data, self.at, gap.end) if framed else None
        if start is not None and (
            frame := unwrapped(patterns, self.data, start, self.ended)
        ):
            self._pass_over(start, hasattr(sink, "prefix"))
            self.start = (self.base + self.at, self.line)
        elif gap.end > self.at:
            if gap.is_stump and framed:
                self.advance(gap.end)
                raise unreadable("truncated", "the data ends at the start of a message")
            self._pass_over(gap.end, hasattr(sink, "prefix"))
            if gap.is_stray and not framed:
                raise unreadable("garbled", "expected a line of tag=value fields")
            self._has_stray_text |= gap.is_stray
            return True
        frame = frame or self._frame(patterns)
        if frame is None:
            return False
        self.advance(frame.end)
        if hasattr(sink, "prefix"):
            sink.prefix, self._prefix = _tidied(self._prefix), b""
        self.hand_over(sink, self._read(frame))
        return True

    def _pass_over(self, end: int, keeps_prefix: bool) -> None:
        text = self.data[self.at : end]
        self.advance(end)
        ends_line = self.data[end : end + 1] in b"\r\n" or text in b"\r\n"
        self._prefix = text if keeps_prefix and not ends_line else b""
        if self.dictionary.framed and _MENTION.search(text):
            is_comment = text.lstrip(b"\xef\xbb\xbf \t").startswith(b"#")
            why = "is a comment" if is_comment else "holds no message that can be read"
            self.notify("unread-line", f"a line has 8=FIX, but {why}")

    def _frame(self, patterns: Patterns) -> Frame | None:
        frame = frame_at(patterns, self.data, self.at, self.ended)
        if frame and patterns.framed and may_be_wrapped(frame, self.data):
            return unwrapped(patterns, self.data, self.at, self.ended) or frame
        return frame

    def _read(self, frame: Frame) -> Reading:
        type, fields, faults = opened(self.dictionary, frame)
        records = self.dictionary.records_of(type)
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


def _tidied(prefix: bytes) -> str:
    return to_text(prefix.removeprefix(b"\xef\xbb\xbf").strip(b" \t\x01"))
