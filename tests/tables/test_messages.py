"""Message tables: their columns, their exact values, and their filters."""

import io
import json
from datetime import date
from decimal import Decimal as D

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.tables.made_up import MARKER, NOON, SECOND, data, define, level
from tests.tables.reading import rows
from wirebook import tables
from wirebook.formats import itch50, ore

NESTED = """
wirebook: 1
name: nested
encoding: {kind: binary, type: char}
framing: {name: sized, length: u16}
messages:
  Quote:
    type: Q
    fields:
      index: u64
      price: {type: i64, scale: 3, absent: -1}
      password: {type: text(4), secret: true}
      legs:
        count: u8
        entry: Leg
        fields:
          name: {type: text, prefix: u8, charset: utf-8}
          fills: {count: u8, entry: Fill, fields: {at: {type: u32, unit: ms}, raw: bytes(2)}}
  Note:
    type: N
    fields: {price: {type: i32, scale: 5}, legs: text(3), ok: bool}
"""
TEXTUAL = """
wirebook: 1
name: textual
encoding: {kind: jsonl, discriminator: type}
messages:
  Row:
    type: R
    fields:
      type: text
      x: {type: decimal, optional: true}
      n: {type: int, optional: true}
      at: {type: iso-timestamp, optional: true}
      day: {type: date, optional: true}
      clock: {type: time, optional: true}
book:
  time_origin: midnight
  time_zone: America/New_York
  messages:
    Row: {event: trade, price: x, quantity: n, time: clock}
"""


@pytest.fixture(scope="module")
def nested(package_from):
    return package_from(NESTED)


@pytest.fixture(scope="module")
def textual(package_from):
    return package_from(TEXTUAL)


def written(format, messages):
    file = io.BytesIO()
    format.write(file, messages)
    return file.getvalue()


fills = st.fixed_dictionaries(
    {"at": st.integers(0, 2**32 - 1), "raw": st.binary(min_size=2, max_size=2)}
)
legs = st.fixed_dictionaries({"name": st.text(max_size=5), "fills": st.lists(fills, max_size=3)})
quotes = st.fixed_dictionaries(
    {
        "index": st.integers(0, 2**64 - 1),
        "price": st.none() | st.integers(-(2**63), 2**63 - 1).filter(lambda n: n != -1),
        "legs": st.lists(legs, max_size=3),
    }
)


@given(st.lists(quotes, max_size=12), st.sampled_from([1, 5, 100]))
def test_groups_are_lists_of_structs(nested, either_path, quotes, size):
    def leg(name, fills):
        return nested.Leg(name=name, fills=[nested.Fill(**fill) for fill in fills])

    source = written(
        nested,
        [
            nested.Quote(
                **{**quote, "legs": [leg(**each) for each in quote["legs"]]}, password="pw"
            )
            for quote in quotes
        ],
    )
    assert rows(tables.messages(nested, source, types="Quote", batch_size=size)) == [
        {
            "_index": index,
            "index": quote["index"],
            "price": quote["price"] and D(quote["price"]) / 1000,
            "legs": [
                {**each, "fills": [{**fill, "at": fill["at"] * 10**6} for fill in each["fills"]]}
                for each in quote["legs"]
            ],
        }
        for index, quote in enumerate(quotes)
    ]


def test_types_share_a_column_only_if_it_holds_them_all(nested, either_path):
    quote = nested.Quote(index=7, price=1500, password="pw", legs=[])
    source = written(nested, [nested.Note(price=-1, legs="abc", ok=True), quote])
    stream = tables.messages(nested, source)
    assert stream.schema.field("price").type == pa.decimal128(38, 5)
    assert stream.schema.names == ["message", "_index", "index", "price", "legs", "Note_legs", "ok"]
    assert [list(row.values()) for row in rows(stream)] == [
        ["Note", 0, None, D("-0.00001"), None, "abc", True],
        ["Quote", 1, 7, D("1.5"), [], None, None],
    ]
    assert {
        name: rows(batch, "price") for name, batch in tables.messages_by_type(nested, source)
    } == {
        "Quote": [(D("1.5"),)],
        "Note": [(D("-0.00001"),)],
    }
    assert rows(tables.messages(nested, source, wire=True), "price") == [(-1,), (1500,)]


def test_bytes_that_are_not_text_become_escapes(nested, either_path):
    source = b"\x00\x09N\x00\x00\x00\x01a\xffb\x01"
    assert rows(tables.messages(nested, source, types="Note"), "legs") == [("a\\xffb",)]


def test_wire_values_are_those_of_the_message_objects(examples, either_path):
    found = rows(tables.messages(itch50, examples / "day.itch", wire=True))
    for row, message in zip(found, itch50.read(examples / "day.itch"), strict=True):
        given = itch50.to_dict(message)
        assert row.pop("message") == given["message"]
        assert {k: v for k, v in row.items() if v is not None and k != "index"} == given["fields"]


def one(format, *, options=None, **fields):
    return rows(tables.messages(format, data({"type": "R", **fields}), **options or {}))[0]


@given(st.integers(-(10**37), 10**37), st.integers(0, 18))
def test_decimals_keep_every_digit(textual, digits, scale):
    number = D(f"{digits}E-{scale}")
    if abs(number) < 10**20:
        assert one(textual, x=str(number))["x"] == number
    else:
        with pytest.raises(tables.TableError, match="lower the decimals"):
            one(textual, x=str(number))
    assert one(textual, x=str(number), options={"floats": True})["x"] == float(number)


@pytest.mark.parametrize(
    ("fields", "complaint"),
    [
        (dict(x="1e-19"), "line 1: Row: x 0.0000000000000000001 has more than 18 decimals; raise"),
        (dict(x="1." + "1" * 30), "more than 18 decimals"),
        (dict(x="1e25"), "does not fit"),
        (dict(n=2**63), "n 9223372036854775808 does not fit int64; give the field a wider type"),
        (dict(n=10**30), "does not fit int64"),
        (dict(at="2024-02-30T00:00:00Z"), "is not a time that fits.*--wire"),
        (dict(at="9999-01-01T00:00:00Z"), "is not a time that fits"),
        (dict(at="2024-01-02T00:00:00.0000000001Z"), "finer than a nanosecond"),
        (dict(day="20240230"), "is not a time that fits"),
    ],
)
def test_what_does_not_fit_is_an_error(textual, fields, complaint):
    with pytest.raises(tables.TableError, match=complaint):
        one(textual, **fields)


def test_a_refused_message_leaves_no_trace(textual):
    batches = iter(tables.messages(textual, data(dict(type="R"), dict(type="R", x="1", n=2**63))))
    assert rows(next(batches), "x") == [(None,)]
    with pytest.raises(tables.TableError, match="line 2"):
        next(batches)


def test_a_malformed_time_can_be_skipped(textual):
    source, skipped = data(dict(type="R", x="1", day="soon"), dict(type="R", n=1)), []
    assert rows(tables.messages(textual, source, on_error=skipped.append), "x", "n") == [(None, 1)]
    assert [str(error)[:31] for error in skipped] == ["<data>: line 1: Row: day 'soon'"]


def test_text_times_become_times(textual):
    row = one(
        textual, at="2024-01-02T13:00:00.000000001000+01:00", day="99991231", clock="00:00:01"
    )
    assert (row["at"], row["day"], row["clock"]) == (NOON + 1, date(9999, 12, 31), SECOND)
    assert one(textual, at="whenever", options={"wire": True})["at"] == "whenever"


def test_a_clock_time_follows_the_wall_on_the_day_that_clocks_change(textual):
    source = data(*(dict(type="R", x="1", n=1, clock=at) for at in ("01:00:00", "18:00:00")))
    expected = [(1_710_050_400 * SECOND,), (1_710_108_000 * SECOND,)]  # 06:00Z and 22:00Z
    assert rows(tables.messages(textual, source, date="2024-03-10"), "clock") == expected
    assert rows(tables.trades(textual, source, date="2024-03-10"), "time") == expected
    late = tables.trades(textual, source, date="2024-03-10", start="18:00", end="18:00:01")
    assert rows(late, "time") == expected[1:]


def test_a_field_that_is_left_out_cannot_fail(textual):
    row = one(textual, x="1", n=2, day="soon", colour="red", options={"fields": ["n", "x"]})
    assert list(row.items()) == [("message", "Row"), ("index", 0), ("n", 2), ("x", 1)]
    with pytest.raises(ValueError, match="no field 'days'; did you mean day"):
        tables.messages(textual, b"", fields="days")


def test_unknown_parts_are_kept(textual):
    assert json.loads(one(textual, colour="red")["extra"]) == {"colour": "red"}
    assert one(textual)["extra"] is None


def test_a_marker_is_not_a_price(venue):
    source = data(level(0, MARKER, MARKER), level(0, "1.5", "1"))
    assert rows(tables.messages(venue, source), "price", "price_marker", "size") == [
        (None, "AtOpen", D(MARKER)),
        (D("1.5"), None, 1),
    ]


def test_a_filter_finds_messages_that_do_not_name_their_instrument(either_path):
    head = dict(stock_locate=1, tracking_number=0)
    order = dict(**head, side="B", shares=1, price=1)
    source = written(
        itch50,
        [
            itch50.AddOrder(**order, timestamp=1, order_ref=1, stock="A"),
            itch50.AddOrder(**order, timestamp=2, order_ref=2, stock="B"),
            itch50.RegSHO(**head, timestamp=3, stock="A", action="0"),
            itch50.RegSHO(**head, timestamp=4, stock="B", action="0"),
            itch50.OrderDelete(**head, timestamp=5, order_ref=2),
            itch50.OrderDelete(**head, timestamp=6, order_ref=1),
        ],
    )

    def kept(**options):
        return [time for (time,) in rows(tables.messages(itch50, source, **options), "timestamp")]

    assert kept(instruments="A") == [1, 3, 6]
    assert kept(start=3, end=6) == [3, 4, 5]
    assert kept(instruments="B", start=3) == [4, 5]


def test_a_filter_knows_an_id_by_its_symbol(venue):
    news = [dict(type="W", t=NOON, code=code, text="") for code in (1, 2)]
    source = data(define(1, "A"), define(2, "B"), *news)
    assert rows(tables.messages(venue, source, instruments="B"), "index") == [(1,), (3,)]


def test_a_time_filter_follows_times_that_build_on_earlier_messages(examples):
    stream = tables.messages(ore, examples / "day.ore", start="14:30:02")
    assert rows(stream, "message") == [("OrderFill",)]


def test_a_misspelt_type_gets_a_hint():
    with pytest.raises(ValueError, match="no message 'AddOrdre'; did you mean AddOrder"):
        tables.messages(itch50, b"", types="AddOrdre")
