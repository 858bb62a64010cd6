"""Tardis.dev's order book files."""

import csv
from decimal import Decimal

from tests.venues.books import levels
from wirebook.book import replay, updates
from wirebook.formats import tardis_l2

HEADER = "exchange,symbol,timestamp,local_timestamp,is_snapshot,side,price,amount\n"


def rows_of(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def test_the_real_snapshot_rows_are_the_book(shared):
    path = shared / "data/recorded/tardis-deribit_incremental_book_L2.csv"
    book = replay(tardis_l2, path)["BTC-PERPETUAL"]
    assert levels(book) == ([], [(row["price"], int(row["amount"])) for row in rows_of(path)])


def test_each_real_row_of_25_levels_is_the_book(shared):
    path = shared / "data/recorded/tardis-binance-futures_book_snapshot_25.csv"
    stated = [
        tuple(
            [(row[f"{side}[{n}].price"], Decimal(row[f"{side}[{n}].amount"])) for n in range(25)]
            for side in ("bids", "asks")
        )
        for row in rows_of(path)
    ]
    assert [levels(each.books["BTCUSDT"]) for each in updates(tardis_l2, path)] == stated
    assert len(stated) == 10


def test_rows_with_one_local_timestamp_are_one_update(either_path):
    rows = "x,A,1,1,true,bid,10,1\nx,A,1,1,true,ask,11,1\n"
    rows += "x,A,2,2,false,bid,12,1\nx,A,2,2,false,ask,11,0\nx,A,2,2,false,ask,13,1\n"
    books = replay(tardis_l2, (HEADER + rows).encode())
    assert levels(books["A"]) == ([("12", 1), ("10", 1)], [("13", 1)])
    assert (books.anomalies, books["A"].state, books["A"].pending) == ({}, "live", False)


def test_a_snapshot_replaces_the_book_of_its_own_symbol_and_exchange():
    rows = "x,A,1,1,true,bid,10,1\nx,B,2,2,true,bid,20,1\nx,B,3,3,false,bid,21,1\n"
    rows += "x,A,4,4,true,bid,9,1\nx,B,5,5,true,bid,19,1\ny,B,6,6,false,bid,5,1\n"
    books = replay(tardis_l2, (HEADER + rows).encode())
    assert [(levels(book)[0], book.state) for book in books.values()] == [
        ([("9", 1)], "live"),
        ([("19", 1)], "live"),
        ([("5", 1)], "incomplete"),
    ]


def test_a_side_may_have_fewer_levels_than_the_columns(either_path):
    names = [f"{s}[{n}].{v}" for n in (0, 1) for s in ("asks", "bids") for v in ("price", "amount")]
    text = f"exchange,symbol,timestamp,local_timestamp,{','.join(names)}\n"
    text += "x,A,1,1,11,1,10,2,12,3,9,4\nx,A,2,2,11,1,10,5,12,3,,\nx,A,3,3,,,,,,,,\n"
    assert [levels(each.books["A"]) for each in updates(tardis_l2, text.encode())] == [
        ([("10", 2), ("9", 4)], [("11", 1), ("12", 3)]),
        ([("10", 5)], [("11", 1), ("12", 3)]),
        ([], []),
    ]
