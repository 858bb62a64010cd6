"""Link layers and tunnels that wrap a feed, and the count of what is not opened."""

import struct

import pytest

from tests.capture import writing as w
from tests.capture.writing import mold, pcap, read, udp
from wirebook.book import replay
from wirebook.capture import packets
from wirebook.formats import itch50

ENDS = ("198.51.100.1", 49152), ("198.51.100.2", 4789)
ENDS_6 = ("2001:db8::1", 0), ("2001:db8::2", 0)
ADDRESSES = b"\2" * 12
LABELS = b"\0\1\0\x40" + b"\0\2\1\x40"  # the second is the last


def typed(kind, body):
    return ADDRESSES + struct.pack(">H", kind) + body


def gre(flags, kind, body, ends=ENDS):
    return w.ethernet(w.ip(*ends, 47, struct.pack(">HH", flags, kind) + body))


def over_udp(body, port=4789):
    return w.ethernet(udp(body, (ENDS[1][0], port), ENDS[0]))


def vxlan(packet):
    return over_udp(b"\x08\0\0\0\0\0\x2a\0" + w.ethernet(packet))


WRAPS = {
    "Arista, 64 bits": lambda p: w.ethernet(p, b"\xd2\x8b\0\1\0\x10" + b"\7" * 8),
    "Arista, 48 bits": lambda p: w.ethernet(p, b"\xd2\x8b\0\1\1\x20" + b"\7" * 6 + b"\x81\0\0\5"),
    "a time in a trailer": lambda p: w.ethernet(p) + b"\7" * 16,
    "three VLANs": lambda p: w.ethernet(p, b"\x92\0\0\1\x88\xa8\0\2\x81\0\0\3"),
    "VN-Tag": lambda p: w.ethernet(p, b"\x89\x26" + bytes(4)),
    "a backbone bridge": lambda p: typed(0x88E7, bytes(4) + w.ethernet(p)),
    "SNAP": lambda p: typed(len(p) + 8, b"\xaa\xaa\3\0\0\0\x08\0" + p),
    "PPPoE": lambda p: typed(0x8864, b"\x11\0\0\1" + struct.pack(">HH", len(p) + 2, 0x21) + p),
    "MPLS": lambda p: typed(0x8847, LABELS + p),
    "Ethernet on MPLS": lambda p: typed(0x8847, LABELS + w.ethernet(p)),
    "and a control word": lambda p: typed(0x8847, LABELS + bytes(4) + w.ethernet(p)),
    "IP in IP": lambda p: w.ethernet(w.ip(*ENDS, 4, p)),
    "GRE": lambda p: gre(0, 0x0800, p),
    "GRE on IPv6, with options": lambda p: gre(0xB000, 0x0800, b"\7" * 12 + p, ENDS_6),
    "Ethernet on GRE": lambda p: gre(0x2000, 0x6558, b"\7" * 4 + w.ethernet(p)),
    "ERSPAN I": lambda p: gre(0, 0x88BE, w.ethernet(p)),
    "ERSPAN II": lambda p: gre(0x1000, 0x88BE, bytes(4) + b"\x10" + bytes(7) + w.ethernet(p)),
    "ERSPAN III": lambda p: gre(0x1000, 0x22EB, bytes(4) + b"\x20" + bytes(11) + w.ethernet(p)),
    "and a subheader": lambda p: gre(0, 0x22EB, bytes(11) + b"\1" + bytes(8) + w.ethernet(p)),
    "VXLAN": vxlan,
    "Geneve": lambda p: over_udp(b"\1\0\x65\x58\0\0\x2a\0" + bytes(4) + w.ethernet(p), 6081),
    "VXLAN in ERSPAN": lambda p: gre(0, 0x88BE, vxlan(p)),
}  # fmt: skip


@pytest.mark.parametrize("port", [None, 26477])
@pytest.mark.parametrize("wrap", WRAPS.values(), ids=WRAPS)
def test_the_inner_packet_is_read(wrap, port):
    capture = pcap([w.ethernet(udp(mold(1))), wrap(udp(mold(2, 2)))], wrap=bytes)
    outcome = read(capture, port=port)
    assert (outcome.refs, outcome.said, outcome.error) == ([1, 2, 3], [], None)
    assert [packet.destination for packet in packets(capture)] == [w.LINE_A] * 2


def test_a_tunnels_packet_in_fragments():
    whole = struct.pack(">HH", 0, 0x0800) + udp(mold(1, 3))
    pieces = [w.ip(*ENDS, 47, whole[:64], fragment=0x2000), w.ip(*ENDS, 47, whole[64:], fragment=8)]
    assert read(pcap(pieces)).refs == [1, 2, 3]


def test_a_feed_on_a_tunnels_port():
    assert read(pcap([udp(mold(1, 2), (w.LINE_A[0], 4789))])).refs == [1, 2]


def test_what_is_not_opened_is_counted_and_spoils_no_book():
    nested = udp(mold(9))
    for _ in range(9):
        nested = w.ip(*ENDS, 4, nested)
    others = [
        *[typed(0x0806, bytes(46))] * 3,
        w.ethernet(w.ip(*ENDS, 2, bytes(8))),
        *[typed(0x88E5, bytes(46))] * 2,
        w.ethernet(w.ip(*ENDS, 50, bytes(8))),
        w.ethernet(nested),
        w.ethernet(udp(mold(9)))[:30],
    ]
    capture = pcap([w.ethernet(udp(mold(1))), *others * 100], wrap=bytes)
    unopened = (
        "left out unopened: 500 packets (EtherType 0x88e5: 200, IP protocol 50: 100, "
        "more than 8 tunnels: 100, cut inside its headers: 100)"
    )
    control = "left out as neither TCP nor UDP: 400 packets (ARP: 300, IGMP: 100)"
    assert read(capture).said == [control, unopened]
    assert read(capture, port=26477).said == [unopened]
    assert not replay(itch50, capture)["AAPL"].stale


def test_the_count_is_given_before_an_error_too():
    frames = [typed(0x88E5, bytes(46)), w.ethernet(udp(mold(1))), w.ethernet(udp(mold(2)[:-1]))]
    outcome = read(pcap(frames, wrap=bytes))
    assert outcome.said == ["left out unopened: 1 packet (EtherType 0x88e5: 1)"]
    assert "expected 1 messages" in outcome.error


def first_fragment(payload, identity):
    piece = w.udp_header(payload, w.SOURCE, w.LINE_A)[:64]
    return w.ip(w.SOURCE, w.LINE_A, 17, piece, fragment=0x2000, identity=identity)


def test_lost_fragments_are_counted_and_the_last_is_a_gap():
    sent = [udp(mold(1)), first_fragment(mold(2, 2), 1), first_fragment(mold(4, 2), 2)]
    lost = "left out for lack of an IP fragment: 2 packets"
    assert read(pcap(sent)).said == ["messages 2 to 5 are missing", lost]
    assert read(pcap([*sent, udp(mold(2, 4), w.LINE_B)])).said == [lost]


def test_a_lost_fragment_of_a_datagram_without_numbers():
    sent = [udp(w.framed(w.add_order(1))), first_fragment(w.framed(*map(w.add_order, (2, 3))), 1)]
    assert replay(itch50, pcap(sent))["AAPL"].stale
