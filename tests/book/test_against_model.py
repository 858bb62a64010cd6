"""Random event streams give the same books in the engine as in the plain model."""

from fractions import Fraction
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.book import streams
from tests.book.harness import MARKERS, event, feed, new_books
from tests.book.model import NO_LAYER, SIDES, Marker, Model
from wirebook.book import Book
from wirebook.book._events import recorder
from wirebook.book.engine import Stepper

# Tiny arrays and no credit, so that a few events reach the trees that real feeds rarely do.
TUNINGS = ({}, {"near_limit": 2, "walk_credit": 0}, {"near_limit": 5, "walk_credit": 1})


def price_of(item):
    if item.marker is not None:
        return Marker(MARKERS.index(item.marker))
    return None if item.price is None else Fraction(item.price)


def check_book(book, model):
    instrument = book._instrument
    expected = model.book({"instrument": instrument, "layer": book._layer})
    for side, ladder in zip(SIDES, (book.bids, book.asks), strict=True):
        assert [
            (price_of(level), level.quantity, level.orders, [(o.id, o.quantity) for o in queue])
            for level, queue in zip(ladder, map(ladder.queue, range(len(ladder))), strict=True)
        ] == [
            (level.price, level.quantity, level.orders, [(o.id, o.quantity) for o in level.queue])
            for level in expected.sides[side]
        ]
    bid, ask = expected.best("bid"), expected.best("ask")
    assert book.mid == (None if None in (bid, ask) else (bid + ask) / 2)
    assert book.complete == (
        not model.conventions["starts_incomplete"] or len(expected.refreshed) == 2
    )
    assert book.stale == (min(expected.known_since.values()) < model.anomalies["sequence_gap"])
    for id in streams.IDS:
        order, found = model.live.get(model.scoped(expected, id)), book.order(id)
        if order is None or order.book is not expected:
            assert found is None or found.id != id  # 1 and "1" stand in for one another
            continue
        assert (found.side, price_of(found), found.quantity, found.rests) == (
            order.side,
            order.price,
            order.quantity,
            order.level is not None,
        )
        if order.level:
            ahead = order.level.queue[: order.level.queue.index(order)]
            position = book.queue_position(id)
            assert position.orders == len(ahead)
            assert position.quantity == order.level.stated + sum(o.quantity for o in ahead)


def check_tape(book, model):
    def standing(trades):
        return [t for t in trades if t.instrument == book._instrument and t.printed and not t.void]

    assert [(t.time, price_of(t), t.quantity, t.id) for t in book.trades] == [
        (t.time, t.price, t.quantity, t.id) for t in standing(model.kept())
    ]
    trades = standing(model.trades)
    assert (book.trade_count, book.volume) == (len(trades), sum(t.quantity for t in trades))
    priced = [t for t in trades if isinstance(t.price, Fraction)]
    if volume := sum(t.quantity for t in priced):
        vwap = sum(t.price * t.quantity for t in priced) / volume
        assert abs(Fraction(book.vwap) - vwap) <= abs(vwap) / 10**27
    else:
        assert book.vwap is None
    assert book.status == model.status.get(book._instrument)


def every_book(books):
    return [Book(books._market, instrument, layer) for instrument in (0, 1) for layer in (0, 1, 2)]


def layered_books(random, conventions):
    books = new_books(names="AB", tuning=random.choice(TUNINGS), **conventions)
    layers = [event("layer", layer=n, ref=None if n == NO_LAYER else n) for n in range(4)]
    return feed(books, [[*layers, event("nothing")]])


def compare(random, length):
    conventions = streams.conventions(random)
    stream = streams.Stream(random, conventions)
    books = layered_books(random, conventions)
    observer = random.choice((None, Stepper(pauses=False), recorder(books._market, [])))
    model = Model(**conventions)
    while length > 0:
        messages = [stream.message() for _ in range(random.randint(1, min(length, 150)))]
        length -= len(messages)
        feed(books, messages, observer)
        for message in messages:
            model.message(message)
        assert books.anomalies == +model.anomalies
        for book in every_book(books):
            check_book(book, model)
            check_tape(book, model)


@given(st.randoms(use_true_random=False), st.integers(1, 40))
def test_short_streams(random, length):
    compare(random, length)


@pytest.mark.parametrize("seed", range(40))
def test_long_streams(seed):
    compare(Random(seed), 1000)


@pytest.mark.parametrize("seed", range(10))
def test_an_observer_hears_of_every_book_that_changes(seed):
    """Prices and positions are mixed on one side here, which must at least stay consistent."""
    random = Random(seed)
    conventions = streams.conventions(random)
    stream = streams.Stream(random, conventions, mixed=True)
    books = layered_books(random, conventions)
    before = {book: ([], []) for book in every_book(books)}
    for _ in range(400):
        stepper = Stepper(pauses=False)
        feed(books, [stream.message()], stepper)
        after = {book: (book.bids[:], book.asks[:]) for book in before}
        changed = {book for book in before if before[book] != after[book]}
        assert changed <= set(books._numbered(stepper.changed))
        before = after
    for ladder in (side for book in before for side in (book.bids, book.asks)):
        for position, level in enumerate(ladder):
            assert level.quantity >= sum(order.quantity for order in ladder.queue(position))
