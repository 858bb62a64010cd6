"""Headers as fields, in files: reading, writing and explaining them."""

import struct

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.capture.writing import read
from tests.cli import wirebook
from tests.framing import wire
from tests.framing.wire import NUMBERED, WRITERS, made_up, packets
from tests.native import both_paths
from wirebook.book import replay
from wirebook.feed import Feed
from wirebook.sample import sample

SPEC = wire.SPECS / "framings.yaml"
# Without a count, a size or a marker, nothing in a file shows where a packet ends.
IN_FILES = [name for name in WRITERS if name != "by-packet"]


def bids(books):
    return {int(level.price): level.quantity for book in books.values() for level in book.bids}


def stream(framing, sizes, keep=None):
    made = packets(framing, sizes)
    return b"".join(made[at][0] for at in keep or range(len(made)))


@pytest.mark.usefixtures("either_path")
@pytest.mark.parametrize("framing", IN_FILES)
def test_the_mapping_sees_each_messages_own_header(framing):
    data = stream(framing, [2, 1, 4])
    outcome = read(data, made_up(), framing=framing)
    assert (outcome.refs, outcome.said, outcome.error) == ([1, 2, 3, 4, 5, 6, 7], [], None)
    assert bids(replay(made_up(), data, framing=framing)) == {101: 2, 102: 1, 103: 4}


@pytest.mark.parametrize("framing", WRITERS)
def test_the_encoder_works_out_lengths_counts_numbers_and_checksums(framing):
    format, sizes = made_up(), [2, 1, 4]
    encoder, data = format.Encoder(framing=framing), b""
    has_packets = framing in NUMBERED and framing not in ("numbered-frames", "sessions")
    for stamp, (_, refs) in enumerate(packets(framing, sizes), 101):
        data += encoder.start_packet({"stamp": stamp}) if has_packets else b""
        for ref in refs:
            header = None if has_packets else {"stamp": stamp}
            data += encoder.feed(format.Add(order_ref=ref, quantity=1), header=header)
    assert data + encoder.close() == stream(framing, sizes)


@pytest.mark.parametrize(
    "framing", [name for name in WRITERS if name not in ("words", "terminated")]
)
def test_a_long_sample_reads_back(framing):
    encoder, messages = made_up().Encoder(framing=framing), list(sample(made_up(), 300, seed=1))
    data = b"".join([*map(encoder.feed, messages), encoder.close()])
    outcome = read(data, made_up(), framing=framing)
    assert (outcome.messages, outcome.said, outcome.error) == (messages, [], None)


@pytest.mark.parametrize(
    ("framing", "text", "header", "complaint"),
    [
        ("words", "ab", None, "9 bytes are no whole number of words of 4"),
        ("terminated", "x" * 254, None, "cannot hold its terminator"),
        ("type-first", "", {"stamp": -1}, "-1 does not fit in the frame header's stamp"),
        ("type-first", "", {"sort": 1}, "sort is not its type"),
        ("type-first", "", {"colour": 1}, "has no field 'colour'"),
        ("marked", "", {"encoding": 1}, "encoding is always 60240"),
    ],
)
def test_encoding_refuses_what_a_header_cannot_say(framing, text, header, complaint):
    with pytest.raises(made_up().EncodeError, match=complaint):
        made_up().Encoder(framing=framing).feed(made_up().Note(text=text), header=header)


def test_a_started_packet_may_be_empty_and_may_not_overflow_its_count():
    encoder = made_up().Encoder(framing="counted")
    encoder.start_packet({"number": 7, "unit": 2})
    assert encoder.start_packet({"unit": 2}) == wire.counted(7, [], 0, unit=2)
    for ref in range(256):
        assert not encoder.feed(made_up().Add(order_ref=ref, quantity=1))
    with pytest.raises(
        made_up().EncodeError, match="256 does not fit in the packet header's count"
    ):
        encoder.close()


@pytest.mark.usefixtures("either_path")
@pytest.mark.parametrize("framing", [name for name in NUMBERED if name in IN_FILES])
def test_gaps_repeats_late_starts_and_resets(framing):
    by_packet = framing in wire.NUMBER_PACKETS

    def outcome(data):
        found = read(data, made_up(), framing=framing)
        assert found.error is None
        return found.refs, [notice.rule for notice in found.notices], found.said

    missing = "packets 2 to 2 are missing" if by_packet else "messages 3 to 4 are missing"
    assert outcome(stream(framing, [2] * 3, [0, 2])) == ([1, 2, 5, 6], ["sequence-gap"], [missing])
    repeated = outcome(stream(framing, [2] * 3, [0, 1, 0, 1, 2]))
    assert repeated[:2] == ([1, 2, 3, 4, 5, 6], ["repeated-packet"])
    assert outcome(stream(framing, [2] * 3, [1, 2]))[:2] == ([3, 4, 5, 6], ["late-start"])
    again = stream(framing, [2] * 3) + WRITERS[framing](1, [8, 9], 1)
    assert outcome(again)[:2] == ([1, 2, 3, 4, 5, 6, 8, 9], ["sequence-reset"])


@pytest.mark.usefixtures("either_path")
@pytest.mark.parametrize("write", [wire.counted, wire.sessions])
def test_a_gap_spoils_only_its_own_channel(write):
    parts = [(1, 7), (1, 9), (2, 7), (2, 9), (4, 7), (3, 9)]
    data = b"".join(write(number, [number], 50, unit) for number, unit in parts)
    books = replay(made_up(), data, framing=write.__name__)
    assert [(book.bids[0].quantity, book.stale) for book in books.values()] == [
        (3, True),
        (3, False),
    ]


@pytest.mark.usefixtures("either_path")
def test_a_wrong_checksum_marker_or_padding_is_reported():
    one, two, three = (packet for packet, _ in packets("summed", [1, 2, 1]))
    outcome = read(one + two[:-2] + b"\1\0" + three, made_up(), framing="summed", skip=True)
    assert outcome.refs == [1, 4]
    assert "packet header: sum: expected 144, got 143" in outcome.skipped[0]
    padded = bytearray(two[:-1] + b" ")
    padded[11] += 32
    assert [n.rule for n in read(one + padded, made_up(), framing="summed").notices] == [
        "leftover-bytes"
    ]
    error = read(stream("marked", [1]).replace(b"\xeb", b"\x5b"), made_up(), framing="marked").error
    assert "offset 10: frame header: encoding: expected 60240, got 23376" in error


@settings(max_examples=150)
@given(st.sampled_from(IN_FILES), st.lists(st.tuples(st.integers(0, 999), st.integers(0, 9))))
def test_both_paths_agree_on_damaged_streams_however_they_are_split(framing, changes):
    data = bytearray(stream(framing, [2, 1, 3, 2]))
    for at, byte in changes[:2]:
        data[at % len(data)] = byte
    chunks = both_paths.split(bytes(data), [at for at, _ in changes[2:]])
    for observe in (both_paths.objects, both_paths.events):
        native = observe(made_up(), chunks, pure=False, skip=True, framing=framing)
        assert native == observe(made_up(), [bytes(data)], pure=True, skip=True, framing=framing)


def test_explain_labels_every_byte():
    def labels(framing, data):
        options = "-f", SPEC, "--framing", framing, "--explain"
        lines = wirebook("decode", "-", *options, stdin=data).out.splitlines()
        return [line[45:] or line for line in lines if line]

    order = ["order_ref = 1", "quantity = 1"]
    assert labels("type-first", stream("type-first", [1])) == [
        "Add, message 0", "(frame) sort = 1", "(frame) stamp = 101", "(frame) length = 6", *order
    ]  # fmt: skip
    found = labels("bare", stream("bare", [2]))
    assert found[:5] == [
        "packet header",
        "(packet) number = 1",
        "(packet) size = 26",
        "(packet) flags = 8 (Incremental)",
        "(packet) stamp = 101",
    ]
    assert found.count("packet header") == 1


def metadata(symbol, rest=b""):
    return b"REC" + struct.pack("<IBH4s", 7 + len(rest), 1, 5, symbol) + rest


def record(ref):
    return struct.pack("<BBHI", 2, 1, 5, ref)


@pytest.mark.usefixtures("either_path")
class TestFileHeaders:
    def test_it_is_a_message_that_the_mapping_reads(self):
        books = replay(made_up("file-header"), metadata(b"ESH4", bytes(5)) + record(1))
        assert books["ESH4"].bids[0].quantity == 1

    def test_it_may_be_larger_than_any_message(self):
        rest = bytes(5 << 20)
        header, order = made_up("file-header").read(metadata(b"ESH4", rest) + record(1))
        assert (header.rest, order.order_ref) == (rest, 1)

    @pytest.mark.parametrize("size", [0, 3 << 20])
    def test_each_file_of_a_feed_may_have_one(self, size):
        first, second = metadata(b"ESH4") + record(1), metadata(b"ESH4", bytes(size)) + record(2)
        for source in ([first, second], first + second, [first, second[:20], second[20:]]):
            feed = Feed(made_up("file-header"), source, on_notice=lambda notice: None)
            names = [type(message).__name__ for message in feed.messages()]
            assert names == ["Metadata", "Add", "Metadata", "Add"]

    def test_a_stream_without_one_is_read(self):
        assert read(record(1) + record(2), made_up("file-header")).refs == [1, 2]

    def test_a_cut_or_huge_one_is_an_error(self):
        format = made_up("file-header")
        assert "ends 9 bytes into a file header of 14" in read(metadata(b"ESH4")[:9], format).error
        assert "to the limit of 268435456 bytes" in read(b"REC\xff\xff\xff\xff", format).error

    def test_its_length_is_worked_out(self):
        format, data = made_up("file-header"), metadata(b"ESH4", b"abc") + record(1)
        header, order = format.read(data)
        header.size, encoder = 0, format.Encoder()
        assert encoder.feed(header) + encoder.feed(order) + encoder.close() == data
