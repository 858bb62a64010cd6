"""Synthetic messages whose bytes and values were worked out from the layouts."""

from decimal import Decimal

import pytest

from tests.native.both_paths import objects
from wirebook.native import ObjectSink

BEST = {"code": "B", "price": "0.61", "size": 243}
VECTORS = [
    ("53 0000000000000024", {"id": 36}),
    ("53 0000000000000024 00", {"id": 36, "flags": 0}),
    ("53 0000000000000024 07 0000 6f6b20", {"id": 36, "flags": 7, "filler": "0000", "note": "ok"}),
    ("51 4e 00 01", {"follows": "N", "marks": 0, "version": 1}),
    ("51 4e 08 02", {"follows": "N", "marks": 8, "version": 2}),
    (
        "51 42 01 05 42 0000003d 00f3 00000009 58",
        {"follows": "B", "marks": 1, "version": 5}
        | {f"bid_{key}": value for key, value in BEST.items()}
        | {"time": 9, "venue": "X"},
    ),
    (
        "51 54 00 06 41 ffffffc3 0001 49 00000007 0002",
        {"follows": "T", "marks": 0, "version": 6}
        | {"bid_code": "A", "bid_price": "-6.1", "bid_size": 1}
        | {"ask_code": "I", "ask_price": "7", "ask_size": 2},
    ),
    ("4f 00 0064", {"quantity": 100}),
    ("4f 01 01 0064 43464141", {"quantity": 100, "firm": "CFAA"}),
    (
        "4f 03 040200 0064 4d fffffe 02 0506",
        {"bitfields_size": 3, "quantity": 100, "peg_kind": "M", "peg_offset": -2}
        | {"fills": [{"size": 5}, {"size": 6}]},
    ),
    ("4d 0001 07", {"low": 7}),
    ("4d 8000 09", {"high": 9}),
    ("54 01", {"id": 1}),
    ("54 01 0000", {"id": 1, "options": ""}),
    ("54 01 000a 05024d4c524f 03076869", {"id": 1, "firm": "MLRO", "memo": "hi"}),
    (
        "54 01 000c 05124d000001 05024d4c524f",
        {"id": 1, "options": "05124d00000105024d4c524f", "firm": "MLRO"}
        | {"peg_kind": "M", "peg_offset": 1},
    ),
    ("54 01 0005 026330 0107", {"id": 1, "options": "0263300107", "memo": ""}),
    ("50 00", {}),
    ("50 02 0600014e 0100020003", {"all_or_none": "N", "rank": 3}),
    (
        "44 000101 000202 ffff03 01 0007 00000000 0009",
        {"levels": [{"price": p, "size": s} for p, s in ((1, 1), (2, 2), (-1, 3))]}
        | {"legs": [{"leg": 7}], "end": 9},
    ),
    (
        "44 000000 000000 000000 02 0007 0008 2020 0009",
        {"levels": [{"price": 0, "size": 0}] * 3}
        | {"legs": [{"leg": 7}, {"leg": 8}], "legs_unused": "2020", "end": 9},
    ),
    (
        "4c 02 03 0006 040001ff 030002 612062 000001 000002",
        {"legs": [{"market": 1, "ratio": -1}, {"market": 2}], "name": "a b"}
        | {"ticks": [{"tick": 1}, {"tick": 2}]},
    ),
    (
        "4e 03 fe 02 455300 02 00000fa1 ffffffff 4e5148 00",
        {"width": 3, "exponent": -2}
        | {
            "symbols": [
                {"symbol": "ES", "prices": [{"price": "40.01"}, {}]},
                {"symbol": "NQH", "prices": []},
            ]
        },
    ),
    ("47 30303030373835 32", {"price": "7.85", "places": 2}),
    (
        "46 3dcccccd 343333333333d33f 7ff8000000000000",
        {"single": "0.1", "double": "0.30000000000000004"},
    ),
]


def framed(body):
    return len(body).to_bytes(2) + body


@pytest.mark.parametrize(("text", "fields"), VECTORS)
def test_bytes_and_values_agree(dependent, text, fields):
    data = bytes.fromhex(text)
    message = dependent.decode(data)
    given = dependent.to_dict(message)
    assert given["fields"] == fields
    assert dependent.encode(message) == dependent.encode(dependent.from_dict(given)) == data
    assert [str(fault) for fault in dependent.validate(message)] in (
        [],
        ["options: the spec has no member with the tag 99"] * ("026330" in text),
    )


@pytest.mark.parametrize("text", [text for text, _ in VECTORS])
def test_the_native_core_takes_it_and_agrees(dependent, text):
    frame = framed(bytes.fromhex(text))
    assert ObjectSink(dependent.__wirebook__.table).scan(frame, 0, 1, (0, -1), 0, 0, 0)[1] == 1
    assert objects(dependent, [frame], pure=False) == objects(dependent, [frame], pure=True)


@pytest.mark.parametrize("text", [text for text, _ in VECTORS])
def test_explain_labels_every_byte(dependent, text):
    hook, frame = dependent.__wirebook__, framed(bytes.fromhex(text))
    labels = hook.explain(hook.parser(), frame)
    assert b"".join(frame[start:end] for start, end, *_ in labels) == frame


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("53 0000000000000024 07 00", "filler: expected 2 bytes, but only 1 are left"),
        (
            "51 42 00 01 5a 0000003d 00f3",
            "bid_price: bid_code is 'Z', which gives it no usable scale",
        ),
        ("4f 02 0001 0064", "bitfields: bit 8 is set, and the spec has no member with that bit"),
        ("4d 0100", "mask: bit 8 is set, and the spec has no member with that bit"),
        ("54 01 0004 0107 0107", "options: the tag 7 comes twice"),
        ("54 01 0005 04024d4c52", "firm: expected 4 bytes, but only 3 are left of options (tag 2)"),
        ("54 01 0007 06024d4c524f4f", "options (tag 2): expected 4 bytes, got 5"),
        ("54 01 0002 0002", "options: expected a length of 0 or more, got -1"),
        ("44" + "00" * 9 + "04" + "00" * 10, "legs: expected a count of 0 to 3, got 4"),
        ("4c 00 00 0004 00000100", "ticks[1].tick: expected 3 bytes, but only 1 are left of ticks"),
        ("4e 01 7f 01 41 01 00000001", "symbols[0].prices[0].price: exponent is 127, which gives"),
    ],
)
def test_damage_is_named(dependent, text, error):
    frame = framed(bytes.fromhex(text))
    messages, faults = objects(dependent, [frame], pure=False)
    assert (messages, faults) == objects(dependent, [frame], pure=True)
    assert error in faults[0][1]


QUOTE = {"follows": "B", "marks": 0, "version": 1, "bid_code": "B", "bid_size": 1}
NAMES = {"width": 2, "exponent": 0}


@pytest.mark.parametrize(
    ("name", "fields", "error"),
    [
        ("Short", {"id": 1, "note": "x"}, "flags: a value is required since it comes with, or"),
        ("Quote", QUOTE, "bid_price: a value is required when follows in {^Bid, ^Both}"),
        ("Quote", QUOTE | {"follows": "N"}, "bid_code: it must be None, as it is sent only when"),
        ("Quote", QUOTE | {"bid_price": "0.615"}, "expected steps of 0.01, got 0.615"),
        ("Quote", QUOTE | {"bid_price": "3E+7"}, "expected -21474836.48 to 21474836.47, got"),
        ("Order", {"quantity": 1, "peg_kind": "M"}, "peg_offset: a value is required since"),
        ("Options", {"id": 1, "memo": "x" * 255}, "its count or length is 256, and the most"),
        ("Options", {"id": 1, "options": "0902"}, "options: expected whole tagged elements"),
        ("Depth", {"levels": [], "legs": [], "end": 0}, "levels: expected 3 entries, got 0"),
        (
            "Names",
            NAMES | {"symbols": [{"symbol": "ABC", "prices": []}]},
            "symbols[0].symbol: width gives it 2 bytes, but it has 3",
        ),
        (
            "Names",
            NAMES | {"symbols": [{"symbol": "A", "prices": [{"price": "-1"}]}]},
            "symbols[0].prices[0].price: -1 is the wire value for absent; use None",
        ),
        (
            "Floats",
            {"single": "16777217", "double": "0"},
            "single: expected a number that an f32 can hold, such as 16777216, got 16777217",
        ),
        ("Floats", {"single": 0, "double": 0, "maybe": "NaN"}, "NaN is the wire value for absent"),
    ],
)
def test_what_does_not_fit_is_refused(dependent, name, fields, error):
    message = dependent.from_dict({"message": name, "fields": fields})
    with pytest.raises(dependent.EncodeError) as caught:
        dependent.encode(message)
    assert error in str(caught.value)
    assert len(dependent.validate(message)) == 1


def test_a_changed_message_gets_new_counts_lengths_and_bits(dependent):
    order = dependent.decode(bytes.fromhex("4f 01 01 0064 43464141"))
    order.firm, order.fills = None, []
    assert dependent.encode(order) == bytes.fromhex("4f 02 0002 0064 00")
    options = dependent.decode(bytes.fromhex("54 01 000b 026330 0107 05024d4c524f"))
    options.memo, options.firm, options.peg_kind, options.peg_offset = None, "A", "M", 1
    assert dependent.encode(options) == bytes.fromhex("54 01 000f 026330 050241202020 05124d000001")


def test_values_are_shown_as_people_write_them(dependent):
    assert dependent.Short(id=2265901215303825392).id_base36 == "H7QYXZYK7YSW"
    assert dependent.decode(bytes.fromhex("47 30303030373835 32")).price == Decimal("7.85")
    hook = dependent.__wirebook__
    for body, shown in (("53 0000000000000024", "36 (10)"), ("47 30303030373835 32", "785 (7.85)")):
        assert shown in [
            text for *_, text in hook.explain(hook.parser(), framed(bytes.fromhex(body)))
        ]
