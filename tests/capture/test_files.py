"""Containers, links and IP."""

import gzip
import io
import struct
import subprocess

import pytest
import zstandard
from hypothesis import given
from hypothesis import strategies as st

from tests.capture import writing as w
from tests.capture.writing import mold, pcap, pcapng, read, udp
from tests.cli import COMMAND, wirebook
from wirebook.capture import packets

THREE = [udp(mold(1)), udp(mold(2, 2)), udp(mold(4))]
V6 = dict(source=("2001:db8::1", 4000), destination=("ff3e::1", 26477))
LINKS = {
    "ethernet": (1, w.ethernet),
    "trailer": (1, lambda p: w.ethernet(p) + b"\xde\xad\xbe\xef" * 4),
    "vlan": (1, lambda p: w.ethernet(p, b"\x81\x00\x00\x05")),
    "stacked": (1, lambda p: w.ethernet(p, b"\x88\xa8\x00\x05\x81\x00\x00\x06")),
    "cooked": (113, lambda p: bytes(14) + w.ether_type(p) + p),
    "cooked vlan": (113, lambda p: bytes(14) + b"\x81\x00\x00\x05" + w.ether_type(p) + p),
    "cooked 2": (276, lambda p: w.ether_type(p) + bytes(18) + p),
    "raw": (101, lambda p: p),
    "loopback": (0, lambda p: b"\2\0\0\0" + p),
}


@pytest.mark.parametrize("container", [pcap, pcapng])
@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("link", LINKS)
def test_every_link_in_every_container(container, order, link):
    number, wrap = LINKS[link]
    sent = [udp(mold(1)), udp(mold(2), options=b"\1" * 4), udp(mold(3), **V6)]
    capture = container(sent, link=number, wrap=wrap, order=order)
    outcome = read(capture)
    assert (outcome.refs, outcome.said, outcome.error) == ([1, 2, 3], [], None)
    assert [packet.time for packet in packets(capture)] == [w.START + n * 1001 for n in range(3)]


@pytest.mark.parametrize("module", ["pcap", "pcapng"])
def test_a_capture_that_dpkt_wrote(module):
    dpkt = pytest.importorskip("dpkt")
    file = io.BytesIO()
    writer = getattr(dpkt, module).Writer(file)
    datagram = dpkt.udp.UDP(sport=7, dport=9, data=mold(1, 3), ulen=8 + len(mold(1, 3)))
    inner = dpkt.ip.IP(src=bytes([192, 0, 2, 1]), dst=bytes([192, 0, 2, 2]), p=17, data=datagram)
    writer.writepkt(bytes(dpkt.ethernet.Ethernet(data=inner)), ts=12.5)
    (packet,) = packets(file.getvalue())
    assert (packet.source, packet.destination) == (("192.0.2.1", 7), ("192.0.2.2", 9))
    assert (packet.number, packet.time, packet.transport) == (1, 12_500_000_000, "udp")
    assert read(file.getvalue()).refs == [1, 2, 3]


def test_microseconds_binary_ticks_sections_and_simple_packets():
    assert next(packets(pcap(THREE, nano=False))).time == w.START // 1000 * 1000
    frame = w.ethernet(udp(mold(5)))
    options = struct.pack("<HHB3xHHq", 9, 1, 0x82, 14, 8, 100)
    second = w.section() + w.block(1, struct.pack("<H2xI", 1, 0) + options)
    second += w.block(6, struct.pack("<5I", 0, 0, 5, len(frame), len(frame)) + frame)
    second += w.block(3, struct.pack("<I", len(frame)) + w.ethernet(udp(mold(6))))
    capture = pcapng(THREE, order=">") + second
    assert [packet.time for packet in packets(capture)][3:] == [101_250_000_000, None]
    assert read(capture).refs == [1, 2, 3, 4, 5, 6]


class Trickle(io.RawIOBase):
    def __init__(self, data):
        self.bytes = iter(data)

    def read(self, size=-1):
        return bytes([byte]) if (byte := next(self.bytes, None)) is not None else b""


@pytest.mark.parametrize("container", [pcap, pcapng])
@pytest.mark.parametrize("pack", [bytes, gzip.compress, zstandard.compress])
def test_compressed_and_a_byte_at_a_time(container, pack):
    assert read(Trickle(pack(container([THREE[0], THREE[2], THREE[1]])))).refs == [1, 2, 3, 4]


def test_through_a_pipe_with_the_format_detected():
    done = subprocess.run([*COMMAND, "book", "-"], input=pcapng(THREE), capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"400" in done.stdout


@pytest.mark.parametrize("container", [pcap, pcapng])
def test_a_capture_cut_anywhere_gives_the_packets_before_the_cut(container):
    ends = [len(container(THREE[:n])) for n in range(4)]
    for size in range(ends[0] + 1, ends[-1]):
        outcome = read(container(THREE)[:size])
        whole = sum(end <= size for end in ends[1:])
        assert outcome.refs == [[], [1], [1, 2, 3]][whole]
        assert outcome.error is None if size in ends else "cut short" in outcome.error


def test_the_command_prints_what_precedes_a_cut():
    result = wirebook("decode", "-", stdin=pcap(THREE)[:-5])
    assert (result.status, len(result.json)) == (1, 3)
    assert "the capture is cut short after packet 2" in result.err


def test_a_corrupt_record():
    outcome = read(pcap(THREE) + struct.pack("<IIII", 0, 0, 2**31, 0) + bytes(99))
    assert outcome.refs == [1, 2, 3, 4]
    assert "corrupt after packet 3: a packet claims 2147483648 bytes" in outcome.error


def test_the_snap_length():
    outcome = read(pcap(THREE, snap=110), skip=True)
    assert outcome.refs == [1, 2, 4]
    assert "snap length cut 28 bytes off a datagram (packet 2, udp" in outcome.skipped[0]
    assert outcome.said == ["messages 3 to 3 are missing"]
    assert "snap length" in read(pcap(THREE, snap=64)).error


def fragments(payload, source=w.SOURCE, destination=w.LINE_A):
    whole = w.udp_header(payload, source, destination)
    for at in range(0, len(whole), 64):
        piece, more = whole[at : at + 64], at + 64 < len(whole)
        if ":" in source[0]:
            yield w.ip(source, destination, 44, struct.pack(">BxHI", 17, at | more, 7) + piece)
        else:
            yield w.ip(source, destination, 17, piece, fragment=at // 8 | more << 13, identity=7)


@pytest.mark.parametrize("ends", [{}, V6])
def test_fragments(ends):
    pieces = list(fragments(mold(2, 5), **ends))
    first, last = udp(mold(1), **ends), udp(mold(7), **ends)
    outcome = read(pcap([first, pieces[2], *pieces[::-1], last]), port=26477)
    assert (outcome.refs, outcome.said) == ([1, 2, 3, 4, 5, 6, 7], [])
    outcome = read(pcap([first, *pieces[:-1], last]))
    assert outcome.refs == [1, 7]
    assert [notice.rule for notice in outcome.notices] == ["sequence-gap", "lost-fragment"]


def test_captures_with_nothing_to_read():
    assert read(pcap([])) == w.Outcome()
    assert "no TCP or UDP data on port 1" in read(pcap(THREE), port=1).error
    outcome = read(pcap(THREE, link=105))
    assert outcome.said == ["left out unopened: 3 packets (link type 105: 3)"]
    assert "no TCP or UDP data" in outcome.error


@given(st.data())
def test_damage_gives_only_clear_errors(data):
    stream = [w.tcp(b"", 0, flags=w.SYN), w.tcp(w.framed(b"S" + w.add_order(9)), 1)]
    sent = [*THREE, udp(mold(2, 2), w.LINE_B), *stream, *fragments(mold(5, 3))]
    capture = bytearray(data.draw(st.sampled_from([pcap, pcapng]))(sent))
    places = st.integers(12, len(capture) - 1)
    for at, byte in data.draw(st.dictionaries(places, st.integers(0, 255), max_size=12)).items():
        capture[at] = byte
    outcome = read(capture, skip=True)
    assert all(text.startswith("<data>: ") for text in [*outcome.skipped, outcome.error] if text)
