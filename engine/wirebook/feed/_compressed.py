"""gzip and zstd, keeping every byte that can be had from a stream that is cut short or corrupt."""

from __future__ import annotations

import zlib
from collections.abc import Callable, Iterator
from itertools import chain
from typing import IO, Any

from ._errors import FeedError

_CHUNK_BYTES = 1 << 17  # with larger pieces, malloc maps and faults in fresh pages for each


def decompressed(
    head: bytes, read: Callable[[int], bytes], rewind: IO[bytes] | None, name: str, is_gzip: bool
) -> Iterator[bytes]:
    """`rewind` is the file, if it can be read a second time."""
    pieces = chain([head], iter(lambda: read(_CHUNK_BYTES), b""))
    if not is_gzip:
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
        raise FeedError(f"{name}: offset {offset}: the compressed stream {how}") from None


def _gunzip_quickly(pieces: Iterator[bytes], file: IO[bytes], start: int) -> Iterator[bytes]:
    """isal is three times as fast as zlib, but a fault takes its last output with it."""
    from isal import isal_zlib

    isal_error: Any = isal_zlib.error  # its stubs do not call it an exception
    done = 0
    try:
        for chunk in _members(pieces, lambda: isal_zlib.decompressobj(31), _inflate):
            done += len(chunk)
            yield chunk
    except (EOFError, isal_error):
        file.seek(start)
        for chunk in _gunzip_carefully(iter(lambda: file.read(_CHUNK_BYTES), b"")):
            if len(chunk) > done:
                yield chunk[done:]
            done = max(0, done - len(chunk))


def _gunzip_carefully(pieces: Iterator[bytes]) -> Iterator[bytes]:
    def inflate(stream: Any, piece: bytes) -> Iterator[bytes]:
        spare, done = stream.copy(), 0
        try:
            for chunk in _inflate(stream, piece):
                done += len(chunk)
                yield chunk
        except zlib.error:
            for at in range(len(piece)):  # again by the byte, up to the fault
                chunk = spare.decompress(piece[at : at + 1])
                if len(chunk) > done:
                    yield chunk[done:]
                done = max(0, done - len(chunk))
            raise

    return _members(pieces, lambda: zlib.decompressobj(31), inflate)


def _inflate(stream: Any, piece: bytes) -> Iterator[bytes]:
    while not stream.eof:
        chunk = stream.decompress(piece, 4 * _CHUNK_BYTES)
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
    import zstandard

    # zstandard cannot cap its output, so small inputs bound what one step can expand to.
    step = 1024
    small = (piece[at : at + step] for piece in pieces for at in range(0, len(piece), step))
    start = zstandard.ZstdDecompressor().decompressobj
    try:
        for chunk in _members(small, start, lambda frame, piece: iter([frame.decompress(piece)])):
            for at in range(0, len(chunk), _CHUNK_BYTES):
                yield chunk[at : at + _CHUNK_BYTES]
    except zstandard.ZstdError as error:
        raise zlib.error(str(error)) from None
