"""The scanners against the generated Python, and against bytes written out here."""

import gc
import io
import struct
from decimal import Decimal

import msgpack
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.native import both_paths
from tests.native.both_paths import exactly, split
from tests.native.venues import messages, spoilt
from wirebook.formats import itch50, ore, poe
from wirebook.native import ObjectSink

FRAMINGS = ["plain", "inclusive", "implied", "none", "soupbintcp", "moldudp64"]
OPEN_ENDED = ("Tail", "Rows")
cuts = st.lists(st.integers(0, 5000), max_size=4)


def written(format, sent, **options):
    file = io.BytesIO()
    format.write(file, sent, **options)
    return file.getvalue()


def scanned(format, data, shape):
    sink = ObjectSink(format.__wirebook__.table, places=True)
    end, count, _ = sink.scan(data, 0, 10**9, shape, 0, 1000, 1)
    assert count == len(sink.messages) == len(sink.places)
    return end, sink


def shape_of(format, framing, direction):
    layout = format.__wirebook__.layout
    names = [each["name"] for each in layout["framings"]]
    return names.index(framing), layout["directions"].index(direction)


def assert_paths_agree(format, data, draw, **options):
    options["skip"] = draw(st.booleans())
    chunks = split(data, draw(cuts))
    assert both_paths.objects(format, chunks, pure=False, **options) == both_paths.objects(
        format, [data], pure=True, **options
    )
    options["limit"] = draw(st.none() | st.integers(0, 20))
    size = draw(st.sampled_from([1, 3, 4096]))
    assert both_paths.events(
        format, chunks, pure=False, batch_size=size, **options
    ) == both_paths.events(format, [data], pure=True, **options)


def draw_stream(format, draw, framings=FRAMINGS):
    options = {
        "framing": draw(st.sampled_from(framings)),
        "direction": draw(st.sampled_from(["outbound", "inbound"])),
    }
    leave_out = OPEN_ENDED if options["framing"] == "none" else ()
    some = messages(format, options["direction"], leave_out=leave_out)
    # Twice over, since the fused path opens only for what it has seen.
    sent = draw(st.lists(some, min_size=1, max_size=6)) * 2
    return sent, written(format, sent, **options), options


@given(st.data())
def test_every_ordinary_binary_message_is_native(binary, data):
    sent, stream, options = draw_stream(binary, data.draw, FRAMINGS[:-1])
    end, sink = scanned(binary, stream, shape_of(binary, **options))
    assert (end, sink.messages) == (len(stream), sent)
    assert_paths_agree(binary, stream, data.draw, **options)


@given(st.data())
def test_spoilt_binary_gives_the_same_messages_events_and_errors(binary, data):
    _, stream, options = draw_stream(binary, data.draw)
    assert_paths_agree(binary, data.draw(spoilt(stream)), data.draw, **options)


@settings(max_examples=40)
@given(st.data())
def test_the_fused_path_gives_the_events_of_the_general_one(binary, data):
    plain = messages(binary, leave_out=("Integers", "Texts", "Rows"))
    kinds = data.draw(st.lists(plain, min_size=5, max_size=20))
    sent = [m for m in kinds if not isinstance(m, binary.Add) or m.time < 2**53]
    stream = written(binary, sent + sent[::-1] + [binary.Beat(unit=0)] * 20)
    assert_paths_agree(binary, stream, data.draw)


@given(st.data())
def test_every_ordinary_messagepack_message_is_native(packed, data):
    direction = data.draw(st.sampled_from(["outbound", "inbound"]))
    sent = data.draw(st.lists(messages(packed, direction), min_size=1, max_size=5))
    stream = written(packed, sent)
    end, sink = scanned(packed, stream, (int(direction == "inbound"),))
    assert (end, sink.messages) == (len(stream), sent)
    assert_paths_agree(packed, stream, data.draw)
    assert_paths_agree(packed, data.draw(spoilt(stream)), data.draw, direction=direction)


@settings(max_examples=30)
@pytest.mark.parametrize(("format", "direction"), [(itch50, None), (ore, None), (poe, "outbound")])
@given(data=st.data())
def test_built_in_formats_agree(format, direction, data):
    sent = data.draw(st.lists(messages(format, direction), min_size=1, max_size=6)) * 2
    if format is ore:
        listed = [ore.Instrument(symbol="A", price_tick=256)]
        sent = [ore.Version(major=1, minor=1, patch=1), ore.Header(instruments=listed), *sent]
    stream = written(format, sent)
    assert_paths_agree(format, stream, data.draw)
    assert_paths_agree(format, data.draw(spoilt(stream)), data.draw)


@pytest.mark.parametrize("name", ["ritch.itch", "ritch_zero_lengths.itch", "real_messages.itch"])
def test_outside_files_agree_and_are_wholly_native(shared, name):
    data = (shared / "data" / "itch50" / name).read_bytes()
    assert scanned(itch50, data, (0, -1))[0] == len(data)
    assert both_paths.events(itch50, [data], pure=False) == both_paths.events(
        itch50, [data], pure=True
    )


def frame(format, kind, layout, *values):
    order = "<" if format.__wirebook__.layout["encoding"]["byte_order"] == "little" else ">"
    body = struct.pack(f"{order}BH{layout}", 3, kind, *values)
    return struct.pack(f"{order}H", len(body)) + body


def texts(format, version=7, magic=b"ab "):
    values = [b" a b ", b"000000000700", "é\0x".encode() + b"\xff", b"XA  ", b"\0 \0"]
    return frame(format, 2, "5s12s9s4s3sB3s2sHH", *values, version, magic, b"zz", 0x8003, 700)


def test_values_written_out_by_hand(binary):
    add = frame(binary, 5, "Q6sqcq3s", 2**64 - 1, b"AB    ", -5, b"?", 0, b"\xff\xff\xff")
    end, sink = scanned(binary, texts(binary) + add, (0, 0))
    expected = [
        binary.Texts(
            unit=3, left=" a b", right="700", nul="é\0x\udcff", venue=binary.Venue("XA"),
            raw=b"\0 \0", spare=b"zz", marks=binary.Marks(0x8003), phase=binary.Phase(700),
        ),
        binary.Add(unit=3, time=2**64 - 1, symbol="AB", id=-5, side="?", price=None, size=-1),
    ]  # fmt: skip
    assert exactly(sink.messages) == exactly(expected)
    assert (end, sink.places) == (87, [1000, 1048])


def test_what_is_unusual_in_binary_is_declined(binary):
    beat = frame(binary, 10, "")
    unusual = {
        "an unknown type": frame(binary, 99, ""),
        "surplus": frame(binary, 10, "x"),
        "too short": frame(binary, 9, "5s", b"A"),
        "a partial frame": beat[:-1],
        "a zero length": b"\0\0" + beat[2:],
        "a wrong constant": texts(binary, version=8),
        "a wrong text constant": texts(binary, magic=b"abc"),
        "a bool of 2": frame(binary, 4, "HB", 1, 2),
        "half an entry": frame(binary, 4, "H", 1),
        "a count with nothing behind it": frame(binary, 300, "BB", 0, 200),
    }
    for why, data in unusual.items():
        assert scanned(binary, beat + data, (0, 0))[0] == len(beat), why


def test_zero_lengths_are_implied_but_not_at_the_end(binary):
    body = frame(binary, 300, "B2sB", 2, b"AB", 0)[2:]
    end, sink = scanned(
        binary, (bytes(4) + body) * 2 + bytes(4), shape_of(binary, "implied", "outbound")
    )
    assert (end, sink.messages) == (22, [binary.Nested(unit=3, symbol="AB", levels=[])] * 2)


def test_both_directions_of_a_session_are_native(binary):
    sent = [binary.Tail(unit=1, rest="x"), binary.Nested(unit=1, symbol="x", levels=[])] * 2
    data = written(binary, sent, framing="soupbintcp")
    assert scanned(binary, data, shape_of(binary, "soupbintcp", "outbound"))[1].messages == sent


@pytest.mark.parametrize(("count", "taken"), [(65535, 1), (65536, 0)])
def test_the_limit_on_entries(packed, count, taken):
    data = msgpack.packb(["book", "A", [{"side": "a", "price": 1, "orders": [[1]] * count}]])
    assert len(scanned(packed, data, ())[1].messages) == taken


@pytest.mark.parametrize(("size", "taken"), [(2**20, 1), (2**20 + 1, 0)])
def test_the_limit_on_a_message(packed, size, taken):
    data = msgpack.packb(["book", "A" * (size - 12), []])
    assert len(data) == size
    assert len(scanned(packed, data, ())[1].messages) == taken


SCALARS = ["s", -(2**63), -128, 2**64 - 1, -1, "1.50", "5.0E-4", True, "é", "a", b"\xff", 7, -1, 11]


def test_messagepack_values_written_out_by_hand(packed):
    expected = packed.Scalars(
        any=-(2**63), small=-128, large=2**64 - 1, unset=None, loose=Decimal("1.50"),
        amount=Decimal("0.00050"), flag=True, words="é", plain="a", raw=b"\xff",
        phase=packed.Phase(-1), marks=packed.Marks(11),
    )  # fmt: skip
    _, sink = scanned(packed, msgpack.packb(SCALARS), ())
    assert exactly(sink.messages) == exactly([expected])


ODD = [
    None,
    True,
    0,
    -1,
    200,
    2**63,
    1.5,
    "",
    "3",
    "-0.0",
    "1.",
    ".5",
    "+1",
    "1e100",
    "1e0001",
    "NaN",
    "é",
]
ODD += ["1_0", " 1", "9" * 19, "0E+3", b"", [], {}, msgpack.ExtType(1, b"")]


@pytest.mark.parametrize("position", range(len(SCALARS) + 3))
def test_any_value_in_any_place_agrees(packed, position):
    for odd in ODD:
        values = [*SCALARS, None, None, None][: max(position + 1, len(SCALARS))]
        values[position] = odd
        data = [msgpack.packb(values)]
        assert both_paths.objects(packed, data, pure=False) == both_paths.objects(
            packed, data, pure=True
        )


def test_the_collector_sees_every_object(binary):
    data = frame(binary, 10, "") + frame(binary, 4, "HB", 1, 1)
    beat, rows = scanned(binary, data, (0, 0))[1].messages
    assert (gc.is_tracked(beat), gc.is_tracked(rows), beat.extra) == (True, True, None)


def test_a_message_that_is_still_held_is_never_filled_again(binary):
    sink = ObjectSink(binary.__wirebook__.table)

    def moves(first):
        data = b"".join(
            frame(binary, 6, "Q5sQH", n, bytes(5), 7, 1) for n in range(first, first + 4)
        )
        sink.scan(data, 0, 9, (0, 0), 0, 0, 1)
        return sink.take()

    batch = moves(1000)
    batch[0].extra = b"set by the user"
    held, dropped = batch[1::2], id(batch[0])
    del batch
    batch = moves(2000)
    assert [move.id for move in held + batch] == [1001, 1003, 2000, 2001, 2002, 2003]
    assert (id(batch[0]), batch[0].extra) == (dropped, None)


@given(st.lists(st.sampled_from([0, 256, 257, 2**30 - 1, 2**30, 2**60 - 1, 2**60, -300, -(2**40)])))
def test_an_int_is_filled_again_only_if_nobody_holds_it(binary, ids):
    sink, held = ObjectSink(binary.__wirebook__.table), []
    for number, id in enumerate(ids):
        add = frame(binary, 5, "Q6sqcq3s", 1000 + number, b"A", id, b"B", 0, bytes(3))
        sink.scan(add, 0, 1, (0, 0), 0, 0, 1)
        [message] = sink.take()
        assert (message.id, hash(message.id), str(message.id)) == (id, hash(id), str(id))
        held.append(message.time)
        del message
    assert held == list(range(1000, 1000 + len(ids)))
