"""Polars, pandas and DuckDB read every kind of table, directly and from files."""

import csv
import io
import json
from decimal import Decimal as D

import duckdb
import pandas
import polars
import pyarrow as pa
import pytest

from tests.tables.made_up import NOON, data, define, level, synthetic
from tests.tables.reading import rows
from wirebook import tables
from wirebook.feed import Feed
from wirebook.formats import itch50, ore

KINDS = ["messages", "events", "trades", "bbo", "depth", "bars"]


@pytest.fixture(params=KINDS)
def kind(request):
    return request.param


@pytest.fixture(params=["venue", "itch50", "ore"])
def stream(request, kind, venue, examples):
    make = getattr(tables, kind)
    if request.param == "venue":
        return make(venue, data(*synthetic(1, 80)), batch_size=16)
    if request.param == "ore":
        return make(ore, examples / "day.ore")
    return make(itch50, examples / "day.itch", date="2024-01-02")


def test_polars_takes_a_stream_and_its_files(stream, tmp_path):
    expected = rows(stream)
    assert expected
    assert rows(polars.DataFrame(stream).to_arrow()) == expected
    for name, read in (("t.parquet", polars.read_parquet), ("t.arrow", polars.read_ipc)):
        assert stream.write(tmp_path / name) == len(expected)
        assert rows(read(tmp_path / name).to_arrow()) == expected


def test_duckdb_takes_a_stream_and_its_parquet(stream, tmp_path):
    stream.write(tmp_path / "t.parquet")
    for source in ("stream", f"'{tmp_path / 't.parquet'}'"):
        found = duckdb.sql(f"select * from {source}").to_arrow_table()
        kept = [f.name for f in stream.schema if not pa.types.is_duration(f.type)]
        assert rows(found.select(kept)) == rows(stream.read_all().select(kept))


def test_pandas_takes_a_stream(examples):
    frame = pandas.DataFrame.from_arrow(tables.trades(ore, examples / "day.ore"))
    assert frame[["price", "time"]].values.tolist() == [
        [D("150.2"), pandas.Timestamp("2024-01-02T14:30:02Z")]
    ]


def test_a_fault_reaches_the_reader(examples):
    stream = tables.bbo(itch50, (examples / "day.itch").read_bytes()[:-3])
    with pytest.raises(Exception, match="offset"):
        polars.DataFrame(stream)
    with pytest.raises(duckdb.Error, match="offset"):
        duckdb.sql("select count(*) from stream").fetchall()


def test_an_open_file_is_read_once_and_says_so(examples):
    stream = tables.bbo(itch50, io.BytesIO((examples / "day.itch").read_bytes()))
    assert duckdb.sql("select count(*) from stream").fetchall() == [(6,)]
    with pytest.raises(tables.TableError, match="only once"):
        stream.read_all()


def csv_rows(stream, tmp_path):
    stream.write(tmp_path / "t.csv")
    with open(tmp_path / "t.csv", newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_csv_keeps_every_digit_and_numbers_stay_numbers(venue, tmp_path):
    prices = ["-1.5", "0", "100", "0.000000000000000001", "-0.00000012", "12345678901234567890.25"]
    source = data(*(level(0.000000001, price, "1") for price in prices))
    found = csv_rows(tables.messages(venue, source, types="Level"), tmp_path)
    assert [row["price"] for row in found] == prices
    assert pandas.Timestamp(found[0]["t"]).value == NOON + 1
    assert ",-1.5," in (tmp_path / "t.csv").read_text()


def test_csv_text_cannot_run_as_a_formula(venue, tmp_path):
    risky = ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1", "\r=1", " =1", "\n=1", "＝1", "-1+1", "-1\n"]
    harmless = ["-1.5", 'a,"b"\nc', "a=b", "é", "", "a;=1"]
    source = data(*(define(1, symbol) for symbol in risky + harmless))
    found = csv_rows(tables.messages(venue, source, types="Define"), tmp_path)
    assert [row["symbol"] for row in found] == [f"'{text}" for text in risky] + harmless


def test_csv_headers_cannot_run_either(tmp_path):
    table = pa.table({"=cmd": [1], "a,b": [2]})
    stream = tables.Stream(table.schema, lambda _: (batch for batch in table.to_batches()))
    assert csv_rows(stream, tmp_path) == [{"'=cmd": "1", "a,b": "2"}]


def test_csv_shows_groups_as_json(tmp_path):
    groups = [[{"s": 'a"\\\n', "d": D("1.50"), "g": [{"n": 1}]}, {"g": []}], None, [], [{}]]
    entry = pa.struct(
        {"s": pa.string(), "d": pa.decimal128(38, 2), "g": pa.list_(pa.struct({"n": pa.int64()}))}
    )
    table = pa.table({"n": range(4), "group": pa.array(groups, pa.list_(entry))})
    stream = tables.Stream(table.schema, lambda _: (batch for batch in table.to_batches(3)))
    assert [row["group"] and json.loads(row["group"]) for row in csv_rows(stream, tmp_path)] == [
        [{"s": 'a"\\\n', "d": "1.5", "g": [{"n": 1}]}, {"g": []}],
        "",
        [],
        [{}],
    ]


def test_csv_goes_to_an_open_file(venue):
    file = io.BytesIO()
    stream = tables.messages(venue, data(define(1, "A"), define(2, "B")), fields="symbol")
    assert stream.write_csv(file) == 2
    assert file.getvalue() == b"message,index,symbol\nDefine,0,A\nDefine,1,B\n"


def test_a_function_opens_a_feed_for_each_reading(venue):
    source = data(define(1, "A"), define(2, "B"))
    stream = tables.messages(venue, lambda: Feed(venue, io.BytesIO(source)), instruments="B")
    assert rows(stream, "symbol") == rows(stream, "symbol") == [("B",)]
    with pytest.raises(ValueError, match="its own format"):
        tables.messages(venue, lambda: Feed(ore, b"")).read_all()


def test_each_type_is_written_to_its_own_file(venue, tmp_path):
    source = data(define(1, "A"), level(0, "1", "2"), level(1, "3", "4"))
    folder = tmp_path / "new"
    written = tables.messages_by_type(venue, source).write(folder, ".csv")
    assert written == {folder / "Define.csv": 1, folder / "Level.csv": 2}
    again = tables.messages_by_type(venue, data(define(2, "B")), fields="symbol")
    again.write(folder, ".csv")
    assert (folder / "Define.csv").read_text() == "index,symbol\n0,B\n"
    assert again.warnings == [
        f"{folder / 'Level.csv'} is from an earlier run: this input has no such message"
    ]


def test_an_extension_gives_the_type_of_a_file():
    names = ["a.PQ", "a.feather", "a.arrows", "a.csv", "a.txt", "csv"]
    assert list(map(tables.file_type, names)) == ["parquet", "arrow", "arrows", "csv", None, None]


@pytest.mark.parametrize("option", ["date", "time_zone", "start", "end", "interval"])
def test_times_are_checked_without_a_format(option):
    good = dict(date="2024-03-01", time_zone="Asia/Tokyo", start="9:30", end=5, interval="1s")
    tables.check_times(**good)
    with pytest.raises(ValueError, match="'soon'"):
        tables.check_times(**good | {option: "soon"})
