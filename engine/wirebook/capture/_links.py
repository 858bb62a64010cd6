"""Finds the IP packet in a link-layer frame, and the packet that a tunnel carries.

A payload is named by its EtherType throughout. Each function gives one, and where it starts.
"""

from __future__ import annotations

from struct import Struct

IPV4, IPV6 = 0x0800, 0x86DD
_ETHERNET, _MPLS, _ARISTA, _PPPOE = 0x6558, 0x8847, 0xD28B, 0x8864
_MPLS_MULTICAST, _ERSPAN, _ERSPAN_3 = 0x8848, 0x88BE, 0x22EB
_MAX_LENGTH_FIELD = 1500  # a smaller EtherType is the length of an LLC frame
_MAX_HEADERS = 32

# EtherType: the bytes in front of the next EtherType.
_TAGS = {
    **dict.fromkeys((0x8100, 0x88A8, 0x9100, 0x9200), 2),  # VLANs
    0x8926: 4,  # VN-Tag
    0x893F: 6,  # a port extender's tag
    0x8909: 6,  # Cisco's metadata
    0x88E7: 16,  # a backbone bridge's tag, and the inner addresses
    _ETHERNET: 12,
}
_OPENED = {IPV4, IPV6, _MPLS, _MPLS_MULTICAST, _ARISTA, _PPPOE, *_TAGS}
# These hold no TCP or UDP.
CONTROL_TYPES = {0x0806: "ARP", 0x8808: "pause", 0x8809: "LACP", 0x88CC: "LLDP", 0x88F7: "PTP"}
CONTROL_TYPES[_MAX_LENGTH_FIELD] = "LLC"

# link type: where its EtherType is, and where its header ends. Ethernet, and Linux cooked.
_TYPED_LINKS = {1: (12, 14), 113: (14, 16), 276: (0, 20)}
# link type: the bytes in front of the IP header. These are the loopback and raw links.
_BARE_LINKS = {0: 4, 108: 4, 12: 0, 14: 0, 101: 0, 228: 0, 229: 0}

_GRE = 47
_BARE_TUNNELS = {4: IPV4, 41: IPV6, 137: _MPLS}  # by IP protocol
TUNNEL_PROTOCOLS = {_GRE, *_BARE_TUNNELS}
_GENEVE_PORT = 6081
TUNNEL_PORTS = {4789, 8472, _GENEVE_PORT}  # VXLAN has two. `udp_run` lists them too

_u16 = Struct(">H").unpack_from
_two_u16 = Struct(">HH").unpack_from


def link_payload(link: int, data: bytes) -> tuple[int, int] | None:
    """None if the link type is not known."""
    if link in _TYPED_LINKS:
        type_at, at = _TYPED_LINKS[link]
        return _u16(data, type_at)[0], at
    return (IPV4, _BARE_LINKS[link]) if link in _BARE_LINKS else None


def unwrap(kind: int, data: bytes, at: int) -> tuple[int, int]:
    """Goes through tags and labels, up to IP or to what it cannot open."""
    for _ in range(_MAX_HEADERS):
        if kind in _TAGS:
            at += _TAGS[kind]
        elif kind == _ARISTA:  # a subtype, a version, and a time of 64 or 48 bits
            at += 10 if data[at + 3] >> 4 == 2 else 12
        elif kind <= _MAX_LENGTH_FIELD:
            if not data.startswith(b"\xaa\xaa\x03\0\0\0", at):  # SNAP
                return _MAX_LENGTH_FIELD, at
            at += 6
        elif kind in (_MPLS, _MPLS_MULTICAST):
            kind, at = _after_labels(data, at)
            continue
        elif kind == _PPPOE and _u16(data, at + 6)[0] in (0x21, 0x57):
            return IPV4, at + 8
        else:
            break
        (kind,), at = _u16(data, at), at + 2
    return kind, at


def _after_labels(data: bytes, at: int) -> tuple[int, int]:
    """Labels do not say what they carry: IP, or Ethernet with or without a control word."""
    while not data[at + 2] & 1:
        at += 4
    at += 4
    if data[at] >> 4 in (4, 6):
        return IPV4, at
    has_control_word = data[at] >> 4 == 0 and _u16(data, at + 16)[0] in _OPENED
    return _ETHERNET, at + 4 * has_control_word


def ip_tunnel(protocol: int, data: bytes, at: int) -> tuple[int, int]:
    """For one of the `TUNNEL_PROTOCOLS`."""
    if protocol != _GRE:
        return _BARE_TUNNELS[protocol], at
    flags, kind = _two_u16(data, at)
    at += 4 + 4 * (flags & 0xB000).bit_count()  # a checksum, a key and a sequence number
    if kind == _ERSPAN:  # type I has neither a sequence number nor a header
        return _ETHERNET, at + (8 if flags & 0x1000 else 0)
    if kind == _ERSPAN_3:
        (last,) = _u16(data, at + 10)
        return IPV4 if last >> 10 & 31 == 2 else _ETHERNET, at + 12 + 8 * (last & 1)
    return kind, at


def udp_tunnel(port: int, data: bytes, at: int) -> tuple[int, int] | None:
    """For one of the `TUNNEL_PORTS`. None if the payload is no tunnel's, as a feed may use it."""
    if len(data) < at + 22 or data[at + 7]:
        return None
    flags, kind = _two_u16(data, at)
    if port == _GENEVE_PORT:
        is_known = not flags >> 14 and kind in _OPENED
        return (kind, at + 8 + 4 * (flags >> 8)) if is_known else None
    inner = _u16(data, at + 20)[0]
    is_known = inner in _OPENED or inner in CONTROL_TYPES
    return (_ETHERNET, at + 8) if flags & 0x0800 and is_known else None
