"""The NYSE Integrated Feed: real packets of two versions, and synthetic books."""

import struct

from tests.capture.writing import LINE_A, pcap, udp
from tests.cli import wirebook
from tests.venues.books import levels, queue, tape
from tests.venues.samples import check_samples
from wirebook.book import events, replay
from wirebook.formats import nyse_integrated

FRAMED = {"message_size", "message_type"}
REFRESH_LINE = ("233.252.0.9", 26490)


def as_pillar_has_them(file, name, fields):
    """Trade conditions are read as numbers, since XDP 2.1 has an integer in their bytes."""
    fields = {k: ord(v) if k.startswith("trade_cond") else v for k, v in fields.items()}
    if "db_exec_id" in fields:
        fields |= dict(zip("abcd", fields.pop("db_exec_id").to_bytes(4, "little"), strict=True))
    if "prev_price_parity_splits" in fields:  # where Pillar has the side
        fields["prev_price_parity_splits"] = chr(fields["prev_price_parity_splits"])
    return fields


def test_real_packets(shared, either_path):
    folder = shared / "data/venues/nyse-integrated"
    assert check_samples(nyse_integrated, folder, framed=FRAMED, corrected=as_pillar_has_them) == 18


def test_an_order_before_its_definition_is_an_anomaly_and_never_a_price(shared):
    (result,) = wirebook("book", shared / "data/faults/mappings/nyse-early.pcap", "--json").json
    (book,) = result["books"]
    assert (book["instrument"], [level["price"] for level in book["bids"]]) == ("AAA", ["48.86"])
    assert sum(result["anomalies"].values()) == 1


def message(type, layout, *values):
    body = struct.pack(f"<H{layout}", type, *values)
    return struct.pack("<H", len(body) + 2) + body


def packet(number, *messages, flag=11, line=LINE_A):
    body = b"".join(messages)
    return udp(struct.pack("<HBBI8x", len(body) + 16, flag, len(messages), number) + body, line)


def mapping(index, symbol, decimals=4, system=1):
    values = index, symbol, 1, system, b"N", decimals, b"C", 100, b"Y"
    return message(3, "I11sxHBcBcH9xc6x", *values)


def add(order, price=488_700, index=1, number=0):
    return message(100, "IIIQiIc5sx", 7, index, number, order, price, 100, b"B", b"     ")


def refreshed(order, price):
    return message(106, "IIIIQiIc5sx", 1, 7, 1, 0, order, price, 100, b"B", b"     ")


def test_each_symbol_has_its_own_decimals_and_the_clock_of_its_partition():
    data = pcap(
        [
            packet(
                1,
                mapping(1, b"AAA"),
                mapping(2, b"BBB", decimals=6, system=2),
                message(2, "III", 1, 0, 1_700_000_000),
                message(2, "III", 2, 0, 1_700_000_001),
                add(1),
                add(1, index=2),
            )
        ]
    )
    books = replay(nyse_integrated, data)
    assert [levels(books[name])[0] for name in books] == [[("48.87", 100)], [("0.4887", 100)]]
    times = [event.time for event in events(nyse_integrated, data)][-2:]
    assert times == [1_700_000_000_000_000_007, 1_700_000_001_000_000_007]


def test_orders_and_trades_change_as_the_feed_says():
    head = 0, 1, 0
    messages = [
        mapping(1, b"AAA"),
        *map(add, range(1, 6)),
        message(101, "IIIQiIBcx", *head, 1, 488_700, 50, 1, b"B"),
        message(101, "IIIQiIBcx", *head, 2, 488_700, 500, 0, b"B"),
        message(103, "IIIQIiIBx4s", *head, 2, 7, 488_800, 20, 1, b"@   "),
        message(103, "IIIQIiIBx4s", *head, 2, 8, 488_700, 10, 0, b"@6  "),
        message(104, "IIIQQiIcx", *head, 3, 9, 488_700, 30, b"B"),
        message(102, "IIIQx", *head, 4),
        message(110, "IIIIiIB4s", *head, 10, 488_900, 5, 1, b"@   "),
        message(111, "IIIIiIc", *head, 10, 489_000, 900, b"6"),
        message(112, "IIII", *head, 10),
        message(113, "IIIII", *head, 10, 800),
        message(34, "IIIIcc4x8xc8xccc", 0, *head, b"4", b"D", b" ", b"~", b"O", b" "),
        message(34, "IIIIcc4x8xc8xccc", 0, *head, b"A", b"~", b"N", b"E", b"O", b" "),
    ]
    books = replay(nyse_integrated, pcap([packet(1, *messages)]))
    book = books["AAA"]
    assert queue(book.bids) == [(2, 470), (5, 100), (1, 50), (9, 30)]
    assert (tape(book), book.status) == ([("48.88", 20), ("48.9", 800)], "Halted")
    assert books.anomalies == {}
    again = [message(32, "IIII", 0, 0, 1, 1), refreshed(5, 488_600)]
    books = replay(nyse_integrated, pcap([packet(1, *messages, *again)]))
    assert levels(books["AAA"]) == ([("48.86", 100)], [])


def test_a_refresh_in_two_packets_mends_a_late_start():
    first = message(35, "HHII", 1, 2, 500, 11), mapping(1, b"AAA"), refreshed(1, 100_000)
    second = message(35, "HH", 2, 2), refreshed(2, 110_000)
    packets = [
        packet(499, mapping(1, b"AAA"), add(2, 110_000, number=11)),
        packet(1, *first, flag=18, line=REFRESH_LINE),
        packet(501, add(3, 120_000, number=12)),
        packet(4, *second, flag=20, line=REFRESH_LINE),
        packet(502, message(102, "IIIQx", 0, 1, 13, 1)),
    ]
    assert replay(nyse_integrated, pcap(packets[:3]))["AAA"].state == "incomplete"
    book = replay(nyse_integrated, pcap(packets))["AAA"]
    assert (levels(book), book.state) == (([("12", 100), ("11", 100)], []), "live")
