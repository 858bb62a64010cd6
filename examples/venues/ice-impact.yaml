wirebook: 2
title: ICE iMpact 1.1.24 to 1.1.33
doc: >
  The multicast messages that real packets confirm. Prices stay as the integers on the wire, since
  their decimals are in product definitions, which come over another connection.
partial: true
encoding: {kind: binary, type: char}

framing:
  name: impact
  header: {kind: char, body_length: u16}
  type: kind
  length: {field: body_length, add: 3}
  packet:
    header:
      session: u16
      packet_number: u32
      count: u16
      sent: {type: i64, unit: ms, since: epoch}
    count: count
    sequence: packet_number
    counts: packets
    session: session

types:
  Time: {type: i64, unit: ms, since: epoch}
  YesNo: {type: char, pattern: "[YN]"}
  Symbol: {type: text(35), pad: nul}

codes:
  Side: {type: char, values: {1: Bid, 2: Offer}}
  Edge: {type: char, values: {S: Start, E: End}}

components:
  Order:
    market: i32
    order_id: i64
    order_sequence: i16
    side: Side
    price: i64
    quantity: i32
    is_implied: YesNo
    is_rfq: YesNo
    entered: Time
  Volumes: {volume: i32, block_volume: i32, efs_volume: i32, efp_volume: i32}
  Leg:
    market: i32
    underlying_market: i32
    ratio: i16
    side: char
    strategy_code: {type: i16, trailing: true}
    quantity_numerator: i32
    quantity_denominator: i32
    price_numerator: i32
    price_denominator: i32
  Hedge:
    market: i32
    security_type: char
    side: char
    price: i64
    price_decimals: char
    delta: i16
    strategy_code: {type: i16, trailing: true}

messages:
  BundleMarker: {type: T, doc: The messages between a start and an end are one update., fields: {edge: Edge}}
  AddOrModifyOrder:
    type: E
    fields:
      order: Order
      flags: u8
      within_millisecond: i32
      modified: {type: i64, unit: ns, since: epoch, trailing: true}
  DeleteOrder:
    type: F
    fields: {market: i32, order_id: i64, time: Time, within_millisecond: i32}
  Trade:
    type: G
    fields:
      market: i32
      trade_id: i64
      is_system_priced_leg: YesNo
      price: i64
      quantity: i32
      off_market: char
      time: Time
      system_priced_leg_type: char
      is_implied_spread_at_open: YesNo
      is_adjusted: YesNo
      aggressor: char
      flags: u8
      off_market_type: {type: text(3), pad: nul}
      within_millisecond: i32
  AddPriceLevel:
    type: t
    fields:
      market: i32
      side: Side
      position: u8
      price: i64
      quantity: i32
      orders: i16
      implied_quantity: i32
      implied_orders: i16
  MarketSnapshot:
    type: C
    fields:
      market: i32
      market_type: i16
      status: char
      volumes: Volumes
      open_interest: i32
      opening_price: i64
      settlement_as_deal_price: i64
      high: i64
      low: i64
      vwap: i64
      book_entries: i32
      last_price: i64
      last_quantity: i32
      last_trade_time: Time
      settlement_time: Time
      last_packet_number: i32
      pad: reserved(2)
      open_interest_date: {type: text(10), pad: nul}
      is_settlement_official: YesNo
      settlement: i64
      has_previous_settlement: YesNo
      previous_settlement: i64
  SnapshotOrder: {type: D, fields: {order: Order, within_millisecond: i32}}
  MarketStatistics:
    type: J
    fields: {market: i32, volumes: Volumes, high: i64, low: i64, vwap: i64, time: Time}
  MarketStateChange: {type: K, fields: {market: i32, status: char, time: Time}}
  OpenPrice: {type: N, fields: {market: i32, price: i64, time: Time}}
  PreOpenPrice:
    type: g
    fields: {market: i32, price: i64, time: Time, has_volume: YesNo, volume: i32}
  SpecialFields:
    type: b
    fields:
      special: {tagged: {tag: u8, length: u16}, count: u8}
      all_or_none: {type: YesNo, tag: 6}
  NewOptionsStrategy:
    type: U
    fields:
      market: i32
      underlying_market: i32
      symbol: Symbol
      status: char
      order_price_decimals: char
      price_increment: i32
      quantity_increment: i32
      least_quantity: i32
      legs: {count: u8, fields: {leg: {type: Leg, prefix: u8, length_counts_itself: true}}}
      hedges: {count: u8, fields: {hedge: {type: Hedge, prefix: u8, length_counts_itself: true}}}
      security_subtype: i16
      is_block_only: YesNo
      strategy_symbol: {type: text(18), pad: nul}
      allows_good_till: YesNo
      is_mifid_regulated: {type: YesNo, trailing: true}
      deal_price_decimals: char
      settlement_decimals: char
      unit_quantity_decimals: char
      is_test: YesNo
      longer_symbol: Symbol
      suppresses_leg_deals: YesNo

book:
  restates_orders: true
  more: $in_bundle == 1
  common: {instrument: market, order: order_id, time: header.sent}
  messages:
    BundleMarker:
      - {when: edge == ^Start, remember: in_bundle, value: 1}
      - {when: edge == ^End, remember: in_bundle, value: 0}
    AddOrModifyOrder: &add {event: add, side: side, price: price, quantity: quantity}
    SnapshotOrder: *add
    DeleteOrder: {event: delete}
    Trade: {event: trade, price: price, quantity: quantity, trade: trade_id}
    MarketStateChange: {event: status, status: status}
