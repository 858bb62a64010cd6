"""`instruments` gives the books that a whole replay gives, and no others."""

import pytest

from wirebook.book import BookError, Books, replay
from wirebook.formats import binance_depth

SPEC = """
wirebook: 2
encoding: delimited
messages:
  Row:
    fields:
      kind: text
      id: {type: int, optional: true}
      symbol: {type: text, optional: true}
      order: int
      at: {type: int, unit: s, since: epoch}
book:
  order_ids: feed
  common: {time: at}
  messages:
    Row:
      - {when: kind == "name", event: define, instrument: id, symbol: symbol}
      - {when: kind == "add", event: add, instrument: id, order: order, side: bid, price: 5,
         quantity: order}
      - {when: kind == "delete", event: delete, order: order}
      - {when: kind == "drop", event: delete, instrument: id, order: order}
"""
ROWS = b"""kind,id,symbol,order,at
add,1,,1,1
name,1,ONE,0,2
name,2,TWO,0,3
add,1,,10,4
add,2,,100,5
add,1,,1000,6
add,2,,10000,7
delete,,,100,8
delete,,,10,9
drop,1,,7,10
drop,2,,7,11
"""


def sizes(books):
    return {name: book.best_bid.quantity for name, book in books.items()}


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"instruments": ["ONE"]}, {"ONE": 1001}),
        ({"instruments": [2]}, {"TWO": 10000}),
        ({"instruments": ["Zwei"], "names": {"2": "Zwei"}}, {"Zwei": 10000}),
        ({"instruments": ["1", "TWO", "THREE"]}, {"ONE": 1001, "TWO": 10000}),
        ({"instruments": []}, {}),
    ],
)
def test_by_name_or_id(package_from, options, expected):
    books = replay(package_from(SPEC), ROWS, **options)
    assert sizes(books) == expected
    assert sum(books.anomalies.values()) == len(expected)  # each has one unknown order
    assert books.time == 11 * 10**9


def test_a_dropped_instrument_cannot_take_a_chosen_name(package_from):
    renamed = ROWS + b"name,2,NEW,0,12\n"
    with pytest.raises(BookError, match=r"NEW: it had another name.*choose it by its id"):
        replay(package_from(SPEC), renamed, instruments=["NEW"])
    assert sizes(replay(package_from(SPEC), renamed, instruments=[2])) == {"NEW": 10000}


def test_one_name_is_not_taken_for_its_letters(package_from):
    with pytest.raises(TypeError, match=r"\['ONE'\]"):
        replay(package_from(SPEC), ROWS, instruments="ONE")


def test_ids_that_books_may_share_are_followed_for_all(package_from):
    format = package_from(SPEC.replace("order_ids: feed", "order_ids: either"))
    shared_id = ROWS + b"add,2,,1000,12\ndelete,,,1000,13\n"
    assert sizes(replay(format, shared_id, instruments=["ONE"])) == {"ONE": 1001}
    books = Books(format, instruments=["ONE"])
    changed = [book.name for row in format.Decoder().feed(ROWS) for book in books.apply(row)]
    assert set(changed) == {"ONE"}


def test_a_chosen_book_keeps_in_sync():
    lines = b"""
{"s":"X","lastUpdateId":10,"bids":[["9","1"]],"asks":[["11","1"]]}
{"s":"Y","lastUpdateId":10,"bids":[["9","1"]],"asks":[["11","1"]]}
{"e":"depthUpdate","E":1,"s":"Y","U":11,"u":11,"b":[["9","4"]],"a":[]}
{"e":"depthUpdate","E":2,"s":"X","U":11,"u":11,"b":[["9","2"]],"a":[]}
{"e":"depthUpdate","E":3,"s":"Y","U":15,"u":15,"b":[["9","3"]],"a":[]}
{"u":11,"s":"X","b":"9","B":"2","a":"11","A":"1"}
"""
    books = replay(binance_depth, lines, instruments=["X"])
    assert (sizes(books), books.summary()) == ({"X": 2}, "1 live; checks: 1 passed, 0 failed")
    assert not books.anomalies
    assert replay(binance_depth, lines, instruments=["Y"])["Y"].stale
