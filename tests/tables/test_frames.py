"""Tables as DataFrames. Python's own exact numbers say what each value should be."""

import csv
import io
import pickle
import sys
from decimal import Decimal
from fractions import Fraction

import pandas
import polars
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from tests.tables.made_up import NOON, bust, data, define, trade
from wirebook import tables
from wirebook.book import replay
from wirebook.tables import TableError

IDS = """
wirebook: 1
name: ids
encoding: {kind: jsonl, discriminator: type}
messages:
  Order:
    type: O
    fields:
      type: text
      id: u64
      signed: i64
      legs: {entry: Leg, fields: {leg: {type: u64, optional: true}, price: decimal}}
  Other: {type: X, fields: {type: text}}
"""


def test_the_first_line_of_a_notebook(examples):
    frame = tables.trades(examples / "day.itch").to_pandas()
    assert (frame.price * 0.5 * frame.quantity).tolist() == [150.2 * 0.5 * 50]
    assert frame.time.tolist() == [pandas.Timedelta("09:30:02")]
    assert tables.trades(examples / "day.itch").to_polars()["price"].to_list() == [150.2]


@pytest.mark.parametrize("kind", ["messages", "events", "trades", "bbo", "depth", "bars"])
def test_each_kind_has_the_streams_rows_and_columns(examples, kind):
    stream = getattr(tables, kind)(examples / "day.ore")
    for frame in (stream.to_pandas(), stream.to_polars(), stream.to_pandas(exact=True)):
        assert (len(frame), list(frame.columns)) == (len(stream.read_all()), stream.schema.names)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.integers(-(2**62), 2**62), st.sampled_from([1, 3, 256, 10**4, 10**9, 10**18]))
@example(2**53 * 10**3 + 1001, 10**3)  # just past a tie
@example(1035793236234140733, 10**18)
@example(0, 10**18)
def test_a_float_is_the_nearest_to_the_exact_price(venue, count, per_unit):
    feed = data(define(1, "A", tick=per_unit), trade(1, "t", str(count), "1"))
    (price,) = tables.trades(venue, feed).to_pandas().price
    assert price == float(Fraction(count, per_unit))


def test_exact_decimals(venue):
    text = "12345678.123456789"
    feed = data(trade(1e-9, "t", text, "0.1"))
    for stream in (tables.trades(venue, feed), tables.trades(venue, feed, floats=True)):
        for read in (stream.to_pandas, stream.to_polars):
            assert read()["price"][0] == float(text)
            assert read(exact=True)["price"][0] == Decimal(text)
    assert (
        stream.to_pandas().time[0].value == stream.to_polars()["time"].to_physical()[0] == NOON + 1
    )


def test_floats_hold_what_the_default_decimals_do_not(venue):
    stream = tables.trades(venue, data(trade(1, "t", "0.000000000012", "1")))
    assert stream.to_pandas().price[0] == 1.2e-11
    with pytest.raises(TableError, match="more than 9 decimals"):
        stream.to_pandas(exact=True)


def test_ids_keep_every_digit_beside_nulls(package_from):
    big, odd = 2**64 - 1, -(2**53) - 1
    legs = [dict(leg=big - 2, price="0.1"), dict(price="7")]
    feed = data(dict(type="O", id=big, signed=odd, legs=legs), dict(type="X"))
    stream = tables.messages(package_from(IDS), feed)
    for frame in (stream.to_pandas(), stream.to_polars()):
        assert (int(frame["id"][0]), int(frame["signed"][0])) == (big, odd)
        assert pandas.isna(frame["id"][1])
        assert list(frame["legs"][0]) == [dict(leg=big - 2, price=0.1), dict(leg=None, price=7.0)]


def test_an_outside_tape(shared):
    with (shared / "data/ore/session.trades.csv").open() as file:
        wanted = [(int(r["receive_ns"]), float(r["price"])) for r in csv.DictReader(file)]
    frame = tables.trades(shared / "data/ore/session.ore").to_pandas()
    assert list(zip(frame.time.astype("int64"), frame.price, strict=True)) == wanted


def test_an_empty_table_has_the_same_dtypes_and_says_why(examples, caplog):
    empty = tables.trades(examples / "day.itch", instruments="NONE").to_pandas()
    assert empty.dtypes.equals(tables.trades(examples / "day.itch").to_pandas().dtypes)
    assert (len(empty), caplog.messages) == (0, ["there is no instrument NONE"])


def test_anomalies_are_not_lost_with_the_stream(venue, caplog):
    stream = tables.trades(venue, data(bust(1, "none")))
    stream.to_polars()
    assert stream.anomalies == {"unknown_trade": 1}
    assert caplog.messages == ["anomalies: 1 unknown_trade"]


def test_a_frame_for_each_type(examples):
    by_type = tables.messages_by_type(examples / "day.itch")
    for frames in (by_type.to_pandas(), by_type.to_polars()):
        assert (len(frames["AddOrder"]), frames["AddOrder"]["price"][0]) == (7, 150.0)


def test_a_constructor_gives_the_table_or_the_remedy(examples):
    assert polars.DataFrame(tables.messages(examples / "day.itch")).height == 10
    for function in (tables.messages, tables.messages_by_type):
        with pytest.raises(TypeError, match=r"call its to_pandas\(\)"):
            pandas.DataFrame(function(examples / "day.itch"))


def test_an_open_file_is_read_once(examples):
    stream = tables.trades(io.BytesIO((examples / "day.itch").read_bytes()))
    assert len(stream.to_pandas()) == 1
    for again in (stream.to_polars, stream.read_all):
        with pytest.raises(TableError, match="can be read only once"):
            again()


@pytest.mark.parametrize("name", ["pandas", "polars", "dask"])
def test_a_missing_library_is_named(examples, monkeypatch, name):
    stream = tables.trades(examples / "day.itch")
    monkeypatch.delitem(sys.modules, "dask.dataframe", raising=False)
    monkeypatch.setitem(sys.modules, name, None)
    with pytest.raises(ModuleNotFoundError, match=f"this needs {name}; .* pip install '?{name}"):
        getattr(stream, f"to_{name}")()


def test_an_id_from_a_frame_finds_its_order(examples):
    (id,) = tables.trades(examples / "day.itch").to_pandas().order.to_numpy()
    assert replay(examples / "day.itch")["AAPL"].order(id).quantity == 150


@pytest.mark.parametrize("method", ["to_pandas", "to_polars"])
def test_a_fault_carries_the_rows_before_it(venue, method):
    feed = data(define(1, "A"), trade(1, "t", "5", "3")) + b"not JSON\n"
    with pytest.raises(ValueError, match="rows before the fault: 1") as caught:
        getattr(tables.trades(venue, feed), method)()
    assert list(caught.value.frame["quantity"]) == [3]
    assert not hasattr(pickle.loads(pickle.dumps(caught.value)), "frame")
