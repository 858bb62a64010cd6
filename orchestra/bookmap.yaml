wirebook: 2
name: bookmap
title: Bookmap orders, as plain text
doc: The life of one trader's orders, an event to a line.
encoding:
  kind: delimited
  header: false
  type: char
  terminator: ";"
  keeps_spelling: true
  first: FormatVersion
  opening: ["!BOOKMAP_FORMAT_V1", "!DO_NOT_UPDATE_AFTER_EXECUTION"]
files: ["*bookmap*"]

types:
  Price: {type: decimal, exponents: true}
  MaybePrice: {type: Price, absent: NaN}
  Bit: {type: bool, truth: [1, 0]}
  Size: {type: int, min: 0}

components:
  Event:
    date: date
    time: {type: compact-time, doc: In UTC.}
    subsecond:
      type: decimal
      exponents: true
      min: 0
      max: 0.99999999999999999999
      doc: The fraction of a second.
    order_id: identifier
  Stop:
    stop_price: MaybePrice
    stop_triggered: {type: Bit, optional: true}

messages:
  FormatVersion:
    starts: "!BOOKMAP_FORMAT_V"
    doc: The first line of a file.
    fields: {version: {type: int, min: 1, max: 1}}
    require: {that: version == 1, else: "version {version} is not supported; expected 1"}
  Option:
    starts: "!"
    doc: A further line of the header.
    fields: {name: text}
  Comment:
    starts: "#"
    doc: A note for people.
    fields: {text: text}
  SendOrder:
    type: S
    doc: A new order. For an id that is live, it restates the order.
    fields:
      event: Event
      instrument: text
      is_bid: Bit
      limit_price: {type: MaybePrice, doc: Absent for a market order.}
      stop: {type: Stop, optional: true}
      size: Size
  UpdateOrder:
    type: U
    doc: An order's price or size changes.
    fields:
      event: Event
      limit_price: {type: MaybePrice, doc: Zero or absent for a move to market.}
      stop: {type: Stop, optional: true}
      size: {type: Size, doc: What remains.}
  CancelOrder:
    type: C
    doc: What remains of an order is withdrawn.
    fields: {event: Event}
  Execution:
    type: E
    doc: Some or all of an order trades.
    fields:
      event: Event
      price: Price
      size: Size
  Fill:
    type: F
    doc: An order is complete.
    fields: {event: Event}

book:
  own_orders: true
  restates_orders: true
  float_noise: true
  order_ids: feed
  common:
    instrument: instrument
    order: order_id
    # Digits past the nanosecond are dropped.
    time: date + time + (subsecond - subsecond % 0.000000001) * 1000000000
  messages:
    SendOrder:
      event: add
      side: is_bid
      price: limit_price
      quantity: size
      rests: exists limit_price and (stop_triggered == true or !exists stop_price)
    UpdateOrder:
      - event: modify
        when: limit_price != 0
        price: limit_price
        quantity: size
        rests: stop_triggered == true or !exists stop_price
      - {event: modify, when: "!(limit_price != 0)", quantity: size, rests: false}
    CancelOrder: {event: delete}
    Execution: {event: execute, price: price, quantity: size}
    Fill: {event: filled}
