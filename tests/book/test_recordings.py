"""The books of outside recordings, against the results published with them."""

import csv
import json
from decimal import Decimal

import pytest

from tests.cli import wirebook
from wirebook.book import Books, events, replay, updates
from wirebook.formats import itch50, ore

FULL = ("--json", "--queues", "--depth", "0")


def checkpoints(shared):
    return json.loads((shared / "data/ore/session.books.json").read_text())


def test_parity_session(shared, either_path):
    result = wirebook("book", shared / "data/poe/session_v1_server_to_client.bin", "--json")
    bids = [("150.1", "100"), ("149.8", "25")]
    assert result.json == [
        {
            "books": [
                {
                    "instrument": "AAPL",
                    "bids": [{"price": p, "quantity": q, "orders": 1} for p, q in bids],
                    "asks": [{"price": "150.2", "quantity": "75", "orders": 1}],
                }
            ],
            "anomalies": {},
        }
    ]


@pytest.mark.parametrize("name", ["ritch.itch", "ritch_zero_lengths.itch"])
def test_ritch(shared, either_path, name):
    expected = json.loads((shared / "data/itch50/ritch.books.json").read_text())
    (found,) = wirebook("book", shared / "data/itch50" / name, *FULL).json
    assert found["books"] == expected["books"]
    assert found["anomalies"].pop("crossed") >= 3  # all three books end crossed
    assert found["anomalies"] == expected["anomalies"] == {"unknown_order": 117}


def test_ore_checkpoints(shared):
    expected = checkpoints(shared)
    assert len(expected) == 20
    for point in expected:
        result = wirebook("book", shared / "data/ore/session.ore", "--limit", point["limit"], *FULL)
        assert result.json == [{"books": point["books"], "anomalies": {}}], point["limit"]


def test_ore_checkpoints_message_by_message(shared):
    expected = {point["limit"]: point["books"] for point in checkpoints(shared)}
    books = Books(ore)
    for count, message in enumerate(ore.read(shared / "data/ore/session.ore"), -1):
        books.apply(message)
        if count in expected:
            assert books.to_dict(queues=True)["books"] == expected.pop(count)
    assert not expected


def test_ore_trades(shared, either_path):
    path = shared / "data/ore/session.ore"
    with (shared / "data/ore/session.trades.csv").open() as file:
        expected = [
            (int(receive), int(vendor), name, Decimal(price), Decimal(quantity))
            for receive, vendor, name, price, quantity in list(csv.reader(file))[1:]
        ]
    assert expected == [
        (e.time, e.venue_time, e.instrument, e.price, e.quantity)
        for e in events(ore, path)
        if e.kind in ("execute", "trade")
    ]
    for name, book in replay(ore, path).items():
        own = [row for row in expected if row[2] == name]
        assert [(t.time, t.venue_time, name, t.price, t.quantity) for t in book.trades] == own
        assert book.volume == sum(row[4] for row in own)
        assert book.vwap == sum(row[3] * row[4] for row in own) / book.volume


def test_stepping_ends_where_a_replay_does(shared):
    path = shared / "data/itch50/ritch.itch"
    expected = json.loads((shared / "data/itch50/ritch.books.json").read_text())
    *_, last = updates(itch50, path)
    assert last.books.to_dict(queues=True)["books"] == expected["books"]
