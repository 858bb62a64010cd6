"""pcap and pcapng: chunks of a file in, link-layer frames out, a batch for each chunk.

Times are integers throughout. A fault is raised after every frame in front of it.
"""

from __future__ import annotations

from collections.abc import Iterator
from struct import Struct, unpack_from
from struct import error as StructError
from typing import Any, Final, NamedTuple, TypeAlias

from wirebook.source import FeedError, Input
from wirebook.source.internal import MAGIC_BYTES, FileStart, starts_capture

from ._runs import Frames

# packet number, file offset, nanoseconds, link type, bytes
Frame: TypeAlias = tuple[int, int, int | None, int, bytes]
FRAME_BYTES: Final = 4

_MAX_RECORD_BYTES = 1 << 24
_SECOND = 10**9
# magic: nanoseconds in a tick, bytes in a record's header
_PCAP_KINDS = {0xA1B2C3D4: (1000, 16), 0xA1B23C4D: (1, 16), 0xA1B2CD34: (1000, 24)}
_SECTION = b"\n\r\r\n"
_SECTION_ORDERS = {b"\x1a\x2b\x3c\x4d": ">", b"\x4d\x3c\x2b\x1a": "<"}
_INTERFACE, _OLD_PACKET, _SIMPLE_PACKET, _PACKET = 1, 2, 3, 6
_RESOLUTION_OPTION, _OFFSET_OPTION = 9, 14


class _Corrupt(Exception):
    """The record at the reader's `at` cannot be read."""


def frames(source: Input) -> Iterator[Frames]:
    """Offsets and packet numbers count through all the files. Errors name their own file.

    A file has a header of its own, or else it carries on from the very byte before it.
    """
    reader: _Reader | None = None
    data, base, count = b"", 0, 0
    latest_start = None  # the time of the first packet in the file before

    def fault(offset: int, text: str) -> FeedError:
        start = next((s for s in source.starts[::-1] if s.offset <= offset), FileStart(source.name))
        return FeedError(f"{start.name}: offset {offset - start.offset}: the capture is {text}")

    def after(start: FileStart) -> str:
        own = (reader.count if reader else 0) - start.packets_before
        return f"after packet {own}" if own > 0 else "before any packet"

    previous = FileStart(source.name)
    for start, chunks in source.files():
        start.offset, start.packets_before = base + len(data), count
        if reader and starts_capture(source.peek_file(MAGIC_BYTES)):
            if data:
                raise fault(base, f"cut short {after(previous)}")
            reader = None
        previous = start
        for chunk in chunks:
            data += chunk
            if reader is None:
                if len(data) < len(_SECTION):
                    continue
                reader = _Pcapng() if data.startswith(_SECTION) else _Pcap()
                reader.count = count
            found = Frames(data, base)
            try:
                reader.read(data, base, found)
            except _Corrupt as error:
                yield found
                where = f" {after(start)}" if reader.count > start.packets_before else ""
                raise fault(base + reader.at, f"corrupt{where}: {error}") from None
            if found and count == start.packets_before and (time := found[0][2]) is not None:
                if latest_start is not None and time < latest_start:
                    text = "starts earlier than the file before it; give the files in order of time"
                    source.warnings.append(("file-order", f"{start.name} {text}"))
                latest_start = time
            data, base, count = data[reader.at :], base + reader.at, reader.count
            yield found
    if data or reader is None:
        raise fault(base, f"cut short {after(previous)}")


class _Reader:
    at = 0  # how much of the last data it used
    count = 0

    def read(self, data: bytes, base: int, found: Frames) -> None:
        raise NotImplementedError


class _Pcap(_Reader):
    _record_format: dict[str, Any] | None = None

    def read(self, data: bytes, base: int, found: Frames) -> None:
        self.at = 0
        if self._record_format is None:
            if len(data) < 24:
                return
            self._record_format, self.at = self._read_header(data), 24
        self.at = found.pcap_run(self.at, self.count, **self._record_format)
        self.count += len(found)
        order: Any = "little" if self._record_format["little"] else "big"
        field = data[self.at + 8 : self.at + 12]
        if (length := int.from_bytes(field, order)) > _MAX_RECORD_BYTES:
            raise _Corrupt(f"a packet claims {length} bytes")

    def _read_header(self, data: bytes) -> dict[str, Any]:
        for order in "<>":
            magic, link = unpack_from(f"{order}I16xI", data)
            if magic in _PCAP_KINDS:
                tick, head = _PCAP_KINDS[magic]
                link &= 0xFFFF  # the upper bits describe a checksum
                return {"little": order == "<", "head": head, "tick": tick, "link": link}
        raise _Corrupt("it starts as neither pcap nor pcapng does")


class _Interface(NamedTuple):
    link: int
    snap_length: int
    ticks_per_second: int
    epoch: int  # nanoseconds


class _Pcapng(_Reader):
    def __init__(self) -> None:
        self._start_section("<")

    def _start_section(self, order: str) -> None:
        self._order = order
        self._interfaces: list[_Interface] = []
        self._head = Struct(f"{order}II").unpack_from
        self._packet_heads = {
            _PACKET: Struct(f"{order}8xIIII").unpack_from,
            _OLD_PACKET: Struct(f"{order}8xH2xIII").unpack_from,
        }

    def read(self, data: bytes, base: int, found: Frames) -> None:
        at, before = 0, self.count
        while True:
            little, interfaces = self._order == "<", self._interfaces
            at = found.pcapng_run(at, self.count, little=little, interfaces=interfaces)
            self.at, self.count = at, before + len(found)
            if at + 12 > len(data):
                return
            if data.startswith(_SECTION, at):
                if data[at + 8 : at + 12] not in _SECTION_ORDERS:
                    raise _Corrupt("a section has no byte-order mark")
                self._start_section(_SECTION_ORDERS[data[at + 8 : at + 12]])
            kind, length = self._head(data, at)
            if not 12 <= length <= _MAX_RECORD_BYTES or length & 3:
                raise _Corrupt(f"a block claims {length} bytes")
            end = at + length
            if end > len(data):
                return
            if data[end - 4 : end] != data[at + 4 : at + 8]:
                raise _Corrupt("a block's two lengths differ")
            try:
                if kind in self._packet_heads:
                    found.append(self._packet(kind, data, at, end, base))
                elif kind == _SIMPLE_PACKET:
                    found.append(self._simple_packet(data[at : end - 4], base + at))
                elif kind == _INTERFACE:
                    self._interfaces.append(self._interface(data[at : end - 4]))
            except StructError:
                raise _Corrupt("a block is too short for its kind") from None
            except IndexError:
                raise _Corrupt("a packet's interface is not described") from None
            at = end

    def _packet(self, kind: int, data: bytes, at: int, end: int, base: int) -> Frame:
        interface, high, low, length = self._packet_heads[kind](data, at)
        link, _, rate, epoch = self._interfaces[interface]
        start = at + 28
        if start + length > end - 4:
            raise _Corrupt(f"a packet of {length} bytes overruns its block")
        self.count += 1
        time = epoch + (high << 32 | low) * _SECOND // rate
        return self.count, base + start, time, link, data[start : start + length]

    def _simple_packet(self, block: bytes, offset: int) -> Frame:
        (length,) = unpack_from(f"{self._order}I", block, 8)
        link, snap_length, _, _ = self._interfaces[0]
        self.count += 1
        frame = block[12 : 12 + min(length, snap_length or length)]
        return self.count, offset + 12, None, link, frame

    def _interface(self, block: bytes) -> _Interface:
        link, snap_length = unpack_from(f"{self._order}H2xI", block, 8)
        rate, epoch, at = 10**6, 0, 16
        while at + 4 <= len(block):
            code, size = unpack_from(f"{self._order}HH", block, at)
            if code == _RESOLUTION_OPTION:
                (power,) = unpack_from("B", block, at + 4)
                rate = 2 ** (power & 0x7F) if power & 0x80 else 10**power
            elif code == _OFFSET_OPTION:
                epoch = unpack_from(f"{self._order}q", block, at + 4)[0] * _SECOND
            at += 4 + size + -size % 4
        return _Interface(link, snap_length, rate, epoch)
