wirebook: 2
title: Coinbase Exchange level2, matches and ticker
doc: The websocket feed's level2 channel, with trades from matches and stated quotes from ticker.
extends: recording
files: ["coinbase*"]
encoding: {discriminator: type}

codes:
  Side: {type: text, values: {buy: Buy, sell: Sell}}

components:
  Product: {type: text, product_id: text}
  Deal:
    product: Product
    trade_id: u64
    maker_order_id: &text {type: text, optional: true}
    taker_order_id: *text
    side: {type: Side, doc: The side of the resting order.}
    size: Number
    price: Number
    sequence: &number {type: u64, optional: true}
    time: iso-timestamp

messages:
  Snapshot:
    type: snapshot
    fields:
      product: Product
      asks: &levels {positional: true, entry: LevelEntry, fields: {level: Level}}
      bids: *levels
      time: &time {type: iso-timestamp, optional: true}
  Update:
    type: l2update
    fields:
      product: Product
      changes: {positional: true, entry: Change, fields: {side: Side, level: Level}}
      time: *time
  Ticker:
    type: ticker
    fields:
      product: Product
      sequence: *number
      price: &decimal {type: Number, optional: true}
      open_24h: *decimal
      volume_24h: *decimal
      low_24h: *decimal
      high_24h: *decimal
      volume_30d: *decimal
      best_bid: Number
      best_bid_size: *decimal
      best_ask: Number
      best_ask_size: *decimal
      side: {type: Side, optional: true}
      time: *time
      trade_id: *number
      last_size: *decimal
  Match: {type: match, fields: {deal: Deal}}
  LastMatch: {type: last_match, doc: The last trade before the subscription., fields: {deal: Deal}}
  Subscriptions: {type: subscriptions, partial: true, fields: {type: text}}
  Heartbeat: {type: heartbeat, partial: true, fields: {product: Product}}
  Status: {type: status, partial: true, fields: {type: text}}
  Error: {type: error, partial: true, fields: {type: text, message: text}}

book:
  starts_incomplete: true
  common: {instrument: product_id, time: [received, time], venue_time: time}
  messages:
    Snapshot:
      - {event: snapshot}
      - {each: bids, do: {event: set_level, side: bid, price: price, quantity: size}}
      - {each: asks, do: {event: set_level, side: ask, price: price, quantity: size}}
    Update: {each: changes, do: {event: set_level, side: side, price: price, quantity: size}}
    Ticker: {event: check_top, as_of_time: time, bid_price: best_bid, ask_price: best_ask, when: exists time}
    Match: {event: trade, trade: trade_id, price: price, quantity: size, side: side}
