"""The files in a zip or tar archive, in name order and in bounded memory."""

from __future__ import annotations

import copy
import io
import lzma
import re
import stat
import struct
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from typing import IO, Any, NamedTuple, TypeAlias

from wirebook.runtime.core.compression import PIECE_BYTES, CompressionError, decompressed

from ._errors import FeedError
from ._names import name_order

MAX_MEMBERS = 10_000
MAX_INDEX_BYTES = 1 << 24  # a zip's directory, or the names in a tar

Member: TypeAlias = tuple[str, Iterator[bytes]]  # a name, and the stored bytes
Warn: TypeAlias = Callable[[str], object]

_NOT_DATA = re.compile(
    r"(^|/)(\.[^./][^/]*|__MACOSX)(/|$)"
    r"|(^|/)([^/]*readme[^/]*|licen[cs]e(\.\w+)?|thumbs\.db|desktop\.ini|(md5|sha\d+)sums?(\.txt)?)$"
    r"|\.(md5|sha\d+|pdf)$",
    re.IGNORECASE,
)
# zipfile expands bz2 without a bound, and knows neither zstd nor xz.
_SELF_DESCRIBING_METHODS = (zipfile.ZIP_BZIP2, 93, 95)
_ZIP_FAULTS = (
    zipfile.BadZipFile, zlib.error, lzma.LZMAError, struct.error, EOFError, OSError, OverflowError,
    ValueError,
)  # fmt: skip


class _Entry(NamedTuple):
    name: str
    is_file: bool
    info: Any


class ChunkReader(io.RawIOBase):
    """Chunks as a file that can only go forward. A read gives less than is asked at any time."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks = chunks
        self._rest = memoryview(b"")
        self._position = 0

    def read(self, size: int = -1) -> bytes:
        self._rest = self._rest or memoryview(next(self._chunks, b""))
        taken, self._rest = self._rest[:size], self._rest[size:]
        self._position += len(taken)
        return bytes(taken)

    def tell(self) -> int:
        return self._position

    def seek(self, position: int, whence: int = 0) -> int:
        while self._position < position and self.read(position - self._position):
            pass
        return self._position


class _Bounded:
    """A file for zipfile and tarfile, which read as much as a header claims."""

    def __init__(self, file: Any, name: str) -> None:
        self._file, self._name = file, name
        self.seek, self.tell, self.seekable = file.seek, file.tell, file.seekable
        self.last_read = b""

    def read(self, size: int = -1) -> bytes:
        if size > MAX_INDEX_BYTES:
            raise _too_long(self._name)
        self.last_read = b"".join(_pieces(self._file, MAX_INDEX_BYTES if size < 0 else size))
        return self.last_read


def _pieces(file: Any, size: int) -> Iterator[bytes]:
    while size > 0 and (piece := file.read(min(size, PIECE_BYTES))):
        size -= len(piece)
        yield piece


def _too_long(name: str) -> FeedError:
    return FeedError(
        f"{name}: the archive's index is longer than the limit of {MAX_INDEX_BYTES} bytes"
    )


def _limit_members(count: int, name: str) -> None:
    if count > MAX_MEMBERS:
        raise FeedError(f"{name}: the archive has more members than the limit of {MAX_MEMBERS:,}")


def _in_order(entries: Iterable[_Entry], archive: str, warn: Warn) -> list[_Entry]:
    chosen: dict[str, _Entry] = {}
    for entry in entries:
        name = entry.name.removeprefix("./")
        if not entry.is_file:
            warn(f"{archive}/{name} is passed over, since it is not a regular file")
        elif _NOT_DATA.search(name):
            warn(f"{archive}/{name} is passed over, since its name says that it is not data")
        else:
            if name in chosen:
                warn(f"{archive}/{name} is there twice, and the earlier one is passed over")
            chosen[name] = entry._replace(name=f"{archive}/{name}")
    return [chosen[name] for name in sorted(chosen, key=name_order)]


def zip_members(file: IO[bytes], name: str, warn: Warn) -> Iterator[Member]:
    bounded: Any = _Bounded(file, name)
    try:
        archive = zipfile.ZipFile(bounded)
        if _stated_count(file) not in (0xFFFF, len(archive.infolist()) & 0xFFFF):
            raise zipfile.BadZipFile("its directory lacks a member")
    except FeedError:
        raise
    except (*_ZIP_FAULTS, NotImplementedError) as error:
        raise FeedError(f"{name}: the zip archive is cut short or damaged ({error})") from None
    _limit_members(len(archive.infolist()), name)
    entries = (
        _Entry(info.filename, not stat.S_ISLNK(info.external_attr >> 16), info)
        for info in archive.infolist()
        if not info.filename.endswith("/")
    )
    for entry in _in_order(entries, name, warn):
        yield entry.name, _unzipped(archive, entry.info, entry.name)


def _stated_count(file: IO[bytes]) -> int:
    """zipfile does not compare it with the members that it finds."""
    file.seek(max(0, file.seek(0, io.SEEK_END) - PIECE_BYTES))
    return int.from_bytes(file.read().rpartition(b"PK\5\6")[2][6:8], "little")


def _unzipped(archive: zipfile.ZipFile, info: Any, name: str) -> Iterator[bytes]:
    if info.flag_bits & 1:
        raise FeedError(f"{name}: it is encrypted; unpack the archive with its password first")
    opened = info
    if info.compress_type in _SELF_DESCRIBING_METHODS:
        opened = copy.copy(info)
        opened.compress_type, opened.file_size = zipfile.ZIP_STORED, info.compress_size
        opened.CRC = None
    # zipfile cannot cap what LZMA gives either, so small inputs bound it.
    step = 4096 if info.compress_type == zipfile.ZIP_LZMA else PIECE_BYTES
    size = checksum = 0
    try:
        member: Any = archive.open(opened)
        with member:
            chunks: Iterator[bytes] = iter(lambda: member.read1(step), b"")
            if opened is not info:
                chunks = decompressed(next(chunks, b""), chunks, None)
            for chunk in chunks:
                size += len(chunk)
                checksum = info.CRC if opened is info else zlib.crc32(chunk, checksum)
                yield chunk
        if (size, checksum) != (info.file_size, info.CRC):
            raise zipfile.BadZipFile("its size or its checksum is wrong")
    except NotImplementedError as error:
        raise FeedError(f"{name}: {str(error).lower()}; unpack the archive first") from None
    except _ZIP_FAULTS as error:
        reason = str(error) or "it is cut short"
        raise FeedError(f"{name}: offset {size}: the zip archive is damaged ({reason})") from None


def tar_members(reopen: Callable[[], Any], name: str, warn: Warn) -> Iterator[Member]:
    """A tar has no index, so one pass finds the names, and a second reads the members.

    A compressed one only goes forward. A member that comes before its turn waits on disk.
    """
    listed, fault = _list_tar(reopen(), name)
    entries = _in_order(listed, name, warn)
    file = reopen()
    coming = sorted((entry.info for entry in entries), key=lambda info: -info.offset_data)
    waiting: dict[tarfile.TarInfo, int] = {}  # with its place in the spool
    with ExitStack() as stack:
        spool = None if file.seekable() else stack.enter_context(tempfile.TemporaryFile())
        for member, _, info in entries:
            if spool and info in waiting:
                yield member, _span(spool, waiting[info], info.size, member)
                continue
            while spool and (early := coming.pop()) is not info:
                waiting[early] = spool.seek(0, io.SEEK_END)
                spool.writelines(_span(file, early.offset_data, early.size, name))
            yield member, _span(file, info.offset_data, info.size, member)
    if fault:
        raise fault


def _span(file: Any, start: int, size: int, name: str) -> Iterator[bytes]:
    done, reason = 0, "the tar archive is cut short"
    try:
        file.seek(start)
        for piece in _pieces(file, size):
            done += len(piece)
            yield piece
    except CompressionError as error:
        reason = error.text
    if done < size:
        raise FeedError(f"{name}: offset {done}: {reason}")


def _list_tar(file: Any, name: str) -> tuple[list[_Entry], FeedError | None]:
    """The entries, and what is wrong after them."""
    entries: list[_Entry] = []
    bounded: Any = _Bounded(file, name)
    index_bytes = 0
    try:
        with tarfile.TarFile(fileobj=bounded) as archive:
            for count, info in enumerate(archive, 1):
                _limit_members(count, name)
                index_bytes += len(info.name) + len(info.linkname) + len(str(info.pax_headers))
                if index_bytes > MAX_INDEX_BYTES:
                    raise _too_long(name)
                if info.issparse():
                    raise FeedError(f"{name}/{info.name}: it is sparse; unpack the archive first")
                if info.size < 0:
                    raise tarfile.ReadError("a size is negative")
                if not info.isdir():
                    entries.append(_Entry(info.name, info.isfile(), info))
        # tarfile takes a bad header, or none, for the end.
        if bounded.last_read != bytes(tarfile.BLOCKSIZE):
            raise tarfile.ReadError("expected a header, or the mark of its end")
        if any(piece.strip(b"\0") for piece in iter(lambda: file.read(PIECE_BYTES), b"")):
            raise tarfile.ReadError("bytes follow the mark of its end")
    except FeedError:
        raise
    except CompressionError as error:
        return entries, FeedError(f"{name}: {error}")
    except (tarfile.TarError, ValueError, OverflowError, RecursionError, IndexError) as error:
        after = f" after {entries[-1].name}" if entries else ""
        text = f"the tar archive is cut short or damaged{after} ({error})"
        return entries, FeedError(f"{name}: {text}")
    return entries, None
