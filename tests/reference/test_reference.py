import datetime
import json
from decimal import Decimal

import pytest

from tests.paths import EXAMPLES
from wirebook.formats import itch50, quanthouse_l1, quanthouse_referential
from wirebook.reference import (
    MarketBranch,
    MarketCharacteristics,
    TickBand,
    TickTable,
    instrument_names,
    parse_file_name,
)

TABLE = TickTable.parse(">= 0.5 : 0.001\n\n>  100 : 0.5\n>= 10  : 0.05\n>=1:0.005\n")


@pytest.mark.parametrize(
    ("bound", "below", "at", "above"),
    [
        ("0.5", None, "0.001", "0.001"),
        ("1", "0.001", "0.005", "0.005"),
        ("10", "0.005", "0.05", "0.05"),
        ("100", "0.05", "0.05", "0.5"),
    ],
)
def test_increments_at_and_around_each_bound(bound, below, at, above):
    found = [TABLE.increment(Decimal(bound) + step * Decimal("1e-20")) for step in (-1, 0, 1)]
    assert found == [each and Decimal(each) for each in (below, at, above)]


def test_the_guide_s_table(shared):
    given = json.loads((shared / "data/quanthouse/mbl_cases.json").read_text())["tick_table"]
    table = TickTable(
        TickBand(band["from"], band["increment"], inclusive=band["inclusive"])
        for band in given["bands"]
    )
    assert table == TABLE == TickTable.parse(str(table))
    for price, increment in given["lookups_derived_from_bands"]:
        assert table.increment(price) == (increment and Decimal(increment))


def test_the_grid():
    prices = ["0.499", "0.52", "0.5205", "99.95", "100", "100.05", "100.5", "1e40"]
    assert [price for price in prices if TABLE.on_grid(price)] == [
        "0.52", "99.95", "100", "100.5", "1e40",
    ]  # fmt: skip


def test_what_a_table_refuses():
    with pytest.raises(TypeError, match="inexact"):
        TABLE.increment(0.1)
    with pytest.raises(ValueError, match="not a decimal"):
        TABLE.increment("NaN")
    faults = {"": "needs a band", "> 1 : 0": "zero", ">1:1\n>1.0:2": "two", ">1:1\n1,5": "line 2"}
    for text, words in faults.items():
        with pytest.raises(ValueError, match=words):
            TickTable.parse(text)


def test_branch_filters():
    share, fund = MarketBranch(12, "CS", "ESXXXX"), MarketBranch(13, "MF", "EUXXXX")
    expected = {
        MarketBranch(): [True, True],
        MarketBranch(cfi="E"): [True, True],
        MarketBranch(cfi="EX"): [False, False],
        MarketBranch(cfi="ESXXXX"): [True, False],
        MarketBranch(market=13): [False, True],
        MarketBranch(12, "MF"): [False, False],
    }
    assert {each: [each.matches(share), each.matches(fund)] for each in expected} == expected
    assert not share.matches(MarketBranch())


def test_market_characteristics():
    facts = {
        "id": 9,
        "name": "X",
        "time_zone": "Europe/Paris",
        "country": "FR",
        "max_instruments": 5,
    }
    market = MarketCharacteristics(acronym="XPAR", **facts)
    assert market.zone.utcoffset(datetime.datetime(2024, 1, 2)) == datetime.timedelta(hours=1)
    with pytest.raises(ValueError, match="four"):
        MarketCharacteristics(acronym="PARIS", **facts)


def test_instrument_names():
    names = instrument_names(quanthouse_referential, EXAMPLES / "2024-01-02_1000_Referential.csv")
    assert names == {"1001": "WIDGET", "1002": "GADGET"}


def test_file_names():
    name = parse_file_name(quanthouse_l1, "data/2017-1-2_1053_L1-Trades.csv.gz")
    assert name.date == datetime.date(2017, 1, 2)
    assert (name.parts["entitlement"], name.parts["type"]) == ("1053", "L1-Trades")
    assert parse_file_name(quanthouse_l1, "2020-12-01_1027_L1.CSV").date.month == 12
    assert parse_file_name(quanthouse_l1, "2017-2-30_1053_L1.csv") is None
    assert parse_file_name(quanthouse_l1, "trades.csv") is None
    assert parse_file_name(itch50, "2017-1-2_1053_L1.csv") is None
