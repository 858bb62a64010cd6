wirebook: 2
title: IEX DEEP+ 1.0
doc: Every displayed order on IEX, and its trades.
extends: parts/iex.yaml
files: ["*_DPLS1.0.pcap"]
framing: {packet: {header: {protocol: {type: u16, constant: 0x8005}}}}

codes:
  Side: {type: char, values: {8: Buy, 5: Sell}}
  ModifyFlags: {type: u8, bits: {0: KeepsPriority}}

messages:
  AddOrder:
    type: a
    length: 38
    doc: An order joins the book.
    fields: {side: Side, subject: Subject, order_id: u64, size: u32, price: Price}
  OrderModify:
    type: M
    length: 38
    doc: An order's new size and price.
    fields: {flags: ModifyFlags, subject: Subject, order_id: u64, size: u32, price: Price}
  OrderDelete:
    type: R
    length: 26
    doc: An order leaves the book.
    fields: {reserved: reserved(1), subject: Subject, order_id: u64}
  OrderExecuted:
    type: L
    length: 46
    doc: A displayed order has traded, perhaps at another price than it showed.
    fields: {conditions: SaleConditions, subject: Subject, order_id: u64, size: u32, price: Price, trade_id: u64}
  ClearBook:
    type: C
    length: 18
    doc: All of a security's orders leave the book.
    fields: {reserved: reserved(1), subject: Subject}

book:
  common: {order: order_id}
  messages:
    AddOrder: {event: add, side: side, price: price, quantity: size}
    OrderModify: {event: modify, price: price, quantity: size, keeps_priority: flags.KeepsPriority}
    OrderDelete: {event: delete}
    OrderExecuted: {event: execute, price: price, quantity: size, trade: trade_id}
    ClearBook: {event: clear}
