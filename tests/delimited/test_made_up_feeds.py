"""Delimited text as a feature of the spec language: feeds that wirebook has never seen."""

import io
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from wirebook.book import replay
from wirebook.spec import inspect

ORDERS = """
    wirebook: 1
    encoding: {kind: delimited, discriminator: action, comment: "//"}
    codes:
      Side: {type: char, values: {B: Buy, S: Sell}}
    components:
      Head: {action: text, at: {type: iso-timestamp, column: [Time, Stamp]}, symbol: text, id: u64}
    messages:
      Add:
        type: add
        fields:
          head: Head
          side: Side
          price: {type: decimal, absent: [MKT, -1]}
          size: {type: u32, default: 100}
          note: {type: text, optional: true}
      Cancel: {type: cancel, fields: {head: Head}}
    book:
      common: {instrument: symbol, time: at, order: id}
      messages:
        Add: {event: add, side: side, price: price, quantity: size}
        Cancel: {event: delete}
"""
DAY = b"""\
// opening orders
Stamp,Action,Symbol,ID,Side,Price,Size
2024-01-02T09:30:00Z,add,X,1,B,10.5,5
2024-01-02T09:30:01Z,add,X,2,buy,10.50,
// a pause
2024-01-02T09:30:02Z,add,X,3,S,-1.0,7
2024-01-02T09:30:02Z,add,X,4,S,MKT,7
2024-01-02T09:30:03Z,add,X,5,S,11,9
2024-01-02T09:30:04Z,halt,X,,,,
2024-01-02T09:30:05Z,cancel,X,1,,,
"""
SNAPSHOTS = """
    wirebook: 1
    encoding: {kind: delimited, header: false, delimiter: tab}
    messages:
      Reset: {fields: {symbol: text}}
      Depth:
        fields:
          symbol: text
          is_bid: {type: bool, truth: [b, a]}
          rows: {entry: Row, separator: "@", between: " ", fields: {size: int, price: decimal}}
    book:
      common: {instrument: symbol}
      messages:
        Reset: {event: clear}
        Depth: {each: rows, do: {event: set_level, side: is_bid, price: price, quantity: size}}
"""


def levels(side):
    return [(str(level.price), level.quantity) for level in side]


def test_an_order_feed_builds_books_from_one_file(package_from, either_path):
    books = replay(package_from(ORDERS), DAY)
    assert (levels(books["X"].bids), levels(books["X"].asks)) == ([("10.5", 100)], [("11", 9)])
    assert books.time == 1704187805 * 10**9


def test_rows_told_apart_by_their_number_of_cells(package_from, either_path):
    feed = package_from(SNAPSHOTS)
    data = b"X\tb\t1@5\nX\nX\tb\t3@9.5 4@9\nX\ta\t2@10\nX\ta\t\nLAST ONE\n"
    book = replay(feed, data)["X"]
    assert (levels(book.bids), levels(book.asks)) == ([("9.5", 3), ("9", 4)], [("10", 2)])
    assert b"".join(feed.encode(message) + b"\n" for message in feed.read(data)) == data


def test_a_second_header_rebinds_the_columns(package_from, either_path):
    swapped = (
        b"Time,Action,Symbol,ID,Side,Size,Price\n2024-01-02T09:31:00Z,add,Y,1,B,5,20\n//.......\n"
    )
    assert levels(replay(package_from(ORDERS), DAY + swapped)["Y"].bids) == [("20", 5)]


def test_an_unknown_type_is_written_back_in_its_columns(package_from):
    feed, file = package_from(ORDERS), io.BytesIO()
    feed.write(file, feed.read(DAY))
    lines = file.getvalue().decode().splitlines()
    assert lines[0] == "action,Time,symbol,id,side,price,size,note"
    assert lines[3] == "add,2024-01-02T09:30:02Z,X,3,S,MKT,7,"
    assert lines[6] == "halt,2024-01-02T09:30:04Z,X,,,,,"


@given(
    note=st.text(' a1,;"\n\r/.E+é\t', max_size=8),
    price=st.decimals(allow_nan=False, allow_infinity=False, places=3) | st.just(Decimal(-1)),
)
def test_a_value_is_read_back_as_it_was_or_else_refused(package_from, note, price):
    feed = package_from(ORDERS)
    message = feed.Add(
        at="2024-01-02T09:30:00Z", symbol="X", id=1, side="B", price=price, note=note
    )
    lossy = not note or note != note.strip() or "\r" in note or price == -1
    if lossy:
        with pytest.raises(feed.EncodeError):
            feed.encode(message)
    else:
        assert feed.decode(feed.encode(message)) == message


@pytest.mark.parametrize(
    ("encoding", "messages", "words"),
    [
        ("", "A: {fields: {a: int}}, B: {fields: {a: int}}", "the same columns"),
        ("", "A: {fields: {a_b: int, AB: int}}", "both have the column"),
        ("", "A: {fields: {g: {fields: {h: {fields: {a: int}}}}}}", "cannot hold a group"),
        ("", "A: {fields: {g: {tags: true, fields: {a: text}}}}", "two fields"),
        ("", "A: {fields: {g: {between: ',', fields: {a: int, b: int}}}}", "must differ"),
        ("", "A: {type: a, fields: {a: int}}", "nothing tells"),
        ("", "A: {starts: '#', fields: {a: int, b: int}}, B: {fields: {a: int}}", "one line"),
        ("", "A: {starts: '#'}", "no message is a row"),
        ("header: false", "A: {fields: {a: int}}, B: {fields: {b: text}}", "1 cell"),
        ("delimiter: ab", "A: {fields: {a: int}}", "one ASCII character"),
    ],
)
def test_specs_whose_rows_could_not_be_read(tmp_path, encoding, messages, words):
    path = tmp_path / "feed.yaml"
    path.write_text(
        f"wirebook: 1\nencoding: {{kind: delimited, {encoding}}}\nmessages: {{{messages}}}"
    )
    [finding] = inspect(path)[1]
    assert words in finding.text
