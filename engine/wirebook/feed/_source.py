"""An input as a stream of chunks, decompressed by what its first bytes say."""

from __future__ import annotations

import io
import os
import stat
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import IO, Any, TypeAlias

from ._errors import FeedError

Source: TypeAlias = (
    str | os.PathLike[str] | bytes | bytearray | memoryview | IO[bytes] | io.BufferedIOBase
)

_CHUNK_BYTES = 1 << 18
_GZIP = b"\x1f\x8b\x08"
_ZSTD = b"\x28\xb5\x2f\xfd"


class Input:
    """Reads a path, bytes or a binary file once. `peek` looks ahead, even in a pipe."""

    def __init__(self, source: Source, *, name: str | None = None) -> None:
        if isinstance(source, io.TextIOBase):
            raise TypeError("expected a file opened in binary mode")
        own = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
        self.name: str = name or (
            os.fspath(own) if isinstance(own, str | os.PathLike) else "<data>"
        )
        self.size: int | None = None  # as stored, where that is known
        self.consumed = 0  # of `size`
        self._chunks = self._read(source)
        self._ahead: list[bytes] = []
        self._fault: FeedError | None = None

    def peek(self, size: int, *, wait: bool = True) -> bytes:
        """The first bytes. Without `wait`, a pipe gives what it has, if that is anything."""
        try:
            while sum(map(len, self._ahead)) < size and (wait or self.size or not self._ahead):
                self._ahead.append(next(self._chunks))
        except StopIteration:
            pass
        except FeedError as fault:
            self._fault = fault  # it is raised in its turn
        return b"".join(self._ahead)[:size]

    def __iter__(self) -> Iterator[bytes]:
        while self._ahead:
            yield self._ahead.pop(0)
        if self._fault:
            raise self._fault
        yield from self._chunks

    def _read(self, source: Source) -> Iterator[bytes]:
        with ExitStack() as stack:
            file: Any = source
            if isinstance(source, str | os.PathLike):
                file = stack.enter_context(open(source, "rb"))
            elif isinstance(source, bytes | bytearray | memoryview):
                file = io.BytesIO(source)
            self.size = _size_of(file)
            read: Callable[[int], bytes] = getattr(file, "read1", file.read)

            def counted(size: int) -> bytes:
                data = read(size)
                self.consumed += len(data)
                return data

            head = b""
            while len(head) < len(_ZSTD) and (more := counted(_CHUNK_BYTES)):
                head += more
            if head.startswith((_GZIP, _ZSTD)):
                from ._compressed import decompressed

                rewind = file if self.size is not None else None
                yield from decompressed(head, counted, rewind, self.name, head.startswith(_GZIP))
            elif head:
                yield head
                yield from iter(lambda: counted(_CHUNK_BYTES), b"")


def _size_of(file: Any) -> int | None:
    if isinstance(file, io.BytesIO):
        return file.getbuffer().nbytes
    if not isinstance(file, io.BufferedReader | io.FileIO):
        return None
    try:
        status = os.fstat(file.fileno())
    except OSError:
        return None
    return status.st_size if stat.S_ISREG(status.st_mode) else None
