"""Keeps the bytes that clients send to a server, in a file for each connection."""

from __future__ import annotations

import os
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import IO

from wirebook.feed import Feed, Input, atomic_output
from wirebook.runtime.core.compression import SUFFIXES
from wirebook.runtime.core.outputs import compressed_output
from wirebook.runtime.protocols import Format

from ._codec import SessionCodec
from ._errors import SessionError
from ._link import Signal

_PRIVATE = 0o600  # a login holds a password


@dataclass(frozen=True, slots=True)
class Transcript:
    """A file with every byte that one client sent on one connection, and nothing else."""

    path: Path
    """Where the file is."""
    peer: str
    """The client's address and port."""
    size: int
    """How many bytes the client sent."""
    failure: SessionError | None
    """Why the connection ended, or None if it ended in good order."""
    format: Format = field(repr=False)
    """The session's format."""
    framing: str = field(repr=False)
    """The name of the session's framing."""

    def feed(self, name: str | None = None) -> Feed:
        """Opens the file for reading. Findings and errors call it `name`, or else by its path."""
        return Feed(self.format, Input(self.path, name=name), framing=self.framing)


class Transcripts:
    """Names a server's files, and lists those that are finished."""

    def __init__(self, first: Path, codec: SessionCodec) -> None:
        self.finished: list[Transcript] = []
        self.error: OSError | None = None  # the first that has cost a file
        self.codec, self.changed = codec, Signal()
        self._first, self._numbers, self._given = first, count(1), 0
        if first.exists() and not first.is_file():
            raise ValueError(f"cannot record in {first}, which is not a regular file")
        with suppress(_TrialOverError), ExitStack() as stack:  # fails before any client comes
            _open(first, stack)
            raise _TrialOverError

    def next_path(self) -> Path:
        """Only the first may replace a file, since the user chose only that name."""
        first = self._first
        if (number := next(self._numbers)) == 1:
            return first
        stem = (first.with_suffix("") if first.suffix.lower() in SUFFIXES else first).stem
        ending = first.name.removeprefix(stem)
        while os.path.lexists(path := first.with_name(f"{stem}-{number}{ending}")):
            number = next(self._numbers)
        return path

    async def next_finished(self) -> Transcript:
        await self.changed.until(lambda: self.error or self._given < len(self.finished))
        if self.error:
            raise self.error
        self._given += 1
        return self.finished[self._given - 1]


class _TrialOverError(Exception):
    """Leaves an output without giving it its name."""


def _open(path: Path, stack: ExitStack) -> IO[bytes]:
    temporary = stack.enter_context(atomic_output(path))
    temporary.touch(_PRIVATE)
    file: IO[bytes] = stack.enter_context(compressed_output(temporary, path))
    return file


class Transcriber:
    """Writes one connection's file. A connection that sends nothing gets none."""

    def __init__(self, transcripts: Transcripts) -> None:
        self._owner, self._stack = transcripts, ExitStack()
        self._path, self._size = Path(), 0
        self._file: IO[bytes] | None = None
        self._has_failed = False

    def write(self, data: bytes) -> None:
        if self._has_failed:
            return
        try:
            with self._stack as stack:  # an error removes the file, which would lack some bytes
                if self._file is None:
                    self._path = self._owner.next_path()
                    self._file = _open(self._path, stack)
                self._file.write(data)
                self._size += len(data)
                self._stack = stack.pop_all()
        except OSError as error:
            self._fail(error)

    def finish(self, peer: str, failure: SessionError | None) -> None:
        """Gives the file its name."""
        if self._file is None or self._has_failed:
            return
        try:
            self._stack.close()
        except OSError as error:
            self._fail(error)
            return
        owner, codec = self._owner, self._owner.codec
        owner.finished.append(
            Transcript(self._path, peer, self._size, failure, codec.format, codec.framing.name)
        )
        owner.changed.notify()

    def _fail(self, error: OSError) -> None:
        error.filename = error.filename or os.fspath(self._path)
        self._has_failed, self._owner.error = True, self._owner.error or error
        self._owner.changed.notify()
