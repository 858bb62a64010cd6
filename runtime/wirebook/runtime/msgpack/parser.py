"""The framing loop: MessagePack values follow one another, the preamble first."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from ..core.errors import DecodeError, shown, unreadable
from ..core.layout import Record
from ..core.limits import MAX_MESSAGE_BYTES
from ..core.messages import Message
from ..core.parser import Parser
from ..core.sinks import Sink
from . import wire
from .messages import Messages

_BULK_BYTES = 1 << 12  # which also bounds what a false array length can allocate


def elements(raw: bytes) -> Iterator[tuple[int, int, Any]]:
    """The start, end and value of each whole element of an array that may be cut short."""
    reader = wire.unpacker(raw)
    with suppress(*wire.FAULTS):
        for _ in range(reader.read_array_header()):
            start = reader.tell()
            reader.skip()
            yield start, reader.tell(), wire.unpack(raw[start : reader.tell()])


class ValueParser(Parser):
    def __init__(self, messages: Messages, **options: Any) -> None:
        super().__init__(messages.layout, **options)
        self._messages = messages
        self._preamble = self.layout.preamble
        self._routes = messages.routes[self.direction_number]
        self._unguarded = {
            kind: messages.readers[record]
            for kind, record in self._routes.items()
            if not record.guarded
        }

    def shape(self) -> tuple[object, ...] | None:
        return (self.direction_number,) if self.index >= len(self._preamble) else None

    def read_ordinary(self, messages: list[Message]) -> None:
        if self.index < len(self._preamble):
            return
        start, readers, type_of = self.at, self._unguarded, self._messages.type_of
        reader = wire.unpacker(self.data[start : start + _BULK_BYTES])
        with suppress(KeyError, *wire.FAULTS):
            for items in reader:
                messages.append(readers[type_of(items)](items))
                self.at = start + reader.tell()

    def step(self, sink: Sink) -> bool:
        raw = self._next_value()
        if raw is None:
            if self.ended and (
                self.at < len(self.data) or 0 < self.index < len(self._preamble)
            ):
                raise self._cut_short()
            return False
        # Nothing after a bad preamble can be trusted.
        if self.index < len(self._preamble):
            message = self._messages.read(self._preamble[self.index], wire.unpack(raw))
            self.at += len(raw)
        else:
            self.at += len(raw)
            message = self._messages.read_by_type(self._routes, raw)
        self.deliver(sink, message)
        return True

    def _next_value(self) -> bytes | None:
        """Skipping allocates nothing, so a false length does no harm."""
        for window in (256, _BULK_BYTES, MAX_MESSAGE_BYTES):
            raw = self.data[self.at : self.at + window]
            reader = wire.unpacker(raw)
            try:
                reader.skip()
            except wire.FAULTS as error:
                if type(error).__name__ == "StackError":
                    raise self._at_fault(
                        raw, "limit", "it nests deeper than msgpack's limit"
                    ) from None
                if type(error).__name__ != "OutOfData":
                    raise self._at_fault(
                        raw, "malformed", f"it is not MessagePack: {shown(raw[:16])}"
                    ) from None
            else:
                return raw[: reader.tell()]
            if len(raw) < window:
                return None
        raise unreadable(
            "limit",
            f"the message is longer than the limit of {MAX_MESSAGE_BYTES} bytes",
        )

    def record_for(self, values: list[Any]) -> Record | None:
        """The record that a message's first values belong to."""
        if self.index < len(self._preamble):
            return self._preamble[self.index]
        try:
            return self._routes.get(self._messages.type_of(values))
        except DecodeError:
            return None

    def _cut_short(self) -> DecodeError:
        return self._at_fault(
            self.data[self.at :], "truncated", "expected a value, but the data ends"
        )

    def _at_fault(self, raw: bytes, rule: str, text: str) -> DecodeError:
        values = [value for _, _, value in elements(raw)]
        record = self.record_for(values)
        if record is None:
            return unreadable(rule, text)
        names = list(record.by_name)[0 if record.json.get("bare") else len(values) :]
        return unreadable(rule, text, record.name, names[0] if names else None)
