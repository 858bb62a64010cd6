"""IEX's three feeds: real packets, a long real capture, and synthetic books."""

import json
import struct

import pytest

from tests.capture.writing import pcap, udp
from tests.venues.books import levels, queue, tape
from tests.venues.samples import check_samples
from wirebook.book import replay, updates
from wirebook.feed import FeedError, Input, detect, import_format
from wirebook.formats import iex_deep, iex_deep_plus, iex_tops

FRAMED = {"message_length", "message_type"}
PROTOCOLS = {iex_tops: 0x8003, iex_deep: 0x8004, iex_deep_plus: 0x8005}


def extension_as_a_number(file, name, fields):
    """Wireshark shows this count as text: a NUL for an auction that was never put off."""
    if "extension_number" not in fields:
        return fields
    assert fields["extension_number"] == "\0"
    return fields | {"extension_number": 0}


@pytest.mark.parametrize(
    ("name", "count"), [("iex-deep", 2), ("iex-deep-plus", 894), ("iex-tops", 64)]
)
def test_real_packets(shared, either_path, name, count):
    format, folder = import_format(name), shared / "data/venues" / name
    assert check_samples(format, folder, framed=FRAMED, corrected=extension_as_a_number) == count


def test_the_long_capture_gives_its_books_and_then_says_where_it_is_cut(shared):
    folder = shared / "data/venues/iex-deep"
    expected = json.loads((folder / "DEEP10.books.json").read_text())
    with pytest.raises(FeedError, match="cut short after packet 121314") as raised:
        replay(iex_deep, folder / "DEEP10.pcap.gz")
    books = raised.value.books
    for name, book in books.items():
        sides = expected["books"].get(name, [[], []])
        assert levels(book) == tuple([(p, int(size)) for p, size in side] for side in sides), name
    assert books.keys() >= expected["books"].keys()
    assert sorted(name for name, book in books.items() if book.pending) == expected["pending"]
    assert {name: book.volume for name, book in books.items() if book.volume} == expected["volume"]


def message(type, lead, layout="", *values, symbol=b"ZVZZT   "):
    return struct.pack(f"<ccq8s{layout}", type, lead, 1_700_000_000 * 10**9, symbol, *values)


def capture(format, *bodies):
    """A synthetic capture, with a packet for each message."""
    packets = []
    for number, body in enumerate(bodies, 1):
        fields = 1, PROTOCOLS[format], 1, 7, len(body) + 2, 1, 0, number, 0, len(body)
        packets.append(udp(struct.pack("<BxHIIHHqqqH", *fields) + body))
    return pcap(packets)


@pytest.mark.parametrize("format", PROTOCOLS)
def test_the_protocol_id_tells_feeds_whose_messages_are_the_same(format):
    assert detect(Input(capture(format, message(b"H", b"T", "4s", b"    "))))[0] is format


def test_deep_shows_no_book_within_an_event():
    data = capture(
        iex_deep,
        message(b"8", b"\1", "Iq", 100, 250_000),
        message(b"5", b"\1", "Iq", 200, 251_000),
        message(b"8", b"\0", "Iq", 300, 251_000),
        message(b"T", b"\0", "IqQ", 200, 251_000, 1),
        message(b"5", b"\1", "Iq", 0, 251_000),
        message(b"T", b"\0", "IqQ", 5, 250_000, 2),
        message(b"B", b"\0", "IqQ", 5, 250_000, 2),
    )
    seen = [levels(update.books["ZVZZT"]) for update in updates(iex_deep, data)]
    assert ([("25.1", 300), ("25", 100)], [("25.1", 200)]) not in seen
    books = replay(iex_deep, data)
    assert levels(books["ZVZZT"]) == ([("25.1", 300), ("25", 100)], [])
    assert (tape(books["ZVZZT"]), books.anomalies) == ([("25.1", 200)], {})


def test_tops_replaces_the_quote_and_an_operational_halt_hides_the_status():
    bodies = [
        message(b"Q", b"\0", "IqqI", 100, 250_000, 251_000, 200),
        message(b"Q", b"\0", "IqqI", 300, 249_000, 0, 0),
        message(b"O", b"O"),
        message(b"H", b"P", "4s", b"    "),
    ]
    book = replay(iex_tops, capture(iex_tops, *bodies))["ZVZZT"]
    assert (levels(book), book.status) == (([("24.9", 300)], []), "Halted")
    book = replay(iex_tops, capture(iex_tops, *bodies, message(b"O", b"N")))["ZVZZT"]
    assert book.status == "Paused"


def test_deep_plus_takes_the_feeds_word_on_priority():
    bodies = [
        *(message(b"a", b"8", "QIq", order, 100, 250_000) for order in (1, 2, 3, 4)),
        message(b"M", b"\0", "QIq", 1, 50, 250_000),
        message(b"M", b"\1", "QIq", 2, 500, 250_000),
        message(b"L", b"\0", "QIqQ", 2, 30, 250_100, 9),
        message(b"R", b"\0", "Q", 3),
    ]
    book = replay(iex_deep_plus, capture(iex_deep_plus, *bodies))["ZVZZT"]
    assert (queue(book.bids), tape(book)) == ([(2, 470), (4, 100), (1, 50)], [("25.01", 30)])
    cleared = replay(iex_deep_plus, capture(iex_deep_plus, *bodies, message(b"C", b"\0")))
    assert levels(cleared["ZVZZT"]) == ([], [])
