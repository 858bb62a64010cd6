"""A book's state reaches JSON, tables and converted files. The recording is synthetic."""

import json

from wirebook import tables
from wirebook.book import replay
from wirebook.convert import convert
from wirebook.formats import binance_depth, ore


def diff(number, price, size):
    ids = {"U": number, "u": number}
    return {"e": "depthUpdate", "E": number, "s": "X", **ids, "b": [[price, size]], "a": []}


def lines(*messages):
    return "".join(json.dumps(message) + "\n" for message in messages).encode()


RECORDING = lines(
    diff(10, "8", "1"),
    diff(11, "10", "0"),
    {"s": "X", "lastUpdateId": 10, "bids": [["10", "1"], ["9", "1"]], "asks": [["11", "1"]]},
    diff(12, "9", "2"),
    diff(11, "9", "7"),
    {"u": 12, "s": "X", "b": "9", "B": "5", "a": "11", "A": "1"},
)
FAULT = "the best bid size after update 12 is 2, but the feed says 5"


def test_json_has_the_first_failed_check():
    content = replay(binance_depth, RECORDING).to_dict()
    assert content["books"][0]["stale"]
    assert content["checks"] == {"passed": 0, "failed": 1}
    assert content["first_failed_check"] == {
        "instrument": "X",
        "text": FAULT,
        "index": 5,
        "place": 6,
    }


def test_a_table_has_no_row_before_the_snapshot_and_one_when_a_check_fails():
    stream = tables.bbo(binance_depth, RECORDING)
    rows = [row for batch in stream for row in batch.to_pylist()]
    assert [(row["bid_price"], row["bid_quantity"], row["stale"]) for row in rows] == [
        (9, 1, False),
        (9, 2, False),
        (9, 2, True),
    ]
    assert any(f"line 6, message 5: failed_check: X: {FAULT}" in each for each in stream.warnings)


def test_held_and_repeated_updates_are_converted_once(tmp_path):
    report = convert(binance_depth, RECORDING, tmp_path / "out.ore", to=ore)
    (book,) = replay(ore, tmp_path / "out.ore").values()
    assert [(level.price, level.quantity) for level in (*book.bids, *book.asks)] == [
        (9, 2),
        (11, 1),
    ]
    assert report.lost["incomplete"] == 1
