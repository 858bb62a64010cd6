"""The codec of a JSON Lines format, with its parser and its encoder."""

from __future__ import annotations

import json
from typing import Any

from ..core import codec, streams
from ..core.audit import Also, Audit
from ..core.codec import M
from ..core.errors import Violation, shown, unreadable, unwritable
from ..core.layout import Record
from ..core.sinks import Sink
from ..text.lines import LineParser, text_of
from .exact_json import dump, load_object
from .reading import fields_in, misspelt_numbers, read_line, routes
from .writing import object_of

_BRACKETS = frozenset("{}[]")  # a first line with none of these is no part of a record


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
        """One message, as a JSON object."""
        self.layout.direction_number(direction)
        text = data if isinstance(data, str) else text_of(bytes(data))
        fields = fields_in(self.layout, text)
        message: M = read_line(self, text, fields, routes(self.layout, direction))
        return message

    def encode_record(self, record: Record, message: M) -> bytes:
        try:
            return dump(object_of(record, message)).encode()
        except (TypeError, ValueError) as error:
            fault = Violation("wrong-type", str(error), "extra")
            raise unwritable(record.name, fault) from None

    def extra_to_json(self, extra: dict[str, object]) -> object:
        """As it is, or as JSON text where a float would spoil a number."""
        try:
            json.dumps(extra)
        except TypeError:
            return dump(extra)
        return extra

    def extra_from_json(self, value: Any, record: Record) -> dict[str, object]:
        return load_object(value) if isinstance(value, str) else dict(value)


class ObjectParser(LineParser):
    """A message per line. Blank lines, and a title above the first, are passed over."""

    def __init__(self, codec: Codec[Any], **options: Any) -> None:
        super().__init__(codec.layout, **options)
        self._codec = codec
        self._title = ""
        self.fields: dict[str, Any] = {}  # of the message in hand
        self._routes = routes(self.layout, self.direction)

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
        if text and not self.index and not self._title and _BRACKETS.isdisjoint(text):
            self._title = text
            self.notify("title", f"passed over the title {shown(text)}")
        elif text:
            self.fields = fields = fields_in(self.layout, text)
            self.deliver(sink, read_line(self._codec, text, fields, self._routes))
        return True


class SpellingAudit(Audit):
    """Also finds numbers that are written in a way that the spec rules out."""

    def violations(self, message: object) -> list[Violation]:
        faults, record = super().violations(message), self._layout.record_of(message)
        if record and isinstance(self._parser, ObjectParser):
            faults += misspelt_numbers(record, self._parser.fields)
        return faults


class Encoder(streams.Encoder[M]):
    """Turns messages into lines. It does no I/O."""

    def feed(self, message: M) -> bytes:
        """The message's line."""
        if record := self.codec.layout.record_of(message):
            self._go_one_way(record.name, record.direction)
        return self.codec.encode(message) + b"\n"
