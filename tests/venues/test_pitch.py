"""Cboe's PITCH: real packets of equities, futures and options, and synthetic books."""

import struct
from decimal import Decimal

import pytest

from tests.capture.writing import pcap, udp
from tests.cli import wirebook
from tests.venues.books import levels, queue, tape
from tests.venues.samples import check_samples
from wirebook.book import events, replay
from wirebook.emit import load_format
from wirebook.feed import Feed
from wirebook.formats import cboe_pitch

FRAMED = {"message_length", "message_type", "leg_count"}


def in_the_equities_layout(file, name, fields):
    """Futures call reserved what equities have as a longer symbol and a Regulation SHO action."""
    if "reserved_3" not in fields:
        return fields
    fields, reserved = dict(fields), fields["reserved_3"]
    fields["symbol"] += fields.pop("reserved_2")
    return fields | {"reserved_3": reserved[0], "reserved_4": reserved[1:]}


@pytest.mark.parametrize(("market", "count"), [("equities", 13), ("futures", 23), ("options", 6)])
def test_real_packets(shared, either_path, market, count):
    folder = shared / f"data/venues/cboe-pitch-{market}"
    checked = check_samples(cboe_pitch, folder, framed=FRAMED, corrected=in_the_equities_layout)
    assert checked == count


def test_each_unit_has_its_own_clock(shared):
    (result,) = wirebook("book", shared / "data/faults/mappings/pitch-units.pcap", "--json").json
    times = [
        event.time for event in events(cboe_pitch, shared / "data/faults/mappings/pitch-units.pcap")
    ]
    assert times == [34_200_000_000_100, 34_201_000_000_005, 34_200_999_999_000]
    assert result["anomalies"] == {}


def message(type, layout, *values):
    body = struct.pack(f"<B{layout}", type, *values)
    return bytes([len(body) + 1]) + body


def capture(*by_unit):
    """A synthetic capture. Each argument is a unit and its messages, and makes a packet."""
    packets, numbers = [], {}
    for unit, *messages in by_unit:
        body, number = b"".join(messages), numbers.get(unit, 1)
        numbers[unit] = number + len(messages)
        packets.append(udp(struct.pack("<HBBI", len(body) + 8, len(messages), unit, number) + body))
    return pcap(packets)


def add(order, quantity=100, price=1000, symbol=b"AAA   "):
    return message(0x22, "IQcH6sHB", 5, order, b"B", quantity, symbol, price, 1)


def test_orders_change_as_the_feed_says():
    data = capture(
        (
            1,
            *map(add, range(1, 7)),
            message(0x28, "IQHHB", 0, 1, 50, 1000, 1),  # smaller, yet it loses its place
            message(0x27, "IQIQB", 0, 2, 500, 100_000, 3),  # larger, yet it keeps it
            message(0x23, "IQIQ", 0, 2, 20, 71),
            message(0x24, "IQIIQQ", 0, 3, 150, 0, 72, 100_100),  # more than it showed
            message(0x26, "IQH", 0, 4, 40),
            message(0x29, "IQ", 0, 5),
            message(0x2B, "IQcH6sHQ", 0, 0, b"B", 7, b"AAA   ", 40_000, 73),
            message(0x2C, "IQ", 0, 71),
            message(0x31, "I8scc2x", 0, b"AAA     ", b"H", b"0"),
        )
    )
    books = replay(cboe_pitch, data)
    book = books["AAA"]
    assert [quantity for _, quantity in queue(book.bids)] == [480, 60, 100, 50]
    assert tape(book) == [("10.01", 150), ("400", 7)]
    assert (book.status, books.anomalies) == ("Halted", {})


def test_a_unit_has_its_own_clock_and_is_cleared_alone():
    data = capture(
        (1, message(0x20, "I", 34_200)),
        (2, message(0x20, "I", 34_201), add(1, symbol=b"ZZZ   ")),
        (1, add(2)),
        (2, message(0x97, "I", 0)),
    )
    times = [event.time for event in events(cboe_pitch, data)][:2]
    assert times == [34_201_000_000_005, 34_200_000_000_005]
    books = replay(cboe_pitch, data)
    assert (levels(books["AAA"]), levels(books["ZZZ"])) == (([("10", 100)], []), ([], []))


def test_a_short_price_is_signed_for_futures_alone():
    future = message(0x22, "IQcH6sh", 0, 1, b"B", 3, b"SPREAD", -35)
    trade = message(0x2B, "IQcH6shQc", 0, 0, b"B", 7, b"SPREAD", -30, 73, b"S")
    book = replay(cboe_pitch, capture((1, future, trade)))["SPREAD"]
    assert (levels(book), tape(book)) == (([("-0.35", 3)], []), [("-0.3", 7)])
    equity = replay(cboe_pitch, capture((1, add(1, price=65_501))))["AAA"]
    assert levels(equity) == ([("655.01", 100)], [])


def test_the_futures_overlay_decodes_a_negative_price(either_path):
    futures = load_format("cboe-pitch-futures")
    data = capture(
        (
            1,
            message(0x22, "IQcH6sh", 0, 1, b"B", 3, b"SPREAD", -35),
            message(0x28, "IQHh", 0, 1, 3, -40),
            message(0x2B, "IQcH6shQc", 0, 0, b"B", 7, b"SPREAD", -30, 73, b"S"),
        )
    )
    prices = [each.price_decimal for each in Feed(futures, data).messages()]
    assert prices == [Decimal("-0.35"), Decimal("-0.40"), Decimal("-0.30")]
    book = replay(futures, data)["SPREAD"]
    assert (levels(book), tape(book)) == (([("-0.4", 3)], []), [("-0.3", 7)])


def test_validate_names_the_overlay_for_a_price_that_needs_it(either_path):
    def rules(format, order):
        result = wirebook("validate", "-", "-f", format, "--json", stdin=capture((1, order)))
        return [line["rule"] for line in result.json if "rule" in line]

    future = message(0x22, "IQcH6sh", 0, 1, b"B", 3, b"SPREAD", -35)
    assert rules("cboe-pitch", future) == ["needs-cboe-pitch-futures"]
    assert rules("cboe-pitch", add(1, price=65_501)) == []
    assert rules("cboe-pitch-futures", future) == []


def test_legs_follow_a_definition_with_or_without_a_contract_date(either_path):
    start = "I6sI6sBIHcqBBB", 0, b"SPREAD", 0, b"VX    ", 0, 20240117, 1000, b"A", 500, 1
    old = message(0xBB, start[0] + "i6s", *start[1:], 41, 0, -1, b"LEG   ")
    new = message(0xBB, start[0] + "Ii6s", *start[1:], 45, 0, 20240101, -1, b"LEG   ")
    for body, date in ((old, None), (new, 20240101)):
        definition = cboe_pitch.decode(body[1:])
        legs = [(leg.ratio, leg.symbol) for leg in definition.legs]
        assert (definition.contract_date, legs) == (date, [(-1, "LEG")])
        assert cboe_pitch.encode(definition) == body[1:]
