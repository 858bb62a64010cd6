wirebook: 2
title: Tardis.dev order book CSV
doc: The incremental_book_L2, book_snapshot_5 and book_snapshot_25 data sets of Tardis.dev.
encoding: delimited
files: ["*incremental_book_L2*.csv", "*book_snapshot_*.csv"]

types:
  Timestamp: {type: i64, unit: us, since: epoch}

codes:
  Side: {type: text, values: {bid: Bid, ask: Ask}}

components:
  Source:
    exchange: text
    symbol: text
    timestamp: {type: Timestamp, doc: The exchange's time.}
    local_timestamp: {type: Timestamp, doc: When the message arrived. The rows of one message share it.}

messages:
  LevelUpdate:
    doc: The total at one price. Zero removes the level.
    fields: {source: Source, is_snapshot: bool, side: Side, price: decimal, amount: decimal}
  BookSnapshot:
    doc: The best levels of both sides.
    fields:
      source: Source
      levels:
        spread: true
        entry: Level
        fields:
          ask_price: {type: decimal, optional: true, column: "asks[{0}].price"}
          ask_amount: {type: decimal, optional: true, column: "asks[{0}].amount"}
          bid_price: {type: decimal, optional: true, column: "bids[{0}].price"}
          bid_amount: {type: decimal, optional: true, column: "bids[{0}].amount"}

book:
  starts_incomplete: true
  layer_name: exchange
  same_update: local_timestamp
  common: {instrument: symbol, layer: exchange, time: local_timestamp, venue_time: timestamp}
  messages:
    LevelUpdate:
      - {when: is_snapshot, event: snapshot}
      - {event: set_level, side: side, price: price, quantity: amount}
    BookSnapshot:
      - {event: snapshot, begins: true}
      - each: levels
        do:
          - {when: exists bid_price, event: set_level, side: bid, price: bid_price, quantity: bid_amount}
          - {when: exists ask_price, event: set_level, side: ask, price: ask_price, quantity: ask_amount}
