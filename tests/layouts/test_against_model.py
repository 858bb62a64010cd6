"""Random layouts and floats, held against a plain model."""

import json
import os
import struct
from decimal import Decimal
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.layouts.model import KINDS, Layouts
from tests.native.both_paths import objects
from wirebook.native import ObjectSink
from wirebook.sample import sample


@pytest.fixture(scope="module", params=range(int(os.environ.get("LAYOUTS", "2"))))
def made_up(request, package_from):
    """A format, and for each type the function that draws a message."""
    order = ("big", "little")[request.param % 2]
    layouts = Layouts(Random(request.param), order)
    made = [layouts.make(2, kind) for kind in KINDS]
    spec = {
        "wirebook": 2,
        "encoding": {"kind": "binary", "type": "u8", "byte_order": order},
        "framing": ["binaryfile", "none"],
        "components": layouts.components,
        "messages": {f"M{n}": {"type": n, "fields": {"all": m}} for n, (m, _) in enumerate(made)},
    }
    return package_from(json.dumps(spec)), [draw for _, draw in made]


def drawn(draws, random):
    number = random.randrange(len(draws))
    data, fields = draws[number](random)
    return bytes([number]) + data, {"message": f"M{number}", "fields": fields}


def framed(body):
    return len(body).to_bytes(2) + body


def taken_natively(format, frame):
    return ObjectSink(format.__wirebook__.table).scan(frame, 0, 1, (0, -1), 0, 0, 0)[1]


@given(seed=st.integers())
def test_bytes_and_values_are_the_models(made_up, seed):
    format, draws = made_up
    data, expected = drawn(draws, Random(seed))
    assert format.to_dict(format.decode(data)) == expected
    assert format.encode(format.from_dict(expected)) == data
    frame, hook = framed(data), format.__wirebook__
    assert taken_natively(format, frame)
    pure = objects(format, [frame], pure=True)
    assert objects(format, [frame], pure=False) == pure
    assert objects(format, [data[:-1], data[-1:]], pure=False, framing="none") == pure
    assert b"".join(frame[a:b] for a, b, *_ in hook.explain(hook.parser(), frame)) == frame


@given(seed=st.integers())
def test_damaged_messages_are_refused_by_name_or_written_back(made_up, seed):
    format, draws = made_up
    random = Random(seed)
    whole = drawn(draws, random)[0]
    for _ in range(5):
        data = bytearray(whole)
        data[random.randrange(1, len(data))] = random.choice([0, 1, 2, 7, 128, 255])
        frame = framed(bytes(data))
        messages, faults = objects(format, [frame], pure=True)
        assert objects(format, [frame], pure=False) == (messages, faults)
        if faults:
            assert "cannot read" not in faults[0][1]
        else:
            assert format.encode(format.decode(data)) == data


def test_samples_conform_and_are_read_back(made_up):
    format, _ = made_up
    for message in sample(format, 25):
        assert format.validate(message) == []
        assert format.decode(format.encode(message)) == message


def floats(dependent, single, double):
    data = b"F" + single + double[::-1] + bytes(8)
    frame = framed(data)
    assert objects(dependent, [frame], pure=False) == objects(dependent, [frame], pure=True)
    message = dependent.decode(data)
    assert dependent.encode(dependent.from_dict(dependent.to_dict(message))) == data
    return message, taken_natively(dependent, frame)


@given(st.decimals(-(10**9), 10**9, places=6), st.integers(-999_999, 999_999), st.integers(0, 9))
def test_a_float_is_the_decimal_that_it_was_made_from(dependent, double, digits, places):
    single = Decimal(digits).scaleb(-places)
    message, native = floats(dependent, struct.pack(">f", single), struct.pack(">d", double + 0))
    assert (message.single, message.double, native) == (single, double, 1)


@given(st.floats(width=32), st.floats() | st.floats(1e-9, 1e12))
def test_any_float_is_its_shortest_decimal(dependent, single, double):
    numpy = pytest.importorskip("numpy")
    message, _ = floats(dependent, struct.pack(">f", single), struct.pack(">d", double))
    for value, peer in ((message.single, numpy.float32(single)), (message.double, double)):
        assert value.is_nan() if peer != peer else value == Decimal(str(peer))


@pytest.mark.parametrize(
    ("bits", "text"),
    [
        ("7fc00000", "NaN"),
        ("ffc00001", "-NaN1"),
        ("7f800001", "NaN4194305"),
        ("ff800000", "-Infinity"),
        ("80000000", "-0"),
        ("00000001", "1E-45"),
        ("7f7fffff", "3.4028235E+38"),
        ("0f800000", "1.2621775E-29"),
        ("4b800000", "16777216"),
    ],
)
def test_unusual_floats_keep_their_bits(dependent, bits, text):
    assert str(floats(dependent, bytes.fromhex(bits), bytes(8))[0].single) == text
