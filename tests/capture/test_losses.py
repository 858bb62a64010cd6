"""Late starts, sessions that follow each other, and bytes that would vanish unannounced."""

import struct
from pathlib import Path

import pytest

from tests.capture import writing as w
from tests.capture.test_streams import accepted, connection, orders
from tests.capture.writing import LINE_A, LINE_B, add_order, framed, mold, pcap, read, udp
from tests.cli import wirebook
from tests.paths import EXAMPLES
from wirebook.book import events, replay
from wirebook.feed import Feed
from wirebook.formats import itch50

pytestmark = pytest.mark.usefixtures("either_path")
FAULTS = Path(__file__).with_name("faults")
DAY1, DAY2, OTHER = b"DAY1      ", b"DAY2      ", b"OTHER     "
END_OF_SESSION = framed(b"Z")


def book(name, *options):
    return wirebook("book", FAULTS / name, "-f", "itch50", "--json", *options)


def bids(source, **options):
    books = replay(itch50, source, **options)
    return [(level.quantity, level.price) for level in books["AAPL"].bids], books.anomalies


def rules(outcome):
    return [notice.rule for notice in outcome.notices]


def end(session, sequence):
    return session + struct.pack(">QH", sequence, 0xFFFF)


def story(source, **options):
    """What a sink that can start afresh is told: order references, gaps and new sessions."""
    told = []

    class Sink:
        full = False

        def put(self, message, index, place):
            told.extend([message.order_ref] if hasattr(message, "order_ref") else [])

        def gap(self, first, last):
            told.append((first, last))

        def new_session(self):
            told.append("new")

    for _ in Feed(itch50, source, **options).drive(Sink()):
        pass
    return told


@pytest.mark.parametrize(("name", "last"), [("mold", 999), ("soup", 4999)])
def test_a_capture_that_starts_late(name, last):
    result = book(f"{name}-late-start.pcap")
    assert result.status == 0 and f"messages 1 to {last} are missing" in result.err
    assert result.json[0]["books"][0]["stale"] is True
    assert result.json[0]["books"][0]["complete"] is False
    assert book(f"{name}-late-start.pcap", "--strict").status == 1


@pytest.mark.parametrize(
    ("framing", "data"), [("moldudp64", mold(1000)), ("soupbintcp", accepted(1000) + orders(1000))]
)
def test_a_stream_that_starts_late(framing, data):
    assert story(data, framing=framing) == [(1, 999), 1000]
    late = replay(itch50, data, framing=framing)["AAPL"]
    assert late.stale and not late.complete
    notices = []
    list(itch50.read(data, framing=framing, on_notice=notices.append))
    assert [(notice.rule, notice.place) for notice in notices] == [("late-start", 0)]


def test_a_connection_whose_login_is_not_in_the_capture():
    assert story(pcap([w.tcp(orders(7), 5000)])) == [(0, 0), 7]
    assert rules(read(pcap([w.tcp(orders(7), 5000)]))) == ["late-start"]


def test_a_stream_whose_start_was_acknowledged_before_the_capture_began():
    earlier = w.tcp(b"", 1, w.CLIENT, w.SERVER, acknowledged=4000)
    capture = pcap([earlier, w.tcp(framed(add_order(7)), 5000)])
    assert rules(read(capture)) == ["late-start"]
    assert replay(itch50, capture)["AAPL"].stale


def test_an_ended_sessions_order_is_never_taken_for_live():
    told = story(FAULTS / "mold-two-sessions.pcap")
    assert told == [1, "new", 1]
    assert "'20240103' follows session '20240102'" in book("mold-two-sessions.pcap").err
    assert bids(FAULTS / "mold-two-sessions.pcap") == ([(100, 140)], {})
    kinds = [event.kind for event in events(itch50, FAULTS / "mold-two-sessions.pcap")]
    assert kinds[-4:] == ["add", "clear", "clear", "add"]


@pytest.mark.parametrize(
    ("packets", "told"),
    [
        ([mold(1, session=DAY1), end(DAY1, 2), mold(1, session=DAY2)], [1, "new", 1]),
        ([mold(1, session=DAY1), end(DAY1, 2), mold(3, session=DAY2)], [1, "new", (1, 2), 3]),
        ([mold(1, session=DAY1), end(DAY1, 2), mold(1, session=DAY1, shift=4)], [1, "new", 5]),
        ([mold(1, session=DAY1), end(DAY1, 2), mold(1, 0, session=DAY2)], [1]),
        ([mold(1, session=DAY1), mold(1, session=DAY2)], [1, 1, (0, 0)]),
        ([mold(1, session=DAY1), mold(1, session=DAY1, shift=4)], [1, (0, 0), 5]),
        ([mold(1, session=DAY1), mold(1, session=OTHER), mold(2, session=DAY1)], [1, 1, 2]),
        ([mold(1, session=DAY1), mold(1, session=OTHER), end(DAY1, 2)], [1, 1]),
    ],
    ids=[
        "follows",
        "follows late",
        "follows under the same name",
        "has no message yet",
        "the end is lost",
        "a reset",
        "concurrent",
        "one of two ends",
    ],
)
def test_sessions_of_packets(packets, told):
    assert story(pcap(map(udp, packets))) == told
    assert story(b"".join(packets), framing="moldudp64") == told


def test_a_new_session_leaves_the_orders_of_a_concurrent_one():
    other = [udp(mold(n, session=OTHER, shift=10), LINE_B) for n in (1, 2)]
    day = [udp(packet) for packet in (mold(1, session=DAY1), end(DAY1, 2), mold(1, session=DAY2))]
    capture = pcap([other[0], *day, other[1]])
    assert story(capture) == [11, 1, (0, 0), 1, 12]
    assert rules(read(capture)) == ["mixed-sessions"]


def test_two_channels_with_two_lines_each_roll_over_once():
    channels = [(0, [LINE_A, LINE_B]), (10, [("233.252.0.3", 1), ("233.252.0.4", 2)])]
    sent = []
    for day, step in [(b"1", "order"), (b"1", "end"), (b"2", "order")]:
        for shift, lines in channels:
            name = day + b"%9d" % shift
            packet = mold(1, session=name, shift=shift) if step == "order" else end(name, 2)
            sent += [udp(packet, line) for line in lines]
    assert story(pcap(sent)) == [1, 11, "new", 1, 11]


def test_sessions_of_logins():
    first, second = accepted(1) + orders(1), accepted(1, b"DAY2") + orders(2)
    for ending, told in [(END_OF_SESSION, [1, "new", 2]), (b"", [1, 2, (0, 0)])]:
        assert story(first + ending + second, framing="soupbintcp") == told
        sent = [w.tcp(first + ending, 1), w.tcp(second, 1, destination=(w.CLIENT[0], 9))]
        assert story(pcap(sent)) == told


def test_a_replay_is_known_though_its_login_request_is_lost():
    again = connection(2, 1, orders(1, 2, 3))[1:]
    assert story(pcap(connection(1, 1, orders(1, 2)) + again)) == [1, 2, 3]


def test_a_connection_captured_from_inside_a_message_was_not_cut_by_its_peer():
    rest = w.tcp(orders(2, 3)[2:], 1, destination=(w.CLIENT[0], 9), flags=w.FIN)
    assert "the data ends" in read(pcap([*connection(1, 1, orders(1)), rest])).error


def test_acknowledgements_prove_that_a_streams_end_is_lost():
    outcome = read(FAULTS / "tcp-tail-lost.pcap")
    assert (outcome.refs, rules(outcome), outcome.error) == ([1], ["lost-bytes"], None)
    assert "lacks 39 bytes after byte 72" in outcome.said[0]
    assert book("tcp-tail-lost.pcap").json[0]["books"][0]["stale"] is True


def test_the_acknowledgement_of_a_lost_fin_proves_nothing():
    data = accepted(1) + orders(1)
    last = w.tcp(b"", 1, w.CLIENT, w.SERVER, acknowledged=100 + len(data) + 1)
    assert story(pcap([w.tcp(data, 100), last])) == [1]


def test_ports_that_are_used_again_without_a_handshake():
    first, second = framed(add_order(1)), framed(add_order(2))
    assert read(pcap([w.tcp(first, 100, flags=w.FIN), w.tcp(second, 90_000)])).refs == [1, 2]


@pytest.mark.parametrize("name", ["arista-hdr", "erspan-last", "mold-zero-len2"])
def test_every_order_is_read(name):
    assert bids(FAULTS / f"{name}.pcap") == ([(300, 150)], {})
    assert book(f"{name}.pcap").err == ""


def test_an_empty_message_in_a_stream_takes_its_number():
    data = b"SESSION001" + struct.pack(">QH", 1, 3) + framed(add_order(1), b"", add_order(3))
    assert story(data + mold(4), framing="moldudp64") == [1, 3, 4]


def test_a_login_with_a_heartbeat_timeout():
    outcome = read(FAULTS / "soup41.pcap")
    login = itch50.LoginRequest(username="alice", password="secret", session="", sequence=1)
    assert (outcome.messages[0], outcome.refs, outcome.error) == (login, [1], None)
    assert outcome.said == ["the login's heartbeat time-out, 15000 ms, is left out"]
    assert len(itch50.encode(login)) == 47


def test_a_servers_unsequenced_packet_has_no_number():
    outcome = read(FAULTS / "soup-unseq.pcap")
    assert (outcome.refs, outcome.said) == ([1, 9, 2, 3, 4], [])
    assert bids(FAULTS / "soup-unseq.pcap") == ([(500, 150)], {})
    data = accepted(1) + orders(1) + framed(b"U" + add_order(9)) + orders(2) + accepted(3)
    assert bids(data + orders(3), framing="soupbintcp") == ([(400, 150)], {})


def test_packets_without_lengths_are_compared_by_their_messages():
    result = wirebook("decode", FAULTS / "seq-nolength.pcap", "-f", FAULTS / "seq-nolength.yaml")
    assert [line["fields"]["v"] for line in result.json] == [1, 2, 3, 4, 5, 6]
    assert "the numbering starts again at 2" in result.err


def test_old_numbers_with_other_messages_in_a_stream(package_from):
    venue, notices = package_from((FAULTS / "seq-nolength.yaml").read_text()), []
    data = b"\0\0\0\1\3M\1M\2M\3" + b"\0\0\0\2\1M\4" + b"\0\0\0\3\1M\5"
    assert [each.v for each in venue.read(data, on_notice=notices.append)] == [1, 2, 3, 4, 5]
    assert [notice.rule for notice in notices] == ["sequence-reset"]


def test_copies_that_are_too_old_to_compare_are_counted():
    sent = [udp(mold(n)) for n in (*range(1, 4200), 100, 101)]
    assert read(pcap(sent)).said == ["left out as copies, though too old to compare: 2 packets"]


def test_bytes_left_in_a_packet_are_a_finding():
    arguments = FAULTS / "size-tail.pcap", "-f", FAULTS / "size-tail.yaml", "--json"
    result = wirebook("validate", *arguments)
    assert (result.status, [each["rule"] for each in result.json]) == (1, ["leftover-bytes"])


@pytest.mark.parametrize(("tail", "counts"), [(b"\0\0", []), (b"\0\7", ["3 packets"])])
def test_only_padding_is_passed_over_without_a_word(package_from, tail, counts):
    venue = package_from("""
        wirebook: 2
        encoding: {kind: binary, type: char}
        framing:
          length: u8
          packet: {header: {size: u8, count: u8, n: u8}, count: count, size: size, sequence: n}
        messages:
          M: {type: M, fields: {order_ref: u8}}
    """)
    packets = [bytes([8, 1, n, 2]) + b"M%c" % n + tail for n in (1, 2, 3)]
    for source in (pcap(map(udp, packets)), b"".join(packets)):
        outcome = read(source, venue)
        assert outcome.refs == [1, 2, 3]
        assert len(outcome.said[-1:]) == len(counts) and len(outcome.said) <= 2
        assert all(count in outcome.said[-1] for count in counts)


def test_joined_files_are_read_past_a_closing_zero():
    data, wanted = (FAULTS / "catz.itch").read_bytes(), list(itch50.read(EXAMPLES / "day.itch"))
    assert list(itch50.read(data)) == wanted
    decoder = itch50.Decoder()
    found = [message for byte in data for message in decoder.feed(bytes([byte]))]
    assert found + decoder.close() == wanted
    joined, day = (wirebook("book", file) for file in (FAULTS / "catz.itch", EXAMPLES / "day.itch"))
    assert (joined.status, joined.out, joined.err) == (0, day.out, "")


def test_a_closing_zero_is_not_mistaken_for_a_message_of_type_zero(package_from):
    venue = package_from("""
        wirebook: 2
        encoding: {kind: binary, type: u8}
        framing: binaryfile
        messages:
          Zero: {type: 0, fields: {value: u8}}
          One: {type: 1, fields: {value: u16}}
    """)
    file = framed(b"\1\0\7", b"\0\5", b"")
    assert [message.value for message in venue.read(file * 2)] == [7, 5, 7, 5]
    assert [message.value for message in venue.read(b"\0\0\0\5\0\0\1\0\7")] == [5, 7]


def test_joined_files_whose_lengths_are_all_zero():
    file = b"\0\0" + add_order(1) + b"\0\0"
    assert [message.order_ref for message in itch50.read(file * 2)] == [1, 1]


def test_a_hole_of_zeros_is_still_an_error():
    with pytest.raises(itch50.DecodeError, match="cannot tell where"):
        list(itch50.read(framed(add_order(1)) + bytes(38) + framed(add_order(3))))


def test_a_framings_own_message_is_not_the_first(package_from):
    venue = package_from("""
        wirebook: 2
        encoding: {kind: binary, type: char, first: Start}
        framing: soupbintcp
        messages:
          Start: {type: S, fields: {value: u8}}
          Tick: {type: T, fields: {value: u8}}
    """)

    def findings(*bodies):
        audit = venue.__wirebook__.audit()
        for _ in Feed(venue, accepted(1) + framed(b"H", *bodies)).drive(audit):
            pass
        return [(found.violation.rule, found.message) for found in audit.take()]

    assert findings(b"SS\1", b"ST\2") == []
    assert findings(b"ST\2") == [("first-message", "Tick")]
