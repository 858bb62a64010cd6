"""gzip, bz2, xz, zstd and lz4, keeping what can be had from a damaged stream.

zstd needs the `zstandard` package, and lz4 the `lz4` package. gzip is quicker where
`isal` is installed.
"""

from __future__ import annotations

import zlib
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from importlib import import_module
from typing import IO, Any

_GZIP = b"\x1f\x8b\x08"
_ZSTD = b"\x28\xb5\x2f\xfd"
_XZ = b"\xfd7zXZ\0"
_LZ4 = b"\x04\x22\x4d\x18"
# Text may start with "BZh", so the mark of a first block, or of the end, must follow.
_BZ2 = tuple(
    b"BZh%d%b" % (level, mark)
    for level in range(1, 10)
    for mark in (b"1AY&SY", b"\x17rE8P\x90")
)
_MAGICS = (_GZIP, _ZSTD, _XZ, _LZ4, *_BZ2)
SUFFIXES = (".gz", ".zst", ".bz2", ".xz", ".lz4")
# Names that promise what no writer here gives.
_UNWRITTEN = (
    *(".tar" + suffix for suffix in ("", *SUFFIXES)),
    *(
        ".zip",
        ".tgz",
        ".tbz",
        ".tbz2",
        ".txz",
        ".7z",
        ".rar",
        ".lzma",
        ".zstd",
        ".gzip",
    ),
)
MAX_XZ_MEMORY_BYTES = 1 << 28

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
    return head.startswith(_MAGICS)


def is_undecided(head: bytes) -> bool:
    """Whether it takes more of a file's first bytes to tell if it is compressed."""
    return any(len(head) < len(magic) and magic.startswith(head) for magic in _MAGICS)


def decompressed(
    head: bytes, rest: Iterator[bytes], rewind: IO[bytes] | None
) -> Iterator[bytes]:
    """`rewind` is the file, just after `head`, if it can be read a second time."""
    pieces = (piece for part in ([head], rest) for piece in part)
    if head.startswith(_ZSTD):
        chunks = _unzstd(pieces)
    elif head.startswith(_BZ2):
        chunks = _expand(pieces, _module("bz2").BZ2Decompressor, OSError)
    elif head.startswith(_XZ):
        lzma = _module("lzma")
        start = partial(lzma.LZMADecompressor, lzma.FORMAT_XZ, MAX_XZ_MEMORY_BYTES)
        chunks = _expand(pieces, start, lzma.LZMAError)
    elif head.startswith(_LZ4):
        chunks = _expand(
            pieces, _module("lz4.frame").LZ4FrameDecompressor, RuntimeError
        )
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
    ending = name.lower()
    if ending.endswith(_UNWRITTEN):
        known = ", ".join(SUFFIXES)
        raise ValueError(f"{name}: such a file cannot be written; {known} compress")
    if ending.endswith(".gz"):
        return _module("gzip").GzipFile("", "wb", 6, file, mtime=0)
    if ending.endswith(".zst"):
        return _module("zstandard").ZstdCompressor().stream_writer(file)
    if ending.endswith(".bz2"):
        return _module("bz2").open(file, "wb")
    if ending.endswith(".xz"):
        return _module("lzma").open(file, "wb")
    if ending.endswith(".lz4"):
        return _module("lz4.frame").open(file, "wb", content_checksum=True)
    return None


def _module(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError as error:
        package = name.partition(".")[0]
        text = f"this compression needs the Python package {package}; install it"
        raise ModuleNotFoundError(text, name=package) from error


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
            piece = (stream.eof and stream.unused_data) or b""
            stream = None if stream.eof else stream
    if stream:
        raise EOFError


def _expand(
    pieces: Iterator[bytes], start: Callable[[], Any], fault: type[Exception]
) -> Iterator[bytes]:
    """For decompressors that work as bz2's does."""

    def expand(stream: Any, piece: bytes) -> Iterator[bytes]:
        while not stream.eof:
            try:
                chunk, piece = stream.decompress(piece, PIECE_BYTES), b""
            except fault as error:
                raise zlib.error(str(error)) from None
            if chunk:
                yield chunk
            elif stream.needs_input:
                return

    return _members(pieces, start, expand)


def _unzstd(pieces: Iterator[bytes]) -> Iterator[bytes]:
    zstandard = _module("zstandard")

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
