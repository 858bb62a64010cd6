wirebook: 1
name: every-msgpack
doc: A made-up venue with every feature of the MessagePack encoding.
encoding: {kind: msgpack, type: text}
directions: [outbound, inbound]

codes:
  Side: {type: text, values: {bid: Buy, a: Sell}}
  Phase: {type: int, values: {-1: Unknown, 1: Open, 700: Auction}}
  Marks: {type: u8, bits: {0: Hidden, 3: Odd}}

messages:
  Scalars:
    type: s
    fields:
      any: int
      small: i8
      large: u64
      unset: {type: i16, absent: -1}
      loose: {type: int, also: [bool, decimal]}
      amount: decimal
      flag: bool
      words: text
      plain: {type: text, charset: ascii}
      raw: bytes
      version: {type: u8, constant: 7}
      phase: Phase
      marks: Marks
      maybe: {type: decimal, optional: true}
      perhaps: {type: Side, optional: true}
  Book:
    type: book
    direction: outbound
    fields:
      symbol: text
      levels:
        keyed: true
        fields:
          side: Side
          price: decimal
          size: {type: int, optional: true}
          orders: {optional: true, fields: {id: int, note: {type: text, optional: true}}}
  Request:
    type: ask
    direction: inbound
    fields: {symbol: text}

book:
  common: {instrument: symbol}
  messages:
    Book:
      each: levels
      do: {event: set_level, side: side, price: price, quantity: size, orders: orders}
