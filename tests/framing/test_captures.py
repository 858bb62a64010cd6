"""What captures guarantee, in every kind of framing that has numbers."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.capture import writing as w
from tests.capture.writing import LINE_A, LINE_B, pcap, read, udp
from tests.cli import wirebook
from tests.framing import wire
from tests.framing.test_streams import bids
from tests.framing.wire import NUMBERED, made_up, packets
from wirebook.book import replay
from wirebook.feed import Feed
from wirebook.native import ObjectSink

pytestmark = pytest.mark.usefixtures("either_path")


def books_of(capture, framing, **options):
    feed = Feed(made_up(), capture, framing=framing, on_notice=lambda notice: None, **options)
    return replay(made_up(), feed)


@pytest.mark.parametrize("framing", NUMBERED)
@settings(max_examples=25)
@given(data=st.data())
def test_two_feeds_with_losses_and_reordering_give_each_message_once(framing, data):
    made = packets(framing, data.draw(st.lists(st.integers(1, 3), min_size=2, max_size=8)))
    sent = [(at, line) for at in range(1, len(made)) for line in (LINE_A, LINE_B)]
    arrived = data.draw(st.lists(st.sampled_from(sent), max_size=16))
    arrived = [(0, LINE_A), (0, LINE_B), *arrived]
    capture = pcap(udp(made[at][0], line) for at, line in arrived)
    present = sorted({at for at, _ in arrived})
    has_hole = present[-1] >= len(present)

    outcome = read(capture, made_up(), framing=framing)
    assert (outcome.refs, outcome.error) == ([r for at in present for r in made[at][1]], None)
    assert {notice.rule for notice in outcome.notices} == ({"sequence-gap"} if has_hole else set())
    books = books_of(capture, framing)
    assert bids(books) == {101 + at: len(made[at][1]) for at in present}
    assert [book.stale for book in books.values()] == [has_hole]


@pytest.mark.parametrize("framing", NUMBERED)
@pytest.mark.parametrize("cut", [1, 8])
def test_the_other_feed_makes_up_for_a_broken_packet(framing, cut):
    one, two, three = (packet for packet, _ in packets(framing, [1, 3, 1]))
    start = [udp(one), udp(one, LINE_B), udp(two[:-cut])]
    whole = pcap([*start, udp(two, LINE_B), udp(three)])
    outcome = read(whole, made_up(), framing=framing, skip=True)
    assert (outcome.refs, len(outcome.skipped)) == ([1, 2, 3, 4, 5], 1)
    for rest in ([udp(three)], []):
        books = books_of(pcap(start + rest), framing, on_error=lambda error: None)
        assert all(book.stale for book in books.values())


@pytest.mark.parametrize("framing", NUMBERED)
def test_a_late_start_and_a_reset_are_reported(framing):
    made = [udp(packet) for packet, _ in packets(framing, [2, 2, 2])]
    late = read(pcap(made[1:]), made_up(), framing=framing)
    assert (late.refs, [notice.rule for notice in late.notices]) == ([3, 4, 5, 6], ["late-start"])
    again = read(pcap([*made, udp(NUMBERED[framing](1, [8], 1))]), made_up(), framing=framing)
    assert (again.refs[-2:], [n.rule for n in again.notices]) == ([6, 8], ["sequence-reset"])


@pytest.mark.parametrize("framing", NUMBERED)
def test_a_sink_may_fill_up_inside_a_packet(framing):
    made = packets(framing, [1, 5, 3, 4])
    capture = pcap(udp(packet, line) for packet, _ in made for line in (LINE_A, LINE_B))
    sink, refs = ObjectSink(made_up().__wirebook__.table, batch_size=2), []
    for _ in Feed(made_up(), capture, framing=framing).drive(sink):
        refs += [message.order_ref for message in sink.take()]
    assert refs == list(range(1, 14))


def test_addresses_tell_channels_apart_and_a_gap_stays_in_its_own():
    write, other = NUMBERED["by-packet"], ("233.252.0.9", 26479)
    sent = [(write(n, [n], 1), line) for n in (1, 2, 3) for line in (LINE_A, LINE_B)]
    sent += [(write(n, [10 + n], 2), other) for n in (1, 2, 4)]
    books = books_of(pcap(udp(*each) for each in sent), "by-packet").values()
    assert [(book.bids[0].price, book.bids[0].quantity, book.stale) for book in books] == [
        (1, 3, False),
        (2, 3, True),
    ]


def test_a_channel_field_holds_across_addresses_and_unnumbered_packets():
    sent = [(1, 1, 7, LINE_A), (1, 2, 9, LINE_A), (0, 3, 7, LINE_B), (0, 4, 7, LINE_B)]
    capture = pcap(udp(wire.counted(n, [ref], 5, unit), line) for n, ref, unit, line in sent)
    assert [book.bids[0].quantity for book in books_of(capture, "counted").values()] == [3, 1]


@pytest.mark.parametrize(("framing", "next_number"), [("by-packet", 2), ("marked", 3)])
def test_whether_an_empty_packet_takes_a_number(framing, next_number):
    write = NUMBERED[framing]
    sent = [write(1, [1], 0), write(2, [], 0), write(next_number, [2], 0)]
    outcome = read(pcap(map(udp, sent)), made_up(), framing=framing)
    assert (outcome.refs, outcome.said) == ([1, 2], [])


def test_one_datagram_may_mix_heartbeats_repeats_and_new_frames():
    frames, beat = wire.numbered_frames, wire.own_frame(0, 0)
    sent = [
        frames(1, [1], 0),
        frames(1, [1, 2], 0) + beat + frames(3, [3, 4], 0) + frames(2, [2], 0),
    ]
    outcome = read(pcap(map(udp, sent)), made_up(), framing="numbered-frames")
    assert (outcome.refs, outcome.said, outcome.error) == ([1, 2, 3, 4], [], None)
    assert outcome.messages.count(made_up().Beat()) == 1


def test_a_frames_own_heartbeat_shows_a_lost_end_and_its_end_starts_a_new_session():
    frames = wire.numbered_frames
    lost = [frames(1, [1], 0), wire.own_frame(0, 4)]
    assert read(pcap(map(udp, lost)), made_up(), framing="numbered-frames").said == [
        "messages 2 to 3 are missing"
    ]
    sent = [frames(1, [1], 5, run=1), wire.own_frame(2, 2, run=1), frames(1, [2], 6, run=2)]
    assert bids(books_of(pcap(map(udp, sent)), "numbered-frames")) == {6: 1}


def test_frames_that_a_second_connection_replays_are_read_once():
    later = (w.CLIENT[0], 50001)
    segments = [
        w.tcp(wire.sessions(1, [1, 2, 3], 0), 100),
        w.tcp(wire.sessions(2, [2, 3, 4], 0), 900, destination=later),
    ]
    outcome = read(pcap(segments), made_up(), framing="sessions")
    assert (outcome.refs, [n.rule for n in outcome.notices]) == ([1, 2, 3, 4], ["repeated-packet"])


def test_errors_name_a_framing_that_was_guessed():
    capture = pcap([udp(wire.counted(1, [1], 0)), udp(wire.counted(2, [2], 0)[:-1])])
    assert "the framing was taken to be counted" in read(capture, made_up()).error
    assert "taken to be" not in read(capture, made_up(), framing="counted").error
    other = read(pcap([udp(b"something else")]), made_up()).error
    assert "no flow in the capture reads as" in other
    assert "the framing was taken to be counted" in other


def test_explain_shows_the_frame_that_follows_a_warning():
    capture = pcap([w.tcp(w.framed(b"S" + w.add_order(7)), 100)])
    result = wirebook("decode", "-", "-f", "itch50", "--explain", stdin=capture)
    assert "lacks this connection's login" in result.err
    assert "order_ref = 7" in result.out
