"""Streams of messages: an incremental decoder and encoder, and their use on files."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any, ClassVar, Generic

from .codec import Codec, M
from .compression import CompressionError, split
from .errors import DecodeError, EncodeError, Violation, unreadable, unwritable
from .parser import OnError, OnNotice, Parser
from .sinks import new_collector
from .sources import Chunks, File, Source, name_of

_CHUNK_BYTES = 1 << 14  # so small that a chunk's messages stay in the processor's cache


class Decoder(Generic[M]):
    """Turns bytes into messages, wherever the chunks are split. It does no I/O.

    A fault raises once every message before it has been returned. With `on_error`, a
    bad message that can be stepped over goes to that function instead.
    """

    codec: ClassVar[Codec[Any]]

    def __init__(
        self,
        *,
        framing: str | None = None,
        direction: str | None = None,
        on_error: OnError | None = None,
        on_notice: OnNotice | None = None,
    ) -> None:
        self._parser = self.codec.parser(
            framing=framing, direction=direction, on_error=on_error, on_notice=on_notice
        )
        self._sink = new_collector(self.codec.layout)

    def feed(self, chunk: bytes | bytearray | memoryview) -> list[M]:
        """The messages that this chunk completes."""
        if self._parser.ended:
            raise ValueError("the decoder is closed")
        if self._parser.failure is None:
            self._parser.push(chunk)
        return self._drain()

    def close(self) -> list[M]:
        """Returns a last message that needed no terminator, and refuses a partial one."""
        self._parser.end()
        messages = self._drain()
        if self._parser.failure:
            raise self._parser.failure
        return messages

    def _drain(self) -> list[M]:
        messages: list[M] = []
        try:
            while self._parser.drain(self._sink):
                messages += self._sink.take()
        except DecodeError:
            messages += self._sink.take()
            if not messages or self._parser.failure is None:
                raise
            return messages
        rest: list[M] = self._sink.take()
        return messages + rest if messages else rest

    @classmethod
    def read(
        cls,
        source: Source,
        *,
        framing: str | None = None,
        direction: str | None = None,
        on_error: OnError | None = None,
        on_notice: OnNotice | None = None,
    ) -> Iterator[M]:
        """Streams the messages of a path, bytes or a binary file, compressed or not."""
        parser = cls.codec.parser(
            framing=framing,
            direction=direction,
            on_error=on_error,
            on_notice=on_notice,
            name=name_of(source),
        )
        return chain.from_iterable(_batches(parser, source))


def _chunks(source: Source) -> Iterator[bytes]:
    try:
        yield from split(Chunks(source, _CHUNK_BYTES), _CHUNK_BYTES)
    except CompressionError as cause:
        error = unreadable("truncated", cause.text)
        error.file, error.offset = name_of(source), cause.offset
        raise error from None


def _batches(parser: Parser, source: Source) -> Iterator[list[Any]]:
    sink = new_collector(parser.layout)
    for chunk in chain(_chunks(source), [None]):
        if chunk is None:
            parser.end()
        else:
            parser.push(chunk)
        try:
            while parser.drain(sink):
                yield sink.take()
        except DecodeError:
            yield sink.take()
            raise
        yield sink.take()


class Encoder(Generic[M]):
    """Turns messages into a stream. It does no I/O."""

    codec: ClassVar[Codec[Any]]

    def __init__(
        self, *, framing: str | None = None, direction: str | None = None
    ) -> None:
        self.codec.layout.framing(framing)
        self.codec.layout.direction_number(direction)
        self._direction = direction

    def feed(self, message: M) -> bytes:
        """The bytes that are ready. Some may be held back until `close`."""
        raise NotImplementedError

    def close(self) -> bytes:
        """Whatever is left to write."""
        return b""

    def _go_one_way(self, name: str, direction: str | None) -> None:
        """Refuses a message of another direction, which may share a type with one of ours."""
        self._direction = self._direction or direction
        if direction not in (None, self._direction):
            text = f"it is {direction}, but the stream is {self._direction}"
            raise unwritable(name, Violation("framing", text))

    @classmethod
    def write(
        cls,
        destination: File,
        messages: Iterable[M],
        *,
        framing: str | None = None,
        direction: str | None = None,
    ) -> int:
        """Writes messages and returns their count. A path appears only once it is whole."""
        from .outputs import open_output  # readers need not pay for importing pathlib

        encoder = cls(framing=framing, direction=direction)
        count = 0
        with open_output(destination) as file:
            for message in messages:
                try:
                    file.write(encoder.feed(message))
                except EncodeError as error:
                    error.index = count
                    raise
                count += 1
            file.write(encoder.close())
        return count
