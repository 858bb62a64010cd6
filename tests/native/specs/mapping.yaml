wirebook: 1
name: every-mapping
doc: A made-up venue with every feature of the book mapping.
encoding: {kind: msgpack, type: u8, preamble: [Hello]}

codes:
  Side: {type: text, values: {B: Buy, S: Sell}}
  Phase: {type: int, values: {1: Open, 2: Closed}}
  Marks: {type: u8, bits: {0: Bid, 1: Dark}}

components:
  Book:
    symbol: {type: text, optional: true}
    venue: {type: text, optional: true}
    depth: {type: int, optional: true}
    goes_on: {type: bool, optional: true}

messages:
  Hello:
    fields: {symbol: text, tick: int}
  Clock:
    type: 0
    fields:
      second: {type: int, unit: s, since: epoch}
      price: {type: decimal, optional: true}
  Add:
    type: 1
    fields:
      id: int
      side: Side
      price: {type: decimal, optional: true}
      size: {type: decimal, optional: true}
      nanos: {type: int, unit: ns}
      book: Book
  Change:
    type: 2
    fields:
      id: text
      size: {type: int, scale: 2}
      was: {type: decimal, optional: true}
      rests: {type: bool, optional: true}
      book: Book
  State:
    type: 3
    fields: {phase: Phase, book: Book}
  Trade:
    type: 4
    fields:
      cents: int
      marks: {type: Marks, optional: true}
      at: iso-timestamp
      parties: {fields: {role: int, size: int}}
      book: Book
  Rows:
    type: 5
    fields:
      rows: {fields: {price: decimal, owner: {type: text, optional: true}}}
      book: Book
  Idle:
    type: 6
    fields: {count: int}

book:
  markers: {at_open: 999999.989}
  float_noise: true
  more: goes_on
  common: {instrument: symbol, keys: {venue: venue}, layer: depth}
  messages:
    Hello: {event: define, price_tick: tick}
    Clock:
      - {remember: base, value: second}
      - {event: trade, when: exists price, instrument: "'INDEX'", price: price, quantity: 1}
    Add: {event: add, order: id, side: side, price: price, quantity: size, time: $base + nanos}
    Change: {event: modify, order: id, quantity: size, previous_price: was, rests: rests}
    State: {event: status, status: phase}
    Trade:
      event: trade
      price: cents / 100
      quantity: parties[role == 2].size
      trade: parties[1].size / 2
      side: marks.Bid
      off_book: marks.Dark
      time: at
    Rows:
      each: rows
      do:
        event: overwrite_level
        instrument: [owner, symbol]
        side: bid
        position: $index
        price: price
        quantity: 1
