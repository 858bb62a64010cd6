"""IP and transport headers: frames in, TCP segments and UDP datagrams out.

Lengths come from the IP and UDP headers, never from the frame, which may have padding or a trailer.
Checksums are not looked at, since network cards fill them in after the capture point.
"""

from __future__ import annotations

from struct import Struct
from struct import error as StructError
from typing import Final, TypeAlias

from . import _links
from ._containers import FRAME_BYTES, Frame
from ._fragments import Fragments, Key
from ._runs import Frames, Segments
from ._tally import Notify, Tally

# Both addresses, then both ports, as on the wire.
Flow: TypeAlias = bytes
# A TCP segment or a UDP datagram. The compiled loops make them too, so it is a plain tuple.
# These name its parts.
Segment: TypeAlias = tuple[int, int, int | None, Flow, bytes, int, tuple[int, int, int] | None]
NUMBER: Final = 0  # of the packet in the capture, from 1
OFFSET: Final = 1  # of the payload in the file
TIME: Final = 2  # in nanoseconds
FLOW: Final = 3
PAYLOAD: Final = 4
MISSING: Final = 5  # bytes that the snap length cut off the payload
TCP_HEADER: Final = 6  # its sequence number, acknowledgement and flags; None for UDP

FIN, SYN, RST, ACK = 1, 2, 4, 16

_TCP, _UDP = 6, 17
_IPV6_OPTIONS, _IPV6_FRAGMENT = (0, 43, 60), 44
# These hold no TCP or UDP.
_CONTROL_PROTOCOLS = {1: "ICMP", 2: "IGMP", 58: "ICMPv6", 89: "OSPF", 103: "PIM", 112: "VRRP"}
_MAX_TUNNELS = 8  # one inside another
_MAX_BROKEN_FLOWS = 4096

_ipv4 = Struct(">BxHHHxB").unpack_from
_ipv6 = Struct(">4xHB").unpack_from
_ipv6_fragment = Struct(">BxHI").unpack_from
_udp = Struct(">HHH2x").unpack_from
_tcp = Struct(">HHIIBB").unpack_from


class Dissector:
    def __init__(self, port: int | None, notify: Notify) -> None:
        self._port = port
        self._fragments = Fragments(self._lose_fragments)
        self._tunnels = 0  # that the packet in hand has come through
        self.left_out = Tally(notify)
        self.frames = 0
        # The latest datagram of each flow that lost a fragment: its place, and its first bytes.
        # Without the first fragment, only the addresses are known.
        self.broken: dict[Flow, tuple[int, bytes]] = {}

    def segments(self, frames: Frames) -> Segments:
        found = Segments.of(frames)
        port, at = -1 if self._port is None else self._port, 0
        while (at := found.udp_run(frames, at, port)) < len(frames):
            frame, at = frames[at], at + 1
            try:
                if segment := self._dissect(frame):
                    found.append(segment)
            except (StructError, IndexError):
                self._leave_out(frame, "cut inside its headers")
        self.frames += len(frames)
        return found

    def finish(self) -> None:
        self._fragments.expire(None)

    def _dissect(self, frame: Frame) -> Segment | None:
        _, _, _, link, data = frame
        self._tunnels = 0
        if link == 1 and data[12:15] == b"\x08\x00\x45":  # plain IPv4 on Ethernet
            return self._ipv4(frame, 14)
        if payload := _links.link_payload(link, data):
            return self._network(frame, *payload)
        self._leave_out(frame, f"link type {link}")
        return None

    def _network(self, frame: Frame, kind: int, at: int) -> Segment | None:
        data = frame[FRAME_BYTES]
        kind, at = _links.unwrap(kind, data, at)
        if kind in _links.CONTROL_TYPES:
            self._leave_out(frame, _links.CONTROL_TYPES[kind], is_control=True)
        elif kind not in (_links.IPV4, _links.IPV6):
            self._leave_out(frame, f"EtherType 0x{kind:04x}")
        elif (version := data[at] >> 4) == 4:
            return self._ipv4(frame, at)
        elif version == 6:
            return self._ipv6(frame, at)
        else:
            self._leave_out(frame, f"IP version {version}")
        return None

    def _tunnel(self, frame: Frame, kind: int, at: int) -> Segment | None:
        self._tunnels += 1
        if self._tunnels <= _MAX_TUNNELS:
            return self._network(frame, kind, at)
        self._leave_out(frame, f"more than {_MAX_TUNNELS} tunnels")
        return None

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
        key: Key,
        position: int,
        has_more: bool,
        start: int,
        end: int,
    ) -> Segment | None:
        number, offset, time, link, data = frame
        addresses, protocol, _ = key
        if protocol not in (_TCP, _UDP, *_links.TUNNEL_PROTOCOLS):
            self._leave_out_protocol(frame, protocol)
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
            start, claimed, tcp = at + 8, at + size if size else end, None
            if destination in _links.TUNNEL_PORTS and (
                inner := _links.udp_tunnel(destination, data, start)
            ):
                return self._tunnel(frame, *inner)
        elif protocol == _TCP:
            source, destination, sequence, acknowledged, words, flags = _tcp(data, at)
            start, claimed = at + max(5, words >> 4) * 4, end
            tcp = sequence, acknowledged, flags
        elif protocol in _links.TUNNEL_PROTOCOLS:
            return self._tunnel(frame, *_links.ip_tunnel(protocol, data, at))
        else:
            self._leave_out_protocol(frame, protocol)
            return None
        if self._port not in (None, source, destination):
            return None
        if claimed < start:
            self._leave_out(frame, "a length that ends inside its headers")
            return None
        payload = data[start : min(end, claimed)]
        missing = claimed - start - len(payload)
        return number, offset + start, time, addresses + data[at : at + 4], payload, missing, tcp

    def _lose_fragments(self, key: Key, offset: int, head: bytes) -> None:
        addresses, protocol, _ = key
        ports = int.from_bytes(head[:2]), int.from_bytes(head[2:4])
        if head and protocol in (_TCP, _UDP) and self._port not in (None, *ports):
            return
        self.left_out.add("lost-fragment", "left out for lack of an IP fragment", offset)
        if protocol == _UDP and len(self.broken) < _MAX_BROKEN_FLOWS:
            self.broken[addresses + head[:4]] = offset, head[8:]

    def _leave_out_protocol(self, frame: Frame, protocol: int) -> None:
        name = _CONTROL_PROTOCOLS.get(protocol)
        self._leave_out(frame, name or f"IP protocol {protocol}", is_control=bool(name))

    def _leave_out(self, frame: Frame, cause: str, *, is_control: bool = False) -> None:
        """A control packet is known to be on no port, so choosing a port leaves it out too."""
        _, offset, *_ = frame
        if not is_control:
            self.left_out.add("unreadable-packet", "left out unopened", offset, cause)
        elif self._port is None:
            self.left_out.add("other-traffic", "left out as neither TCP nor UDP", offset, cause)


def receiver(flow: Flow) -> bytes:
    return flow[len(flow) // 2 - 2 : -4] + flow[-2:]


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
