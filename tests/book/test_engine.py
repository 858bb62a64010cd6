"""Rules that the random streams reach rarely or not at all, with values worked out by hand."""

import decimal
from decimal import Decimal

import pytest

from tests.book.harness import add, batch_of, event, feed, new_books, rows
from wirebook.book import AmbiguousBookError, AnomalyError, BookError, Level, QueuePosition
from wirebook.book._events import recorder

LARGEST = 2**63 - 1
MORE = ["more"]


def row(position, price, side="bid", kind="overwrite_level", **values):
    return event(kind, side=side, order=position, price=price, quantity=1, **values)


def refresh(depth, side="bid"):
    return event("crop", side=side, order=depth, flags=["refresh"])


def test_a_new_tick_leaves_resting_prices_and_the_tape_as_they_were():
    book = feed(
        new_books(),
        [
            event("define", price=256),
            add(1, "bid", 25_601, 7),
            event("trade", price=25_601, quantity=1),
            event("define", price=100, quantity=8),
            add(2, "bid", 10_001, 1),
            event("trade", price=10_000, quantity=8),
        ],
    )["A"]
    assert book.bids == [
        Level(Decimal("100.01"), Decimal("0.125"), 1),
        Level(Decimal("100.00390625"), Decimal(7), 1),
    ]
    assert (book.volume, book.vwap) == (2, Decimal("100.001953125"))


def test_decimals_are_exact_in_any_context():
    books = feed(new_books(), [add(1, "bid", 123_456_789_012_345_678, 10**12, price_scale=9)])
    feed(books, [add(2, "ask", 123_456_789_012_345_679, 1, price_scale=9)])
    with decimal.localcontext(decimal.Context(prec=2, traps=[decimal.Inexact, decimal.Rounded])):
        book = books["A"]
        assert str(book.mid) == "123456789.0123456785"
        assert book.to_dict()["bids"] == [
            {"price": "123456789.012345678", "quantity": "1000000000000", "orders": 1}
        ]
        assert "spread 0.000000001" in book._repr_html_()


def test_a_price_that_never_ends_has_28_digits():
    book = feed(new_books(), [event("define", price=3), add(1, "bid", 1, 1), add(2, "bid", 6, 1)])
    assert rows(book["A"].bids) == [("2", 1), ("0." + "3" * 28, 1)]


@pytest.mark.parametrize(
    "fault",
    [
        add(3, "bid", 5, 1, price_scale=1),
        add(3, "bid", 10**18, LARGEST),
        add(3, "bid", 1, 5, quantity_scale=1),
        add(1, "bid", 10**18, LARGEST),
        event("modify", order=2, price=10**18),
        event("replace", order=2, ref=4, price=10**18),
        [event("define", price=11), add(3, "bid", 1, 1)],
        event("define", price=0),
    ],
)
def test_a_number_that_cannot_be_held_is_an_error_and_changes_nothing(fault):
    books = feed(new_books(), [add(1, "bid", 10**18, 1), add(2, "bid", 7, LARGEST)])
    with pytest.raises(BookError, match=r"message 0: A: (overflow|a tick must be above zero)"):
        feed(books, [fault])
    assert rows(books["A"].bids) == [(str(10**18), 1), ("7", LARGEST)]
    assert books["A"].order(1).quantity == 1


def test_trailing_zeros_ask_for_no_precision():
    books = feed(new_books(), [add(1, "bid", 10**18, 1, price_scale=18), add(2, "bid", 10**9, 1)])
    assert rows(books["A"].bids) == [("1000000000", 1), ("1", 1)]


def test_sums_go_past_64_bits_and_refuse_past_128():
    books = feed(new_books(), [event("trade", price=-(2**62), quantity=LARGEST)] * 3)
    assert (books["A"].volume, books["A"].vwap) == (3 * LARGEST, -(2**62))
    with pytest.raises(BookError, match="turnover"):
        feed(books, [event("trade", price=-(2**62), quantity=LARGEST)] * 2)
    assert books["A"].vwap == -(2**62)


def test_a_marker_keeps_its_row_but_is_no_price():
    marked = {"price": 1, "flags": ["marker"]}
    book = feed(
        new_books(),
        [
            event("insert_level", side="bid", quantity=5, **marked),
            row(1, 10),
            row(0, 12, "ask"),
            event("trade", quantity=9, **marked),
            event("trade", price=11, quantity=1),
        ],
    )["A"]
    assert book.bids[0] == Level(None, Decimal(5), None, "AtOpen")
    assert book.to_dict()["bids"][0] == {
        "price": "AtOpen",
        "marker": "AtOpen",
        "quantity": "5",
        "orders": None,
    }
    assert (book.mid, book.spread, book.volume, book.vwap) == (11, 2, 10, 11)
    assert not book.crossed


def test_an_overlap_past_the_end_is_one_fault_and_no_refresh():
    books = feed(new_books(starts_incomplete=True), [[row(0, 9), refresh(0, "ask")]])
    feed(books, [[row(2, 7), row(3, 6), refresh(4)]])
    assert rows(books["A"].bids) == [("9", 1)]
    assert books.anomalies == {"bad_level": 1}
    assert books.to_dict()["books"][0]["complete"] is False
    feed(books, [[row(0, 8), refresh(1)]])
    assert books["A"].complete


def test_an_overlap_longer_than_the_depth_limit_is_a_refresh():
    books = feed(new_books(starts_incomplete=True), [event("limit_depth", order=1)])
    feed(books, [[row(0, 9), row(1, 8), row(2, 7), refresh(3), refresh(0, "ask")]])
    assert (rows(books["A"].bids), books["A"].complete, books.anomalies) == ([("9", 1)], True, {})


def test_a_top_may_give_only_its_order_count():
    counts = [event("top", side=side, ref=3) for side in ("bid", "ask")]
    books = feed(new_books(), [event("top", side="bid", price=10, quantity=5, ref=2), *counts])
    assert books["A"].depth(2) == ([Level(Decimal(10), Decimal(5), 3)], [])
    assert books.anomalies == {}


def test_crossing_counts_once_and_only_between_updates():
    books = feed(new_books(), [add(1, "ask", 10, 1), add(2, "bid", 10, 1)])
    feed(books, [add(3, "bid", 11, 1, flags=MORE), event("delete", order=3)])
    assert books.anomalies == {}
    feed(books, [add(4, "bid", 11, 1), add(5, "bid", 12, 1)])
    assert books.anomalies == {"crossed": 1}


@pytest.mark.parametrize("scope", ["feed", "book"])
def test_an_unclosed_batch_is_hidden_until_the_end(scope):
    books = feed(new_books(names="AB", batches=scope), [add("x", "bid", 1, 1, flags=MORE)])
    assert books["A"].bids == []
    assert books.finish() == [books["A"]]
    assert books["A"].order("x").price == 1
    assert [(book.pending, book.complete) for book in books.values()] == [
        (True, False),
        (False, True),
    ]


def test_strict_finishes_the_update_and_goes_no_further():
    books = new_books(strict=True)
    bad = event("delete", order=9, flags=MORE)
    with pytest.raises(AnomalyError, match="message 1: unknown_order: A: order 9") as caught:
        feed(books, [add(1, "bid", 1, 1), bad, add(2, "bid", 2, 1), add(3, "bid", 3, 1)])
    assert (caught.value.anomaly.index, caught.value.anomaly.place) == (1, 1)
    assert rows(books["A"].bids) == [("2", 1), ("1", 1)]


def test_the_first_anomalies_keep_their_places_though_held_back():
    books = feed(new_books(), [event("delete", order="{0}", flags=MORE)] * 7)
    feed(books, [event("nothing")])
    assert books.anomalies == {"unknown_order": 7}
    assert [(a.index, a.text) for a in books.first_anomalies] == [
        (index, "order {0} is not live") for index in range(5)
    ]


def test_a_bust_of_a_forgotten_trade_leaves_the_volume():
    trades = [event("trade", ref=n, price=10, quantity=n) for n in (1, 2, 4)]
    books = feed(new_books(keep_trades=2), [*trades, event("bust", ref=1), event("bust", ref=2)])
    assert (books["A"].volume, [trade.id for trade in books["A"].trades]) == (5, [4])
    assert books.anomalies == {"unknown_trade": 1}


@pytest.mark.parametrize(
    "fault",
    [
        add(1, None, 1, 1),
        add(1, "bid", 1, None),
        add(1, "bid", 1, 1, instrument=7),
        event("delete", order=1, instrument=None),
        event("open", order="B", instrument=5),
        event("set_level", side="bid", price=1, quantity=1, ref=2**40),
    ],
)
def test_an_event_that_makes_no_sense_is_counted(fault):
    books = feed(new_books(), [[fault, event("nothing")]])
    assert (books.anomalies, list(books), books["A"].bids) == ({"bad_event": 1}, ["A"], [])


def test_deep_queues_and_ladders_stay_in_order():
    count = 3000
    scrambled = [n * 1777 % count for n in range(count)]
    queue = [
        event("add_by_priority", order=n, ref=n, side="ask", price=0, quantity=2) for n in scrambled
    ]
    books = feed(new_books(), [*queue, *(add(count + n, "bid", -n, 1) for n in scrambled)])
    feed(books, [event("delete", order=count + n) for n in range(1000)])
    book = books["A"]
    assert [order.id for order in book.asks.queue(0)] == list(range(count))
    assert book.queue_position("2000") == QueuePosition(2000, Decimal(4000))
    assert [level.price for level in book.bids] == list(range(-1000, -count, -1))
    assert (book.bids[-1].price, book.bids[::1000][1].price) == (1 - count, -2000)


@pytest.mark.parametrize("step", [1, 2**32])
def test_orders_are_found_through_growth_and_churn(step):
    books, live = new_books(), {}
    for start in range(0, 12_000, 1000):
        new = {n * step: n % 7 + 1 for n in range(start, start + 1000)}
        gone = list(live)[::3]
        adds = [add(id, "bid", id % 11, quantity) for id, quantity in new.items()]
        feed(books, [*adds, *(event("delete", order=id) for id in gone)])
        assert not any(map(books["A"].order, gone))
        live = {id: live[id] for id in live.keys() - gone} | new
    book = books["A"]
    assert {id: book.order(id).quantity for id in live} == live
    assert (sum(level.orders for level in book.bids), books.anomalies) == (len(live), {})


def test_books_that_share_a_name_are_told_apart():
    books = new_books(names="", keys=["venue"], layer_name="book_type")
    for number, (name, venue) in enumerate([("VOD", "XLON"), ("VOD", "BATE"), ("BP", "XLON")]):
        opening = event("open", instrument=number, order=name)
        key = event("key", instrument=number, order=0, ref=venue)
        feed(
            books,
            [[opening, key, event("layer", ref=1), add(1, "bid", number, 1, instrument=number)]],
        )
    feed(books, [[event("layer", layer=1, ref=2), add(2, "bid", 9, 1, layer=1)]])
    assert {key: books[key].bids[0].price for key in books} == {
        "BP": 2,
        "VOD venue=BATE book_type=1": 1,
        "VOD venue=XLON book_type=1": 0,
        "VOD venue=XLON book_type=2": 9,
    }
    assert books.find("VOD", layer=2) == books.find("VOD", venue="XLON", book_type="2")
    assert list(books.to_dict()["books"][0]) == ["instrument", "venue", "book_type", "bids", "asks"]
    with pytest.raises(AmbiguousBookError, match="3 books fit 'VOD': 'VOD venue=BATE"):
        books.get("VOD")
    with pytest.raises(TypeError, match="no key market"):
        books.find("VOD", market="XLON")
    assert ("VOD" in books, "RIO" in books, books.get("RIO"), len(books)) == (True, False, None, 4)


def test_a_symbol_replaces_the_id_as_the_name():
    books = new_books(names="12")
    assert list(books) == ["1", "2"]
    feed(books, [event("define", order="X")])
    assert (list(books), books["1"].name, books["X"].id) == (["2", "X"], "X", "1")
    feed(books, [event("define", instrument=1, order="X")])
    assert list(books) == ["X id=1", "X id=2"]


def test_attributes_keep_their_latest_value():
    values = [("uncross", 1), ("phase", "open"), ("uncross", -1)]
    books = feed(new_books(), [event("attribute", order=name, ref=value) for name, value in values])
    assert books["A"].attributes == {"uncross": -1, "phase": "open"}


def test_html_escapes_the_feed():
    books = feed(new_books(names=["</script><b>x"]), [event("status", ref="<i>\udcff")])
    page = books._repr_html_()
    assert "&lt;/script&gt;&lt;b&gt;x" in page
    assert b"status &lt;i&gt;\\udcff" in page.encode()


def test_events_come_with_what_the_book_knew():
    books, seen = new_books(order_ids="feed"), []
    messages = [
        add(1, "ask", 1050, 10, price_scale=2),
        event("execute", instrument=None, order=1, quantity=4, ref=77, time=5),
        event("replace", instrument=None, order=1, ref=2, price=11),
        event("bust", instrument=None, ref=77),
        event("delete", instrument=None, order=1),
        event("crop", order=0),
    ]
    books._market.apply(batch_of(messages), 0, recorder(books._market, seen))
    price = Decimal("10.5")
    assert [
        (e.kind, e.instrument, e.side, e.order, e.price, e.quantity, e.remaining) for e in seen
    ] == [
        ("add", "A", "ask", 1, price, 10, 10),
        ("execute", "A", "ask", 1, price, 4, 6),
        ("replace", "A", "ask", 1, 11, 6, 6),
        ("bust", "A", "ask", None, price, 4, None),
        ("delete", None, None, 1, None, None, None),
        ("remove_level", "A", "ask", None, 11, 0, None),
    ]
    assert (seen[1].trade, seen[1].time, seen[2].new_id, seen[2].previous_price) == (
        77,
        5,
        2,
        price,
    )
    assert (seen[4].applied, seen[4].anomaly, seen[5].implied) == (False, "unknown_order", True)
