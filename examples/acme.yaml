# A made-up little-endian venue. acme.bin is a synthetic recording of it.
wirebook: 2
name: acme
title: Acme Exchange depth feed
encoding: {kind: binary, byte_order: little, type: char}
framing: {name: sized, length: u16}

types:
  Price: {type: i64, scale: 2}
  Time: {type: u64, unit: ns, since: epoch}

codes:
  Side: {type: char, values: {B: Buy, S: Sell}}

messages:
  Add:
    type: A
    length: 36
    fields:
      time: Time
      order_id: u64
      symbol: text(6)
      side: Side
      size: u32
      price: Price
  Cancel:
    type: C
    length: 17
    fields:
      time: Time
      order_id: u64
  Fill:
    type: F
    length: 21
    fields:
      time: Time
      order_id: u64
      size: u32

book:
  order_ids: feed
  common: {instrument: symbol, time: time, order: order_id}
  messages:
    Add: {event: add, side: side, price: price, quantity: size}
    Cancel: {event: delete}
    Fill: {event: execute, quantity: size}
