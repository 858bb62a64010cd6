# Only a snapshot's first part names its instrument. A checksum has a message of its own, and a
# message's time counts back from its packet's.
wirebook: 2
encoding: {kind: binary, type: char}
framing:
  name: blocks
  header: {size: u8, earlier: {type: u16, unit: us}}
  length: size
  packet:
    header: {count: u8, sent: {type: u64, unit: ns, since: epoch}}
    count: count
types: {Price: {type: i32, scale: 2}}
components:
  Order: {id: u32, is_bid: bool, price: Price, size: u32}
messages:
  Add: {type: A, fields: {symbol: text(4), number: u32, order: Order}}
  Reduce: {type: R, fields: {symbol: text(4), number: u32, id: u32, size: u32}}
  Sum: {type: C, fields: {symbol: text(4), crc: u32}}
  Halt: {type: H, fields: {symbol: text(4)}}
  Begin: {type: B, fields: {symbol: text(4), as_of: u32}}
  Orders: {type: O, fields: {orders: {count: u8, fields: {order: Order}}}}
  End: {type: E, fields: {symbol: text(4)}}
book:
  starts_incomplete: true
  checksum: {depth: 5, separator: ":", numbers: shortest}
  common: {instrument: symbol, order: id, time: header.sent - header.earlier}
  every: {event: sequence, first: number}
  messages:
    Add: &add {event: add, side: is_bid, price: price, quantity: size}
    Reduce: {event: reduce, quantity: size}
    Sum: {event: checksum, value: crc}
    Halt: {event: status, status: '"Halted"'}
    Begin:
      - {remember: symbol, value: symbol}
      - {remember: as_of, value: as_of}
      - {event: snapshot, as_of: as_of, begins: true, ends: false}
    Orders:
      - {event: snapshot, instrument: $symbol, as_of: $as_of, begins: false, ends: false}
      - {each: orders, do: {<<: *add, instrument: $symbol}}
    End: {event: end_snapshot}
