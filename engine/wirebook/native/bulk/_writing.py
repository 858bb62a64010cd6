"""Writes message objects, and the lines that `encode` takes, as far as the native core can."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import Any

from wirebook.native.core import DictScanner, ObjectSink, Sink
from wirebook.runtime.protocols import Format, layout_of

from ._keys import is_known, is_steady
from ._sinks import WriteSink
from ._stencils import Target, writer_for

_MAX_BATCH = 256  # messages


class _Writing:
    """Sets up the native writer, if the format can have one, and teaches it the framing."""

    def __init__(self, format: Format, framing: str | None, *, takes_objects: bool) -> None:
        self._layout = layout = layout_of(format)
        self._takes_objects = takes_objects
        self._is_open = False  # the encoder has nothing to put in front of the next message
        self._unframed: tuple[int, bytes] | None = None
        is_pure = os.environ.get("WIREBOOK_PURE", "0") not in ("", "0")
        self._table = None if is_pure else format.__wirebook__.table
        chosen = layout.framing(framing)
        self._is_steady = chosen is None or is_steady(layout.table["framings"][chosen.number])
        self._writer = self._new_writer(None)

    def written(self, message: object, frame: bytes) -> None:
        if self._writer and self._unframed and self._is_open:
            record, body = self._unframed
            before, found, after = frame.rpartition(body)
            is_first_line = before and self._layout.encoding.is_text  # after a file's opening
            if found and frame.find(body) == len(before) and not is_first_line:
                self._writer.learn(record, len(body), before, after)
        self._unframed = None
        self._is_open = self._layout.record_of(message) not in self._layout.preamble

    def _new_writer(self, columns: tuple[str, ...] | None) -> WriteSink | None:
        is_text = self._layout.encoding.is_text
        # An object of a text format can hold what the core does not see, such as its spelling.
        if self._table is None or not self._is_steady or (is_text and self._takes_objects):
            return None
        writer = writer_for(Target(self._table, self._layout, self._takes_objects, columns))
        return WriteSink(self._table, writer, is_text) if writer else None


class MessageEncoder(_Writing):
    """A package's `Encoder`, for messages that are known to be valid. It keeps the bytes."""

    def __init__(self, format: Format) -> None:
        super().__init__(format, None, takes_objects=True)
        self.sink: Sink | None = self._writer
        """Native code may give it messages too. It accepts only the like of those in `add`."""
        self._format, self._encoder = format, format.Encoder()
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
        super().__init__(format, framing, takes_objects=False)
        self._encoder = encoder
        self._columns: tuple[str, ...] | None = None
        self._objects = self._table and ObjectSink(self._table)
        self._serve(self._objects)
        self._serve(self._writer)

    def written(self, message: object, frame: bytes) -> None:
        """Rows are written natively only under a header, and while the encoder holds none back."""
        columns = getattr(self._encoder, "columns", None)
        if columns and columns != self._columns:
            self._columns, self._unframed = columns, None
            self._writer = self._new_writer(columns)
            self._serve(self._writer)
        super().written(message, frame)
        self._is_open &= columns == self._columns

    def read(self, data: bytes) -> Iterator[tuple[int, Any]]:
        """`data` is lines that end in LF. Each result comes with how many of them it stands for.

        It is framed messages as bytes, one message as an object, or one line as text.
        """
        at, batch = 0, 1
        while at < len(data):
            if self._writer and self._is_open:
                at, count, _ = self._writer.scan(data, at, len(data), (), 0, 0, 1)
                if count:
                    batch = 1
                    yield count, self._writer.take()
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
