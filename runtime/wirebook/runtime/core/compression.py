"""gzip and zstd, keeping every byte that can be had from a damaged stream.

zstd needs the `zstandard` package. gzip is quicker where `isal` is installed.
"""

from __future__ import annotations

import zlib
from collections.abc import Callable, Iterable, Iterator
from importlib import import_module
from typing import IO, Any

_GZIP = b"\x1f\x8b\x08"
_ZSTD = b"\x28\xb5\x2f\xfd"
MAGIC_BYTES = len(_ZSTD)  # enough of a file to tell whether it is compressed

# With larger pieces, malloc maps and faults in fresh pages for each.
PIECE_BYTES = 1 << 17


class CompressionError(ValueError):
    """A compressed stream is cut short or corrupt, after `offset` good bytes."""

    def __init__(self, text: str, offset: int) -> None:
        super().__init__(text, offset)
        self.text = text
        self.offset = offset

    def __str__(self) -> str:
        return f"offset {self.offset}: {self.text}"


def is_compressed(head: bytes) -> bool:
    return head.startswith((_GZIP, _ZSTD))


def decompressed(
    head: bytes, rest: Iterator[bytes], rewind: IO[bytes] | None
) -> Iterator[bytes]:
    """`rewind` is the file, just after `head`, if it can be read a second time."""
    pieces = (piece for part in ([head], rest) for piece in part)
    if head.startswith(_ZSTD):
        chunks = _unzstd(pieces)
    elif rewind:
        chunks = _gunzip_quickly(pieces, rewind, rewind.tell() - len(head))
    else:
        chunks = _gunzip_carefully(pieces)
    offset = 0
    try:
        for chunk in chunks:
            offset += len(chunk)
            yield chunk
    except (EOFError, zlib.error) as error:
        how = "is cut short" if isinstance(error, EOFError) else f"is corrupt ({error})"
        raise CompressionError(f"the compressed stream {how}", offset) from None


def compressing(file: IO[bytes], name: str) -> Any:
    """A file that compresses into this one as a name's ending asks, or else None."""
    if name.endswith(".gz"):
        return import_module("gzip").GzipFile("", "wb", 6, file, mtime=0)
    if name.endswith(".zst"):
        return import_module("zstandard").ZstdCompressor().stream_writer(file)
    return None


def _gunzip_quickly(
    pieces: Iterator[bytes], file: IO[bytes], start: int
) -> Iterator[bytes]:
    """isal is three times as fast as zlib, but loses its last output at a fault."""
    try:
        isal = import_module("isal.isal_zlib")
    except ImportError:
        yield from _gunzip_carefully(pieces)
        return
    done = 0
    try:
        for chunk in _members(pieces, lambda: isal.decompressobj(31), _inflate):
            done += len(chunk)
            yield chunk
    except (EOFError, isal.error):
        file.seek(start)
        again = _gunzip_carefully(iter(lambda: file.read(PIECE_BYTES), b""))
        yield from _after(done, again)


def _gunzip_carefully(pieces: Iterator[bytes]) -> Iterator[bytes]:
    def inflate(stream: Any, piece: bytes) -> Iterator[bytes]:
        spare, done = stream.copy(), 0
        try:
            for chunk in _inflate(stream, piece):
                done += len(chunk)
                yield chunk
        except zlib.error:  # again by the byte, up to the fault
            each_byte = (piece[at : at + 1] for at in range(len(piece)))
            yield from _after(done, map(spare.decompress, each_byte))
            raise

    return _members(pieces, lambda: zlib.decompressobj(31), inflate)


def _after(done: int, chunks: Iterator[bytes]) -> Iterator[bytes]:
    """The chunks without their first `done` bytes."""
    for chunk in chunks:
        if len(chunk) > done:
            yield chunk[done:]
        done = max(0, done - len(chunk))


def _inflate(stream: Any, piece: bytes) -> Iterator[bytes]:
    while not stream.eof:
        chunk = stream.decompress(piece, 4 * PIECE_BYTES)
        piece = stream.unconsumed_tail
        if chunk:
            yield chunk
        elif not piece:
            return


def _members(
    pieces: Iterator[bytes],
    start: Callable[[], Any],
    expand: Callable[[Any, bytes], Iterator[bytes]],
) -> Iterator[bytes]:
    """A file may hold several streams, with zeros after any of them."""
    stream = None
    for piece in pieces:
        while piece := piece if stream else piece.lstrip(b"\0"):
            stream = stream or start()
            yield from expand(stream, piece)
            piece, stream = (stream.unused_data, None) if stream.eof else (b"", stream)
    if stream:
        raise EOFError


def _unzstd(pieces: Iterator[bytes]) -> Iterator[bytes]:
    zstandard = import_module("zstandard")

    def expand(frame: Any, piece: bytes) -> Iterator[bytes]:
        return split([frame.decompress(piece)], PIECE_BYTES)

    # zstandard cannot cap its output, so small inputs bound what one step can give.
    start = zstandard.ZstdDecompressor().decompressobj
    try:
        yield from _members(split(pieces, 1024), start, expand)
    except zstandard.ZstdError as error:
        raise zlib.error(str(error)) from None


def split(chunks: Iterable[bytes], size: int) -> Iterator[bytes]:
    """The same bytes, in chunks of at most this size."""
    for chunk in chunks:
        for at in range(0, len(chunk), size):
            yield chunk[at : at + size]
