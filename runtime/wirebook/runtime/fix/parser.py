"""What the FIX parsers share: where the faults that decoding puts up with go."""

from __future__ import annotations

import codecs
import warnings
from typing import Any

from ..core.errors import DecodeError, Violation
from ..core.layout import Layout
from ..core.parser import Parser
from ..core.values import nonconformities
from .scenarios import Reading
from .tags import dictionary_of

HARMLESS = ("field-order", "group-order")  # only validation minds these


class FixParser(Parser):
    """Places are offsets, as a log may have no line breaks. Errors add a line if it has."""

    def __init__(self, layout: Layout, **options: Any) -> None:
        super().__init__(layout, **options)
        self.dictionary = dictionary_of(layout)
        self._warned: set[str] = set()
        self._head: bytes | None = (
            b""  # the first byte, while it could start a UTF-16 mark
        )
        self._wide: codecs.IncrementalDecoder | None = None

    def push(self, chunk: bytes | bytearray | memoryview) -> None:
        """A log that Windows has saved as UTF-16 is read as the UTF-8 that it was."""
        if self._head is not None:
            chunk = self._head + chunk
            self._head = (
                chunk if chunk in (b"", b"\xff", b"\xfe") and not self.ended else None
            )
            if self._head is not None:
                return
            if chunk.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
                self._wide = codecs.getincrementaldecoder("utf-16")("replace")
        super().push(
            self._wide.decode(bytes(chunk), self.ended).encode()
            if self._wide
            else chunk
        )

    def end(self) -> None:
        super().end()
        self.push(b"")

    def advance(self, to: int) -> None:
        self.line += self.data.count(b"\n", self.at, to)
        self.at = to

    def hand_over(self, sink: Any, reading: Reading) -> None:
        message, faults = reading
        if hasattr(sink, "wire_faults"):
            sink.wire_faults = faults
        else:
            for fault in faults:
                self._put_up_with(fault)
        try:
            self.deliver(sink, message)
        except ValueError as error:
            # A book has no use for a time that it cannot read, but needs the rest.
            if not hasattr(error, "place") or not self._drop_odd_times(message):
                raise
            sink.put(message, self.index - 1, self.start[0])

    def _drop_odd_times(self, part: object) -> bool:
        """Whether it had any."""
        record, had_any = self.layout.record_of(part), False
        for field, _, _ in record.stored if record else ():
            value = getattr(part, field.attribute)
            if field.kind == "group":
                had_any |= any(list(map(self._drop_odd_times, value or ())))
            elif field.syntax in ("timestamp", "time") and value is not None:
                for rule, text in nonconformities(field, value):
                    text = f"{text}; the message counts as having no such field"
                    self._put_up_with(Violation(rule, text, field.name))
                    setattr(part, field.attribute, None)
                    had_any = True
        return had_any

    def _put_up_with(self, fault: Violation) -> None:
        if fault.rule in HARMLESS:
            return
        if self.on_notice:
            self.notify(fault.rule, str(fault))
        elif fault.rule not in self._warned:
            self._warned.add(fault.rule)
            place = f"{self.name}: offset {self.start[0]}: " if self.name else ""
            warnings.warn(f"{place}{fault} [{fault.rule}]", stacklevel=2)

    def locate(self, error: DecodeError) -> None:
        super().locate(error)
        error.line = self.start[1] if self.start[1] > 1 else None
