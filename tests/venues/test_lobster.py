"""LOBSTER's message and order book files."""

import gzip
import re
from datetime import UTC, datetime
from decimal import Decimal

import pytest

from tests.cli import wirebook
from tests.venues.books import levels, tape
from wirebook.book import replay, updates
from wirebook.feed import Feed, Input
from wirebook.formats import lobster

MSFT = "data/recorded/MSFT_2012-06-21_34200000_37800000_{}_50.csv.gz"
AMZN = "data/recorded/AMZN_2012-06-21_34200000_57600000_{}_1.csv.gz"
NAME = "ACME_2024-01-02_34200000_57600000_{}_2.csv"
MESSAGES = """\
36000.5,1,1,100,100000,1
36001,1,2,30,100000,1
36002,4,3,20,100100,-1
36002,5,0,7,100050,1
36003,3,4,30,100100,-1
36004,7,0,0,-1,-1
"""
BOOKS = """\
100100,50,100000,100,100200,60,-9999999999,0
100100,50,100000,130,100200,60,-9999999999,0
100100,30,100000,130,100200,60,-9999999999,0
100100,30,100000,130,100200,60,-9999999999,0
100200,60,100000,130,100300,70,-9999999999,0
100200,60,100000,130,100300,70,-9999999999,0
"""


def pair(folder, name):
    return [folder / name.format(contents) for contents in ("message", "orderbook")]


def stated(line, depth):
    cells = [int(cell) for cell in re.split("[,;]", line)]
    asks, bids = (
        [(f"{Decimal(price).scaleb(-4).normalize():f}", size) for price, size in pairs][:depth]
        for pairs in (zip(cells[n::4], cells[n + 1 :: 4], strict=True) for n in (0, 2))
    )
    return bids, asks


def test_msft_passes_999_checks(shared):
    (result,) = wirebook("book", *pair(shared, MSFT), "--json").json
    assert (result["checks"], result["anomalies"]) == ({"passed": 999, "failed": 0}, {})


def test_msft_seeded_once_keeps_the_top_ten_levels_for_999_messages(shared):
    messages, rows = (gzip.decompress(p.read_bytes()).decode().split() for p in pair(shared, MSFT))
    seeded = "\n".join([f"{messages[0]},{rows[0]}", *messages[1:]]).encode()
    feed = Feed(lobster, Input(seeded, name=MSFT.format("message")), on_notice=lambda notice: None)
    ours = [levels(update.books["MSFT"], 10) for update in updates(lobster, feed)]
    assert ours == [stated(row, 10) for row in rows]
    assert len(ours) == 1000


def test_amzn_fails_only_the_eight_rows_that_were_edited(shared):
    (result,) = wirebook("book", *pair(shared, AMZN), "--json").json
    assert result["checks"] == {"passed": 57_506, "failed": 8}


@pytest.fixture
def files(tmp_path):
    paths = pair(tmp_path, NAME)
    for path, text in zip(paths, (MESSAGES, BOOKS), strict=True):
        path.write_text(text)
    return paths


@pytest.mark.parametrize("step", [1, -1])
def test_both_files_in_either_order_give_a_checked_book(files, either_path, step):
    books = replay(lobster, files[::step])
    book = books["ACME"]
    assert levels(book) == ([("10", 130)], [("10.02", 60), ("10.03", 70)])
    assert (tape(book), book.status) == ([("10.01", 20), ("10.005", 7)], "Halted")
    assert (book.state, books.checks.passed, books.anomalies) == ("live", 5, {})
    assert books.time == int(datetime(2024, 1, 2, 15, 0, 4, tzinfo=UTC).timestamp()) * 10**9


def test_an_altered_message_fails_a_check_and_the_next_row_mends_the_book(files):
    files[0].write_text(MESSAGES.replace(",2,30,", ",2,31,"))
    books = replay(lobster, files)
    assert (books.checks.passed, books.checks.failed) == (4, 1)
    assert levels(books["ACME"])[0] == [("10", 130)]


def test_the_first_row_of_another_day_is_no_failed_check(files):
    later = [path.with_name(path.name.replace("01-02", "01-03")) for path in files]
    for path, copy in zip(files, later, strict=True):
        copy.write_bytes(path.read_bytes())
    books = replay(lobster, sorted(files + later))
    assert (books.checks.passed, books.anomalies) == (10, {})


def test_the_message_file_alone_gives_an_incomplete_book_and_says_why(files):
    result = wirebook("book", files[0], "--json")
    (book,) = result.json[0]["books"]
    assert (book["instrument"], book["complete"], result.status) == ("ACME", False, 0)
    assert files[1].name in result.err
    assert wirebook("decode", files[0]).err == ""


def test_the_order_book_file_alone_gives_its_rows(files):
    ours = [levels(update.books["ACME"]) for update in updates(lobster, files[1])]
    assert ours[0] == ([("10", 100)], [("10.01", 50), ("10.02", 60)])
    assert len(ours) == 6


def test_a_renamed_file_keeps_its_time_of_day_and_warns_of_the_rest():
    rows = b"36000.5,1,1,100,308700,1,null\n36000.6,1,2,100,308700,1,null\n"
    result = wirebook("book", "-", "--at", "10:00:00.5", "--json", stdin=rows)
    assert result.json[0]["books"][0]["bids"][0]["quantity"] == "100"
    assert "its name is not like {symbol}_{date}" in result.err
