"""Recovery from the snapshot feeds. All the traffic is synthetic."""

from collections import defaultdict
from random import Random

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.cme import wire as w
from tests.cme.wire import BID, CHANGE, DELETE, IMPLIED_BID, NEW, NO_COUNT, OFFER


def new_bid(packet, number, price, security=7):
    return w.packet(packet, w.rows((security, number, NEW, BID, 1, price, 1, 1)))


def snapshot(packet, number, *prices, security=7):
    entries = [(BID, level, price, 1, 1) for level, price in enumerate(prices, 1)]
    return w.packet(packet, w.snapshot(security, number, *reversed(entries)), to=w.SNAPSHOTS)


def outcome(packets, security="7"):
    book = w.books(packets).find(security, layer="outright")
    return [row.price for row in book.bids], book.state


def test_updates_that_are_newer_than_a_snapshot_are_applied_after_it():
    packets = [new_bid(50, 11, 5), new_bid(51, 12, 6), snapshot(1, 11, 5, 4), new_bid(52, 13, 7)]
    assert outcome(packets) == ([7, 6, 5, 4], "live")


def test_updates_that_a_snapshot_already_has_are_dropped():
    packets = [new_bid(50, 11, 5), snapshot(1, 12, 6, 5, 4), new_bid(51, 12, 6), new_bid(52, 13, 7)]
    assert outcome(packets) == ([7, 6, 5, 4], "live")


def test_a_snapshot_from_before_the_first_update_is_no_use():
    packets = [new_bid(50, 11, 5), snapshot(1, 9, 3)]
    assert outcome(packets) == ([5], "incomplete")
    assert outcome([*packets, snapshot(2, 11, 5, 4, 3)]) == ([5, 4, 3], "live")


def test_a_snapshot_never_rewinds_a_live_book():
    packets = [*w.session(), new_bid(2, 1, 5), new_bid(3, 2, 6), snapshot(1, 1, 5)]
    assert outcome(packets) == ([6, 5], "live")


def test_a_snapshot_holds_both_books_by_price():
    entries = (IMPLIED_BID, 1, 6, 2, NO_COUNT), (w.TRADE, 0, 5, 9, 1), (OFFER, 1, 8, 3, 2)
    books = w.books([w.packet(1, w.snapshot(7, 4, *entries), to=w.SNAPSHOTS)])
    outright, implied = (books.find("7", layer=name) for name in ("outright", "implied"))
    assert (w.levels(outright.bids), w.levels(outright.asks)) == ([], [(8, 3, 2)])
    assert (w.levels(implied.bids), implied.state) == ([(6, 2, None)], "live")


def test_a_lost_packet_spoils_only_the_instruments_that_it_had():
    packets = [*w.session(), new_bid(2, 1, 5), new_bid(3, 1, 5, 8)]
    packets += [new_bid(5, 3, 7), new_bid(6, 2, 6, 8)]
    assert (outcome(packets), outcome(packets, "8")) == (([7, 5], "stale"), ([6, 5], "live"))
    assert outcome([*packets, snapshot(1, 2, 6, 5)]) == ([7, 6, 5], "live")


def test_the_snapshot_feed_loops_without_harm_and_checks_live_books():
    packets = [*w.session(), new_bid(2, 1, 5), new_bid(3, 1, 5, 8)]
    packets += [snapshot(1, 1, 5), snapshot(2, 1, 5, security=8), new_bid(4, 2, 6)]
    books = w.books([*packets, snapshot(1, 2, 6, 5)])
    assert {book.state for book in books.values()} == {"live"}
    assert (books.anomalies, books.notices, books.checks.failed) == ({}, {}, 0)
    assert w.books([*packets, snapshot(1, 2, 6, 4)]).checks.failed == 1


def order(packet, action, id, size=1):
    return w.packet(packet, w.orders((7, action, BID, id, 9, size, id)))


def chunk(packet, last_packet, number, *ids):
    message = w.order_snapshot(7, last_packet, number, 3, *[(BID, id, 9, 1, id) for id in ids])
    return w.packet(packet, message, to=w.ORDER_SNAPSHOTS)


def test_a_snapshot_of_orders_comes_in_chunks():
    packets = [order(50, NEW, 5), chunk(1, 50, 1, 2, 5), order(51, DELETE, 2), chunk(2, 50, 2, 1)]
    packets += [order(52, CHANGE, 1, 4), chunk(3, 50, 3, 3), order(53, NEW, 6)]
    book = w.books(packets)["7"]
    assert (w.queues(book.bids), book.state) == ([(9, [(1, 4), (3, 1), (5, 1), (6, 1)])], "live")


def test_a_snapshot_of_orders_that_lacks_a_chunk_is_no_use():
    packets = [order(50, NEW, 5), chunk(1, 50, 1, 5), chunk(3, 50, 3, 3)]
    book = w.books(packets)["7"]
    assert (w.queues(book.bids), book.complete) == ([(9, [(5, 1)])], False)
    book = w.books([*packets, chunk(4, 50, 1, 5), chunk(5, 50, 2, 1), chunk(6, 50, 3, 3)])["7"]
    assert (w.queues(book.bids), book.state) == ([(9, [(1, 1), (3, 1), (5, 1)])], "live")


class Exchange:
    """Keeps the bids of two instruments, and tells of them as CME would."""

    def __init__(self):
        self.orders = {7: {}, 8: {}}  # each id's price, which is also its priority's order
        self.numbers = {7: 0, 8: 0}
        self.packet = 1000
        self.laps = 0

    def rows(self, security):
        counts = defaultdict(int)
        for price in self.orders[security].values():
            counts[price] += 1
        return [(price, counts[price], counts[price]) for price in sorted(counts, reverse=True)]

    def queues(self, security):
        orders = self.orders[security].items()
        prices = (price for price, _, _ in self.rows(security))
        return [(price, [(id, 1) for id, own in orders if own == price]) for price in prices]

    def update(self, random):
        security, before = (security := random.choice([7, 8])), self.rows(security)
        orders = self.orders[security]
        self.packet += 1
        self.numbers[security] += 1
        if orders and random.random() < 0.4:
            action, price = DELETE, orders.pop(id := random.choice(list(orders)))
        else:
            action, id = NEW, self.packet
            price = orders[id] = random.randint(1, 6)
        after = self.rows(security)
        change = CHANGE if len(before) == len(after) else action
        shown = before if change == DELETE else after
        level, row = next((n, row) for n, row in enumerate(shown, 1) if row[0] == price)
        entry = security, self.numbers[security], change, BID, level, *row
        return w.rows(entry, orders=[(1, action, id, 1, id)])

    def snapshots(self):
        """One loop of each feed."""
        by_price, by_order = [], []
        self.laps += 1
        for security, orders in self.orders.items():
            rows = [(BID, level, *row) for level, row in enumerate(self.rows(security), 1)]
            by_price.append(w.snapshot(security, self.numbers[security], *rows))
            entries = [(BID, id, price, 1, id) for id, price in orders.items()]
            for number in (1, 2):
                part = entries[number - 1 :: 2]
                by_order.append(w.order_snapshot(security, self.packet, number, 2, *part))
        return [
            w.packet(number, message, to=line, sent=self.laps)
            for lines, loop in [
                ((w.SNAPSHOTS, w.SNAPSHOTS_B), by_price),
                ([w.ORDER_SNAPSHOTS], by_order),
            ]
            for number, message in enumerate(loop, 1)
            for line in lines
        ]


def traffic(random, exchange):
    """Updates on two lines, and snapshots that lag behind them. The start and more are lost."""
    packets, waiting = [w.packet(exchange.packet, w.CHANNEL_RESET)], []
    loss = random.choice([0, 0.1, 0.4])
    for _ in range(random.randint(1, 40)):
        message = exchange.update(random)
        packets += [w.packet(exchange.packet, message, to=line) for line in (w.LINE_A, w.LINE_B)]
        if not waiting and random.random() < 0.3:
            waiting = exchange.snapshots()
        count = random.randint(0, 5)
        packets, waiting = packets + waiting[:count], waiting[count:]
    packets = (packets + waiting)[random.choice([0, 0, 5, 20]) :]
    packets = [each for each in packets if random.random() >= loss]
    exchange.packet += 1  # a heartbeat shows that the last updates were lost
    return packets + [w.packet(exchange.packet, w.HEARTBEAT, to=to) for to in (w.LINE_A, w.LINE_B)]


def check_live_books(books, exchange):
    for book in books.values():
        if book.state == "live" and book.layer == "outright":
            assert w.levels(book.bids) == exchange.rows(int(book.id))
        elif book.state == "live" and book.layer == "orders":
            assert w.queues(book.bids) == exchange.queues(int(book.id))


@settings(max_examples=30)
@given(st.builds(Random, st.integers(0, 10**6)))
def test_a_live_book_is_right_whatever_is_lost_and_snapshots_make_every_book_live(random):
    exchange = Exchange()
    packets = traffic(random, exchange)
    check_live_books(w.books(packets), exchange)
    books = w.books(packets + exchange.snapshots())
    check_live_books(books, exchange)
    assert [book.state for book in books.values()] == ["live"] * 6
    assert not books.checks.failed
