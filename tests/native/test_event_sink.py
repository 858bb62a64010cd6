"""The book mapping, with the events written out here. Bytes and objects must both give them."""

import pickle
from datetime import UTC, datetime, timedelta, timezone
from decimal import Decimal

import msgpack
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.native import both_paths
from wirebook.formats import itch50, ore, poe
from wirebook.native import EventBatch, EventSink, MappingError

HELLO = ["A", 256]
NAMES = ("open", "key", "layer")
UNSET = {"layer": 0, "price_scale": 0, "quantity_scale": 0, "flags": ()}


def brief(event):
    return {k: v for k, v in event.items() if v is not None and k != "place" and v != UNSET.get(k)}


def outcome(format, *rows, **options):
    data = [b"".join(map(msgpack.packb, [HELLO, *rows]))]
    native = both_paths.events(format, data, pure=False, **options)
    assert native == both_paths.events(format, data, pure=True, **options)
    return native


def events(format, *rows):
    """Those after the preamble's four."""
    found, faults, _ = outcome(format, *rows)
    assert not faults
    return [brief(event) for event in found[4:]]


def add(price="1", size="1", *, id=1, side="B", book=("A",)):
    return [1, id, side, price, size, 5, *book]


def state(symbol="A", goes_on=None):
    return [3, 1, symbol, None, None, goes_on]


def no_rows(symbol="A", goes_on=None):
    return [5, [], symbol, None, None, goes_on]


def trade(at="1970-01-01T00:00:00Z", marks=None):
    return [4, 1234, marks, at, [[1, 7], [2, 30], [2, 40]], "A"]


def test_names_come_before_their_first_use(mapped):
    more = {"flags": ("more",)}
    common = {"kind": "add", "side": "bid", "order": 1, "price": 1, "quantity": 1}
    assert events(mapped, *[add(book=["A", "X", 10])] * 2, add(book=["A", "", 10]), add()) == [
        {"kind": "open", "instrument": 1, "order": "A", **more},
        {"kind": "key", "instrument": 1, "order": 0, "ref": "X", **more},
        {"kind": "layer", "layer": 1, "ref": 10, **more},
        *[{**common, "instrument": 1, "layer": 1}] * 2,
        {"kind": "open", "instrument": 2, "order": "A", **more},
        {"kind": "key", "instrument": 2, "order": 0, "ref": "", **more},
        {**common, "instrument": 2, "layer": 1},
        {**common, "instrument": 0},
    ]


def test_an_instrument_and_its_key_cannot_run_together(mapped):
    found = events(mapped, add(book=["AB", "C"]), add(book=["A", "BC"]))
    assert [event["instrument"] for event in found if event["kind"] == "add"] == [1, 2]


def test_many_instruments_keep_their_numbers(mapped):
    names = [f"{n}" * (1 + n % 7) + "x" for n in range(3000)]
    found = events(mapped, *[state(name) for name in names * 2])
    assert [e["instrument"] for e in found if e["kind"] == "status"] == [*range(1, 3001)] * 2


@pytest.mark.parametrize(
    ("text", "mantissa", "scale"),
    [
        ("1.50", 150, 2),
        ("-0.25", -25, 2),
        ("1.5E3", 1500, 0),
        ("33.300000000000004", 33_300_000_000, 9),
        ("-33.299999999999997", -33_300_000_000, 9),
        ("33.3000000001", 333_000_000_001, 10),
        ("1.2000000000000001E-4", 120_000, 9),
        ("1." + "0" * 30, 1, 0),
        ("-0.00", 0, 2),
        ("9223372036854775807", 2**63 - 1, 0),
    ],
)
def test_prices_are_a_mantissa_and_a_scale(mapped, text, mantissa, scale):
    [event] = events(mapped, add(text))
    assert (event["price"], event.get("price_scale", 0)) == (mantissa, scale)


@pytest.mark.parametrize("text", ["999999.989", "999999.98900", "999999.9889999999"])
def test_a_marker_is_not_a_price(mapped, text):
    [event] = events(mapped, add(text))
    assert (event["price"], event["flags"]) == (0, ("marker",))


@pytest.mark.parametrize(
    ("row", "why"),
    [
        (add(size=None), "Add: add has no quantity"),
        (add(size="-0.5"), "Add: add has a negative quantity"),
        (add(side="?"), "Add: add has no side"),
        (add(book=[]), "Add: add has no instrument"),
        (add(size=None, book=["New"]), "Add: add has no quantity"),
    ],
)
def test_a_bad_event_says_why(mapped, row, why):
    assert events(mapped, row) == [{"kind": "bad", "order": why}]


@pytest.mark.parametrize(("id", "order"), [(-7, "-7"), (2**64 - 1, 2**64 - 1), (0, 0)])
def test_ids(mapped, id, order):
    assert events(mapped, add(id=id))[0]["order"] == order


def test_expectations_and_switches(mapped):
    modify = {"kind": "modify", "instrument": 0, "order": "x", "quantity": 100, "quantity_scale": 2}
    assert events(mapped, [2, "x", 100, "2.5", False, "A"], [2, "x", 100, None, True, "A"]) == [
        {"kind": "expect", "instrument": 0, "price": 25, "price_scale": 1, "flags": ("more",)},
        {**modify, "flags": ("not_resting",)},
        {**modify, "flags": ("resting",)},
    ]


def test_a_status_is_the_codes_name(mapped):
    assert [e["ref"] for e in events(mapped, [3, 2, "A"], [3, 9, "A"])] == ["Closed", 9]


def test_a_remembered_value_lasts(mapped):
    found = events(mapped, add(), [0, 2], add(), add())
    assert [event.get("time") for event in found] == [None, 2_000_000_005, 2_000_000_005]


def test_paths_flags_and_division(mapped):
    """A price is divided exactly, and anything else as Score has it."""
    same = {"kind": "trade", "instrument": 0, "price": 1234, "price_scale": 2, "time": 0}
    same |= {"quantity": 30, "ref": 3}
    assert events(mapped, trade(marks=1), trade(marks=2), trade()) == [
        {**same, "side": "bid"},
        {**same, "side": "ask", "flags": ("off_book",)},
        same,
    ]


@given(
    st.datetimes(datetime(1680, 1, 1), datetime(2260, 1, 1)),
    st.integers(-1439, 1439).map(lambda minutes: timezone(timedelta(minutes=minutes))),
)
def test_text_times(mapped, moment, zone):
    moment = moment.replace(tzinfo=zone)
    expected = (moment - datetime(1970, 1, 1, tzinfo=UTC)) // timedelta(microseconds=1) * 1000
    assert events(mapped, trade(moment.isoformat()))[0]["time"] == expected


@pytest.mark.parametrize(
    ("row", "why"),
    [
        (add("9223372036854775808"), "Add: the price of add overflows"),
        (add("1E19"), "Add: the price of add overflows"),
        (add(size="1E-19"), "Add: the quantity of add has more than 18 decimals"),
        ([0, 2**40], "Clock: $base overflows"),
        (trade("2023-02-29T00:00:00Z"), "Trade: the time of trade is not a time"),
        (trade("2300-01-01T00:00:00Z"), "Trade: the time of trade is not a time"),
    ],
)
def test_what_no_event_can_hold_is_an_error(mapped, row, why):
    found, [(name, text, index, place)], count = outcome(mapped, [6, 0], row, add())
    assert (name, index, place, count, len(found)) == ("MappingError", 2, 9, 1, 4)
    assert text.startswith(why)


@pytest.mark.parametrize("tick", [0, -1])
def test_a_tick_is_above_zero(mapped, tick):
    with pytest.raises(MappingError, match="price_tick of define is zero or less") as caught:
        EventSink(mapped.__wirebook__.table).put(mapped.Hello(symbol="A", tick=tick), 3, 40)
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (copy.index, copy.place) == (3, 40)


@pytest.mark.parametrize("price", [1.5, "1.5", Decimal("NaN")])
def test_a_price_of_the_wrong_type_is_an_error(mapped, price):
    message = mapped.Add(id=1, side="B", price=price, size=1, nanos=0, symbol="A")
    with pytest.raises(MappingError, match="the price of add is not a number"):
        EventSink(mapped.__wirebook__.table).put(message)


def test_a_refused_message_leaves_nothing_behind(mapped):
    def run(*rows):
        sink = EventSink(mapped.__wirebook__.table)
        refused = 0
        for row in rows:
            try:
                sink.put(mapped.decode(msgpack.packb(row)))
            except MappingError:
                refused += 1
        batch = sink.take()
        return refused, sink.count, [batch[n] for n in range(len(batch))]

    owners = [["1", f"owner {n}"] for n in range(100)]
    refused = [[5, [*owners, ["1E30"]], "B", "X", 4, True], [0, 9, "1E30"]]
    before, after = [[0, 1], add()], [add(book=["B", "X", 5]), [5, owners[::-1], "B"]]
    assert run(*before, *refused, *after) == (2, *run(*before, *after)[1:])


def ends(format, *rows):
    """Each event but the names: its kind, its instrument, and whether its update ends there."""
    found = [event for event in events(format, *rows) if event["kind"] not in NAMES]
    return [(e["kind"], e.get("instrument"), "more" not in e.get("flags", ())) for e in found]


def test_an_update_of_the_feed_stays_open_until_more_is_false(mapped):
    rows = [state(goes_on=True), [6, 0], state("B"), no_rows(goes_on=False), no_rows(goes_on=False)]
    assert ends(mapped, *rows, state(), no_rows(goes_on=True), state(), state(goes_on=False)) == [
        ("status", 0, False),
        ("status", 1, False),
        ("nothing", None, True),
        ("status", 0, True),
        ("status", 0, False),
        ("status", 0, True),
    ]


def test_an_update_of_one_book_leaves_the_others_alone(mapped_by_book):
    def no_event(symbol, goes_on):
        return [2, "x", -1, None, None, symbol, None, None, goes_on]

    rows = [
        state(goes_on=True),
        state("B"),
        state("B", False),
        state(),
        no_event("A", False),
        state(),
    ]
    assert ends(mapped_by_book, *rows) == [
        ("status", 0, False),
        ("status", 1, True),
        ("status", 1, True),
        ("status", 0, False),
        ("bad", None, False),
        ("nothing", 0, True),
        ("status", 0, True),
    ]


@pytest.mark.parametrize(("limit", "taken"), [(0, 0), (1, 1), (2, 1), (3, 2), (4, 3), (9, 3)])
def test_the_limit_counts_messages_after_the_preamble(mapped, limit, taken):
    found, _, count = outcome(mapped, add(), [6, 0], [99], add(), limit=limit)
    assert [e["kind"] for e in found] == [*NAMES, "define", *["add", "unknown", "add"][:taken]]
    assert count == min(limit, 4)


def test_session_messages_do_not_count():
    sink = EventSink(poe.__wirebook__.table, limit=1)
    sink.put(poe.ServerHeartbeat())
    assert (sink.count, sink.done, sink.full) == (0, False, False)
    for _ in range(2):
        sink.put(poe.CancelOrder(order_id="x", quantity=0))
    assert len(sink.take()) == 0
    assert (sink.count, sink.done, sink.full) == (1, True, True)


def test_another_formats_message_is_refused():
    with pytest.raises(TypeError, match="is not a message of ore"):
        EventSink(ore.__wirebook__.table).put(poe.ServerHeartbeat())


def test_places_follow_indexes_and_gaps():
    delete = itch50.OrderDelete(stock_locate=0, tracking_number=0, timestamp=1, order_ref=2)
    sink, spare = EventSink(itch50.__wirebook__.table), EventBatch()
    spare.append("add")
    sink.put(delete, 10, 100)
    sink.gap(5, 7)
    sink.put(delete, 11, 200)
    sink.gap(9, 9)
    batch = sink.take(spare)
    assert [
        (e["kind"], e["order"], e["ref"], e["place"]) for e in map(batch.__getitem__, range(4))
    ] == [
        ("delete", 2, None, 100),
        ("gap", 5, 7, 200),
        ("delete", 2, None, 200),
        ("gap", 9, 9, 200),
    ]
    assert batch.first_index == 10
    assert sink.take() is spare
    assert len(spare) == 0


def test_the_table_knows_how_many_decimals_there_can_be(binary, mapped):
    def scales(format):
        book = format.__wirebook__.layout["book"]
        return book["price_scale"], book["quantity_scale"]

    assert [scales(f) for f in (itch50, ore, binary, mapped)] == [
        (4, 0), (None, None), (9, 1), (None, None),
    ]  # fmt: skip
