"""Made-up formats: a source that can say every event, and targets that each lack something."""

# ruff: noqa: E501

import io
from decimal import Decimal

EVERYTHING = """
wirebook: 1
name: everything
encoding: {kind: msgpack, type: u8}
components:
  At: {time: {type: i64, unit: ns, since: epoch}, symbol: text, layer: int, more: bool}
messages:
  Add: {type: 1, fields: {at: At, id: text, bid: bool, size: decimal, rests: bool, price: {type: decimal, optional: true}, place: {type: int, optional: true}}}
  Reduce: {type: 2, fields: {at: At, id: text, size: decimal}}
  Delete: {type: 3, fields: {at: At, id: text}}
  Replace: {type: 4, fields: {at: At, id: text, new_id: text, size: decimal, price: decimal}}
  Modify: {type: 5, fields: {at: At, id: text, size: decimal, rests: bool, price: {type: decimal, optional: true}}}
  Execute: {type: 6, fields: {at: At, id: text, printed: bool, size: {type: decimal, optional: true}, price: {type: decimal, optional: true}}}
  Set: {type: 7, fields: {at: At, bid: bool, size: decimal, price: decimal}}
  Insert: {type: 8, fields: {at: At, bid: bool, row: int, size: decimal, price: decimal}}
  Remove: {type: 9, fields: {at: At, bid: bool, row: int}}
  Change: {type: 10, fields: {at: At, bid: bool, row: int, size: decimal}}
  Overwrite: {type: 11, fields: {at: At, bid: bool, row: int, size: decimal, price: decimal}}
  Top: {type: 12, fields: {at: At, bid: bool, size: decimal, price: decimal}}
  Limit: {type: 13, fields: {at: At, row: int}}
  Clear: {type: 14, fields: {at: At}}
  ClearSide: {type: 15, fields: {at: At, bid: bool}}
  Trade: {type: 16, fields: {at: At, size: decimal, price: decimal}}
  Bust: {type: 17, fields: {at: At, size: decimal, price: decimal}}
book:
  markers: {AtOpen: 999}
  more: more
  common: {instrument: symbol, layer: layer, time: time, order: id, side: bid, price: price, quantity: size}
  messages:
    Add: {event: add, rests: rests, position: place}
    Reduce: {event: reduce}
    Delete: {event: delete}
    Replace: {event: replace, new_order: new_id}
    Modify: {event: modify, rests: rests}
    Execute: {event: execute, printed: printed}
    Set: {event: set_level}
    Insert: {event: insert_level, position: row}
    Remove: {event: remove_level, position: row}
    Change: {event: change_level, position: row}
    Overwrite: {event: overwrite_level, position: row}
    Top: {event: top}
    Limit: {event: limit_depth, depth: row}
    Clear: {event: clear}
    ClearSide: {event: clear}
    Trade: {event: trade}
    Bust: {event: bust}
"""

_BINARY = """
wirebook: 1
name: NAME
encoding: {kind: binary, type: char}
framing: {name: sized, length: u16}
types:
  Number: {type: i64, scale: 3}
  Time: {type: i64, unit: ns, since: epoch}
codes:
  Side: {type: char, values: {B: Buy, S: Sell}}
  Action: {type: u8, values: {1: New, 2: Change, 3: Gone}}
"""

# Orders that can only come and go.
BARE_ORDERS = (
    _BINARY.replace("NAME", "bare-orders")
    + """
messages:
  Add: {type: A, fields: {time: Time, symbol: text(24), id: u32, side: Side, price: Number, size: Number}}
  Delete: {type: D, fields: {time: Time, id: u32}}
book:
  order_ids: feed
  common: {instrument: symbol, time: time, order: id}
  messages:
    Add: {event: add, side: side, price: price, quantity: size}
    Delete: {event: delete}
"""
)

# Every event on an order, with small ids, and times that are cut to microseconds since a second.
NARROW = (
    _BINARY.replace("NAME", "narrow")
    + """
components:
  At: {micros: {type: u32, unit: us}, symbol: text(4), id: {type: u8, absent: 255}}
messages:
  Second: {type: T, fields: {second: {type: u32, unit: s, since: epoch}}}
  Add: {type: A, fields: {at: At, orders: {count: u8, fields: {side: Side, price: Number, size: Number}}}}
  Reduce: {type: X, fields: {at: At, size: Number}}
  Delete: {type: D, fields: {at: At, was: Number}}
  Replace: {type: U, fields: {at: At, new_id: u8, price: Number, size: Number}}
  Execute: {type: E, fields: {at: At, halves: i64, size: Number}}
book:
  order_ids: feed
  common: {instrument: symbol, time: $second + micros, order: id}
  messages:
    Second: {remember: second, value: second}
    Add: {each: orders, do: {event: add, side: side, price: price, quantity: size}}
    Reduce: {event: reduce, quantity: size}
    Delete: {event: delete, previous_quantity: was}
    Replace: {event: replace, new_order: new_id, price: price, quantity: size}
    Execute: {event: execute, price: 100 - halves / 2, quantity: size}
"""
)

# Levels by price, in a group, with times as steps from the message before.
BY_PRICE = (
    _BINARY.replace("NAME", "by-price")
    + """
messages:
  Clock: {type: T, fields: {now: Time}}
  Depth:
    type: D
    fields:
      wait: {type: u8, unit: ns}
      symbol: text(24)
      levels: {count: u8, fields: {action: Action, side: Side, price: Number, size: Number}}
book:
  common: {instrument: symbol, time: $now}
  messages:
    Clock: {remember: now, value: now}
    Depth:
      - {remember: now, value: $now + wait}
      - each: levels
        do:
          - {event: set_level, when: action != ^Gone, side: side, price: price, quantity: size}
          - {event: set_level, when: action == ^Gone, side: side, price: price, quantity: 0}
"""
)

# Rows by position, counted from 1, with prices in halves of a thousandth.
BY_POSITION = (
    _BINARY.replace("NAME", "by-position")
    + """
messages:
  Row: {type: R, fields: {time: Time, symbol: text(24), action: Action, side: Side, row: u8, price: i64, size: Number}}
book:
  common: {instrument: symbol, time: time, side: side, position: row - 1}
  messages:
    Row:
      - {event: insert_level, when: action == ^New, price: price / 2000, quantity: size}
      - {event: change_level, when: action == ^Change, quantity: size}
      - {event: remove_level, when: action == ^Gone}
"""
)

QUOTES = (
    _BINARY.replace("NAME", "quotes")
    + """
messages:
  Quote: {type: Q, fields: {time: {type: u64, unit: ms, since: epoch}, symbol: text(24), side: Side, price: Number, size: Number}}
book:
  messages:
    Quote: {event: top, instrument: symbol, time: time, side: side, price: price, quantity: size}
"""
)


def recording(format, *steps):
    """Each step is a message's name and its fields. Times count up from 1 unless they are given."""
    messages = []
    for time, (name, fields) in enumerate(steps, 1):
        cls = getattr(format, name)
        usual = dict(time=time, symbol="X", layer=0, more=False, rests=True, printed=True)
        values = {k: v for k, v in (usual | fields).items() if k in cls.__dataclass_fields__}
        for number in ("price", "size"):
            if values.get(number) is not None:
                values[number] = Decimal(values[number])
        messages.append(cls(**values))
    file = io.BytesIO()
    format.write(file, messages)
    return file.getvalue()


def sizes(book):
    """Each side's total at each true price."""
    sides = []
    for ladder in (book.bids, book.asks):
        totals = {}
        for level in ladder:
            if level.price is not None and level.quantity:
                totals[level.price] = totals.get(level.price, 0) + level.quantity
        sides.append(totals)
    return sides


def all_sizes(books):
    return {book.name: sizes(book) for book in books.select() if any(sizes(book))}
