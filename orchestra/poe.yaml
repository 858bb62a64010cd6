wirebook: 2
name: poe
title: Parity Order Entry (POE), version 1
doc: Orders to the Parity trading system, and its reports on them.
encoding: {kind: binary, byte_order: big, type: char}
framing: [soupbintcp, none, binaryfile, moldudp64]
directions: [outbound, inbound] # outbound is from the trading system
files: ["*.poe"]

types:
  Price: {type: u32, scale: 4}
  Quantity: u32
  OrderId: text(16)
  Instrument: text(8)
  Timestamp: {type: u64, unit: ns, since: midnight}

codes:
  Side: {type: char, values: {B: Buy, S: Sell}}
  RejectReason: {type: char, values: {I: UnknownInstrument}}
  LiquidityFlag: {type: char, values: {A: Added, R: Removed}}
  CancelReason: {type: char, values: {R: Request, S: Supervisory}}
  BreakReason: {type: char, values: {C: Consent, S: Supervisory}}

messages:
  EnterOrder:
    type: E
    direction: inbound
    doc: A new limit order, under an id that the session has not used.
    acknowledged_by: {OrderAccepted: order_id, OrderRejected: order_id}
    fields:
      order_id: OrderId
      side: Side
      instrument: Instrument
      quantity: Quantity
      price: Price
  CancelOrder:
    type: X
    direction: inbound
    doc: Shrinks an order.
    acknowledged_by: {OrderCanceled: order_id}
    fields:
      order_id: OrderId
      quantity: {type: Quantity, doc: What should remain. Zero takes the whole order away.}
  OrderAccepted:
    type: A
    direction: outbound
    doc: The order is live.
    fields:
      timestamp: Timestamp
      order_id: OrderId
      side: Side
      instrument: Instrument
      quantity: Quantity
      price: Price
      order_number: {type: u64, doc: The id that the trading system gave the order.}
  OrderRejected:
    type: R
    direction: outbound
    doc: The order was refused.
    fields:
      timestamp: Timestamp
      order_id: OrderId
      reason: RejectReason
  OrderExecuted:
    type: E
    direction: outbound
    doc: Some or all of the order traded.
    fields:
      timestamp: Timestamp
      order_id: OrderId
      quantity: Quantity
      price: Price
      liquidity_flag: LiquidityFlag
      match_number: {type: u32, doc: Both sides of a trade get the same number.}
  OrderCanceled:
    type: X
    direction: outbound
    doc: Some or all of the order was withdrawn.
    fields:
      timestamp: Timestamp
      order_id: OrderId
      canceled_quantity: Quantity
      reason: CancelReason
  BrokenTrade:
    type: B
    direction: outbound
    doc: An earlier trade no longer stands.
    fields:
      timestamp: Timestamp
      order_id: OrderId
      match_number: u32
      reason: BreakReason

book:
  own_orders: true
  order_ids: feed
  unique_order_ids: true
  time_origin: midnight
  common: {instrument: instrument, time: timestamp, order: order_id}
  messages:
    EnterOrder: {event: send, side: side, price: price, quantity: quantity}
    OrderAccepted: {event: add, side: side, price: price, quantity: quantity}
    OrderRejected: {event: reject}
    OrderExecuted: {event: execute, price: price, quantity: quantity, trade: match_number}
    OrderCanceled: {event: reduce, quantity: canceled_quantity}
    BrokenTrade: {event: bust, trade: match_number}
