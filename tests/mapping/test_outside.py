"""Values from outside the message, and updates that only the next message ends."""

import struct
from decimal import Decimal

import pytest

from tests.cli import wirebook
from tests.native import both_paths
from wirebook.book import replay
from wirebook.formats import tardis_l2
from wirebook.native import EventSink

SECOND = 10**9
UNITS = """
    wirebook: 2
    encoding: {kind: binary, type: char}
    framing:
      name: units
      length: u8
      codes: {Marks: {type: u8, bits: {0: Complete}}}
      packet:
        header: {count: u8, unit: u8, marks: Marks, sent: {type: u16, unit: ms, since: epoch}}
        count: count
    messages:
      Time: {type: T, fields: {second: {type: u8, unit: s, since: epoch}}}
      Bid: {type: B, fields: {offset: {type: u8, unit: ns}, price: u8}}
    book:
      more: "!header.marks.Complete"
      messages:
        Time: {remember: second, per: header.unit, value: second}
        Bid:
          {event: set_level, side: bid, price: price, quantity: 1, time: $second + offset,
           venue_time: header.sent}
"""
ROWS = """
    wirebook: 2
    encoding: {kind: delimited, header: false, file_name: "{symbol}_{date}.csv"}
    types: {Seconds: {type: decimal, unit: s, since: midnight}}
    messages:
      Row: {fields: {at: Seconds, is_bid: bool, price: int, size: int}}
    book:
      time_zone: America/New_York
      same_update: at
      messages:
        Row:
          {event: set_level, instrument: file.symbol, time: file.date + at, side: is_bid,
           price: price, quantity: size}
"""
# The second update crosses the book until its second row.
DAY = b"1,true,10,1\n1,false,11,1\n2.5,true,12,1\n2.50,false,11,0\n2.5,false,13,1\n"


def packet(unit, *messages, complete=True, sent=0):
    frames = b"".join(bytes([len(message)]) + message for message in messages)
    return struct.pack(">BBBH", len(messages), unit, complete, sent) + frames


def levels(format, data, **options):
    native = both_paths.events(format, both_paths.split(data, [3, 11]), pure=False, **options)
    assert native == both_paths.events(format, [data], pure=True, **options)
    assert not native[1]
    return [event for event in native[0] if event["kind"] != "open"]


def test_each_unit_has_its_own_clock(package_from):
    data = packet(1, b"T\x05") + packet(2, b"T\x06", b"B\x01\x0a", sent=7)
    data += packet(1, b"B\x02\x0a", sent=8) + packet(3, b"B\x03\x0a")
    assert [(e["time"], e["venue_time"]) for e in levels(package_from(UNITS), data)] == [
        (6 * SECOND + 1, 7_000_000),
        (5 * SECOND + 2, 8_000_000),
        (None, 0),
    ]


def test_a_header_says_that_the_update_goes_on(package_from):
    data = packet(1, b"B\x00\x0a", complete=False) + packet(1, b"B\x00\x0b")
    assert [event["flags"] for event in levels(package_from(UNITS), data)] == [("more",), ()]


def test_a_sink_passes_over_what_its_mapping_does_not_read(package_from):
    sink = EventSink(package_from(UNITS).__wirebook__.table)
    sink.set_outside("header.count", 1)
    assert sorted(sink.outside) == ["header.marks", "header.sent", "header.unit"]


def test_each_file_gives_its_own_instrument_and_day(package_from, tmp_path, either_path):
    paths = [tmp_path / "AAA_2024-01-02.csv", tmp_path / "BBB_2024-07-02.csv"]
    for path in paths:
        path.write_bytes(DAY)
    books = replay(package_from(ROWS), paths)
    assert list(books) == ["AAA", "BBB"]
    assert books.time == 1719892802 * SECOND + SECOND // 2  # 04:00:02.5 UTC, in summer time


def test_an_update_ends_when_its_value_changes(package_from, tmp_path, either_path):
    path = tmp_path / "AAA_2024-01-02.csv"
    path.write_bytes(DAY)
    books = replay(package_from(ROWS), path)
    book = books["AAA"]
    assert (books.anomalies, book.pending, book.mid) == ({}, False, Decimal("12.5"))


def test_a_declined_message_does_not_end_the_update(package_from):
    format = package_from(ROWS)
    sink = EventSink(format.__wirebook__.table)
    sink.set_outside("file.symbol", "AAA")
    sink.put(format.Row(at=Decimal(1), is_bid=True, price=1, size=1))
    with pytest.raises(ValueError, match="overflows"):
        sink.put(format.Row(at=Decimal(2), is_bid=True, price=2**70, size=1))
    sink.put(format.Row(at=Decimal(1), is_bid=True, price=2, size=1))
    sink.end()
    sink.end()
    assert [(event["kind"], event["flags"]) for event in sink.take()][1:] == [
        *[("set_level", ("more",))] * 2,
        ("nothing", ()),
    ]


@pytest.fixture
def faults(shared, monkeypatch):
    monkeypatch.chdir(shared / "data/faults/mappings")


def test_a_version_1_spec_compares_a_symbol_with_the_last(faults, either_path):
    shown = wirebook("book", "tardis-two-symbols.csv", "-f", "tardis-text-remember.yaml").out
    assert ("19" in shown, "20 |" in shown, "21 |" in shown) == (True, False, False)


@pytest.mark.parametrize(
    ("name", "symbol", "bids"), [("one-update", "A", [12, 10]), ("two-symbols", "B", [19])]
)
def test_tardis_rows_with_one_time_are_one_update(faults, either_path, name, symbol, bids):
    books = replay(tardis_l2, f"tardis-{name}.csv")
    assert ([level.price for level in books.find(symbol).bids], books.anomalies) == (bids, {})


def test_a_decimal_time_is_refused_with_a_remedy_that_works(faults, tmp_path):
    remedy = "{type: decimal, unit: s, since: midnight}"
    assert remedy in wirebook("book", "lobster.csv", "-f", "lobster-decimal-time.yaml").err
    with open("lobster-decimal-time.yaml") as file:
        (tmp_path / "a.yaml").write_text(
            file.read().replace("Seconds: decimal", f"Seconds: {remedy}")
        )
    assert "10:00:00.5" in wirebook("book", "lobster.csv", "-f", tmp_path / "a.yaml").out


def test_strikes_that_differ_in_their_fraction(faults, tmp_path):
    assert "lost-fraction" in wirebook("check", "opra-intdiv.yaml").out
    with open("opra-intdiv.yaml") as file:
        (tmp_path / "a.yaml").write_text(file.read().replace("wirebook: 1", "wirebook: 2"))
    shown = wirebook("book", "opra-strike.pcap", "-f", tmp_path / "a.yaml").out
    assert ("strike=165 " in shown, "strike=165.5 " in shown) == (True, True)


def test_a_price_before_its_scale_is_known_is_an_anomaly(faults):
    shown = wirebook("book", "nyse-early.pcap", "-f", "nyse-nodef.yaml").out
    assert ("48.86" in shown, "unknown_instrument" in shown) == (True, True)
