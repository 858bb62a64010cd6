"""Writes message objects, and the lines that `encode` takes, as far as the native core can."""

from __future__ import annotations

import os
from collections.abc import Iterator
from struct import Struct
from typing import Any, NamedTuple

from wirebook.native.core import DictScanner, ObjectSink, Sink
from wirebook.runtime.protocols import Format, layout_of

from ._keys import is_known, is_steady
from ._sinks import WriteSink
from ._stencils import Target, writer_for

_MAX_BATCH = 256  # messages
_LABEL = Struct("II")  # a record and a size, in front of each body that is yet to be framed


class Encoded(NamedTuple):
    """A message's bytes, for an encoder's `feed_encoded`."""

    like: object
    body: bytes


class _Writing:
    """Sets up the native writer, if the format can have one, and teaches it the framing."""

    def __init__(self, format: Format, framing: str | None) -> None:
        self._format = format
        self._layout = layout = layout_of(format)
        self._is_open = False  # the encoder has nothing to put in front of the next message
        self._unframed: tuple[int, bytes] | None = None
        is_pure = os.environ.get("WIREBOOK_PURE", "0") not in ("", "0")
        self._table = None if is_pure else format.__wirebook__.table
        chosen = layout.framing(framing)
        self._is_steady = chosen is None or is_steady(layout.table["framings"][chosen.number])
        self._writer: WriteSink | None = None
        self._likes: dict[int, object] = {}  # a message of each record, if Python frames them all

    def written(self, message: object, frame: bytes) -> None:
        if self._writer and self._unframed and self._is_open:
            record, body = self._unframed
            if around := self._around(record, body, message, frame):
                self._writer.learn(record, len(body), *around)
        self._unframed = None
        self._is_open = self._layout.record_of(message) not in self._layout.preamble

    def _around(
        self, record: int, body: bytes, message: object, frame: bytes
    ) -> tuple[bytes, bytes] | None:
        """What goes before and after the core's bytes, if they are just what Python wrote."""
        if self._layout.encoding.is_text:
            return (b"", frame[len(body) :]) if frame in (body, body + b"\n") else None
        if body != self._format.encode(message):
            return None
        if not self._is_steady:
            self._likes[record] = message
            return _LABEL.pack(record, len(body)), b""
        before, found, after = frame.rpartition(body)
        return (before, after) if found and frame.find(body) == len(before) else None

    def _start_writer(self, *, takes_objects: bool, columns: tuple[str, ...] | None = None) -> None:
        table, layout = self._table, self._layout
        if table and (writer := writer_for(Target(table, layout, takes_objects, columns))):
            self._writer = WriteSink(table, writer, layout.encoding.is_text)


class MessageEncoder(_Writing):
    """A package's `Encoder`, for messages that are known to be valid. It keeps the bytes."""

    def __init__(self, format: Format) -> None:
        super().__init__(format, None)
        # An object of a text format can hold what the core does not see, such as its spelling.
        if self._is_steady and not self._layout.encoding.is_text:
            self._start_writer(takes_objects=True)
        self.sink: Sink | None = self._writer
        """Native code may give it messages too. It accepts only the like of those in `add`."""
        self._encoder = format.Encoder()
        self._parts: list[bytes] = []
        self._fed = 0

    @property
    def count(self) -> int:
        return self._fed + (self._writer.count if self._writer else 0)

    def add(self, message: object) -> None:
        if writer := self._writer:
            if writer.put(message):
                return
            self._unframed = writer.unframed
            self._parts.append(writer.take())
        try:
            frame = self._encoder.feed(message)
        except self._format.EncodeError as error:
            error.index = self.count
            raise
        self._fed += 1
        self._parts.append(frame)
        self.written(message, frame)

    def take(self) -> bytes:
        """Hands over the bytes so far."""
        parts, self._parts = self._parts, []
        return b"".join([*parts, self._writer.take()] if self._writer else parts)

    def close(self) -> bytes:
        return self.take() + self._encoder.close()


class LineReader(_Writing):
    """Gives each line in the most finished form that it can: bytes, a message, or the line.

    Whoever feeds a message to `encoder` must then tell `written` what came of it.
    """

    def __init__(self, format: Format, framing: str | None, encoder: object) -> None:
        super().__init__(format, framing)
        self._encoder = encoder
        if self._is_steady or hasattr(encoder, "feed_encoded"):
            self._start_writer(takes_objects=False)
        self._columns: tuple[str, ...] | None = None
        self._objects = self._table and ObjectSink(self._table)
        self._serve(self._objects)
        self._serve(self._writer)

    def written(self, message: object, frame: bytes) -> None:
        """Rows are written natively only under a header, and while the encoder holds none back."""
        columns = getattr(self._encoder, "columns", None)
        if columns and columns != self._columns:
            self._columns, self._unframed = columns, None
            self._start_writer(takes_objects=False, columns=columns)
            self._serve(self._writer)
        super().written(message, frame)
        self._is_open &= columns == self._columns

    def read(self, data: bytes) -> Iterator[tuple[int, Any]]:
        """`data` is lines that end in LF. Each result comes with how many of them it stands for.

        It is framed messages as bytes, one `Encoded`, one message as an object, or a line as text.
        """
        at, batch = 0, 1
        while at < len(data):
            if self._writer and self._is_open:
                at, count, _ = self._writer.scan(data, at, len(data), (), 0, 0, 1)
                if count:
                    batch, written = 1, self._writer.take()
                    yield from [(count, written)] if self._is_steady else self._bodies(written)
                    continue
                self._unframed = self._writer.unframed
            if self._objects:
                batch = 1 if self._unframed else batch
                at, count, _ = self._objects.scan(data, at, batch, (), 0, 0, 1)
                batch = 1 if self._unframed else min(2 * batch, _MAX_BATCH)
                for message in self._objects.take():
                    yield 1, message
                if count:
                    continue
            start, at = at, data.index(b"\n", at) + 1
            self._unframed = None
            yield 1, data[start : at - 1].decode("utf-8", "surrogateescape")

    def _bodies(self, written: bytes) -> Iterator[tuple[int, Encoded]]:
        end = 0
        while end < len(written):
            record, size = _LABEL.unpack_from(written, end)
            end += _LABEL.size + size
            yield 1, Encoded(self._likes[record], written[end - size : end])

    def _serve(self, sink: Sink | None) -> None:
        if sink and self._table:
            messages = {name: record.number for name, record in self._layout.messages.items()}
            messages.pop("UnknownMessage", None)
            DictScanner(self._table).serve(sink, messages, self._required_in)

    def _required_in(self, number: int) -> list[bool] | None:
        record = self._layout.records[number]
        if not is_known(record) or len(record.by_name) < len(record.members):
            return None
        may_lack_any = self._layout.encoding.reject_reasons
        return [not (member.nullable or may_lack_any) for member in record.members]
