"""What a mapping can remember and work out. Bytes and objects must give the same events."""

from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from wirebook.native import EventSink, MappingError

TOO_LARGE = 2**40  # its square overflows


def shown(venue, *rows):
    return [event["ref"] for event in venue.events(*rows) if event["kind"] == "attribute"]


def price_of(event):
    return Fraction(event["price"], 10 ** event.get("price_scale", 0))


def test_each_key_has_its_own_text(values):
    rows = [["name", 1, "one", None], ["name", -(2**60), "far", None], ["show", 1], ["show", 2]]
    rows += [["show", -(2**60)], ["name", 1, None, None], ["show", 1]]
    assert shown(values, *rows) == ["one", "none", "far", "none"]


def test_a_key_is_the_same_as_text_and_as_a_number(values):
    names = ["names", 1, [["7", "a"], ["08", "b"], [str(2**50), "c"], ["0", "d"]]]
    asked = [["show", id] for id in (7, 8, 2**50, 0)]
    assert shown(values, names, *asked) == ["a", "none", "c", "d"]


def test_the_parts_of_a_key_cannot_run_together(values):
    rows = [["pair", "ab", "c", 1], ["pair", "a", "bc", 2], ["pair", "ab", "c", None]]
    assert shown(values, *rows) == [2**64 - 1, 2**64 - 1, 1]


def test_text_lasts_unless_the_step_says_otherwise(values):
    assert shown(values, ["note", "hi"], ["note", None]) == ["hi", "hi", "hi", "none"]


@settings(max_examples=60)
@given(st.lists(st.tuples(st.lists(st.tuples(st.integers(0, 40), st.text("ab"))), st.booleans())))
def test_a_declined_message_changes_nothing(values, updates):
    format, model = values.format, {}
    sink = EventSink(format.__wirebook__.table)
    entry = format.__wirebook__.resolve
    entry = next(
        entry(r["class"])
        for r in format.__wirebook__.layout["records"]
        if "Names" in r["class"] and r["use"] == "entry"
    )
    for pairs, fails in updates:
        rows = [entry(id=str(id), name=name) for id, name in pairs]
        if fails:
            with pytest.raises(MappingError, match="overflows"):
                sink.put(format.Names(size=TOO_LARGE, rows=rows))
        else:
            sink.put(format.Names(size=1, rows=rows))
            model.update(pairs)
    sink.take()
    for id in range(41):
        sink.put(format.Show(id=id))
    found = [event["ref"] for event in sink.take() if event["kind"] == "attribute"]
    assert found == [model.get(id, "none") for id in range(41)]


def test_a_scale_for_each_instrument(values):
    rows = [["scale", 1, 4], ["scale", 2, 0], ["add", 1, 488700], ["add", 2, 7], ["add", 1, None]]
    first, second, priceless = values.events(*rows)
    assert (price_of(first), price_of(second)) == (Fraction("48.87"), 7)
    assert (priceless["kind"], priceless.get("price")) == ("add", None)


def test_a_price_whose_scale_is_unknown_is_a_bad_event(values):
    assert values.events(["add", 1, 488700]) == [
        {"kind": "bad", "order": "Add: add has no scale for its price"}
    ]


@pytest.mark.parametrize("exponent", range(-6, 7))
@pytest.mark.parametrize("base", ["10", "2", "-2.5", "0.10"])
def test_powers_are_exact(values, base, exponent):
    power, shift = values.events(["power", base, exponent], ["shift", base, exponent])
    assert price_of(power) == Fraction(base) ** exponent
    assert price_of(shift) == Fraction(base) * Fraction(10) ** exponent


@pytest.mark.parametrize(
    ("row", "why"),
    [
        (["power", "10", 19], "overflows"),
        (["power", "3", -1], "too many digits"),
        (["power", "0", -1], "divides by zero"),
        (["shift", "1", 2**62], "overflows"),
        (["shift", "1", -19], "more than 18 decimals"),
    ],
)
def test_a_power_that_does_not_fit_is_an_error(values, row, why):
    assert why in values.fault(row)


def test_a_code_chooses_the_power(values):
    rows = [["coded", code, 16550] for code in "ABI"]
    assert shown(values, *rows) == ["1655", "165.5", 16550]
    assert values.events(["coded", "A", 0])[0]["kind"] == "bad"


@pytest.mark.parametrize(("n", "depths"), [(0, []), (3, [1, 2]), (20, [2]), (100, [0])])
def test_only_the_first_choice_that_holds_runs(values, n, depths):
    assert [event["order"] for event in values.events(["choice", n])] == depths


def test_an_entry_refers_to_another_by_position(values):
    found = values.events(["refer", [[50], [60]], [[1, 2], [2, 1], [3, 0], [4, 3]]])
    assert [event.get("price") for event in found] == [60, 50, None, None]


def test_an_entry_inherits_from_the_last_but_not_from_another_message(values):
    rows = [["A", 100], [None, None], [None, 105], [None, None], ["B", None]]
    found = values.events(
        ["inherit", [[*row, None] for row in rows]], ["inherit", [[None, 1, None]]]
    )
    assert [event["instrument"] for event in found] == [0, 0, 0, 0, 1]
    assert [event["ref"] for event in found] == [100, 100, 105, 105, 0]


@pytest.mark.parametrize(
    "seconds", ["36000.5", "34200.004241176", "57599.9999999999999999999", "0"]
)
def test_decimal_seconds_are_a_time(values, seconds):
    [event] = values.events(["timed", seconds])
    assert event["time"] == int(Decimal(seconds) * 10**9)


@settings(max_examples=40)
@given(st.lists(st.none() | st.sampled_from(["-1", "0", "1.5", "1.50", "2", "10"])))
def test_a_loop_takes_entries_in_the_order_of_a_number(values, ranks):
    order = sorted(range(len(ranks)), key=lambda n: Decimal(ranks[n] or "-Infinity"))
    assert [e["order"] for e in values.events(["sorted", [[rank] for rank in ranks]])] == order
