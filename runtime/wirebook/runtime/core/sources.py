"""Reads a path, bytes or a binary file as chunks, decompressed if it is compressed."""

from __future__ import annotations

import io
import os
import stat
from collections.abc import Iterator
from contextlib import ExitStack
from typing import IO, Any, TypeAlias

from .compression import PIECE_BYTES, decompressed, is_compressed, is_undecided

File: TypeAlias = str | os.PathLike[str] | IO[bytes] | io.BufferedIOBase
Source: TypeAlias = File | bytes | bytearray | memoryview


def name_of(source: Source) -> str | None:
    is_path = isinstance(source, str | os.PathLike)
    name = source if is_path else getattr(source, "name", None)
    return os.fspath(name) if isinstance(name, str | os.PathLike) else None


class Chunks:
    """Iterate over it once. A damaged stream raises CompressionError at its fault."""

    def __init__(self, source: Source, chunk_bytes: int) -> None:
        if isinstance(source, io.TextIOBase):
            raise TypeError("expected a file opened in binary mode")
        self.size: int | None = None  # as stored, if that is known once reading begins
        self.consumed = 0  # of `size`
        self._source = source
        self._chunk_bytes = chunk_bytes

    def __iter__(self) -> Iterator[bytes]:
        with ExitStack() as stack:
            file: Any = self._source
            if isinstance(file, str | os.PathLike):
                file = stack.enter_context(open(file, "rb"))
            elif isinstance(file, bytes | bytearray | memoryview):
                file = io.BytesIO(file)
            self.size = size_of(file)
            stored = self._stored(file, self._chunk_bytes)
            head = b""
            while is_undecided(head) and (more := next(stored, b"")):
                head += more
            if is_compressed(head):
                rewind = None if self.size is None else file
                yield from decompressed(head, self._stored(file, PIECE_BYTES), rewind)
            elif head:
                yield head
                yield from stored

    def _stored(self, file: Any, size: int) -> Iterator[bytes]:
        read = getattr(file, "read1", file.read)  # a pipe's bytes come as they arrive
        while chunk := read(size):
            self.consumed += len(chunk)
            yield chunk


def size_of(file: Any) -> int | None:
    """None for a pipe, and for anything else that may be read only once."""
    if isinstance(file, io.BytesIO):
        return file.getbuffer().nbytes
    if not isinstance(file, io.BufferedReader | io.FileIO):
        return None
    try:
        status = os.fstat(file.fileno())
    except OSError:
        return None
    return status.st_size if stat.S_ISREG(status.st_mode) else None
