wirebook: 1
name: promised-by-position
encoding: {kind: delimited, header: false, delimiter: ";", type: char, keeps_spelling: true}

codes:
  Side: {type: u8, values: {1: Buy, 2: Sell}}

components:
  Head: {time: {type: u32, unit: s, since: epoch}, symbol: text}
  Origin: {firm: text, desk: u16}

messages:
  Remark: {starts: "!", fields: {text: text}}
  Level:
    type: L
    fields:
      head: Head
      side: Side
      price: {type: decimal, exponents: true, min: 0}
      size: {type: int, also: decimal, min: 0, max: 9000}
      orders: {type: i16, absent: -1, rules: [{name: BidsAreCounted, when: side == ^Buy, presence: required}]}
      origin: {type: Origin, optional: true}
  Trades:
    type: T
    fields:
      head: Head
      at: compact-time
      lit: bool
      prints: {between: " ", separator: "@", entry: Print, min_entries: 1, fields: {size: u16, price: {type: u32, scale: 2}}}

book:
  common: {instrument: symbol, time: time}
  messages:
    Level: {event: set_level, side: side, price: price, quantity: size, orders: orders}
    Trades: {each: prints, do: {event: trade, price: price, quantity: size}}
