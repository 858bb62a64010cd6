import io
from decimal import Decimal

import msgpack
import pytest

from tests.cli import wirebook
from wirebook.formats import ore

pytestmark = pytest.mark.usefixtures("either_path")
PREAMBLE = [[1, 1, 1], [{"symbol": "X", "price_tick": 256}], [0, 1700000000]]
ADD = [1, -5, 7, 0, 0, 0, 2**64 - 1, -3, 10, True]


def packed(*values):
    return b"".join(map(msgpack.packb, values))


def test_the_session_has_msgpacks_values_and_encodes_back(shared):
    path = shared / "data/ore/session.ore"
    decoded = wirebook("decode", path)
    plain = list(msgpack.Unpacker(io.BytesIO(path.read_bytes())))
    assert [list(m["fields"].values()) for m in decoded.json[2:]] == [v[1:] for v in plain[2:]]
    assert len({message["message"] for message in decoded.json[2:]}) == 16
    assert wirebook("encode", "-", "-f", "ore", stdin=decoded.raw).raw == path.read_bytes()


@pytest.mark.parametrize(
    "value",
    [
        ADD,
        [*ADD, "surplus", {"a": [1]}],
        [*ADD, b"\xff", 1.5],
        [1, 0, 0, 0, 0, 0, 1, "187.250", "0.5", False],
        [13, 0, 0, 0, 0, 0, True],
        [11, 0, 0, 0, 0, 0, 5, 1],
        [15, 0, 0, 0, 0, 1, "Y", 100, 10],
        [99, "a later message"],
    ],
)
def test_what_writers_send_survives(value):
    data = packed([1, 0, 0], [{"symbol": "X", "venue": "V"}], value)
    decoded = wirebook("decode", "-", "-f", "ore", stdin=data)
    assert wirebook("encode", "-", "-f", "ore", stdin=decoded.raw).raw == data


def test_decimal_strings_are_exact():
    add = list(ore.read(packed(*PREAMBLE, [1, 0, 0, 0, 0, 0, 1, "0.1", 2, True])))[-1]
    assert (add.price, add.qty) == (Decimal("0.1"), 2)


@pytest.mark.parametrize("version", [[1, 2, 0], [2, 0, 0], [0, 9, 1]])
def test_other_versions_are_refused_by_name(version):
    with pytest.raises(ore.DecodeError, match=r"version {}\.{}\.{} is not".format(*version)):
        list(ore.read(packed(version, *PREAMBLE[1:]), on_error=print))


@pytest.mark.parametrize(
    ("tail", "text"),
    [
        (packed([*ADD[:7], 1.5, 10, True]), "OrderAdd: price: expected an integer or a decimal"),
        (packed(ADD[:8]), "OrderAdd: qty: expected an integer or a decimal string, got nothing"),
        (packed(ADD)[:-1], "OrderAdd: is_bid: expected a value, but the data ends"),
        (packed("text"), "expected an array"),
        (b"\xc1", "it is not MessagePack"),
        (b"\xdd\xff\xff\xff\xff" + bytes(2**20), "the message is longer than the limit"),
    ],
    ids=["float", "short", "cut", "no array", "reserved byte", "false length"],
)
def test_faults_come_after_the_good_messages(tail, text):
    good, messages = packed(*PREAMBLE, ADD), []
    with pytest.raises(ore.DecodeError, match=f"offset {len(good)}: {text}"):
        messages.extend(ore.read(good + tail))
    assert len(messages) == 4


def test_a_missing_first_time_is_a_finding():
    result = wirebook("validate", "-", "-f", "ore", "--json", stdin=packed(*PREAMBLE[:2], ADD))
    assert [(f["rule"], f["index"]) for f in result.json] == [("first-message", 2)]
    assert result.status == 1


def test_write_supplies_a_preamble_and_decode_takes_any_message():
    file = io.BytesIO()
    ore.write(file, [ore.Time(receive=5)])
    assert file.getvalue() == packed([1, 1, 1], [], [0, 5])
    for message in ore.read(packed(*PREAMBLE, ADD)):
        assert ore.decode(ore.encode(message)) == message
