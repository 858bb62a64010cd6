"""Relative levels, unknown sizes, scopes of ids, stated priority, and late definitions."""

import pytest

from tests.book.harness import add, event, feed, new_books, rows
from wirebook.book import BookError, BookText, Level
from wirebook.book._events import recorder


def level(kind, quantity, price=5, **values):
    return event(kind, side="bid", price=price, quantity=quantity, **values)


def queue(books):
    return [(order.id, order.quantity) for order in books["A"].bids.queue(0)]


def test_a_level_grows_and_shrinks():
    books, seen = new_books(), []
    changes = [level("add_to_level", 4, ref=2), level("add_to_level", 3, ref=1)]
    feed(books, [*changes, level("take_from_level", 1, ref=1)], recorder(books._market, seen))
    assert books["A"].bids == [Level(5, 6, 2)]
    assert [(each.kind, each.quantity) for each in seen] == [("set_level", n) for n in (4, 7, 6)]
    feed(books, [level("take_from_level", 7), level("take_from_level", 1)])
    assert (books["A"].bids, books.anomalies) == ([], {"overfill": 1, "bad_level": 1})
    with pytest.raises(BookError, match="overflow"):
        feed(books, [level("add_to_level", 2**62)] * 2)


def test_an_incomplete_book_is_not_expected_to_have_the_level():
    assert feed(new_books(starts_incomplete=True), [level("take_from_level", 1)]).anomalies == {}


@pytest.mark.parametrize("kind", ["set_level", "add_to_level", "insert_level", "top"])
def test_a_quote_of_unknown_size(kind):
    book = feed(new_books(), [level(kind, 0, flags=["unsized"])])["A"]
    assert book.to_dict()["bids"] == [{"price": "5", "quantity": None, "orders": None}]
    assert BookText(book).ladder() == [("", "?", "5", "", "", "")]


def test_a_size_stays_unknown_until_it_is_stated():
    books = feed(new_books(), [level("set_level", 0, flags=["unsized"]), level("add_to_level", 2)])
    assert books["A"].best_bid.quantity is None
    assert feed(books, [level("set_level", 3)])["A"].best_bid.quantity == 3


def test_the_best_rows_are_removed():
    books = feed(new_books(), [level("set_level", 1, price) for price in (1, 2, 3)])
    assert rows(feed(books, [event("remove_rows", side="bid", order=2)])["A"].bids) == [("1", 1)]
    feed(books, [event("remove_rows", side="bid", order=2)])
    assert (books["A"].bids, books.anomalies) == ([], {"bad_level": 1})


def test_a_position_far_past_the_known_rows_allocates_nothing():
    books = feed(new_books(joins_midstream=True), [level("insert_level", 1, order=10**9)])
    assert (books["A"].bids, books.anomalies) == ([], {"bad_level": 1})


@pytest.mark.parametrize(
    ("change", "flag", "expected"),
    [
        ({"kind": "modify", "quantity": 9}, "keeps_place", [(1, 9), (2, 5)]),
        ({"kind": "modify", "quantity": 3}, "loses_place", [(2, 5), (1, 3)]),
        ({"kind": "modify", "price": 4}, "keeps_place", [(2, 5)]),
        ({"kind": "replace", "ref": "new", "quantity": 9}, "keeps_place", [("new", 9), (2, 5)]),
        ({"kind": "replace", "ref": 1, "quantity": 3}, "keeps_place", [(1, 3), (2, 5)]),
        ({"kind": "replace", "ref": 3}, "loses_place", [(2, 5), (3, 5)]),
    ],
)
def test_the_feed_says_whether_priority_is_kept(change, flag, expected):
    books = feed(new_books(), [add(1, "bid", 5, 5), add(2, "bid", 5, 5)])
    assert queue(feed(books, [event(**change, order=1, flags=[flag])])) == expected
    assert books["A"].bids[0].quantity == sum(quantity for _, quantity in expected)
    feed(books, [event("delete", order=id) for id, _ in expected])
    assert books.anomalies == {}


def test_each_side_may_have_its_own_ids():
    books = feed(new_books(order_ids="side"), [add(1, "bid", 5, 1), add(1, "ask", 6, 2)])
    feed(books, [event("delete", order=1, side="bid"), event("delete", order=1)])
    assert (books["A"].bids, books["A"].order(1).side) == ([], "ask")
    assert books.anomalies == {"bad_event": 1}


def test_books_may_share_an_id_that_some_events_give_alone():
    books = new_books(names="AB", order_ids="either")
    feed(books, [add(1, "bid", 5, 1), add(1, "bid", 5, 2, instrument=1)])
    feed(books, [event("delete", order=1, instrument=None), event("delete", order=1)])
    feed(books, [add(2, "bid", 5, 4, instrument=None, ref=1)])
    feed(books, [event("reduce", order=1, quantity=1, instrument=None)])
    assert [rows(book.bids) for book in books.values()] == [[], [("5", 5)]]
    assert [anomaly.text for anomaly in books.first_anomalies] == [
        "several books have an order 1, and the event names none"
    ]


def test_a_delete_may_mean_a_trade():
    books = feed(new_books(), [event("trade", price=1, quantity=1, ref=7)])
    feed(books, [event("delete", order=7, ref=7)] * 2)
    assert (books["A"].trades, books.anomalies) == ([], {"unknown_order": 1})


def test_ids_are_shown_in_the_venues_base():
    books = feed(new_books(order_id_base=36), [add(2265901215303825392, "bid", 5, 1)])
    assert queue(books) == [("H7QYXZYK7YSW", 1)]
    assert books["A"].queue_position("H7QYXZYK7YSW") == books["A"].queue_position(
        2265901215303825392
    )
    assert feed(books, [event("delete", order=35)]).first_anomalies[0].text == "order Z is not live"


@pytest.mark.parametrize(("tick", "state"), [(100, "stale"), (1, "live")])
def test_a_price_from_before_its_definition_is_an_anomaly(tick, state):
    books = feed(new_books(uses=["define.price_tick"]), [add(1, "bid", 4887, 1)])
    assert books.anomalies == {"unknown_instrument": 1}
    assert feed(books, [event("define", price=tick)])["A"].state == state
