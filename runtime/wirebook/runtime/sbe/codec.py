"""The codec of an SBE schema."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from ..binary.dependent import UnfitError
from ..binary.messages import READ_FAULTS, Wire
from ..binary.spans import spans
from ..binary.validation import with_trial_writes
from ..core.codec import Label, M
from ..core.errors import DecodeError, Violation, unwritable
from ..core.layout import Record
from ..core.limits import MAX_MESSAGE_BYTES
from ..framed.codec import FramedCodec
from .blocks import link_record
from .messages import Messages, Reader
from .parser import Parser


class Codec(FramedCodec[M]):
    messages: Messages
    link_record = staticmethod(link_record)

    def __init__(
        self,
        message: type[M],
        *parts: Any,
        readers: Mapping[type, Reader],
        wires: Mapping[type, Wire] | None = None,
        **options: Any,
    ) -> None:
        super().__init__(message, *parts, **options)
        self.messages = Messages(self.layout, readers, wires or {}, strict=False)
        self._strict = Messages(self.layout, readers, wires or {}, strict=True)
        self._readers = self._strict.readers(None)
        self._template = self.messages.header.places["templateId"]
        by_class = {record.cls: wire for record, wire in self.messages.wires.items()}
        # For these, writing the message is the trial, and need not be done twice.
        self._writers = {
            record.cls: (self._validators[record.cls], wire.write)
            for record, wire in self.messages.wires.items()
            if not (record.guarded or record.mistaken_for)
        }
        self._validators = with_trial_writes(self._validators, by_class)

    def parser(self, **options: Any) -> Parser:
        return Parser(self._strict, self.messages, **options)

    def decode(
        self, data: bytes | bytearray | memoryview, *, direction: str | None = None
    ) -> M:
        """One message, with its SBE header and without a frame."""
        body = data if type(data) is bytes else bytes(data)
        message: M
        if direction is not None:
            self.layout.direction_number(direction)
        else:
            try:
                message, end = self._readers[body[self._template]](body, 0)
                if end == len(body):
                    return message
            except READ_FAULTS:
                pass
        message = self.messages.read_body(body, direction)
        return message

    def encode(self, message: M) -> bytes:
        """One message, unframed. Raises EncodeError for a value that does not fit."""
        if type(message) in self._writers:
            validator, write = self._writers[type(message)]
            if not self._refusals.found_by(validator, message):
                with suppress(UnfitError, TypeError):
                    if len(data := write(message)) <= MAX_MESSAGE_BYTES:
                        return data
        return super().encode(message)

    def encode_record(self, record: Record, message: M) -> bytes:
        try:
            return self.messages.wires[record].write(message)
        except TypeError:
            fault = Violation("wrong-type", "expected bytes", "extra")
            raise unwritable(record.name, fault) from None

    def label_message(self, record: Record, data: bytes, at: int) -> Iterator[Label]:
        reading = self.messages.reading(data, at)
        with suppress(DecodeError):
            if record.use == "session":
                for span in spans(record, data, at, self.messages.order_of(record)):
                    yield span.start, span.end, span.path, span.text
                return
            reading.message(record)
        for start, end, path, text in sorted(reading.labels):
            if at < start:
                yield at, start, "(padding)", ""
            yield start, end, path, text
            at = end

    def extra_to_json(self, extra: bytes) -> object:
        return extra.hex()

    def extra_from_json(self, value: Any, record: Record) -> bytes:
        return bytes.fromhex(value)
