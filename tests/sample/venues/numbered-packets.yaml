# The packet's header has the number and the time. A snapshot takes several messages.
wirebook: 2
encoding: {kind: binary, byte_order: little, type: char}
framing:
  name: blocks
  length: u16
  packet:
    header: {number: u32, count: u8, sent_us: u64}
    sequence: number
    count: count
types: {Price: {type: i32, scale: 3}}
messages:
  Begin: {type: B, fields: {symbol: text(8), as_of: u32}}
  End: {type: E, fields: {symbol: text(8)}}
  Level: {type: L, fields: {symbol: text(8), is_bid: bool, price: Price, size: u32, crc: i32}}
  Trade: {type: T, fields: {symbol: text(8), price: Price, size: u32}}
book:
  starts_incomplete: true
  checksum: {depth: 3, separator: "|", negative_asks: true, quantity_decimals: 1}
  common: {instrument: symbol, time: header.sent_us * 1000}
  every: {event: sequence, scope: feed, first: header.number}
  messages:
    Begin: {event: snapshot, scope: feed, as_of: as_of, ends: false}
    End: {event: end_snapshot}
    Level: [{event: set_level, side: is_bid, price: price, quantity: size}, {event: checksum, value: crc}]
    Trade: {event: trade, price: price, quantity: size}
