# Each message has its number from the packet. The checksum is of packed integers, before the tick.
wirebook: 2
encoding: {kind: binary, byte_order: little, type: char}
framing:
  length: u16
  packet: {header: {first: u32, count: u8, sent_ns: u64}, sequence: first, count: count}
messages:
  Define: {type: D, fields: {symbol: text(8), tick: u32}}
  Level: {type: L, fields: {symbol: text(8), is_bid: bool, price: i32, size: u32, crc: u32}}
  Trade: {type: T, fields: {symbol: text(8), price: i32, size: u32}}
book:
  checksum: {depth: 12, price_bytes: 4, quantity_bytes: 8, zero_fill: true}
  common: {instrument: symbol, time: header.sent_ns}
  every: {event: sequence, scope: feed, first: header.message_number}
  messages:
    Define: {event: define, price_tick: tick}
    Level: [{event: set_level, side: is_bid, price: price, quantity: size}, {event: checksum, value: crc}]
    Trade: {event: trade, price: price, quantity: size}
