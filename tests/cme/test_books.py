"""What each kind of message does to a book, on synthetic packets."""

import struct

import pytest

from tests.capture import writing
from tests.cme import wire as w
from tests.cme.wire import BID, CHANGE, DELETE, IMPLIED_BID, NEW, NO_COUNT, OFFER
from wirebook.book import replay, updates

pytestmark = pytest.mark.usefixtures("either_path")

THREE_BIDS = w.rows(*[(7, n, NEW, BID, n, 10 - n, n, 1) for n in (1, 2, 3)])


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        ((NEW, BID, 1, 10, 5, 2), [(10, 5, 2), (9, 1, 1), (8, 2, 1), (7, 3, 1)]),
        ((CHANGE, BID, 2, 8, 6, 4), [(9, 1, 1), (8, 6, 4), (7, 3, 1)]),
        ((DELETE, BID, 2, 8, 2, 1), [(9, 1, 1), (7, 3, 1)]),
        ((w.DELETE_THRU, BID, 1, 0, 0, 0), []),
        ((w.DELETE_FROM, BID, 2, 0, 0, 0), [(7, 3, 1)]),
        ((w.OVERLAY, BID, 3, -1, 4, 2), [(9, 1, 1), (8, 2, 1), (-1, 4, 2)]),
        ((NEW, w.BOOK_RESET, 0, 0, 0, 0), []),
        ((NEW, IMPLIED_BID, 1, 10, 5, NO_COUNT), [(9, 1, 1), (8, 2, 1), (7, 3, 1)]),
    ],
)
def test_each_action_on_rows(entry, expected):
    books = w.books(w.session(THREE_BIDS, w.rows((7, 4, *entry))))
    book = books.find("7", layer="outright")
    assert (w.levels(book.bids), book.state, books.anomalies) == (expected, "live", {})


def test_an_unknown_action_is_an_anomaly():
    books = w.books(w.session(THREE_BIDS, w.rows((7, 4, 9, BID, 1, 9, 1, 1))))
    assert books.anomalies == {"bad_event": 1}


@pytest.mark.parametrize("stated", [(6, 2, 1), (8, 5, 1), (8, 2, 3)])
def test_a_delete_must_repeat_its_row(stated):
    books = w.books(w.session(THREE_BIDS, w.rows((7, 4, DELETE, BID, 2, *stated))))
    assert (books.checks.failed, books["7"].state) == (1, "stale")


def test_a_definition_gives_the_symbol_and_the_depths():
    implied = w.rows(*[(7, n, NEW, IMPLIED_BID, 1, n, 1, NO_COUNT) for n in (4, 5)])
    books = w.books(w.session(w.definition(7, b"ZCZ6", 2, 1), THREE_BIDS, implied))
    book = books.find("ZCZ6", layer="outright")
    assert w.levels(book.bids) == [(9, 1, 1), (8, 2, 1)]
    assert w.levels(books.find("ZCZ6", layer="implied").bids) == [(5, 1, None)]
    assert book.attributes == {"display_factor": "0.01"}


def test_without_a_definition_the_depths_are_ten_and_two():
    entries = [(7, n + 1, NEW, (BID, IMPLIED_BID)[n % 2], 1, n, 1, 1) for n in range(24)]
    books = w.books(w.session(w.rows(*entries)))
    assert [len(books.find("7", layer=name).bids) for name in ("outright", "implied")] == [10, 2]


def test_trades_go_on_the_tape_and_leave_the_rows():
    traded = w.trades((7, 4, NEW, w.SELL, 1, 9, 1), (7, 5, NEW, w.BUY, 2, 11, 3))
    amended = w.trades((7, 6, NEW, 0, 3, 10, 9), (7, 7, DELETE, 0, 3, 10, 9))
    corrected = w.trades((7, 8, CHANGE, 0, 2, 11, 2))
    books = w.books(w.session(THREE_BIDS, traded, amended, corrected))
    book = books["7"]
    assert [(t.price, t.quantity, t.side) for t in book.trades] == [(9, 1, "bid"), (11, 2, "ask")]
    assert (len(book.bids), books.anomalies) == (3, {})


def test_a_status_stands_until_it_changes():
    statuses = w.status(7, 2), w.status(7, 103), w.status(NO_COUNT, 17)
    books = w.books(w.session(THREE_BIDS, *statuses))
    assert (books["7"].status, books.anomalies) == ("TradingHalt", {})


def test_nobody_sees_a_book_before_the_end_of_its_event():
    crossing = w.rows((7, 4, NEW, OFFER, 1, 8, 1, 1), ends=False)
    rest = w.rows((7, 5, w.DELETE_FROM, BID, 2, 0, 0, 0), ends=False)
    capture = writing.pcap(w.session(THREE_BIDS, crossing, w.HEARTBEAT, rest, w.rows()))
    seen = [book.best_bid.price for update in updates(w.cme(), capture) for book in update.changed]
    assert seen == [9, 7]


def test_other_messages_take_numbers_too():
    later = w.rows((7, 5, CHANGE, BID, 1, 9, 4, 1))
    assert w.books(w.session(THREE_BIDS, w.volume(7, 4), later))["7"].state == "live"
    assert w.books(w.session(THREE_BIDS, later))["7"].state == "stale"


def test_a_channel_reset_empties_only_its_own_books():
    other = w.session(w.rows((8, 1, NEW, BID, 1, 5, 1, 1)), w.HEARTBEAT, to=w.OTHER_CHANNEL)
    again = w.rows((7, 1, NEW, OFFER, 1, 12, 1, 1))
    books = w.books(other + w.session(THREE_BIDS, w.CHANNEL_RESET, again))
    assert (w.levels(books["7"].bids), w.levels(books["7"].asks)) == ([], [(12, 1, 1)])
    assert (w.levels(books["8"].bids), books["7"].state, books.anomalies) == (
        [(5, 1, 1)],
        "live",
        {},
    )


def test_joining_late_keeps_known_rows_at_their_positions():
    packets = [
        w.packet(50, w.definition(7, b"ZCZ6", 3, 2), w.rows((7, 90, CHANGE, BID, 2, 8, 6, 4))),
        w.packet(51, w.rows((7, 91, NEW, BID, 1, 10, 1, 1))),
        w.packet(
            52, w.rows((7, 92, CHANGE, BID, 2, 9, 2, 2), (7, 93, w.DELETE_THRU, OFFER, 1, 0, 0, 0))
        ),
    ]
    book = w.books(packets[:2])["ZCZ6"]
    assert (w.levels(book.bids), book.state) == ([(10, 1, 1), None, (8, 6, 4)], "incomplete")
    book = w.books(packets)["ZCZ6"]
    assert (w.levels(book.bids), book.state) == ([(10, 1, 1), (9, 2, 2), (8, 6, 4)], "live")


def test_orders_take_their_terms_from_the_entry_that_they_name():
    entries = (7, 1, NEW, BID, 1, 9, 5, 2), (8, 1, NEW, OFFER, 1, 20, 4, 1)
    added = w.rows(*entries, orders=[(2, NEW, 3, 4, 1), (1, NEW, 1, 2, 20), (1, NEW, 2, 3, 10)])
    entries = (7, 2, CHANGE, BID, 1, 9, 2, 1), (7, 3, NEW, BID, 2, 8, 3, 1)
    moved = w.rows(*entries, orders=[(2, CHANGE, 2, 3, 30)])
    books = w.books(w.session(added))
    assert w.queues(books.find("7", layer="orders").bids) == [(9, [(2, 3), (1, 2)])]
    assert w.queues(books.find("8", layer="orders").asks) == [(20, [(3, 4)])]
    book = w.books(w.session(added, moved)).find("7", layer="orders")
    assert (w.queues(book.bids), book.state) == ([(9, [(1, 2)]), (8, [(2, 3)])], "live")


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        ((CHANGE, BID, 1, 9, 4, 10), [(1, 4), (2, 5), (3, 5)]),
        ((CHANGE, BID, 1, 9, 4, 40), [(2, 5), (3, 5), (1, 4)]),
        ((CHANGE, BID, 1, 9, 6, 10), [(1, 6), (2, 5), (3, 5)]),
        ((CHANGE, BID, 3, 9, 5, 15), [(1, 5), (3, 5), (2, 5)]),
        ((DELETE, BID, 2, 9, 5, 20), [(1, 5), (3, 5)]),
    ],
)
def test_an_orders_priority_alone_decides_its_place(entry, expected):
    added = w.orders(*[(7, NEW, BID, n, 9, 5, 10 * n) for n in (1, 2, 3)])
    books = w.books(w.session(added, w.orders((7, *entry))))
    assert (w.queues(books["7"].bids), books.anomalies) == ([(9, expected)], {})


def test_the_conflated_feed_over_tcp():
    stream = b"".join(
        struct.pack("<H", 0xCAFE) + w.payload(number, message)
        for number, message in enumerate([w.CHANNEL_RESET, THREE_BIDS], 1)
    )
    capture = writing.pcap([writing.tcp(stream[:40], 1), writing.tcp(stream[40:], 41)])
    assert len(replay(w.cme(), capture)["7"].bids) == 3
