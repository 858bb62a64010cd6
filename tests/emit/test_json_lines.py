"""JSON Lines as venues send it: keys of one letter, levels as arrays, nested objects."""

import io
import json
from decimal import Decimal

import pytest

from tests.cli import wirebook
from wirebook.book import replay

SPEC = """
wirebook: 1
encoding: {kind: jsonl, discriminator: e}
components:
  Level: {price: decimal, size: decimal}
messages:
  Depth:
    type: depth
    fields:
      e: text
      u: int
      b: {positional: true, fields: {level: Level, note: {type: text, optional: true}}}
  Ticker:
    type: ticker
    fields:
      e: text
      p: {type: decimal, optional: true}
      Q: {type: decimal, optional: true}
      change: {type: decimal, optional: true}
      bid: {type: Level, prefixed: true, optional: true}
      fills: {optional: true, fields: {fill: {type: Level, prefixed: true}}}
book:
  messages:
    Depth:
      each: b
      do: {event: set_level, instrument: u, side: bid, price: price, quantity: size}
"""


@pytest.fixture
def venue(package_from):
    return package_from(SPEC)


def test_a_look_alike_key_is_not_taken_for_a_field(venue):
    others = {"E": 1700000000000, "P": "1.5", "q": "2", "change%": "3"}
    ticker = venue.decode(json.dumps(others | {"e": "ticker"}))
    assert ticker == venue.Ticker(extra=others)
    assert json.loads(venue.encode(ticker)) == others | {"e": "ticker"}
    assert venue.decode('{"e": "depth", "U": 1, "u": 2, "b": []}').u == 2
    assert venue.decode('{"e": "ticker", "CHANGE": 3}').change == 3
    assert venue.from_dict({"message": "Ticker", "fields": {"q": "2"}}).q == 2


def test_entries_may_be_arrays(venue):
    line = '{"e": "depth", "u": 1, "b": [[9.50, 2], [9.4, 1, "r"], [9.3, 0.001, null, 7]]}'
    depth = venue.decode(line)
    assert [(str(entry.price), entry.note) for entry in depth.b] == [
        ("9.50", None),
        ("9.4", "r"),
        ("9.3", None),
    ]
    assert [str(fault) for fault in venue.validate(depth)] == [
        "b[2].[3]: the spec has no such field"
    ]
    assert venue.encode(venue.from_dict(venue.to_dict(depth))).decode() == line
    bids = replay(venue, line.encode())["1"].bids
    assert [(level.price, level.quantity) for level in bids][::2] == [
        (Decimal("9.5"), 2),
        (Decimal("9.3"), Decimal("0.001")),
    ]


def test_a_prefixed_component_may_be_a_nested_object(venue):
    level = {"price": "9.5", "size": 2}
    ticker = venue.decode(json.dumps({"e": "ticker", "bid": level, "fills": [{"fill": level}]}))
    assert (ticker.bid_price, ticker.fills[0].fill_size, ticker.extra) == (Decimal("9.5"), 2, None)


@pytest.mark.parametrize(
    ("line", "error"),
    [
        ('{"e": "depth", "u": 1, "b": [["9.5"]]}', "b[0].size: a value is required"),
        ('{"e": "depth", "u": 1, "b": ["9.5", "2"]}', "b: expected a list of arrays"),
        ('{"e": "ticker", "fills": [["9.5", "2"]]}', "give the group `positional: true`"),
        ('{"e": "ticker", "bid_size": 1, "bid": {"size": 2}}', "bid_size: it is given twice"),
        ('[{"e": "ticker"}]', "no array around them"),
        ("[", "no array around them"),
    ],
)
def test_a_wrong_shape_is_explained(venue, line, error):
    with pytest.raises(venue.DecodeError) as raised:
        venue.decode(line)
    assert error in str(raised.value)


def test_encode_says_what_it_wants_in_place_of_an_array():
    result = wirebook("encode", "-", "-f", "poe", stdin=b'[\n{"message": "Debug"}\n]')
    assert result.status == 1
    assert "on each line" in result.err


@pytest.mark.parametrize("kind", ["jsonl", "msgpack"])
def test_a_stream_goes_one_way(package_from, kind):
    venue = package_from(f"""
        wirebook: 1
        encoding: {{kind: {kind}, type: char}}
        messages:
          Order: {{type: A, direction: up, fields: {{size: u32}}}}
          Fill: {{type: A, direction: down, fields: {{price: u32}}}}
    """)
    with pytest.raises(venue.EncodeError, match="it is down, but the stream is up"):
        venue.write(io.BytesIO(), [venue.Order(size=1), venue.Fill(price=2)])
    venue.write(out := io.BytesIO(), [venue.Fill(price=2)])
    assert list(venue.read(out.getvalue(), direction="down")) == [venue.Fill(price=2)]


def test_one_title_is_passed_over_with_a_notice(venue):
    notices, record = [], b'{"e": "ticker"}\n'
    assert list(venue.read(b"\nMy file\n" + record, on_notice=notices.append)) == [venue.Ticker()]
    assert [(notice.rule, notice.place) for notice in notices] == [("title", 2)]
    for data in (b"My file\n", b"One\nTwo\n" + record, record + b"End\n", b"9.5}\n" + record):
        with pytest.raises(venue.DecodeError):
            list(venue.read(data))
