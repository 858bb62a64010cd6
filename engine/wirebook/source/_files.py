"""The files that one source holds: itself, or the members of the archive that it is."""

from __future__ import annotations

import io
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from itertools import chain
from typing import Any

from wirebook.runtime.core.compression import CompressionError, is_compressed
from wirebook.runtime.core.sources import Chunks, Source, size_of

from ._errors import FeedError

_CHUNK_BYTES = 1 << 18
_TAR_HEADER_BYTES = 512
_ZIP_MAGICS = (b"PK\x03\x04", b"PK\x05\x06\0\0\0\0")


class Stored:
    """A path, bytes or a binary file. `size` and `consumed` count its bytes as they are stored."""

    def __init__(self, source: Source, name: str) -> None:
        if isinstance(source, io.TextIOBase):
            raise TypeError("expected a file opened in binary mode")
        self.source, self.name = source, name
        self.size: int | None = None
        self.consumed = 0
        self.is_read = False

    def measure(self) -> None:
        """Finds the size before the source's turn has come. A missing file raises here."""
        if isinstance(self.source, str | os.PathLike):
            size = os.stat(self.source).st_size
            self.size = size if os.path.isfile(self.source) else None
        elif isinstance(self.source, bytes | bytearray | memoryview):
            self.size = len(self.source)
        else:
            self.size = size_of(self.source)

    def read(self, warn: Callable[[str], object]) -> Iterator[str | bytes]:
        """Each file's name, and then its decompressed chunks."""
        with ExitStack() as stack:
            file: Any = self.source
            if isinstance(file, str | os.PathLike):
                file = stack.enter_context(open(file, "rb"))
            elif isinstance(file, bytes | bytearray | memoryview):
                file = io.BytesIO(file)
            self.size = size_of(file)
            start = None if self.size is None else file.tell()
            stored = Chunks(file, _CHUNK_BYTES)
            head, chunks = _headed(_named(stored, self.name), wait=start is not None)
            if _is_archive(head):
                for item in self._members(head, chunks, file, start, stack, warn):
                    self.consumed = stored.consumed if start is None else file.tell()
                    yield item
                self.consumed = self.size or self.consumed
                return
            yield self.name
            for chunk in chunks:
                self.consumed = stored.consumed
                yield chunk

    def _members(
        self,
        head: bytes,
        chunks: Iterator[bytes],
        file: Any,
        start: int | None,
        stack: ExitStack,
        warn: Callable[[str], object],
    ) -> Iterator[str | bytes]:
        import tempfile

        from ._archives import ChunkReader, tar_members, zip_members

        is_zip = head.startswith(_ZIP_MAGICS)
        is_plain = start == 0 and file.seek(0) == 0 and not is_compressed(file.read(16))
        if start == 0 and not is_plain and is_zip:
            file.seek(0)
            chunks = _named(Chunks(file, _CHUNK_BYTES), self.name)
        if start != 0 or (is_zip and not is_plain):  # name order needs more than one pass
            file, is_plain = stack.enter_context(tempfile.TemporaryFile()), True  # noqa: SIM115
            file.writelines(chunks)

        def reopen() -> Any:
            file.seek(0)
            return file if is_plain else ChunkReader(iter(Chunks(file, _CHUNK_BYTES)))

        name = None
        for name, stored in (
            zip_members(file, self.name, warn) if is_zip else tar_members(reopen, self.name, warn)
        ):
            member: Any = ChunkReader(stored)
            head, chunks = _headed(_named(Chunks(member, _CHUNK_BYTES), name), wait=True)
            if _is_archive(head):
                raise FeedError(f"{name}: it is an archive in an archive; unpack the outer one")
            yield name
            yield from chunks
        if name is None:
            raise FeedError(f"{self.name}: the archive holds no data file")


def _named(chunks: Chunks, name: str) -> Iterator[bytes]:
    try:
        yield from chunks
    except (CompressionError, ModuleNotFoundError) as error:
        raise FeedError(f"{name}: {error}") from None


def _headed(chunks: Iterator[bytes], *, wait: bool) -> tuple[bytes, Iterator[bytes]]:
    """The first bytes, and all the chunks. A pipe is not waited for, as it may be live."""
    head = b""
    try:
        with suppress(StopIteration):
            while not head or (len(head) < _TAR_HEADER_BYTES and (wait or _may_be_archive(head))):
                head += next(chunks)
    except FeedError as fault:
        chunks = _raising(fault)  # once the bytes before it have been read
    return head, chain([head] if head else [], chunks)


def _raising(fault: FeedError) -> Iterator[bytes]:
    yield from ()
    raise fault


def _may_be_archive(head: bytes) -> bool:
    """A tar starts with a name that is padded with zeros."""
    name, _, padding = head[:100].partition(b"\0")
    is_padded = bool(name) and len(padding) > 32 and not any(padding)
    return is_padded or any(magic.startswith(head) for magic in _ZIP_MAGICS)


def _is_archive(head: bytes) -> bool:
    return head.startswith(_ZIP_MAGICS) or head[257:265] in (b"ustar\x0000", b"ustar  \0")
