"""`wirebook table` on one file."""

import shutil
import sys
from decimal import Decimal as D

import pyarrow as pa
import pytest
from pyarrow import parquet

from tests.cli import wirebook
from tests.tables.reading import rows
from wirebook import tables
from wirebook.formats import itch50


@pytest.fixture
def day(examples, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return shutil.copy(examples / "day.itch", "day.itch")


@pytest.mark.parametrize("kind", ["messages", "events", "trades", "bbo", "depth", "bars"])
def test_each_kind_is_what_python_gives(day, kind):
    result = wirebook("table", day, "--kind", kind, "--date", "2024-01-02", "-o", "t.parquet")
    assert (result.status, result.out, result.err) == (0, "", "")
    expected = getattr(tables, kind)(itch50, day, date="2024-01-02")
    assert parquet.read_schema("t.parquet").types[:2] == expected.schema.types[:2]
    assert rows(parquet.read_table("t.parquet")) == rows(expected) != []


def test_without_an_output_it_prints_csv(day):
    assert wirebook("table", day, "-k", "bars", "--date", "2024-01-02").out.splitlines() == [
        "time,instrument,open,high,low,close,volume,trades,vwap",
        "2024-01-02 09:30:00.000000000-0500,AAPL,150.2,150.2,150.2,150.2,50,1,150.2",
    ]


def test_a_folder_gets_a_table_for_each_type(day, tmp_path):
    assert wirebook("table", day, "-o", "types", "--as", "arrow").status == 0
    found = {path.name: pa.ipc.open_file(path).read_all() for path in tmp_path.glob("types/*")}
    assert {name: table.num_rows for name, table in found.items()} == {
        "SystemEvent.arrow": 1,
        "AddOrder.arrow": 7,
        "OrderExecuted.arrow": 1,
        "OrderDelete.arrow": 1,
    }
    assert rows(found["AddOrder.arrow"], "index", "price")[1] == (2, D("150.1"))


def test_a_filter_works_on_a_pipe(day, tmp_path):
    arguments = ("--message", "OrderDelete", "--instrument", "AAPL")
    result = wirebook("table", "-", *arguments, stdin=(tmp_path / day).read_bytes())
    assert result.out.splitlines()[0] == "index,stock_locate,tracking_number,timestamp,order_ref"
    assert len(result.out.splitlines()) == 2
    assert "there is no instrument IBM" in wirebook("table", day, "--instrument", "IBM").err


@pytest.mark.parametrize("output", ["t.parquet", "t.csv", "types/"])
def test_a_bad_file_leaves_what_was_there(day, tmp_path, output):
    (tmp_path / "cut.itch").write_bytes((tmp_path / day).read_bytes()[:-3])
    assert wirebook("table", day, "-o", output).status == 0
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    result = wirebook("table", "cut.itch", "-o", output)
    assert result.status == 1
    assert result.err.startswith("error: cut.itch: offset")
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.*")} == before


def test_the_date_can_come_from_the_name(day):
    shutil.copy(day, "12302019.NASDAQ_ITCH50")
    found = wirebook("table", "12302019.NASDAQ_ITCH50", "-k", "trades", "--date", "%m%d%Y")
    assert "\n2019-12-30 09:30:02" in found.out
    assert "holds no date like %m%d%Y" in wirebook("table", day, "--date", "%m%d%Y").err


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("-o t.xlsx", "should end in .parquet, .arrow or .csv"),
        ("-k bbo --levels 3", "--levels goes with --kind depth"),
        ("-k bars --interval soon", "not an interval"),
        ("--message Nothing", "no message 'Nothing'"),
        ("--start noon", "not a time"),
        ("--time-zone Mars", "not a time zone"),
        ("--date %Y", "a pattern for --date"),
        ("day.itch -o t.csv", "give a folder"),
        ("-o t.csv --as arrow", "--as arrow is for a folder"),
        ("-o out/ --jobs 2 --cluster 127.0.0.1:1", "choose one of"),
    ],
)
def test_wrong_usage_is_status_2(day, arguments, complaint):
    result = wirebook("table", day, *arguments.split())
    assert result.status == 2
    assert complaint in result.err


def test_it_will_not_replace_its_input(day):
    shutil.copy(day, "day.csv")
    assert "is the input" in wirebook("table", "day.csv", "-f", "itch50", "-o", "day.csv").err


@pytest.mark.parametrize(
    ("missing", "arguments", "extra"),
    [
        ("pyarrow", "table day.itch -o t.csv", "tables"),
        ("distributed", "table day.itch -o out --cluster 127.0.0.1:1", "cluster"),
        ("distributed", "validate day.itch --cluster 127.0.0.1:1", "cluster"),
    ],
)
def test_without_an_extra_it_says_what_to_install(day, monkeypatch, missing, arguments, extra):
    monkeypatch.setitem(sys.modules, missing, None)
    result = wirebook(*arguments.split())
    assert result.status == 2
    assert f"pip install 'wirebook[{extra}]'" in result.err


def test_so_does_the_import(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    monkeypatch.delitem(sys.modules, "wirebook.tables")
    with pytest.raises(ImportError, match=r"wirebook\[tables\]"):
        __import__("wirebook.tables")
