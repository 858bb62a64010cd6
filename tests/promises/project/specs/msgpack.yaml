wirebook: 1
name: promised-msgpack
encoding: {kind: msgpack, type: text, preamble: [Version]}
directions: [outbound, inbound]

codes:
  Side: {type: text, values: {bid: Buy, a: Sell}}
  Phase: {type: int, values: {-1: Unknown, 1: Open, 700: Auction}}
  Marks: {type: u8, bits: {0: Hidden, 3: Odd}}

messages:
  Version:
    require: {that: major == 1, else: "version {major}.{minor} is too new"}
    fields: {major: {type: u8, default: 1}, minor: u8}
  Scalars:
    type: s
    fields:
      any: int
      large: u64
      unset: {type: i16, absent: -1}
      loose: {type: int, also: [bool, decimal]}
      amount: {type: decimal, min: -5.5, max: 900}
      flag: bool
      plain: {type: text, charset: ascii, min_length: 2, max_length: 9}
      raw: {type: bytes, max_length: 6}
      version: {type: u8, constant: 7}
      phase: Phase
      marks: Marks
      day: {type: date, optional: true}
      perhaps:
        type: Side
        optional: true
        rules: [{name: AuctionHasSide, when: phase == ^Auction, presence: required}]
  Book:
    type: book
    direction: outbound
    fields:
      time: {type: u32, unit: s, since: epoch}
      symbol: text
      levels:
        keyed: true
        entry: Level
        max_entries: 5
        fields:
          side: Side
          price: {type: i32, scale: 4}
          size: {type: u16, optional: true}
          orders: {optional: true, entry: Resting, fields: {id: int, note: {type: text, optional: true}}}
  Request:
    type: ask
    direction: inbound
    fields: {symbol: text, token: {type: text, secret: true, max_length: 8}}

book:
  common: {instrument: symbol, time: time}
  messages:
    Book:
      each: levels
      do: {event: set_level, side: side, price: price, quantity: size}
