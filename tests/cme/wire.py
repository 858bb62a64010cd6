"""Writes synthetic MDP 3.0 traffic for `schema.xml` with `struct`, and reads books from it."""

import struct
from functools import cache
from pathlib import Path

from tests.capture import writing
from wirebook.book import replay
from wirebook.emit import load_format

SCHEMA = Path(__file__).with_name("schema.xml")
NEW, CHANGE, DELETE, DELETE_THRU, DELETE_FROM, OVERLAY = range(6)
BID, OFFER, TRADE, IMPLIED_BID, IMPLIED_OFFER, BOOK_RESET = b"0", b"1", b"2", b"E", b"F", b"J"
BUY, SELL = 1, 2
NO_COUNT = 2**31 - 1
UNIT = 10**9
LINE_A, LINE_B, OTHER_CHANNEL, SNAPSHOTS, SNAPSHOTS_B, ORDER_SNAPSHOTS = (
    (f"233.252.0.{n}", 14300 + n) for n in range(1, 7)
)


@cache
def cme():
    return load_format("cme-mdp3", references=[SCHEMA])


def _message(template, block, *groups):
    body = struct.pack("<4H", len(block), template, 1, 1) + block + b"".join(groups)
    return struct.pack("<H", 2 + len(body)) + body


def _group(form, entries, price_at=None):
    """Prices are given as whole numbers."""
    scaled = ([x * UNIT if i == price_at else x for i, x in enumerate(each)] for each in entries)
    head = struct.pack("<HB", struct.calcsize(form), len(entries))
    return head + b"".join(struct.pack(form, *each) for each in scaled)


def _event(ends):
    return struct.pack("<QB", writing.START, 0x80 * ends)


HEARTBEAT = _message(12, b"")
CHANNEL_RESET = _message(4, _event(True))


def status(security, code):
    return _message(30, struct.pack("<iB", security, code))


def volume(security, number):
    return _message(37, _event(True), _group("<iI", [(security, number)]))


def rows(*entries, orders=(), ends=True):
    """An entry is (security, number, action, type, level, price, size, orders).

    An order is (entry from 1, action, id, size, priority).
    """
    return _message(46, _event(ends), _group("<iIBcBqii", entries, 5), _group("<BBQiQ", orders))


def orders(*entries):
    """An entry is (security, action, type, id, price, size, priority)."""
    return _message(47, _event(True), _group("<iBcQqiQ", entries, 4))


def trades(*entries):
    """An entry is (security, number, action, aggressor, id, price, size)."""
    return _message(48, _event(True), _group("<iIBBIqi", entries, 5))


def snapshot(security, number, *entries):
    """An entry is (type, level, price, size, orders)."""
    return _message(52, struct.pack("<iI", security, number), _group("<cBqii", entries, 2))


def order_snapshot(security, last_packet, chunk, chunks, *entries):
    """An entry is (type, id, price, size, priority)."""
    block = struct.pack("<iIII", security, last_packet, chunk, chunks)
    return _message(53, block, _group("<cQqiQ", entries, 2))


def definition(security, symbol, depth, implied_depth):
    block = struct.pack("<i8sq", security, symbol, UNIT // 100)
    return _message(54, block, _group("<8sb", [(b"GBX", depth), (b"GBI", implied_depth)]))


def payload(number, *messages, sent=0):
    return struct.pack("<IQ", number, writing.START + sent) + b"".join(messages)


def packet(number, *messages, to=LINE_A, sent=0):
    return writing.udp(payload(number, *messages, sent=sent), to)


def session(*messages, to=LINE_A):
    """Packets from number 1 on: a channel reset, and then each message."""
    return [packet(n, each, to=to) for n, each in enumerate([CHANNEL_RESET, *messages], 1)]


def books(packets, **options):
    return replay(cme(), writing.pcap(packets), on_notice=lambda notice: None, **options)


def levels(side):
    """A row that has never been seen is None."""
    return [None if row.marker else (row.price, row.quantity, row.orders) for row in side]


def queues(side):
    return [
        (row.price, [(int(order.id), order.quantity) for order in side.queue(position)])
        for position, row in enumerate(side)
    ]
