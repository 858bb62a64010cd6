"""The codec of a JSON Lines format, with its parser and its encoder."""

from __future__ import annotations

import json
import sys
from collections.abc import Callable
from functools import cached_property
from typing import Any

from ..core import codec, streams
from ..core.audit import Also, Audit
from ..core.codec import M
from ..core.errors import DecodeError, Violation, shown, unreadable, unwritable
from ..core.layout import Json, Record
from ..core.sinks import Sink
from ..text.lines import LineParser, text_of
from .building import WireBuilder
from .exact_json import dump, load
from .prefixes import doubt_about_unit
from .reading import Reader
from .writing import line_of

_BRACKETS = frozenset("{}[]")  # a first line with none of these is no part of a record
_MAX_PREFIX_BYTES = 1024


class Codec(codec.Codec[M]):
    def parser(self, **options: Any) -> ObjectParser:
        return ObjectParser(self, **options)

    def audit(self, also: Also | None) -> Audit:
        numbers = (field for field in self.layout.fields if field.kind != "text")
        kind = SpellingAudit if any(field.pattern for field in numbers) else Audit
        return kind(self.layout, self.validate, also)

    def decode(
        self,
        data: bytes | bytearray | memoryview | str,
        *,
        direction: str | None = None,
    ) -> M:
        """One message, as a line."""
        self.layout.direction_number(direction)
        text = data if isinstance(data, str) else text_of(bytes(data))
        reader = self.reader(direction)
        message: M = reader.read(text.rstrip() if reader.is_remark(text) else text)[0]
        return message

    def validate(self, message: M) -> list[Violation]:
        """Every way in which the message breaks the spec. Empty if it conforms."""
        faults = super().validate(message)
        if faults and (record := self.record_of(message)) and "partial" in record.json:
            return [fault for fault in faults if fault.rule != "unknown-field"]
        return faults

    def encode_record(self, record: Record, message: M) -> bytes:
        line = line_of(record, message)
        if self.layout.encoding.json.get("by_keys") or "starts" in record.json:
            self._refuse_if_mistaken(record, line)
        return line.encode()

    def link_record(
        self, record: Json, members: list[Json], slot: Callable[[str], int]
    ) -> None:
        record["paths"] = [member.get("at") for member in members]
        record["value_starts"] = [member.get("starts") for member in members]

    def reader(self, direction: str | None) -> Reader:
        if direction not in self._readers:
            self._readers[direction] = Reader(self, direction)
        return self._readers[direction]

    @cached_property
    def _readers(self) -> dict[str | None, Reader]:
        return {}

    def _refuse_if_mistaken(self, record: Record, line: str) -> None:
        """No type vouches for such a line, so it is read again."""
        if line != line.strip() or "\n" in line or "\r" in line:
            text = "a line cannot hold a line break, or end in a blank"
            raise unwritable(record.name, Violation("framing", text))
        try:
            other = self.record_of(self.reader(record.direction).read(line)[0])
            name = other.name if other else None
        except DecodeError as error:
            name = error.message
            if name in (None, record.name):
                raise unwritable(record.name, *error.faults) from None
        if name != record.name:
            text = f"a reader would take it for {name or 'an unknown message'}"
            raise unwritable(record.name, Violation("mistaken-message", text))

    def extra_to_json(self, extra: dict[str, object]) -> object:
        """As it is, or as JSON text where a float would spoil a number."""
        try:
            json.dumps(extra)
        except TypeError:
            return dump(extra)
        return extra

    def extra_from_json(self, value: Any, record: Record) -> dict[str, object]:
        return dict(load(value) if isinstance(value, str) else value)


class ObjectParser(LineParser):
    """A message per line. Blank lines, and a title above the first, are passed over."""

    def __init__(self, codec: Codec[Any], **options: Any) -> None:
        super().__init__(codec.layout, **options)
        self._title = ""
        self._reader = codec.reader(self.direction)
        self.builder: WireBuilder | None = None  # of the message in hand
        self._looked_at = -1  # the last line whose prefix was looked at

    def shape(self) -> tuple[object, ...]:
        return (self.direction_number,)

    def take_ordinary(self, sink: Any, most: int = sys.maxsize) -> int:
        if not self.index and self._looked_at < self.line:
            self._look_at_prefix()
        return super().take_ordinary(sink, most)

    def _look_at_prefix(self) -> None:
        """A recorder keeps to one unit of time, so the first message stands for all."""
        head = self.data[self.at : self.at + _MAX_PREFIX_BYTES].partition(b"\n")
        if head[1] or self.ended or len(head[0]) == _MAX_PREFIX_BYTES:
            self._looked_at, self.start = self.line, (self.base + self.at, self.line)
            if doubt := doubt_about_unit(self.layout, head[0].decode(errors="replace")):
                self.notify("prefix-unit", doubt)

    def step(self, sink: Sink) -> bool:
        line = self.next_line()
        if line is None:
            if self.ended and self._title and not self.index:
                raise unreadable(
                    "malformed",
                    f"expected a JSON object, got only {shown(self._title)}",
                )
            return False
        text = text_of(line).strip()
        may_be_title = not self.index and not self._title and _BRACKETS.isdisjoint(text)
        if text and may_be_title and not self._reader.is_remark(text):
            self._title = text
            self.notify("title", f"passed over the title {shown(text)}")
        elif text:
            message, self.builder = self._reader.read(text)
            self.deliver(sink, message)
        return True


class SpellingAudit(Audit):
    """Also finds numbers that are written in a way that the spec rules out."""

    def violations(self, message: object) -> list[Violation]:
        faults = super().violations(message)
        if isinstance(self._parser, ObjectParser) and self._parser.builder:
            faults += self._parser.builder.misspelt_numbers()
        return faults


class Encoder(streams.Encoder[M]):
    """Turns messages into lines. It does no I/O."""

    def feed(self, message: M) -> bytes:
        """The message's line."""
        if record := self.codec.layout.record_of(message):
            self._go_one_way(record.name, record.direction)
        return self.codec.encode(message) + b"\n"
