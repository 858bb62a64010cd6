"""Tables of the built-in formats and of FIX, from the examples and from outside files."""

import csv
import json
from decimal import Decimal as D

import pytest

from tests.tables.reading import rows
from wirebook import tables
from wirebook.emit import load_format
from wirebook.formats import bookmap, itch50, ore, quanthouse_mbl


def test_ore_trades_are_those_of_the_recording(shared):
    with open(shared / "data/ore/session.trades.csv") as file:
        expected = [
            (int(time), int(venue_time), name, D(price), D(quantity))
            for time, venue_time, name, price, quantity in list(csv.reader(file))[1:]
        ]
    stream = tables.trades(ore, shared / "data/ore/session.ore")
    assert rows(stream, "time", "venue_time", "instrument", "price", "quantity") == expected != []


def test_the_last_depth_rows_are_the_recorded_itch_books(shared):
    stream = tables.depth(itch50, shared / "data/itch50/ritch.itch", levels=3)
    last = {row["instrument"]: row for row in rows(stream)}
    books = json.loads((shared / "data/itch50/ritch.books.json").read_text())["books"]
    assert len(last) == len(books) == 3
    for book in books:
        for side in ("bid", "ask"):
            for number, level in enumerate(book[f"{side}s"][:3], 1):
                for name in ("price", "quantity", "orders"):
                    assert last[book["instrument"]][f"{side}_{name}_{number}"] == D(level[name])
    assert stream.anomalies["unknown_order"] == 117


def test_float_noise_stays_in_messages_and_leaves_books():
    prices = ["33.300000000000004", "1.2300000000000001E-5"]
    lines = [f"S,20240102,143001,0.25,{n},X,1,{price},3\n" for n, price in enumerate(prices)]
    source = ("!BOOKMAP_FORMAT_V1\n" + "".join(lines)).encode()
    found = rows(tables.messages(bookmap, source, types="SendOrder"), "limit_price")
    assert found == [(D(price),) for price in prices]
    assert rows(tables.events(bookmap, source), "price") == [(D("33.3"),), (D("0.0000123"),)]


def test_a_magic_price_is_a_marker_in_every_table(examples, either_path):
    source = examples / "2024-01-02_1000_MBL.csv"
    for stream in (tables.messages(quanthouse_mbl, source), tables.depth(quanthouse_mbl, source)):
        text = str(rows(stream))
        assert "AtOpen" in text
        assert "999999" not in text


@pytest.fixture(scope="module")
def fix(examples):
    return load_format("fix-book", references=[examples / "fix-venue.md"])


def test_fix_groups_and_absent_fields(fix, examples, either_path):
    order, _, snapshot, *_ = rows(tables.messages(fix, examples / "fix-venue.log"))
    assert (order["Price"], order["LastPx"], order["MDFullGrp"]) == (D("150.1"), None, None)
    assert [(each["PartyID"], each["PartyRole"]) for each in order["Parties"]] == [("FIRM1", 1)]
    assert [entry["MDEntrySize"] for entry in snapshot["MDFullGrp"]] == [100, 300, 200, 500]


def test_compact_drops_only_what_is_never_set(fix, examples):
    def present(value):
        if isinstance(value, dict):
            return {name: present(each) for name, each in value.items() if each is not None}
        return list(map(present, value)) if isinstance(value, list) else value

    source = examples / "fix-venue.log"
    compact = tables.messages(fix, source, compact=True, batch_size=2)
    assert present(rows(compact)) == present(rows(tables.messages(fix, source)))
    assert "Signature" not in compact.schema.names
    entry = compact.schema.field("MDFullGrp").type.value_type
    assert [field.name for field in entry] == ["MDEntryType", "MDEntryPx", "MDEntrySize"]


def test_fix_books_and_filters(fix, examples):
    source = examples / "fix-venue.log"
    assert rows(tables.bbo(fix, source), "bid_price", "ask_quantity")[:2] == [
        (D("150.1"), 200),
        (D("150.1"), 150),
    ]
    kept = rows(tables.messages(fix, source, instruments="WIDGET"), "index")
    assert kept[:5] == [(0,), (1,), (2,), (3,), (4,)]
    assert rows(tables.messages(fix, source, instruments="GADGET")) == []
