"""An input as a stream of chunks, decompressed by what its first bytes say."""

from __future__ import annotations

from collections.abc import Iterator

from wirebook.runtime.core.compression import CompressionError
from wirebook.runtime.core.sources import Chunks, Source, name_of

from ._errors import FeedError

_CHUNK_BYTES = 1 << 18


class Input:
    """Reads a path, bytes or a binary file once. `peek` looks ahead, even in a pipe."""

    def __init__(self, source: Source, *, name: str | None = None) -> None:
        self._source = Chunks(source, _CHUNK_BYTES)
        self.name: str = name or name_of(source) or "<data>"
        self._chunks = _read(self._source, self.name)
        self._ahead: list[bytes] = []
        self._fault: FeedError | None = None

    @property
    def size(self) -> int | None:
        """The bytes as stored, if that is known once reading has begun."""
        return self._source.size

    @property
    def consumed(self) -> int:
        """How many of the stored bytes have been read."""
        return self._source.consumed

    def peek(self, size: int, *, wait: bool = True) -> bytes:
        """The first bytes. Without `wait`, a pipe gives what it has, if that is anything."""
        try:
            while sum(map(len, self._ahead)) < size and (wait or self.size or not self._ahead):
                self._ahead.append(next(self._chunks))
        except StopIteration:
            pass
        except FeedError as fault:
            self._fault = fault  # raised once the bytes before it have been read
        return b"".join(self._ahead)[:size]

    def __iter__(self) -> Iterator[bytes]:
        while self._ahead:
            yield self._ahead.pop(0)
        if self._fault:
            raise self._fault
        yield from self._chunks


def _read(chunks: Chunks, name: str) -> Iterator[bytes]:
    try:
        yield from chunks
    except CompressionError as error:
        raise FeedError(f"{name}: {error}") from None
