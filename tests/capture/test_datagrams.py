"""UDP: packet framing, arbitration between lines, and other traffic."""

import json
import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.capture import writing as w
from tests.capture.writing import LINE_B, mold, pcap, read, udp
from tests.cli import wirebook
from wirebook.book import replay
from wirebook.capture import _window
from wirebook.feed import Feed
from wirebook.formats import itch50
from wirebook.native import ObjectSink

pytestmark = pytest.mark.usefixtures("either_path")
DNS = udp(
    bytes.fromhex("abcd01000001000000000000076578616d706c6503636f6d0000010001"), (w.CLIENT[0], 53)
)


def a(*arguments, **options):
    return udp(mold(*arguments, **options))


def b(*arguments, **options):
    return udp(mold(*arguments, **options), LINE_B)


def test_real_packets(shared):
    listed = json.loads((shared / "data/itch50/real_moldudp64_packets.json").read_text())
    payloads = [bytes.fromhex(packet["hex"]) for packet in listed]
    wanted = [[message["fields"] for message in packet["messages"]] for packet in listed]

    def fields(capture):
        result = wirebook("decode", "-", "-f", "itch50", stdin=capture)
        assert result.status == 0
        return [line["fields"] for line in result.json]

    alone = [read(pcap([udp(payload)])).messages for payload in payloads]
    assert [[itch50.to_dict(message)["fields"] for message in some] for some in alone] == wanted
    assert fields(pcap(map(udp, payloads))) == [each for some in wanted for each in some]


def test_only_another_flow_fills_a_hole_of_millions():
    assert read(pcap([a(1), a(3_000_000), a(2)])).refs == [1, 3_000_000, 2]
    assert read(pcap([a(1), b(1), a(3_000_000), b(2)])).refs == [1, 2, 3_000_000]


def test_a_gap_is_reported_and_marks_books():
    capture = pcap([a(1, 2), a(6)])
    assert replay(itch50, capture)["AAPL"].stale
    result = wirebook("book", "-", "--json", stdin=capture)
    assert result.json[0]["anomalies"] == {"sequence_gap": 1}
    flow = "udp 192.0.2.1:4000 > 233.252.0.1:26477"
    assert f"offset 236 (packet 2, {flow}): messages 3 to 5 are missing" in result.err


@pytest.mark.parametrize("count", [0, 0xFFFF])
def test_a_heartbeat_or_the_end_shows_a_gap(count):
    outcome = read(pcap([a(1), udp(b"SESSION001" + struct.pack(">QH", 4, count))]))
    assert (outcome.refs, outcome.said) == ([1], ["messages 2 to 3 are missing"])


@pytest.mark.parametrize(
    ("sent", "first", "last"),
    [
        ([a(1), a(1), a(2), a(1)], 1, 2),
        ([a(1), b(1), a(3), b(2), b(3)], 1, 3),
        ([a(1), a(3), b(2)], 1, 3),
        ([a(1), b(2), a(3), b(4)], 1, 4),
        ([a(1, 3), b(1, 2), b(3, 3), a(4, 3)], 1, 6),
        ([a(2), a(1), a(3)], 1, 3),
        ([a(1), udp(mold(3, 0)), b(1), b(2)], 1, 2),
    ],
)
def test_each_message_once_and_in_order(sent, first, last):
    outcome = read(pcap(sent))
    assert (outcome.refs, outcome.said) == (list(range(first, last + 1)), [])
    assert not replay(itch50, pcap(sent))["AAPL"].stale


@given(st.randoms(use_true_random=True))
def test_two_lossy_lines_and_a_second_channel_against_a_model(random):
    """The model: what came on either line is read in order, and the rest is reported."""
    timed, came = [], {0: set(), 1000: set()}
    for shift, lines in [(0, [w.LINE_A, LINE_B]), (1000, [("233.252.0.3", 1), ("233.252.0.4", 2)])]:
        for line in lines:
            sequence, lag = 1, random.randrange(30)
            while sequence < 80:
                count = random.randint(1, 4)
                if sequence == 1 or random.random() > 0.2:
                    time = sequence + lag + random.randrange(5) * (sequence > 1)
                    timed.append((time, udp(mold(sequence, count, shift=shift), line)))
                    came[shift].update(range(sequence, sequence + count))
                sequence += count
    outcome = read(pcap(packet for _, packet in sorted(timed)))
    assert [ref for ref in outcome.refs if ref < 1000] == sorted(came[0])
    assert [ref - 1000 for ref in outcome.refs if ref > 1000] == sorted(came[1000])
    ranges = [text.split() for text in outcome.said]
    reported = [n for words in ranges for n in range(int(words[1]), int(words[3]) + 1)]
    lost = [n for seen in came.values() for n in range(1, max(seen)) if n not in seen]
    assert sorted(reported) == sorted(lost)


@pytest.mark.parametrize(
    ("sent", "refs"),
    [
        ([a(1), b(1, session=b"SESSION002"), a(2)], [1, 1, 2]),
        ([a(1), b(1, shift=50), a(2), b(2, shift=50)], [1, 51, 2, 52]),
        ([a(1), b(1), a(2), b(2, shift=50)], [1, 1, 2, 52]),
    ],
)
def test_independent_channels(sent, refs):
    outcome = read(pcap(sent))
    assert (outcome.refs, outcome.said) == (refs, [])


@pytest.mark.parametrize(
    ("sent", "refs", "missed"),
    [
        ([a(100), b(98), b(99), a(101), b(100), b(101)], [98, 99, 100, 101], [97]),
        ([a(10), b(900), a(11), b(901)], [10, 900, 11, 901], [9, 899]),
        ([b(900), a(10), b(901), a(11)], [900, 10, 901, 11], [899, 9]),
    ],
)
def test_each_channel_starts_at_its_earliest_packet(sent, refs, missed):
    outcome = read(pcap(sent))
    said = [f"messages 1 to {n} are missing, as the input starts after them" for n in missed]
    assert (outcome.refs, outcome.said) == (refs, said)


def test_a_line_that_takes_over_after_a_loss():
    outcome = read(pcap([a(1), a(2), b(5), b(6)]))
    assert (outcome.refs, outcome.said) == ([1, 2, 5, 6], ["messages 3 to 4 are missing"])


def test_past_the_window_a_packet_is_late(monkeypatch):
    monkeypatch.setattr(_window, "WINDOW_PACKETS", 2)
    outcome = read(pcap([a(1), b(1), a(3), a(4), a(5), a(6), b(2), b(2), b(3)]))
    assert outcome.refs == [1, 3, 4, 5, 6, 2]
    assert outcome.said == ["messages 2 to 2 are missing", "messages 2 to 2 come late"]


def test_a_line_that_lags_by_more_than_the_window_is_not_read_twice(monkeypatch):
    monkeypatch.setattr(_window, "WINDOW_PACKETS", 2)
    sent = [packet for n in range(10) for packet in (a(100 + n), b(95 + n))]
    assert sorted(read(pcap(sent)).refs) == list(range(95, 110))
    assert replay(itch50, pcap(sent))["AAPL"].stale


def test_one_whole_line_after_the_other():
    outcome = read(pcap([line(n) for line in (a, b) for n in range(1, 5001)]))
    assert (outcome.refs, outcome.said) == (list(range(1, 5001)), [])


def test_a_reset_is_not_taken_for_copies():
    sent = [a(1), b(1), a(2), b(2), *(line(n, shift=50) for n in (1, 2) for line in (a, b))]
    outcome = read(pcap(sent))
    assert outcome.refs == [1, 2, 51, 52]
    assert {notice.rule for notice in outcome.notices} == {"sequence-reset"}


def test_a_gap_is_not_filled_from_after_a_reset():
    outcome = read(pcap([a(1), a(3), *(a(n, shift=50) for n in (1, 2, 3))]))
    assert (outcome.refs, outcome.said[0]) == ([1, 3, 51, 52, 53], "messages 2 to 2 are missing")


def test_copies_that_differ():
    sent = [line(n) for n in range(1, 21) for line in (a, b)]
    outcome = read(pcap([*sent, a(21), b(21, shift=1), a(22), b(22)]), skip=True)
    assert outcome.refs == list(range(1, 23))
    assert "two copies of messages 21 to 21 differ (packet 42" in outcome.skipped[0]


@pytest.mark.parametrize(
    ("payload", "refs", "text"),
    [
        (mold(2, 2)[:-3], [1, 2, 4], "expected 2 messages in the packet, got 1"),
        (mold(2, 2) + b"xy", [1, 2, 3, 4], "2 bytes follow the packet's 2 messages"),
        (mold(2, 2)[:11], [1, 4], "expected a packet header of 20 bytes, got 11"),
        (mold(2, 2)[:20] + w.framed(b"A" * 9, w.add_order(3)), [1, 3, 4], "AddOrder"),
        (mold(10**9, 2)[:-3], [1, 4], "expected 2 messages in the packet, got 1"),
    ],
)
def test_a_malformed_datagram_does_not_spoil_the_next(payload, refs, text):
    capture = pcap([a(1), udp(payload), a(4)])
    outcome = read(capture, skip=True)
    assert (outcome.refs, outcome.error) == (refs, None)
    (skipped,) = outcome.skipped
    assert text in skipped and "(packet 2, udp 192.0.2.1:4000 > 233.252.0.1:26477)" in skipped
    assert read(capture).error == skipped


def test_the_other_line_mends_a_malformed_datagram():
    outcome = read(pcap([a(1), b(1), udp(mold(2, 3)[:-50]), a(5), b(2, 3)]), skip=True)
    assert (outcome.refs, outcome.said) == ([1, 2, 3, 4, 5], [])


def test_a_malformed_first_datagram_is_not_other_traffic():
    assert "got 0 (packet 1, udp" in read(pcap([udp(mold(1)[:-1]), a(2)])).error


def test_other_traffic():
    ssh = w.tcp(b"SSH-2.0-OpenSSH_9.2\r\n", 1, (w.SERVER[0], 22))
    arp = w.ethernet(DNS)[:12] + b"\x08\x06" + bytes(46)
    capture = pcap([arp, *map(w.ethernet, [DNS, ssh, a(1), DNS, a(2)])], wrap=bytes)
    result = wirebook("decode", "-", stdin=capture)
    assert (result.status, len(result.json)) == (0, 2)
    assert all(text in result.err for text in ("192.0.2.10:53", "192.0.2.20:22", "--port"))
    assert wirebook("decode", "-", "--port", 26477, stdin=capture).err == ""
    assert "--port" in read(pcap([DNS])).error
    assert "(packet 2, udp" in read(capture, port=53).error


def test_indexes_run_across_flows_and_places_are_file_offsets():
    capture = pcap([a(1, 2), b(1, shift=10), a(3), b(2, 2, shift=10)])
    seen = []

    class Sink:
        full = False

        def put(self, message, index, place):
            seen.append((index, place))

    for _ in Feed(itch50, capture).drive(Sink()):
        pass
    places = [capture.index(w.framed(w.add_order(ref))) for ref in (1, 2, 11, 3, 12, 13)]
    assert seen == list(enumerate(places))
    sink, found = ObjectSink(itch50.__wirebook__.table, places=True, batch_size=1), []
    for _ in Feed(itch50, capture).drive(sink):
        found += sink.places
        sink.take()
    assert found == places


def test_a_limit_validation_and_a_dump():
    capture = pcap([a(1, 3), a(5, 3)])
    assert replay(itch50, capture, limit=4)["AAPL"].bids[0].quantity == 400
    (finding,) = wirebook("validate", "-", "--json", stdin=capture).json
    assert (finding["rule"], finding["offset"]) == ("sequence-gap", capture.index(mold(5, 3)))
    assert "order_ref = 7" in wirebook("decode", "-", "--explain", stdin=capture).out


VENUE = """
    wirebook: 1
    encoding: {kind: binary, byte_order: little, type: u8}
    framing:
      name: units
      length: u8
      length_counts_itself: true
      packet:
        header: {size: u16, count: u8, unit: u8, sequence: u32}
        size: size
        count: count
        session: unit
        sequence: sequence
    messages:
      Tick: {type: 33, fields: {order_ref: u32}}
"""


def test_another_venues_packets(package_from):
    def packet(unit, sequence, *refs, line=w.LINE_A, padding=0):
        body = b"".join(struct.pack("<BBI", 6, 33, ref) for ref in refs) + bytes(padding)
        return udp(struct.pack("<HBBI", 8 + len(body), len(refs), unit, sequence) + body, line)

    sent = [
        packet(1, 1, 11, 12),
        packet(2, 1, 21, padding=3),
        packet(1, 4, 14),
        packet(1, 0, 99),  # unnumbered
        packet(1, 2, 12, 13, line=LINE_B),
        packet(2, 5, 25),
    ]
    outcome = read(pcap(sent), package_from(VENUE))
    assert (outcome.refs, outcome.error) == ([11, 12, 21, 13, 14, 99, 25], None)
    assert outcome.said == ["messages 2 to 4 are missing"]


def test_packets_without_lengths_and_with_digits(package_from):
    venue = package_from("""
        wirebook: 1
        encoding: {kind: binary, byte_order: big, type: char}
        framing:
          packet: {header: {sequence: digits(4), count: u24}, count: count, sequence: sequence}
        messages:
          Tick: {type: T, fields: {order_ref: u8}}
    """)
    first, second = b"   1\0\0\2T\1T\2", b"   3\0\0\1T\3"
    sent = [udp(first), udp(first, LINE_B), udp(second + b"T"), udp(b"   4\0\0\1T\4")]
    outcome = read(pcap(sent), venue, skip=True)
    assert (outcome.refs, outcome.said) == ([1, 2, 3, 4], [])
    assert "more bytes follow" in outcome.skipped[0]


def test_datagrams_of_whole_messages():
    sent = [udp(w.framed(w.add_order(n))[:size]) for n, size in [(1, 38), (2, 30), (3, 38)]]
    outcome = read(pcap(sent), skip=True)
    assert outcome.refs == [1, 3]
    assert "the data ends 28 bytes into a frame of 36 (packet 2" in outcome.skipped[0]
