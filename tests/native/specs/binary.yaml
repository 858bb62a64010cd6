wirebook: 1
name: every-binary
doc: A made-up venue with every feature of the binary encoding.
encoding: {kind: binary, byte_order: big, discriminator: kind, surplus: keep}
framing:
  - {name: plain, length: u16}
  - {name: inclusive, length: u24, byte_order: little, length_counts_itself: true}
  - {name: implied, length: u32, zero_length: implied}
directions: [outbound, inbound]

codes:
  Side: {type: char, values: {B: Buy, S: Sell}}
  Phase: {type: u16, values: {1: Open, 2: Closed, 700: Auction}}
  Venue: {type: text(4), values: {XA: Alpha, XBCD: Beta}}
  Marks: {type: u16, bits: {0: Hidden, 3: Odd, 15: Last}}

messages:
  Integers:
    type: 1
    fields:
      unit: u8
      kind: u16
      a: i8
      b: i16
      c: i24
      d: i32
      e: i40
      f: i48
      g: i56
      h: i64
      i: u24
      j: u40
      k: u56
      l: u64
      m: {type: u32, byte_order: little}
      n: {type: i24, byte_order: big}
      o: {type: i16, absent: -1}
      p: {type: u64, absent: 18446744073709551615}
      q: digits(20)
      r: bool
  Texts:
    type: 2
    fields:
      unit: u8
      kind: u16
      left: text(5)
      right: {type: text(12), align: right, pad: "0"}
      nul: {type: text(9), pad: nul, charset: utf-8}
      venue: Venue
      raw: bytes(3)
      version: {type: u8, constant: 7}
      magic: {type: text(3), constant: ab}
      spare: reserved(2)
      marks: Marks
      phase: Phase
  Nested:
    type: 300
    direction: outbound
    fields:
      unit: u8
      kind: u16
      symbol: {type: text, prefix: u8}
      levels:
        count: u8
        fields:
          side: Side
          price: {type: i32, scale: 2}
          orders:
            count: u16
            fields:
              id: i64
              size: i16
              note: {type: bytes, prefix: u16}
  Tail:
    type: 300
    direction: inbound
    fields:
      unit: u8
      kind: u16
      rest: {type: text, charset: utf-8}
  Rows:
    type: 4
    fields:
      unit: u8
      kind: u16
      rows: {fields: {value: u16, flag: bool}}
  Add:
    type: 5
    fields:
      unit: u8
      kind: u16
      time: {type: u64, unit: us, since: epoch}
      symbol: text(6)
      id: i64
      side: Side
      price: {type: i64, scale: 9, absent: 0}
      size: {type: i24, scale: 1}
  Move:
    type: 6
    fields:
      unit: u8
      kind: u16
      id: u64
      new_id: u40
      price: {type: u64, scale: 3}
      size: {type: u16, absent: 65535}
  Level:
    type: 7
    fields:
      unit: u8
      kind: u16
      symbol: text(6)
      is_bid: bool
      row: i8
      price: u8
      size: u64
      count: i16
  State:
    type: 8
    fields:
      unit: u8
      kind: u16
      symbol: {type: text(6), pad: nul}
      phase: Phase
  Empty:
    type: 9
    fields: {unit: u8, kind: u16, symbol: {type: text(6), align: right}}
  Beat:
    type: 10
    fields: {unit: u8, kind: u16}

book:
  order_ids: feed
  common: {instrument: symbol, time: time}
  messages:
    Add: {event: add, order: id, side: side, price: price, quantity: size}
    Move: {event: replace, order: id, new_order: new_id, price: price, quantity: size}
    Level:
      {event: insert_level, side: is_bid, position: row, price: price, quantity: size, orders: count}
    State: {event: status, status: phase}
    Empty: {event: clear, side: ask}
    Nested:
      more: unit == 1
      do:
        each: levels
        do:
          each: orders
          do: {event: add, order: id, side: side, price: price, quantity: size, position: $index}
