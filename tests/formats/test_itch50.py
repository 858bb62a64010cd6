import gzip
import json
from datetime import date
from decimal import Decimal

import pytest
import zstandard

from tests.cli import wirebook
from tests.paths import EXAMPLES
from wirebook.formats import itch50

pytestmark = pytest.mark.usefixtures("either_path")
DAY = (EXAMPLES / "day.itch").read_bytes()


def captured(shared):
    return json.loads((shared / "data/itch50/real_moldudp64_packets.json").read_text())


def test_captured_messages(shared):
    expected = [message["fields"] for packet in captured(shared) for message in packet["messages"]]
    decoded = wirebook("decode", shared / "data/itch50/real_messages.itch").json
    assert len(expected) == 227
    assert [message["fields"] for message in decoded] == expected


def test_captured_packets(shared):
    for packet in captured(shared):
        messages = itch50.read(bytes.fromhex(packet["hex"]), framing="moldudp64")
        fields = [itch50.to_dict(message)["fields"] for message in messages]
        assert fields == [message["fields"] for message in packet["messages"]]


def test_all_23_layouts(shared):
    layouts = json.loads((shared / "data/itch50/layouts.json").read_text())
    assert len(layouts) == 23
    for letter, layout in layouts.items():
        raw = letter.encode() + bytes(range(0x30, 0x2F + layout["length"]))
        message = itch50.decode(raw)
        assert type(message).__name__ == layout["name"]
        for field in layout["fields"]:
            part = raw[field["offset"] : field["offset"] + field["length"]]
            wanted = part.decode() if field["type"] == "ascii" else int.from_bytes(part)
            assert getattr(message, field["name"]) == wanted
        assert itch50.encode(message) == raw


@pytest.mark.parametrize(
    ("file", "same_as"),
    [("ritch", "ritch"), ("ritch_zero_lengths", "ritch"), ("real_messages", "real_messages")],
)
def test_decode_then_encode_gives_the_same_bytes(shared, file, same_as):
    decoded = wirebook("decode", shared / f"data/itch50/{file}.itch")
    encoded = wirebook("encode", "-", "-f", "itch50", stdin=decoded.raw)
    assert encoded.raw == (shared / f"data/itch50/{same_as}.itch").read_bytes()


def test_values():
    add = list(itch50.read(DAY))[2]
    assert (add.side, add.stock, add.price) == ("B", "AAPL", 1501000)
    assert add.side is itch50.Side.BUY
    assert add.price_decimal == Decimal("150.1")
    assert add.timestamp_on(date(2024, 1, 2)).isoformat() == "2024-01-02T09:30:00-05:00"
    assert not hasattr(add, "__dict__")


def test_a_cut_file_gives_every_whole_message_then_says_where():
    ends = [14 + 38 * number for number in range(8)] + [301, 334]
    for cut in set(range(len(DAY))) - {0, *ends}:
        messages = []
        with pytest.raises(itch50.DecodeError) as caught:
            messages.extend(itch50.read(DAY[:cut]))
        assert len(messages) == sum(end <= cut for end in ends)
        assert caught.value.offset == max([0] + [end for end in ends if end <= cut])
    with pytest.raises(itch50.DecodeError, match="offset 14: AddOrder: price: the data ends"):
        list(itch50.read(DAY[:50]))


def test_a_last_zero_length_ends_the_session():
    assert list(itch50.read(DAY + b"\0\0")) == list(itch50.read(DAY))
    with pytest.raises(itch50.DecodeError, match=f"offset {len(DAY)}"):
        list(itch50.read(DAY + bytes(9)))


def test_unknown_types_and_codes_survive_and_are_flagged(tmp_path):
    data = b"\0\3?ab" + DAY[14:35] + b"Z" + DAY[36:52]
    unknown, add = itch50.read(data)
    assert (unknown.type, add.side) == ("?", "Z")
    assert [v.rule for m in (unknown, add) for v in itch50.validate(m)] == [
        "unknown-message",
        "unknown-code",
    ]
    assert [itch50.from_dict(itch50.to_dict(m)) for m in (unknown, add)] == [unknown, add]
    itch50.write(tmp_path / "out", [unknown, add])
    assert (tmp_path / "out").read_bytes() == data


@pytest.mark.parametrize(
    ("field", "value", "rule"),
    [
        ("price", 2**32, "out-of-range"),
        ("price", 150.1, "wrong-type"),
        ("price", Decimal(150), "wrong-type"),
        ("timestamp", 2**48, "out-of-range"),
        ("timestamp", -1, "out-of-range"),
        ("shares", None, "missing-field"),
        ("stock", "TOOLONGXX", "too-long"),
        ("stock", "CAFÉ", "bad-text"),
        ("stock", b"AAPL", "wrong-type"),
    ],
)
def test_encoding_refuses_what_does_not_fit(tmp_path, field, value, rule):
    messages = list(itch50.read(DAY))
    setattr(messages[1], field, value)
    with pytest.raises(itch50.EncodeError) as caught:
        itch50.write(tmp_path / "out.itch", messages)
    assert (caught.value.field, caught.value.faults[0].rule, caught.value.index) == (field, rule, 1)
    assert [(v.field, v.rule) for v in itch50.validate(messages[1])] == [(field, rule)]
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("compress", [gzip.compress, zstandard.compress])
def test_compressed_input(compress):
    packed = compress(DAY)
    assert list(itch50.read(packed + packed)) == list(itch50.read(DAY)) * 2
    messages = []
    with pytest.raises(itch50.DecodeError, match="cut short"):
        messages.extend(itch50.read(packed + packed[:12]))
    assert messages == list(itch50.read(DAY))


def packet(sequence, frames, session=b"SESSION001"):
    return session + sequence.to_bytes(8) + len(frames).to_bytes(2) + b"".join(frames)


def test_packets_drop_repeats_and_report_gaps():
    frames = [DAY[14 + 38 * n : 52 + 38 * n] for n in range(7)]
    data = b"".join(
        packet(first, frames[first - 1 : last]) for first, last in [(1, 2), (1, 2), (2, 3), (6, 7)]
    )
    notices = []
    messages = itch50.read(data, framing="moldudp64", on_notice=notices.append)
    assert [message.order_ref for message in messages] == [1, 2, 3, 6, 7]
    assert [notice.text for notice in notices] == [
        "message 1 comes again; repeated numbers are dropped as copies",
        "messages 4 to 5 are missing",
    ]
    encoder = itch50.Encoder(framing="moldudp64")
    written = b"".join(map(encoder.feed, itch50.read(b"".join(frames)))) + encoder.close()
    assert written == packet(1, frames, b" " * 10)
