"""The native SBE scanner takes every ordinary message, and agrees with Python on all others."""

import gzip
import io
import json
import struct
from decimal import Decimal
from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.fuzz.formats import agree, readings
from tests.native import both_paths
from tests.native.test_scanners import scanned
from tests.native.venues import SPECS
from wirebook.emit import load_format
from wirebook.sample import sample
from wirebook.tables import messages as message_table

NAMES = ["sbe-parts", "sbe-counted", "sbe-cme"]


@cache
def made_up(name):
    return load_format(SPECS / f"{name}.yaml")


def unframed(format):
    return [each["name"] for each in format.__wirebook__.layout["framings"]].index("none"), -1


def natively(format, data):
    """The one message in the bytes, or None if the scanner declines it."""
    end, sink = scanned(format, data, unframed(format))
    assert end in (0, len(data))
    return sink.messages[0] if end else None


def levels(*, version=2, power=-2, entry=b"", count=1, remark=b"ok"):
    """A `Levels` message with one level, which has one order."""
    block = struct.pack("<6sb", b"AB\0junk", power) + (-5).to_bytes(16, "little", signed=True)
    entry = entry or b"1" + struct.pack("<iH", 1234, 9)[: 6 if version else 4]
    orders = struct.pack("<IBhB", 1, 2, -7, 2) + "é".encode()
    parts = [block, struct.pack("<H5xB", len(entry), 1), entry, orders]
    parts += [struct.pack("<HH", 0, count)] if version else []
    parts += [struct.pack("<I", 1), b"\0"]
    parts += [struct.pack("<H", len(remark)), remark] if version > 1 else []
    return struct.pack("<4H", len(block), 300, 7, version) + b"".join(parts)


def test_groups_variable_data_and_exponents_from_an_outer_block():
    message = natively(made_up("sbe-parts"), levels(count=3))
    (level,) = message.levels
    (order,) = level.orders
    assert (message.name, message.turnover, len(message.ticks)) == ("AB", Decimal("-0.05"), 3)
    assert (level.side.name, level.price, level.size) == ("BUY", Decimal("12.34"), 9)
    assert (order.limit, order.note) == (Decimal("-0.07"), "é")
    assert (message.raw, message.remark) == (b"\0", "ok")


def test_what_is_newer_than_the_message_is_absent():
    message = natively(made_up("sbe-parts"), levels(version=0))
    assert (message.levels[0].size, message.ticks, message.remark) == (None, None, None)


def test_a_longer_block_is_stepped_over():
    message = natively(made_up("sbe-parts"), levels(entry=b"2" + struct.pack("<iH", 5, 6) + b"new"))
    assert (message.levels[0].size, message.levels[0].orders[0].note) == (6, "é")


@pytest.mark.parametrize("odd", [{"power": 51}, {"entry": b"1\0\0"}, {"remark": b"\xe9"}])
def test_the_unusual_is_left_to_python(odd):
    format, data = made_up("sbe-parts"), levels(**odd)
    assert natively(format, data) is None
    agree(*(both_paths.objects(format, [data], pure=p, framing="none") for p in (False, True)))


def written(format, seed, **options):
    file = io.BytesIO()
    format.write(file, sample(format, 6, seed=seed), **options)
    return file.getvalue()


@pytest.mark.parametrize("name", NAMES)
@given(data=st.data())
def test_valid_and_damaged_streams(name, data):
    format = made_up(name)
    options = data.draw(st.sampled_from(readings(format)))
    stream = bytearray(written(format, data.draw(st.integers(0, 999)), **options))
    places = st.integers(0, len(stream) - 1)
    values = st.sampled_from([0, 1, 2, 0x7F, 0x80, 0xFF]) | st.integers(0, 255)
    for at, value in data.draw(st.lists(st.tuples(places, values), max_size=3)):
        stream[at] = value
    options["skip"], cuts = data.draw(st.booleans()), data.draw(st.lists(places, max_size=3))
    for result in [both_paths.objects, both_paths.events][: 1 + (name != "sbe-counted")]:
        native = result(format, both_paths.split(bytes(stream), cuts), pure=False, **options)
        agree(native, result(format, [bytes(stream)], pure=True, **options))


@pytest.mark.parametrize("name", NAMES[:2])
def test_every_byte_of_a_message_may_be_damaged(name):
    format = made_up(name)
    for message in {type(each): each for each in sample(format, 40)}.values():
        data = format.encode(message)
        for at in range(len(data)):
            for value in (0xFF, (data[at] - 1) % 256):
                damaged = [data[:at] + bytes([value]) + data[at + 1 :]]
                agree(
                    *(both_paths.objects(format, damaged, pure=p, framing="none") for p in (0, 1))
                )


def test_tables_are_the_same_on_both_paths():
    format = made_up("sbe-parts")
    data, tables = written(format, 1) + written(format, 2), []
    for pure in (False, True):
        with both_paths.pure_python(pure):
            tables.append(message_table(format, data, types="Levels").read_all().to_pylist())
    assert tables[0]
    assert tables[0] == tables[1]


@pytest.mark.parametrize(
    ("vectors", "schema"),
    [
        ("cme/mdp3-v13.synthetic.jsonl.gz", "cme/mdp3-v13.xml"),
        ("memx/memoir-depth-1.3.synthetic.jsonl", "memx/memoir-depth-1.3.xml"),
        ("binance/stream_1_0.synthetic.jsonl", "binance/stream_1_0.xml"),
    ],
)
def test_venues_messages_are_all_taken_natively(shared, vectors, schema):
    folder = shared / "data" / "sbe"
    format = load_format(folder / schema)
    with (gzip.open if vectors.endswith(".gz") else open)(folder / vectors) as lines:
        data = b"".join(bytes.fromhex(json.loads(line)["hex"]) for line in lines)
    end, sink = scanned(format, data, unframed(format))
    assert end == len(data)
    agree(both_paths.exactly(sink.messages), both_paths.objects(format, [data], pure=True)[0])
