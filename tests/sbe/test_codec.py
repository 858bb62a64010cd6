"""Synthetic messages of a made-up schema, laid out here by the standard's rules."""

import dataclasses
import datetime
from decimal import Decimal
from struct import pack

import pytest

from wirebook.emit import load_format

NO_PRICE = 2**63 - 1


def header(length, template, version=2, schema=7):
    return pack("<4H", length, template, schema, version)


BLOCK = pack("<Q4sBxH", 1_700_000_000_000_001, b"ES", 0x83, 9)
LEVELS = pack("<HB" + "qIcB" * 2, 14, 2, -12_500, 5, b"0", 3, NO_PRICE, 6, b"?", 255)
BOOK = header(16, 2) + BLOCK + LEVELS + pack("<IxB", 2, 0) + b"\x02\xc3\xa9"
FIRST_BOOK = header(14, 2, version=0) + BLOCK[:14] + pack("<HBqIc", 13, 1, 1, 2, b"1")
DEFINITION = header(34, 3) + pack(
    "<ibBHxB2h2s4scBfd", 1250, -3, 4, 0, 12, -1, 2, b"\0k", b"K\xf6ln", b"\0", 1, 0.1, 2.5
)
TRADES = (
    header(17, 4)
    + b"\xfe"
    + (10**30 + 1).to_bytes(16, "little")
    + pack("<HBH" + "HB2i" + "I2s", 2, 1, 77, 4, 2, 101, -5, 2, b"\0\1")
)


def only(venue, data):
    (message,) = venue.read(data)
    assert message == venue.decode(data)
    return message


def test_fields_nulls_constants_sets_groups_and_data(venue, either_path):
    book = only(venue, BOOK)
    assert book.time_datetime == datetime.datetime(2023, 11, 14, 22, 13, 20, 1, datetime.UTC)
    assert (book.symbol, book.source, book.session, book.note) == ("ES", "XMPL", 9, "é")
    assert book.flags == venue.Flags.IMPLIED | venue.Flags.LAST | 2
    assert [(e.price_decimal, e.size, e.side, e.orders) for e in book.levels] == [
        (Decimal("-1.25"), 5, venue.Side.BUY, 3),
        (None, 6, "?", None),
    ]
    assert [mark.kind for mark in book.marks] == [venue.Side.SELL] * 2
    assert [(f.rule, f.field) for f in venue.validate(book)] == [
        ("unknown-code", "Flags"),
        ("unknown-code", "Levels[1].Side"),
    ]


def test_decimals_composites_arrays_and_floats(venue, either_path):
    found = only(venue, DEFINITION)
    assert (str(found.strike), found.strike_exponent, found.lot) == ("1.250", -3, 400)
    assert (found.expiry_year, found.expiry_month) == (None, 12)
    assert ([each.value for each in found.weights], found.key) == ([-1, 2], b"\0k")
    assert (found.city, found.phase, found.listed) == ("Köln", None, venue.Answer.TRUE)
    assert (found.delta, found.gamma) == (Decimal("0.1"), Decimal("2.5"))


def test_an_exponent_reaches_into_nested_groups(venue, either_path):
    trades = only(venue, TRADES)
    assert str(trades.volume) == "10000000000000000000000000000.01"
    assert [fill.price for fill in trades.matches[0].fills] == [Decimal("1.01"), Decimal("-0.05")]
    assert trades.matches[0].proof == b"\0\1"


@pytest.mark.parametrize("data", [BOOK, FIRST_BOOK, DEFINITION, TRADES, header(0, 1)])
def test_a_message_encodes_to_its_bytes(venue, data):
    assert venue.encode(venue.decode(data)) == data


def test_what_is_newer_than_the_message_is_none(venue, either_path):
    book = only(venue, FIRST_BOOK)
    assert (book.session, book.levels[0].orders, book.marks, book.note) == (None,) * 4


def test_text_ends_at_its_first_nul(venue, either_path):
    assert only(venue, BOOK.replace(b"ES\0\0", b"E\0XX")).symbol == "E"


def test_a_short_block_lacks_its_last_fields(venue, either_path):
    book = only(venue, header(15, 2) + BLOCK[:15] + BOOK[24:])
    assert book == dataclasses.replace(venue.decode(BOOK), session=None)


def test_a_later_version_has_longer_blocks_and_may_go_on(venue):
    book = venue.decode(header(19, 2, version=3) + BLOCK + b"new" + BOOK[24:] + b"\1!")
    assert book == dataclasses.replace(venue.decode(BOOK), extra=b"\1!")
    assert "unknown-field" in [fault.rule for fault in venue.validate(book)]


def test_an_unknown_template_is_kept_whole(venue):
    message = venue.decode(header(1, 99) + b"!")
    assert (message.type, venue.encode(message)) == ("99", header(1, 99) + b"!")


@pytest.mark.parametrize(
    ("data", "text"),
    [
        (header(0, 1, schema=8), "Heartbeat: schemaId: expected 7, got 8"),
        (header(0, 1)[:7], "expected 8 bytes for the header, got 7"),
        (header(9, 1), "Heartbeat: expected 9 bytes for the block, got 0"),
        (header(9, 2) + BOOK[8:], "Book: Symbol: it ends at 12, but the block has only 9 bytes"),
        (BOOK[:45], r"Levels\[1\].Price: expected 8 bytes, got 4"),
        (BOOK[:-1], "Book: Note: expected 2 bytes, got 1"),
        (BOOK[:55] + pack("<IxB", 2**32 - 1, 0), "Marks: there are more entries than the limit"),
        (TRADES[:-6] + b"\xff" * 4, "Proof: its length of 4294967295 is past the limit"),
        (DEFINITION[:12] + b"\x80" + DEFINITION[13:], "Strike: expected Strike_exponent to be"),
    ],
)
def test_bad_bytes_name_their_field(venue, either_path, data, text):
    for read in (venue.decode, lambda data: list(venue.read(data))):
        with pytest.raises(venue.DecodeError, match=text):
            read(data)


@pytest.mark.parametrize(
    ("data", "change", "text"),
    [
        (BOOK, {"symbol": "A\0B"}, "Symbol: a reader would stop at the NUL"),
        (BOOK, {"symbol": "ABCDE"}, "Symbol: expected at most 4 bytes"),
        (BOOK, {"note": "é" * 128}, "Note: expected at most 255 bytes"),
        (BOOK, {"session": None}, "Session: a value is required since Levels.0..Orders has one"),
        (DEFINITION, {"strike": Decimal("1.2505")}, "Strike: .* expected steps of 0.001"),
        (DEFINITION, {"lot": Decimal(450)}, "Lot: .* expected steps of 100"),
        (DEFINITION, {"weights": []}, "Weights: expected 2 entries, got 0"),
        (DEFINITION, {"phase": ""}, "Phase: '' is the wire value for absent"),
        (DEFINITION, {"city": "Łódź"}, "City: expected iso8859-1 text"),
        (DEFINITION, {"expiry_year": 0}, "Expiry_year: 0 is the wire value for absent"),
    ],
)
def test_encoding_refuses_what_would_be_read_back_otherwise(venue, data, change, text):
    message = dataclasses.replace(venue.decode(data), **change)
    with pytest.raises(venue.EncodeError, match=text):
        venue.encode(message)
    assert venue.validate(message)


def test_a_decimal_brings_its_own_exponent_if_none_is_given(venue):
    message = dataclasses.replace(venue.decode(DEFINITION), strike_exponent=None)
    assert venue.encode(message) == DEFINITION


def test_entries_of_no_bytes_are_limited_in_all(edited, either_path):
    inner = '<field name="Price" id="6" type="int32" own:exponent="Power"/>'
    venue = load_format(
        edited(inner, "", 'Fills" id="5"', 'Fills" id="5" dimensionType="wideSize"')
    )
    match = pack("<HIxBI", 1, 65_535, 0, 0)
    with pytest.raises(venue.DecodeError, match="limit of 65535 entries take no bytes"):
        list(venue.read(TRADES[:25] + pack("<HB", 2, 255) + match * 255))


def test_a_header_may_have_constants_and_values_of_its_own(edited, either_path):
    own = '<type name="schemaId" primitiveType="uint16" presence="constant">7</type>'
    own += '<type name="sequence" primitiveType="uint32" offset="5"/>'
    venue = load_format(edited('<type name="schemaId" primitiveType="uint16"/>', own))
    data = pack("<HHxIH", 16, 2, 41, 2) + BOOK[8:]
    book = only(venue, data)
    assert (book.sequence, book.symbol, venue.encode(book)) == (41, "ES", data)
