"""Tables written by hand: expressions against a model in fractions, and tables that are faulty."""

import copy
import operator
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction

import msgpack
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.native.mutation import exercise, mutate
from tests.native.test_scanners import SCALARS, frame, texts
from wirebook.native import EventSink, MappingError, ObjectSink, Table

COMPARISONS = {"==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le}
COMPARISONS |= {">": operator.gt, ">=": operator.ge}


class Sparse:
    """Keeps only what is present, as the classes of a FIX package do."""

    x = y = extra = None


def table(value=("absent",), encoding="msgpack", **field):
    step = {"event": "attribute", "arguments": {"name": ["value", "v"], "value": list(value)}}
    layout = {
        "version": 1,
        "encoding": {"kind": encoding},
        "fields": [{"name": n, "attribute": n, "kind": "int", **field} for n in "xy"],
        "records": [
            {"name": "M", "class": "Sparse", "members": [[0, "optional"], [1, "optional"]]}
        ],
        "book": {"messages": [{"message": "M", "steps": [step]}]},
    }
    return Table(layout, {"Sparse": Sparse}.__getitem__)


def evaluate(tree, x=None, **field):
    """None if it is absent."""
    message, sink = Sparse(), EventSink(table(tree, **field))
    message.x = x
    sink.put(message)
    batch = sink.take()
    value = batch[len(batch) - 1]["ref"]
    return value - (value >> 63 << 64) if isinstance(value, int) else value and Fraction(value)


def leaf(number):
    if number is None:
        return ["absent"]
    return ["decimal", str(number)] if isinstance(number, Decimal) else ["value", number]


def model(form, a, b):
    if a is None or b is None:
        return None
    x, y = Fraction(a), Fraction(b)
    if form in "+-*":
        return {"+": x + y, "-": x - y, "*": x * y}[form]
    if form == "%":
        return x - int(x / y) * y
    return int(x / y) if form == "//" and type(a) is type(b) is int else x / y


def numbers(most):
    whole = st.integers(-20, 20) | st.integers(-most, most) | st.sampled_from([most, -most - 1])
    return st.none() | whole | st.builds("{}E{}".format, whole, st.integers(-6, 2)).map(Decimal)


@settings(max_examples=600)
@given(st.sampled_from(["+", "-", "*", "/", "//", "%"]), st.data())
def test_arithmetic_is_exact_or_an_error(form, data):
    most = data.draw(st.sampled_from([1000, 2**63 - 1]))
    a, b = data.draw(numbers(most)), data.draw(numbers(most))
    try:
        assert evaluate([form, leaf(a), leaf(b)]) == model(form, a, b)
    except MappingError:
        # Small numbers fail only for a divisor of zero or an endless quotient.
        assert most > 1000 or b == 0 or (model(form, a, b) * 10**40).denominator > 1


@settings(max_examples=300)
@given(st.sampled_from(sorted(COMPARISONS)), numbers(2**62) | st.just(2**64 - 1), numbers(2**62))
def test_comparisons(form, a, b):
    expected = None not in (a, b) and COMPARISONS[form](a, b)
    assert evaluate([form, leaf(a), leaf(b)]) == expected


@pytest.mark.parametrize(
    ("tree", "expected"),
    [
        (["first", leaf(None), leaf(0), leaf(2)], 0),
        (["in", leaf(2), leaf(None), leaf(Decimal("2.0"))], 1),
        (["in", leaf(None), leaf(None)], 0),
        (["between", leaf(2), leaf(2), leaf(3)], 1),
        (["between", leaf(4), leaf(2), leaf(3)], 0),
        (["between", leaf(2), leaf(None), leaf(3)], 0),
        (["<", leaf("ab"), leaf("abc")], 1),
        ([">", leaf("é"), leaf("z")], 1),
        (["and", leaf(False), ["/", leaf(1), leaf(0)]], 0),
        (["or", leaf(None), leaf(True)], 1),
        (["not", leaf(None)], 1),
        (["exists", leaf(0)], 1),
    ],
)
def test_logic(tree, expected):
    assert evaluate(tree) == expected


@pytest.mark.parametrize(
    ("field", "value", "expected"),
    [
        ({"syntax": "timestamp"}, "20240229-03:04:05.123456789012", 1709175845_123456789),
        ({"syntax": "zoned-timestamp"}, "20240229-03:04+01", 1709172240 * 10**9),
        ({"syntax": "iso-timestamp"}, "1969-12-31 23:59:59.5", -500_000_000),
        ({"syntax": "date"}, "20000301", 951868800 * 10**9),
        ({"syntax": "date"}, "", None),
        ({"syntax": "time"}, "23:59:60", 86400 * 10**9),
        ({"syntax": "zoned-time"}, "03:04-02:30", 20040 * 10**9),
        ({"syntax": "compact-time"}, "030405", 11045 * 10**9),
        ({"kind": "decimal", "unit": 10**9}, Decimal("1700000000.325328"), 1700000000_325328000),
        ({"kind": "int", "unit": 10**9, "scale": 3}, 1700000000_325, 1700000000_325000000),
    ],
)
def test_times_are_nanoseconds(field, value, expected):
    tree = ["+", ["field", "x", 0, 0], leaf(0)]
    assert evaluate(tree, value, **{"kind": "text", **field}) == expected


def test_a_class_with_a_dict_holds_only_what_is_present():
    sink = ObjectSink(table(), batch_size=2)
    assert sink.scan(b"\x92\xc0\x05\x91\x04\x90", 0, 9, (), 0, 0, 1) == (5, 2, 0)
    assert sink.full
    assert [vars(message) for message in sink.take()] == [{"y": 5}, {"x": 4}]
    assert not sink.full


@pytest.mark.parametrize("kind", ["unheard-of", "table", "../x", ""])
def test_an_encoding_without_a_scanner_declines_all(kind):
    assert not table(encoding=kind).scannable
    assert ObjectSink(table(encoding=kind)).scan(b"\x90", 0, 9, (), 0, 0, 1) == (0, 0, 0)


@pytest.mark.parametrize(
    "field",
    [
        {"size": 9},
        {"kind": "float"},
        {"codes": 0},
        {"kind": "group", "record": 1},
        {"pad": ""},
        {"signed": 1},
    ],
)
def test_a_faulty_field_is_refused(field):
    with pytest.raises((ValueError, TypeError), match="layout table"):
        ObjectSink(table(**field)).scan(b"\x90", 0, 9, (), 0, 0, 1)


@pytest.mark.parametrize(
    "tree",
    [["field", "x", 0, 2], ["field", "x", 1, 0], ["index", 0], ["+", leaf(1)], ["value", 1.5], []],
)
def test_a_faulty_expression_is_refused(tree):
    with pytest.raises((ValueError, TypeError), match="layout table"):
        EventSink(table(tree))


def test_a_group_that_holds_itself_is_declined_at_depth():
    sink = ObjectSink(_recursive())
    assert sink.scan(b"\x91" * 64 + b"\x90", 0, 9, (), 0, 0, 1)[1] == 1
    assert sink.scan(b"\x91" * 66 + b"\x90", 0, 9, (), 0, 0, 1)[1] == 0


def _recursive():
    layout = copy.deepcopy(table().layout)
    layout["fields"][0] |= {"kind": "group", "record": 0}
    return Table(layout, table().resolve)


@settings(max_examples=150)
@given(st.randoms(use_true_random=False))
def test_a_mutated_table_is_refused_or_harmless(binary, packed, random):
    nested = frame(binary, 300, "BBciH", 0, 1, b"B", 5, 0)
    add = frame(binary, 5, "Q6sqcq3s", 1, b"AB    ", 5, b"B", 1, b"\0\1\0")
    book = ["book", "A", [{"side": "a", "price": 1, "orders": [[1]]}]]
    for format, data, shape in (
        (binary, add * 4 + nested + texts(binary), (0, 0)),
        (packed, msgpack.packb(book) + msgpack.packb(SCALARS), ()),
    ):
        hook = format.__wirebook__
        assert exercise(hook.layout, hook.resolve, data, shape) == len(data)
        with suppress(ValueError, TypeError):
            layout = mutate(hook.layout, random.randrange)
            assert 0 <= exercise(layout, hook.resolve, data, shape) <= len(data)


def test_remembered_text_lasts_to_the_end_of_its_message():
    layout = copy.deepcopy(table(["variable", "v"], kind="text").layout)
    x = ["field", "x", 0, 0]
    layout["book"]["messages"][0]["steps"].insert(
        0, {"remember": "v", "when": ["exists", x], "value": x}
    )
    sink = EventSink(Table(layout, table().resolve))
    sink.scan(msgpack.packb(["ab"]) + msgpack.packb([]), 0, 9, (), 0, 0, 1)
    batch = sink.take()
    assert [(batch[n]["kind"], batch[n]["ref"]) for n in (1, 2)] == [
        ("attribute", "ab"),
        ("bad", None),
    ]
