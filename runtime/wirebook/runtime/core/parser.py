"""The loop that every encoding's parser shares. It does no I/O.

Runs of ordinary messages go through a fast path, native if there is one. The fast path stops in
front of anything else, and `step` deals with that, so both paths give the same errors.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any, TypeAlias

from .errors import DecodeError, Notice, unknown_type, unreadable
from .layout import Layout
from .messages import Message, UnknownMessage
from .native import scans_natively
from .sinks import Collector, Sink

OnError: TypeAlias = Callable[[DecodeError], object]
OnNotice: TypeAlias = Callable[[Notice], object]


class Parser:
    """Holds the unread bytes, `data[at:]`, and counts offsets, lines and messages."""

    counts_lines = False

    def __init__(
        self,
        layout: Layout,
        *,
        framing: str | None = None,
        direction: str | None = None,
        on_error: OnError | None = None,
        on_notice: OnNotice | None = None,
        name: str | None = None,
    ) -> None:
        self.layout = layout
        chosen = layout.framing(framing)
        self.framing_number = chosen.number if chosen else -1
        self.direction_number = layout.direction_number(direction)
        self.direction = layout.direction(self.direction_number)
        self.on_error = on_error
        self.on_notice = on_notice
        self.name = name
        self.data = b""
        self.at = 0
        self.base = 0  # the stream offset of data[0]
        self.line = 1
        self.index = 0
        self.start = (0, 1)  # the offset and line of the message in hand
        self.ended = False
        self.failure: DecodeError | None = None
        self._unknown: set[str] = set()
        self._native = scans_natively(layout)

    def shape(self) -> tuple[object, ...] | None:
        """What a native scanner must know about the stream; None while it cannot take over."""
        return None

    def read_ordinary(self, messages: list[Message]) -> None:
        """The pure-Python fast path, if the encoding has one."""

    def step(self, sink: Sink) -> bool:
        """Reads one message, or False if that needs more bytes.

        Before raising for a message that can be skipped, it moves `at` past it.
        """
        raise NotImplementedError

    def push(self, chunk: bytes | bytearray | memoryview) -> None:
        self.base += self.at
        self.data = self.data[self.at :] + chunk
        self.at = 0

    def end(self) -> None:
        self.ended = True

    def drain(self, sink: Sink) -> bool:
        """Moves messages into the sink. True if it is full, False if more bytes are needed."""
        if self.failure:
            raise self.failure
        if watch := getattr(sink, "watch", None):
            watch(self)
        while not sink.full:
            self.take_ordinary(sink)
            if sink.full:
                break
            before = self.at
            self.start = (self.base + self.at, self.line)
            try:
                if not self.step(sink):
                    return False
            except DecodeError as error:
                self.locate(error)
                if self.on_error is None or self.at == before:
                    self.failure = error
                    raise
                self.index += 1
                self.on_error(error)
        return True

    def take_ordinary(self, sink: Any, most: int = sys.maxsize) -> int:
        """Runs the fast path, and returns how many messages it took."""
        count = 0
        if self._native and hasattr(sink, "scan"):
            if (shape := self.shape()) is not None:
                self.at, count, lines = sink.scan(
                    self.data, self.at, most, shape, self.index, self.base, self.line
                )
                self.line += lines
        elif type(sink) is Collector and most == sys.maxsize:
            before = len(sink.messages)
            self.read_ordinary(sink.messages)
            count = len(sink.messages) - before
        self.index += count
        return count

    def deliver(self, sink: Sink, message: Message) -> None:
        if isinstance(message, UnknownMessage) and len(self._unknown) < 20:
            if message.type not in self._unknown:
                self.notify("unknown-message", unknown_type(message.type).text)
            self._unknown.add(message.type)
        self.index += 1
        sink.put(message, self.index - 1, self.start[self.counts_lines])

    def notify(self, rule: str, text: str) -> None:
        if self.on_notice:
            self.on_notice(Notice(rule, text, self.start[self.counts_lines]))

    def locate(self, error: DecodeError) -> None:
        error.file, error.index, error.offset = self.name, self.index, self.start[0]
        error.line = self.start[1] if self.counts_lines else None

    def only_message(
        self, data: bytes | bytearray | memoryview, sink: Collector
    ) -> Any:
        """Reads data that should hold one message and no more."""
        self.push(data)
        self.end()
        self.drain(sink)
        if len(sink.messages) != 1:
            raise unreadable(
                "malformed", f"expected one message, got {len(sink.messages)}"
            )
        return sink.messages[0]
