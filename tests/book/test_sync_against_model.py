"""Random interleavings of snapshots, updates, losses and repeats, against a model and the truth."""

from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.book.harness import event, feed, new_books
from tests.book.sync_model import Follower, Venue, transmit
from wirebook.book._events import recorder


def levels(book):
    sides = (("bid", book.bids), ("ask", book.asks))
    return {(side, level.price): level.quantity for side, ladder in sides for level in ladder}


def mirror(rows, events):
    """Follows the resolved events, as `convert` does."""
    for each in events:
        book = rows[each.instrument]
        if each.kind == "clear":
            for key in [key for key in book if key[0] == each.side]:
                del book[key]
        elif each.kind == "set_level":
            book[each.side, each.price] = each.quantity
            if not each.quantity:
                del book[each.side, each.price]
    events.clear()


def compare_sync(random, length):
    venues = [Venue(random, number) for number in range(2)]
    followers = [Follower(), Follower()]
    books = new_books(
        names="AB",
        uses=["snapshot.as_of"],
        starts_incomplete=True,
        batches=random.choice(("feed", "book")),
    )
    events, mirrored = [], {"A": {}, "B": {}}
    observer = recorder(books._market, events)
    for message in transmit(random, venues, length):
        feed(books, [list(message.events())], observer)
        followers[message.instrument].take(message)
        mirror(mirrored, events)
        for name, follower, venue in zip("AB", followers, venues, strict=True):
            book = books[name]
            assert (book.state, levels(book)) == (follower.state, follower.rows)
            assert mirrored[name] == follower.rows
            assert [trade.id for trade in book.trades] == [each.last for each in follower.updates]
            if book.state == "live":
                assert levels(book) == venue.truth[follower.number]
    assert books._market.engine.checks_passed == sum(each.checks for each in followers)
    assert books.anomalies.keys() <= {"sequence_gap"}


@given(st.randoms(use_true_random=False), st.integers(1, 30))
def test_short_interleavings(random, length):
    compare_sync(random, length)


@pytest.mark.parametrize("seed", range(40))
def test_long_interleavings(seed):
    compare_sync(Random(seed), 200)


def row_messages(random, depth, count):
    """A synthetic book by position, as CME sends it. Yields each message and the true bids."""
    rows = []
    for _ in range(count):
        at = random.randrange(len(rows) + 1)
        price, size = random.randrange(1000), random.randint(1, 9)
        if at == len(rows) or random.randrange(3) == 0:
            at = min(at, depth - 1)
            rows = [*rows[:at], (price, size), *rows[at:]][:depth]
            message = [event("insert_level", side="bid", order=at, price=price, quantity=size)]
        elif random.randrange(12) == 0:
            rows = rows[at + 1 :]
            message = [event("remove_rows", side="bid", order=at + 1)]
        elif random.randrange(2):
            stated = event("expect", price=rows[at][0], quantity=rows[at][1])
            rows = rows[:at] + rows[at + 1 :]
            message = [stated, event("remove_level", side="bid", order=at)]
        else:
            rows = [*rows[:at], (rows[at][0], size), *rows[at + 1 :]]
            change = event("change_level", side="bid", order=at, quantity=size)
            message = [event("expect", price=rows[at][0]), change]
        yield message, rows


@pytest.mark.parametrize("seed", range(30))
def test_a_book_joined_in_midstream_shows_no_wrong_row(seed):
    books = new_books(joins_midstream=True, markers=[])
    feed(books, [event("limit_depth", order=5), event("clear", side="ask")])
    book = books["A"]
    for message, true in list(row_messages(Random(seed), 5, 250))[50:]:
        feed(books, [message])
        shown = [(level.price, level.quantity) for level in book.bids]
        assert all(row in ((None, None), true[at]) for at, row in enumerate(shown))
        assert book.best_bid is None or book.best_bid.price == true[0][0]
        if book.complete:
            assert shown == true
    assert (book.state, books.anomalies) == ("live", {})
    assert books._market.engine.checks_passed > 20
