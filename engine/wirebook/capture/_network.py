"""Link, IP and transport headers: frames in, TCP segments and UDP datagrams out.

Lengths come from the IP and UDP headers, never from the frame, which may have padding or a trailer.
Checksums are not looked at, since network cards fill them in after the capture point.
"""

from __future__ import annotations

from collections.abc import Callable
from struct import Struct
from struct import error as StructError
from typing import Final, TypeAlias

from ._containers import FRAME_BYTES, Frame
from ._fragments import Fragments
from ._runs import udp_run

# Both addresses, then both ports, as on the wire.
Flow: TypeAlias = bytes
# A TCP segment or a UDP datagram. There are millions, and the compiled loops make and read them, so
# it is a plain tuple. These name its parts.
Segment: TypeAlias = tuple[int, int, int | None, Flow, bytes, int, tuple[int, int] | None]
NUMBER: Final = 0  # of the packet in the capture, from 1
OFFSET: Final = 1  # of the payload in the file
TIME: Final = 2  # in nanoseconds
FLOW: Final = 3
PAYLOAD: Final = 4
MISSING: Final = 5  # bytes that the snap length cut off the payload
TCP_HEADER: Final = 6  # its sequence number and flags; None for UDP

Notify: TypeAlias = Callable[[str, str, int], object]  # rule, text, place

FIN, SYN, RST, ACK = 1, 2, 4, 16

_TCP, _UDP = 6, 17
# link type: where its EtherType is, and where its header ends. Ethernet, and Linux cooked.
_TYPED_LINKS = {1: (12, 14), 113: (14, 16), 276: (0, 20)}
# link type: the bytes in front of the IP header. These are the loopback and raw links.
_BARE_LINKS = {0: 4, 108: 4, 12: 0, 14: 0, 101: 0, 228: 0, 229: 0}
_VLAN_TYPES = (b"\x81\x00", b"\x88\xa8", b"\x91\x00")
_IP_TYPES = (b"\x08\x00", b"\x86\xdd")
_IPV6_OPTIONS, _IPV6_FRAGMENT = (0, 43, 60), 44

_ipv4 = Struct(">BxHHHxB").unpack_from
_ipv6 = Struct(">4xHB").unpack_from
_ipv6_fragment = Struct(">BxHI").unpack_from
_udp = Struct(">HHH2x").unpack_from
_tcp = Struct(">HHI4xBB").unpack_from


class Dissector:
    def __init__(self, port: int | None, notify: Notify) -> None:
        self._port = port
        self._notify = notify
        self._fragments = Fragments(self._lose_fragments)
        self._warned: set[object] = set()
        self.frames = 0

    def segments(self, frames: list[Frame]) -> list[Segment]:
        found: list[Segment] = []
        port, at = -1 if self._port is None else self._port, 0
        while (at := udp_run(frames, at, port, found)) < len(frames):
            frame, at = frames[at], at + 1
            try:
                if segment := self._dissect(frame):
                    found.append(segment)
            except (StructError, IndexError):
                number, offset, *_ = frame
                text = f"packet {number} ends inside its headers; such packets are left out"
                self._warn_once("short", text, offset)
        self.frames += len(frames)
        return found

    def finish(self) -> None:
        self._fragments.expire(None)

    def _dissect(self, frame: Frame) -> Segment | None:
        _, offset, _, link, data = frame
        if link in _TYPED_LINKS:
            type_at, at = _TYPED_LINKS[link]
            while (kind := data[type_at : type_at + 2]) in _VLAN_TYPES:
                type_at, at = at + 2, at + 4
            if kind not in _IP_TYPES:
                return None
        elif link in _BARE_LINKS:
            at = _BARE_LINKS[link]
        else:
            self._warn_once(link, f"packets of link type {link} cannot be read", offset)
            return None
        version = data[at] >> 4
        if version == 4:
            return self._ipv4(frame, at)
        return self._ipv6(frame, at) if version == 6 else None

    def _ipv4(self, frame: Frame, at: int) -> Segment | None:
        data = frame[FRAME_BYTES]
        first, total, identity, fragment, protocol = _ipv4(data, at)
        start, addresses = at + (first & 15) * 4, data[at + 12 : at + 20]
        end = at + total if total else len(data)  # segmentation offload leaves it at 0
        if fragment & 0x3FFF:
            key, position = (addresses, protocol, identity), (fragment & 0x1FFF) * 8
            return self._fragment(frame, key, position, bool(fragment & 0x2000), start, end)
        return self._transport(frame, protocol, addresses, start, end)

    def _ipv6(self, frame: Frame, at: int) -> Segment | None:
        data = frame[FRAME_BYTES]
        size, protocol = _ipv6(data, at)
        start, addresses = at + 40, data[at + 8 : at + 40]
        end = start + size if size else len(data)
        while protocol in _IPV6_OPTIONS:
            protocol, start = data[start], start + 8 + 8 * data[start + 1]
        if protocol == _IPV6_FRAGMENT:
            protocol, fragment, identity = _ipv6_fragment(data, start)
            key = addresses, protocol, identity
            return self._fragment(frame, key, fragment & ~7, bool(fragment & 1), start + 8, end)
        return self._transport(frame, protocol, addresses, start, end)

    def _fragment(
        self,
        frame: Frame,
        key: tuple[bytes, int, int],
        position: int,
        has_more: bool,
        start: int,
        end: int,
    ) -> Segment | None:
        number, offset, time, link, data = frame
        addresses, protocol, _ = key
        if protocol not in (_TCP, _UDP):
            return None
        size = None if has_more else position + end - start
        whole = self._fragments.add(key, number, offset, position, data[start:end], size)
        if whole is None:
            return None
        joined = number, max(0, offset + end - len(whole)), time, link, whole
        return self._transport(joined, protocol, addresses, 0, len(whole))

    def _transport(
        self, frame: Frame, protocol: int, addresses: bytes, at: int, end: int
    ) -> Segment | None:
        number, offset, time, _, data = frame
        if protocol == _UDP:
            source, destination, size = _udp(data, at)
            start, end, tcp = at + 8, min(end, at + size) if size else end, None
        elif protocol == _TCP:
            source, destination, sequence, words, flags = _tcp(data, at)
            start, tcp = at + max(5, words >> 4) * 4, (sequence, flags)
        else:
            return None
        if self._port not in (None, source, destination):
            return None
        payload = data[start:end]
        missing = max(0, end - start - len(payload))
        return number, offset + start, time, addresses + data[at : at + 4], payload, missing, tcp

    def _lose_fragments(self, number: int, offset: int, head: bytes) -> None:
        ports = int.from_bytes(head[:2]), int.from_bytes(head[2:4])
        if not head or self._port in (None, *ports):
            text = f"packet {number} is a fragment of an IP datagram that is never completed"
            self._notify("lost-fragment", text, offset)

    def _warn_once(self, kind: object, text: str, offset: int) -> None:
        if kind not in self._warned:
            self._warned.add(kind)
            self._notify("unreadable-packet", text, offset)


def reverse(flow: Flow) -> Flow:
    half = len(flow) // 2 - 2
    return flow[half:-4] + flow[:half] + flow[-2:] + flow[-4:-2]


def endpoints(flow: Flow) -> tuple[tuple[str, int], tuple[str, int]]:
    from ipaddress import ip_address

    half = len(flow) // 2 - 2
    return (
        (str(ip_address(flow[:half])), int.from_bytes(flow[-4:-2])),
        (str(ip_address(flow[half:-4])), int.from_bytes(flow[-2:])),
    )


def flow_text(flow: Flow, is_tcp: bool) -> str:
    ends = (
        f"[{host}]:{port}" if ":" in host else f"{host}:{port}" for host, port in endpoints(flow)
    )
    return ("tcp " if is_tcp else "udp ") + " > ".join(ends)
