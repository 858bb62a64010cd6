"""Frames messages into a file, with the header fields that the book mapping reads."""

from __future__ import annotations

import struct
from typing import IO, Any

from wirebook.runtime.core.framing import Header
from wirebook.runtime.core.times import SECOND

from ._outline import Outline
from ._phrasebook import Phrasebook

_PCAP_HEADER = struct.pack("<IHH8xII", 0xA1B23C4D, 2, 4, 65535, 1)  # nanoseconds, Ethernet
_ETHERNET = bytes.fromhex("01005e7c0001 020000000001 0800")
_ADDRESSES = bytes([192, 0, 2, 1, 233, 252, 0, 1])  # from the ranges for documentation
_PORT = 30001


class Output:
    """Packets that only their datagrams can delimit are written as a packet capture."""

    def __init__(self, phrasebook: Phrasebook, file: IO[bytes]) -> None:
        self.framed = 0
        """How many messages there have been, apart from the preamble."""
        self._phrasebook, self._file, self._framing = phrasebook, file, phrasebook.framing
        self._encoder: Any = phrasebook.format.Encoder(
            framing=self._framing and self._framing.name, direction=phrasebook.direction
        )
        self._frame = self._framing.frame if self._framing else None
        self._packet = packet = self._framing.packet if self._framing else None
        self._is_capture = bool(packet and not (packet.count or packet.size or packet.marker))
        if self._is_capture:
            file.write(_PCAP_HEADER)

    def write(self, outline: Outline, message: Any, wire: dict[str, Any], time: int) -> None:
        def values(header: Header | None) -> dict[str, Any]:
            own = (place for place, its in outline.headers.items() if its is header)
            return {place.name: wire[place.key] for place in own if place.key in wire}

        encoder = self._encoder
        if outline.part.record in self._phrasebook.layout.preamble:
            self._file.write(encoder.feed(message))
            return
        self.framed += 1
        packet, frame = values(self._packet), values(self._frame)
        if self._packet and (packet or self._is_capture or self._phrasebook.framed_scopes):
            self._file.write(encoder.start_packet(packet))
        data = encoder.feed(message, frame) if frame else encoder.feed(message)
        self._file.write(_captured(data + encoder.close(), time) if self._is_capture else data)

    def close(self) -> None:
        self._file.write(self._encoder.close())


def _captured(payload: bytes, time: int) -> bytes:
    udp = struct.pack(">4H", _PORT, _PORT, 8 + len(payload), 0) + payload
    words = [0x4500, 20 + len(udp), 0, 0, 0x4011, 0, *struct.unpack(">4H", _ADDRESSES)]
    words[5] = -sum(words) % 0xFFFF
    frame = _ETHERNET + struct.pack(">10H", *words) + udp
    return struct.pack("<4I", *divmod(time, SECOND), len(frame), len(frame)) + frame
