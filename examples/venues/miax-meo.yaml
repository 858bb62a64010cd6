wirebook: 2
title: MIAX Pearl equities, order entry 2.6
doc: The messages that real packets confirm, in ESesM frames. Logins are left out.
partial: true
encoding: {kind: binary, byte_order: little, type: text(2)}
directions: [outbound, inbound]

framing:
  name: esesm
  header:
    length: u16
    kind: char
    number: {type: u64, when: kind == 's'}
    engine: {type: u8, when: kind == 's', doc: Each matching engine numbers its own messages.}
  length: {field: length, add: 2}
  type: kind
  sequence: number
  channel: engine
  carriers: {s: outbound, U: any}
  messages:
    ServerHeartbeat: {type: 0, direction: outbound, role: heartbeat}
    ClientHeartbeat: {type: 1, direction: inbound, role: heartbeat}
    SynchronizationComplete: {type: c, direction: outbound, fields: {engine: u8}}

types:
  Time: {type: u64, unit: ns, since: epoch}
  Price: {type: i64, scale: 6}
  Id: {type: text(20), pad: nul}

components:
  Terms:
    client_order_id: Id
    symbol_id: u32
    price: Price
    size: u32
    instructions: u16
    time_in_force: char
    order_type: char
    price_sliding: char
    self_trade_protection: u8
    protection_group: char
    routing: u8
    trading_collar: Price
    capacity: char
    account: {type: text(16), pad: nul}
    clearing_account: {type: text(4), pad: nul}
    least_quantity: u32
    max_floor: u32
    display_range: u32
    peg_offset: Price
    locate_account: {type: text(4), pad: nul}
    purge_group: char

messages:
  NewOrder:
    type: N1
    direction: inbound
    fields: {unused: reserved(8), mpid: text(4), terms: Terms, pad: reserved(19)}
  CancelOrder:
    type: CO
    direction: inbound
    fields:
      unused: reserved(8)
      mpid: text(4)
      client_order_id: Id
      original_client_order_id: Id
      symbol_id: u32
      pad: reserved(10)
  SystemState:
    type: SN
    direction: outbound
    fields: {time: Time, version: text(8), session_id: u8, status: char, pad: reserved(8)}
  SymbolUpdate:
    type: SU
    direction: outbound
    fields:
      time: Time
      symbol_id: u32
      ticker: text(11)
      unused: reserved(1)
      is_test: char
      for_future_use: u8
      lot_size: u32
      opens: text(8)
      closes: text(8)
      primary_market: char
      pad: reserved(12)
  NewOrderNotification:
    type: O1
    direction: outbound
    fields:
      time: Time
      mpid: text(4)
      order_id: u64
      terms: Terms
      original_capacity: char
      pad: reserved(18)
  OrderPriceUpdate:
    type: PU
    direction: outbound
    fields: {time: Time, symbol_id: u32, order_id: u64, working_price: Price, nbbo: char, pad: reserved(9)}
  CancelOrderResponse:
    type: CR
    direction: outbound
    fields:
      time: Time
      mpid: text(4)
      client_order_id: Id
      original_client_order_id: Id
      symbol_id: u32
      order_id: u64
      leaves: u32
      status: char
      pad: reserved(10)
  CancelOrReduceNotification:
    type: XN
    direction: outbound
    fields:
      time: Time
      mpid: text(4)
      client_order_id: Id
      symbol_id: u32
      order_id: u64
      leaves: u32
      reason: char
      last_price: Price
      last_size: u32
      pending_cancel_status: char
      pending_reject_reason: char
      pad: reserved(8)
