"""CME's own packets and schemas, against books that a separate model built from them."""

import json
import struct
from decimal import Decimal
from functools import cache

import pytest

from tests.capture import writing
from tests.cme.wire import levels
from wirebook.book import replay, updates
from wirebook.capture import packets
from wirebook.emit import load_format
from wirebook.feed import FeedError, Input, detect

SIDES = {"outright": ("Bid", "Offer"), "implied": ("ImpliedBid", "ImpliedOffer")}


@pytest.fixture(scope="module")
def folder(shared):
    return shared / "data" / "sbe" / "cme"


@cache
def overlay(folder, version):
    return load_format("cme-mdp3", references=[folder / f"mdp3-v{version}.xml"])


def part(path, keeps):
    """A capture of only the packets that `keeps` is true of."""
    kept = filter(keeps, packets(path))
    return writing.pcap(writing.udp(each.payload, each.destination, each.source) for each in kept)


def sides(book):
    return dict(zip(SIDES[book.layer], (levels(book.bids), levels(book.asks)), strict=True))


@pytest.mark.parametrize("version", [6, 9])
@pytest.mark.parametrize("last", [7000, 9000, 10614])
def test_the_books_of_a_continuous_capture(folder, version, last):
    labelled = json.loads((folder / "v6-continuous.books.json").read_text())
    expected = {
        (id, name): [(Decimal(price), size, orders) for price, size, orders in rows]
        for id, book in labelled["after_packet_seq"][str(last)].items()
        for name, rows in book.items()
    }
    capture = part(
        folder / "v6-continuous.pcap",
        lambda each: struct.unpack_from("<I", each.payload)[0] <= last,
    )
    books = replay(overlay(folder, version), capture, on_notice=id)
    found = {
        (str(book.id), name): rows
        for book in books.values()
        for name, rows in sides(book).items()
        if rows and int(book.id) not in labelled["left_out"]
    }
    assert found == expected
    assert (books.anomalies, books.checks.failed) == ({"sequence_gap": 1}, 0)  # the late start
    assert not any(book.stale for book in books.values())
    if last == 10614:
        assert len(labelled["after_packet_seq"][str(last)]) == 121
        passed = labelled["checks_passed"]
        assert books.checks.passed >= passed["change_price"] + passed["delete_price"]


def history(format, capture):
    """Every changed side after every event."""
    return {
        (update.time, book.id, name): rows
        for update in updates(format, capture, on_notice=id)
        for book in update.changed
        for name, rows in sides(book).items()
    }


def test_a_late_start_shows_no_wrong_row(folder):
    path, format = folder / "v6-continuous.pcap", overlay(folder, 6)
    whole, late = history(format, path), history(format, part(path, lambda p: p.number >= 3000))
    known = unknown = 0
    for key, rows in late.items():
        assert len(rows) <= len(whole[key])
        for row, true in zip(rows, whole[key], strict=False):
            assert row in (None, true)
            known, unknown = known + (row is not None), unknown + (row is None)
    assert known > 10_000
    assert unknown > 100


def test_orders_from_nine_channels(folder):
    books = replay(overlay(folder, 9), folder / "v9-mbo.pcap", on_notice=id)
    order = books.find("161577", layer="orders").order(563189401527)
    assert (order.side, order.price, order.quantity) == ("ask", 17210, 1)
    assert books.find("490605", layer="orders").order(50306804745) is None  # it came and went
    trades = books.find("170506", layer="outright").trades
    assert [(t.price, t.quantity, t.side) for t in trades] == [(12952, 2, "bid"), (12952, 3, "bid")]
    assert set(books.anomalies) == {"sequence_gap", "unknown_order"}  # it starts in mid-stream


def test_a_snapshot_over_tcp_with_the_newest_schema(folder):
    path = folder / "packets" / "v12-tcp-SnapshotFullRefreshTcpLongQty.Tcp.pcap"
    books = replay(overlay(folder, 13), path, on_notice=id)
    book = books.find("11827320", layer="outright")
    assert levels(book.bids) == [(Decimal("1.18365"), 10**6, None), (Decimal("1.18"), 10**6, None)]
    assert (book.best_ask.price, book.state) == (Decimal("1.18375"), "live")


def test_without_a_format_the_error_says_how_to_read_it(folder):
    with pytest.raises(FeedError, match=r"-f cme-mdp3 --reference SCHEMA\.xml"):
        detect(Input(folder / "v6-continuous.pcap"))
