# Each row is a whole book of three levels, in columns of their own.
wirebook: 2
encoding: delimited
messages:
  Book:
    fields:
      {at: {type: int, unit: us, since: epoch}, number: int, symbol: {type: text, pattern: "[A-Z]{4}"},
       desk: {type: text, pattern: "[0-9]{2}-[a-c]"},
       b1: decimal, bs1: int, b2: decimal, bs2: int, b3: decimal, bs3: int,
       a1: decimal, as1: int, a2: decimal, as2: int, a3: decimal, as3: int}
book:
  common: {instrument: symbol, time: at}
  messages:
    Book:
      - {event: snapshot, as_of: number}
      - {event: set_level, side: bid, price: b1, quantity: bs1}
      - {event: set_level, side: bid, price: b2, quantity: bs2}
      - {event: set_level, side: bid, price: b3, quantity: bs3}
      - {event: set_level, side: ask, price: a1, quantity: as1}
      - {event: set_level, side: ask, price: a2, quantity: as2}
      - {event: set_level, side: ask, price: a3, quantity: as3}
