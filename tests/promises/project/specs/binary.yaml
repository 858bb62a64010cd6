wirebook: 1
name: promised-binary
title: A made-up binary venue
encoding: {kind: binary, byte_order: big, type: char, surplus: keep, first: Open}
framing:
  - {name: plain, length: u16}
  - {name: inclusive, length: u24, byte_order: little, length_counts_itself: true}
directions: [outbound, inbound]

types:
  Price: {type: i32, scale: 2, min: 0.01, max: 5000}
  Time: {type: u48, unit: us, since: midnight}

codes:
  Side: {type: char, values: {B: Buy, S: Sell}}
  Phase: {type: u16, values: {1: Early, 2: Closed, 700: Auction}}
  Venue: {type: text(4), open: true, values: {XA: Alpha, XBCD: Beta}}
  Marks: {type: u16, bits: {0: Hidden, 3: Odd, 15: Last}}

components:
  Head: {time: Time, symbol: {type: text(6), min_length: 1}}

messages:
  Open:
    type: O
    direction: outbound
    fields:
      day: {type: date, size: 8}
      since: {type: u64, unit: ms, since: epoch, max: 4000000000000}
      version: {type: u8, constant: 7}
      spare: reserved(2)
      venue: Venue
      phase: Phase
  Add:
    type: A
    direction: outbound
    doc: An order joins the book.
    fields:
      head: Head
      id: u64
      side: Side
      price: Price
      size:
        type: u24
        min: 1
        max: 1000
        rules: [{name: PennyLots, when: price < 1, max: 100000}]
      marks: Marks
      firm: {type: text(4), rules: [{name: HiddenIsUnnamed, when: marks.Hidden, presence: forbidden}]}
  Fill:
    type: F
    direction: outbound
    require: {that: size > 0, else: "a fill of {size} is no fill"}
    fields:
      head: Head
      id: u64
      size: {type: i16, byte_order: little, max: 1000}
      price: {type: Price, absent: 0}
  Cancel: {type: C, direction: outbound, fields: {head: Head, id: u64}}
  Depth:
    type: D
    direction: outbound
    fields:
      time: Time
      symbol: {type: text, prefix: u8, charset: utf-8, max_length: 12}
      levels:
        count: u8
        entry: Level
        min_entries: 1
        max_entries: 4
        fields:
          side: Side
          price: Price
          size: u16
          orders:
            count: u16
            entry: Resting
            fields:
              id: {type: i40, rules: [{name: BidIdsArePositive, when: side == ^Buy, min: 1}]}
              note: {type: bytes, prefix: u16}
  Notes:
    type: N
    direction: outbound
    fields:
      count: digits(5)
      final: bool
      raw: bytes(3)
      right: {type: text(8), align: right, pad: "0"}
      nul: {type: text(9), pad: nul, charset: utf-8}
      unset: {type: i16, absent: -1, rules: [{name: FinalIsSet, when: final, presence: required}]}
      rows: {entry: Row, fields: {value: u16, flag: bool}}
  Enter:
    type: A
    direction: inbound
    acknowledged_by: {Add: id}
    fields:
      id: u64
      key: {type: text(8), secret: true}
      pin: {type: u16, secret: true, default: 1234}
      rest: text

book:
  order_ids: feed
  time_origin: midnight
  time_zone: America/New_York
  common: {instrument: symbol, time: time}
  messages:
    Add: {event: add, order: id, side: side, price: price, quantity: size}
    Fill: {event: execute, order: id, quantity: size, price: price}
    Cancel: {event: delete, order: id}
    Depth:
      each: levels
      do: {event: set_level, side: side, price: price, quantity: size, orders: orders}
