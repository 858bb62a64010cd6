from decimal import Decimal, localcontext

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.emit import venue
from wirebook.book import replay


@pytest.fixture
def made_up(package_from, either_path):
    return package_from(venue.SPEC)


def depth(*levels):
    rows = [{"side": s, "price": p, "size": q, "orders": []} for s, p, q in levels]
    return {"message": "Depth", "fields": {"channel": 0, "symbol": "É", "levels": rows, "note": ""}}


@given(messages=venue.MESSAGES, step=st.integers(1, 64))
def test_the_codec_agrees_with_one_by_hand(made_up, messages, step):
    data = b"".join(map(venue.frame, messages))
    decoder = made_up.Decoder()
    decoded = [m for at in range(0, len(data), step) for m in decoder.feed(data[at : at + step])]
    assert list(map(made_up.to_dict, decoded + decoder.close())) == messages
    encoder = made_up.Encoder()
    assert b"".join(encoder.feed(made_up.from_dict(message)) for message in messages) == data


def test_one_yaml_file_gives_books_on_the_native_path(package_from, monkeypatch):
    monkeypatch.setenv("PATH", "")  # so that no compiler can be found
    made_up = package_from(venue.SPEC)
    assert made_up.__wirebook__.native
    data = venue.frame(depth((1, 150_00000001, 5), (2, 151 * 10**8, 7), (1, -(10**8), 9)))
    book = replay(made_up, data)["É"]
    assert [(level.price, level.quantity) for level in book.bids] == [
        (Decimal("150.00000001"), 5),
        (-1, 9),
    ]
    assert book.asks[0].price == 151


def test_a_decimal_is_exact_in_any_context(made_up):
    (message,) = made_up.read(venue.frame(depth((1, 2**63 - 1, 1))))
    with localcontext(prec=3):
        assert str(message.levels[0].price_decimal) == "92233720368.54775807"


def test_a_false_count_names_the_entry_and_the_field(made_up):
    data = bytearray(venue.frame(depth((1, 1, 1))))
    data[8:10] = b"\xff\xff"
    with pytest.raises(made_up.DecodeError, match=r"offset 0: Depth: levels\[1\].side: expected 1"):
        list(made_up.read(data))


def test_a_count_that_would_wrap_is_refused(made_up):
    message = made_up.from_dict(depth((1, 1, 1)))
    message.levels[0].orders = [made_up.Order(id=1)] * 256
    with pytest.raises(made_up.EncodeError, match=r"levels\[0\].orders: expected 0 to 255"):
        made_up.encode(message)


def test_a_price_is_never_taken_for_its_wire_integer(made_up):
    with pytest.raises(made_up.DecodeError, match=r"price: expected the value times 10\*\*8"):
        made_up.from_dict(depth((1, Decimal("150.0"), 1)))


def test_surplus_bytes_can_be_kept(package_from, either_path):
    growing = package_from("""
        wirebook: 1
        encoding: {kind: binary, type: char, surplus: keep}
        framing: binaryfile
        messages: {Tick: {type: T, fields: {price: u16}}}
    """)
    longer, plain = growing.read(b"\0\5T\0\7ab\0\3T\0\10")
    assert (longer.price, longer.extra, plain.extra) == (7, b"ab", None)
    assert [violation.rule for violation in growing.validate(longer)] == ["unknown-field"]
    assert growing.encode(growing.from_dict(growing.to_dict(longer))) == b"T\0\7ab"


def test_a_signed_count_is_never_negative(package_from, either_path):
    venue = package_from("""
        wirebook: 1
        encoding: {kind: binary, type: char}
        messages: {Rows: {type: R, fields: {rows: {count: i8, entry: Row, fields: {size: u8}}}}}
    """)
    with pytest.raises(venue.DecodeError, match="rows: expected a count of 0 or more, got -128"):
        list(venue.read(b"R\x80" + bytes(128)))
    assert venue.encode(venue.Rows(rows=[venue.Row(size=0)] * 127)) == b"R\x7f" + bytes(127)
    with pytest.raises(venue.EncodeError, match="expected 0 to 127 entries, got 128"):
        venue.encode(venue.Rows(rows=[venue.Row(size=0)] * 128))


def test_dropping_repeated_packets_is_said_once(package_from, either_path):
    venue = package_from("""
        wirebook: 1
        encoding: binary
        framing:
          name: numbered
          length: u8
          packet: {header: {count: u8, number: u8}, count: count, sequence: number}
        messages: {Tick: {fields: {price: u8}}}
    """)
    notices = []
    ticks = venue.read(bytes([1, 1, 1, 50] * 3 + [1, 2, 1, 51]), on_notice=notices.append)
    assert [tick.price for tick in ticks] == [50, 51]
    assert [(notice.rule, notice.place) for notice in notices] == [("repeated-packet", 4)]
