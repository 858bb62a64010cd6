wirebook: 2
name: ore
title: Ore 1.1
doc: Order book updates for many instruments, as a run of MessagePack arrays.
encoding: {kind: msgpack, type: u8, preamble: [Version, Header], first: Time}
files: ["*.ore"]

types:
  Price: {type: int, also: decimal, doc: Divide it by the instrument's price_tick.}
  Quantity: {type: int, also: decimal, min: 0}
  Tick: {type: int, min: 1}
  OrderId: u64

codes:
  Batch: {type: int, values: {0: Single, 1: Begin, 2: End}}
  Command: {type: int, open: true, values: {67: Clear}}

components:
  Common:
    receive: {type: int, unit: ns, doc: Since the last Time message.}
    vendor_offset: {type: int, unit: ns, doc: How long before receipt the vendor stamped it.}
    vendor_seqno: {type: u64, doc: Zero if the vendor gives none.}
    batch: Batch
    imnt_id: {type: u64, doc: The instrument's index in the header.}

messages:
  Version:
    doc: The version of the format, which opens a file.
    fields:
      major: {type: int, default: 1}
      minor: {type: int, default: 1}
      patch: {type: int, default: 1}
    require:
      that: major == 1 and minor between 0 and 1
      else: "version {major}.{minor}.{patch} is not supported; expected 1.0.x or 1.1.x"
  Header:
    doc: The instruments, in index order.
    bare: true
    fields:
      instruments:
        entry: Instrument
        keyed: true
        fields:
          symbol: text
          price_tick: {type: Tick, optional: true}
          qty_tick: {type: Tick, optional: true}
  Time:
    type: 0
    doc: The second from which later messages count.
    fields:
      receive: {type: int, unit: s, since: epoch}
  OrderAdd:
    type: 1
    doc: An order joins the back of its level.
    fields:
      common: Common
      id: OrderId
      price: Price
      qty: Quantity
      is_bid: bool
  OrderInsert:
    type: 2
    doc: An order joins its level behind those of smaller or equal priority.
    fields:
      common: Common
      id: OrderId
      priority: int
      price: Price
      qty: Quantity
      is_bid: bool
  OrderPosition:
    type: 3
    doc: An order joins its level at a given place, counted from 0.
    fields:
      common: Common
      id: OrderId
      position: u64
      price: Price
      qty: Quantity
      is_bid: bool
  OrderCancel:
    type: 4
    doc: An order shrinks by qty, and keeps its place.
    fields:
      common: Common
      id: OrderId
      qty: Quantity
  OrderDelete:
    type: 5
    doc: An order leaves the book.
    fields:
      common: Common
      id: OrderId
  OrderModify:
    type: 6
    doc: An order gives way to a new one at the back of its level.
    fields:
      common: Common
      id: OrderId
      new_id: OrderId
      new_price: Price
      new_qty: Quantity
  OrderExecuted:
    type: 7
    doc: All that is left of an order trades at its own price.
    fields:
      common: Common
      id: OrderId
  OrderExecutedAtPrice:
    type: 8
    doc: All that is left of an order trades at another price.
    fields:
      common: Common
      id: OrderId
      trade_price: Price
  OrderFill:
    type: 9
    doc: Part of an order trades at its own price.
    fields:
      common: Common
      id: OrderId
      qty: Quantity
  OrderFillAtPrice:
    type: 10
    doc: Part of an order trades at another price.
    fields:
      common: Common
      id: OrderId
      trade_price: Price
      qty: Quantity
  OffBookTrade:
    type: 11
    doc: A trade that involves no order in the book.
    fields:
      common: Common
      trade_price: Price
      qty: Quantity
      decorator: {type: text, max_length: 8, optional: true}
  Status:
    type: 12
    doc: A state whose meaning the writer chooses. It may make no use of id, price and is_bid.
    fields:
      common: Common
      id: OrderId
      price: Price
      state_id: int
      is_bid: bool
  BookControl:
    type: 13
    doc: Sets the book's uncross state, and may empty it.
    fields:
      common: Common
      uncross: {type: int, also: bool}
      command: {type: Command, optional: true}
  LevelSet:
    type: 14
    doc: The total at one price. Zero removes the level.
    fields:
      common: Common
      price: Price
      qty: Quantity
      is_bid: bool
  ProductAnnouncement:
    type: 15
    doc: Defines an instrument index, or changes its ticks from here on.
    fields:
      common: Common
      symbol: text
      price_tick: Tick
      qty_tick: {type: Tick, optional: true}

book:
  needs_definitions: true
  more: batch == ^Begin
  common:
    instrument: imnt_id
    time: $base + receive
    venue_time: $base + receive - vendor_offset
    side: is_bid
  messages:
    Header:
      each: instruments
      do:
        event: define
        instrument: $index
        symbol: symbol
        price_tick: [price_tick, 1]
        quantity_tick: [qty_tick, 1]
    Time: {remember: base, value: receive}
    OrderAdd: {event: add, order: id, price: price, quantity: qty}
    OrderInsert: {event: add, order: id, price: price, quantity: qty, priority: priority}
    OrderPosition: {event: add, order: id, price: price, quantity: qty, position: position}
    OrderCancel: {event: reduce, order: id, quantity: qty}
    OrderDelete: {event: delete, order: id}
    OrderModify: {event: replace, order: id, new_order: new_id, price: new_price, quantity: new_qty}
    OrderExecuted: {event: execute, order: id}
    OrderExecutedAtPrice: {event: execute, order: id, price: trade_price}
    OrderFill: {event: execute, order: id, quantity: qty}
    OrderFillAtPrice: {event: execute, order: id, price: trade_price, quantity: qty}
    OffBookTrade: {event: trade, price: trade_price, quantity: qty, off_book: true}
    Status: {event: status, status: state_id}
    BookControl:
      - {event: clear, when: command == ^Clear}
      - {event: attribute, name: uncross, value: uncross}
    LevelSet: {event: set_level, price: price, quantity: qty}
    ProductAnnouncement:
      {event: define, symbol: symbol, price_tick: price_tick, quantity_tick: [qty_tick, 1]}
