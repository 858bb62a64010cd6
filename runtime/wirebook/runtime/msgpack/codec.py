"""The codec of a MessagePack format, and its encoder."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from ..core import codec, streams
from ..core.codec import Label, M
from ..core.errors import DecodeError, Violation, shown, unwritable
from ..core.layout import Record
from . import wire
from .messages import Messages, Reader
from .parser import ValueParser, elements
from .writing import value_of


class Codec(codec.Codec[M]):
    def __init__(
        self,
        message: type[M],
        *parts: Any,
        readers: Mapping[type, Reader],
        **options: Any,
    ) -> None:
        super().__init__(message, *parts, **options)
        self.messages = Messages(self.layout, readers)

    def parser(self, **options: Any) -> ValueParser:
        return ValueParser(self.messages, **options)

    def decode(
        self, data: bytes | bytearray | memoryview, *, direction: str | None = None
    ) -> M:
        """One message. With no direction, the first that it fits is taken."""
        raw, messages = bytes(data), self.messages
        candidates = (
            [messages.routes[self.layout.direction_number(direction)]]
            if direction
            else messages.routes
        )
        errors = []
        message: M
        for routes in candidates:
            try:
                message = messages.read_by_type(routes, raw)
            except DecodeError as error:
                errors.append(error)
                continue
            if not isinstance(message, self.unknown_message):
                return message
        if not errors:
            return message
        for record in self.layout.preamble:
            with suppress(DecodeError):
                message = messages.read(record, wire.unpack(raw))
                if not getattr(message, "extra", None):
                    return message
        raise errors[0]

    def encode_record(self, record: Record, message: M) -> bytes:
        try:
            return wire.pack(value_of(record, message))
        except wire.FAULTS as error:
            fault = Violation("wrong-type", str(error), "extra")
            raise unwritable(record.name, fault) from None

    def explain(self, parser: ValueParser, frame: bytes) -> Iterator[Label]:
        found = list(elements(frame))
        record = parser.record_for([value for _, _, value in found])
        names = list(record.by_name) if record else []
        if record and record.json.get("bare"):
            names = [f"{names[0]}[{position}]" for position in range(len(found))]
        yield 0, found[0][0] if found else min(1, len(frame)), "(array)", ""
        for position, (start, end, value) in enumerate(found):
            yield (
                start,
                end,
                names[position] if position < len(names) else "(surplus)",
                shown(value),
            )

    def extra_to_json(self, extra: Any) -> object:
        """As it is where that loses nothing, else as MessagePack in hex."""
        return extra if _fits_json(extra) else wire.pack(extra).hex()

    def extra_from_json(self, value: Any, record: Record) -> Any:
        extra = wire.unpack(bytes.fromhex(value)) if isinstance(value, str) else value
        keyed = record.json.get("keyed")
        if not isinstance(extra, dict if keyed else list):
            raise TypeError(f"expected {'an object' if keyed else 'a list'}")
        return extra


def _fits_json(value: Any, depth: int = 0) -> bool:
    if isinstance(value, dict):
        return all(isinstance(key, str) for key in value) and _fits_json(
            list(value.values()), depth
        )
    if type(value) is list:
        return depth < 32 and all(_fits_json(item, depth + 1) for item in value)
    return value is None or isinstance(value, int | str)


class Encoder(streams.Encoder[M]):
    """Turns messages into a stream. Preamble that is left out is filled in from its defaults."""

    def __init__(
        self, *, framing: str | None = None, direction: str | None = None
    ) -> None:
        super().__init__(framing=framing, direction=direction)
        self._preamble = tuple(record.cls for record in self.codec.layout.preamble)
        self._due = list(self._preamble)

    def feed(self, message: M) -> bytes:
        """The message's bytes, after any preamble that is still due."""
        raw = self.codec.encode(message)
        if record := self.codec.layout.record_of(message):
            self._go_one_way(record.name, record.direction)
        if isinstance(message, self._preamble) and not isinstance(
            message, tuple(self._due)
        ):
            raise unwritable(
                type(message).__name__, Violation("framing", "it can only open a file")
            )
        return self._defaults_before(message) + raw if self._due else raw

    def close(self) -> bytes:
        """Whatever is left to write."""
        return self._defaults_before(None)

    def _defaults_before(self, message: M | None) -> bytes:
        raw = b""
        while self._due and not isinstance(message, cls := self._due.pop(0)):
            try:
                raw += self.codec.encode(cls())
            except TypeError:
                raise unwritable(
                    cls.__name__, Violation("framing", "a file must open with it")
                ) from None
        return raw
