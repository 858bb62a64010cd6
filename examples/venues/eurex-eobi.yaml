wirebook: 2
title: Eurex T7 EOBI 2.5
doc: Four of its messages, as real packets of June 2014 have them. Other releases differ.
partial: true
encoding: {kind: binary, byte_order: little, type: u16}

framing:
  name: eobi
  length: u16
  length_counts_itself: true
  packet:
    header:
      header_length: {type: u16, constant: 32}
      template: {type: u16, constant: 13002}
      unused: {type: u32, default: 0xFFFFFFFF}
      packet_number: u32
      product: i32
      partition: u8
      is_complete: {type: bool, default: true, doc: False if the update goes on in the next packet.}
      is_reset: bool
      pad: reserved(5)
      event_time: {type: u64, unit: ns, since: epoch}
    sequence: packet_number
    counts: packets

types:
  Time: {type: u64, unit: ns, since: epoch, absent: 0xFFFFFFFFFFFFFFFF}
  Priority: {type: u64, doc: "The time at which an order joined its queue, which is also its id."}
  Price: {type: i64, scale: 8, absent: -9223372036854775808}

codes:
  Side: {type: u8, values: {1: Buy, 2: Sell}}

components:
  Order: {priority: Priority, quantity: i32, side: Side, pad: reserved(3), price: Price}

messages:
  Heartbeat:
    type: 13001
    length: 16
    fields: {number: u32, last_number: u32, pad: reserved(4)}
  OrderAdd:
    type: 13100
    length: 48
    fields: {number: u32, time_in: Time, security: i64, order: Order}
  OrderModify:
    type: 13101
    length: 72
    doc: A change that costs the order its priority, and so gives it a new id.
    fields:
      number: u32
      time_in: Time
      old_priority: Priority
      old_price: Price
      old_quantity: i32
      old_pad: reserved(4)
      security: i64
      order: Order
  FullOrderExecution:
    type: 13104
    length: 56
    fields:
      number: u32
      side: Side
      pad: reserved(7)
      price: Price
      priority: Priority
      security: i64
      match_id: u32
      last_quantity: i32
      last_price: Price

book:
  common: {instrument: security, time: header.event_time, order: priority}
  messages:
    OrderAdd: {event: add, side: side, price: price, quantity: quantity}
    OrderModify: {event: replace, order: old_priority, new_order: priority, price: price, quantity: quantity}
    FullOrderExecution: {event: execute, quantity: last_quantity, price: last_price, trade: match_id}
