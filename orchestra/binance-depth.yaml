wirebook: 2
title: Binance depth, best quotes and trades
doc: Spot and futures websocket streams, combined or raw, with REST depth snapshots.
extends: recording
files: ["binance*"]
encoding:
  discriminator: event
  prefix:
    fields:
      url_symbol: {type: text, doc: The symbol in a REST request.}
    forms:
      symbol_and_more: "https://{}symbol={url_symbol}&{} -> {received:s}: "
      symbol_last: "https://{}symbol={url_symbol} -> {received:s}: "

components:
  Head:
    event: {type: text, at: e}
    event_time: {type: Millis, at: E}
    transaction_time: &transaction_time {type: Millis, optional: true, at: T}
    symbol: {type: text, at: s}
    pair: {type: text, optional: true, at: ps}
  Diff:
    head: Head
    first_id: {type: u64, at: U}
    last_id: {type: u64, at: u}
    previous_id: {type: i64, optional: true, at: pu, doc: "Futures: the last id of the diff before."}
    bids: {<<: &levels {positional: true, entry: LevelEntry, fields: {level: Level}}, at: b}
    asks: {<<: *levels, at: a}
  Top:
    last_id: {type: u64, at: u}
    event: {type: text, optional: true, at: e}
    symbol: {type: text, at: s}
    pair: {type: text, optional: true, at: ps}
    bid: {type: Number, at: b}
    bid_size: {type: Number, at: B}
    ask: {type: Number, at: a}
    ask_size: {type: Number, at: A}
    transaction_time: *transaction_time
    event_time: {type: Millis, optional: true, at: E}
  Deal:
    head: Head
    price: {type: Number, at: p}
    size: {type: Number, at: q}
    buyer_is_maker: {type: bool, at: m}
    best_match: {type: bool, optional: true, at: M}
  Single:
    deal: Deal
    trade_id: {type: i64, at: t}
    buy_order: {type: i64, optional: true, at: b}
    sell_order: {type: i64, optional: true, at: a}
    order_type: {type: text, optional: true, at: X}
  Aggregate:
    deal: Deal
    aggregate_id: {type: i64, at: a}
    first_trade_id: {type: i64, at: f}
    last_trade_id: {type: i64, at: l}

# A combined stream has each message under `data`, and a raw stream has it bare.
messages:
  DepthUpdate: {type: depthUpdate, fields: {stream: &text {type: text, optional: true}, body: {type: Diff, at: [data, .]}}}
  Trade: {type: trade, fields: {stream: *text, body: {type: Single, at: [data, .]}}}
  AggTrade: {type: aggTrade, fields: {stream: *text, body: {type: Aggregate, at: [data, .]}}}
  BookTicker: {fields: {stream: *text, body: {type: Top, at: [data, .]}}}
  Snapshot:
    doc: A REST reply.
    when: exists last_id
    fields:
      last_id: {type: u64, at: lastUpdateId}
      event: {type: text, optional: true, at: e}
      event_time: {type: Millis, optional: true, at: E}
      transaction_time: *transaction_time
      symbol: {type: text, optional: true, at: [symbol, s]}
      pair: *text
      bids: *levels
      asks: *levels
  Other:
    doc: Another stream, such as klines.
    partial: true
    fields: {stream: *text, event: {type: text, at: [data.e, e]}, event_time: {type: Millis, at: [data.E, E]}}
  Reply: {doc: The answer to a request on the socket., partial: true, fields: {id: text}}

book:
  starts_incomplete: true
  common: {instrument: symbol, time: [received, event_time], venue_time: [transaction_time, event_time]}
  messages:
    DepthUpdate:
      - {event: sequence, first: first_id, last: last_id, previous: previous_id}
      - {each: bids, do: {event: set_level, side: bid, price: price, quantity: size}}
      - {each: asks, do: {event: set_level, side: ask, price: price, quantity: size}}
      - when: symbol != $symbol
        do:
          - {remember: several, value: true}
          # The snapshot that was given to the first symbol may as well have been this one's.
          - when: symbol != $guessed and last_id - $guessed_id between -1000000 and 1000000
            do: [{event: lost, instrument: $guessed}, {remember: guessed}]
      - {remember: symbol, value: symbol}
      - {remember: id, value: last_id}
    # One that names no symbol belongs to the only one so far, if its id is near that one's.
    Snapshot:
      - remember: owner
        value: [symbol, url_symbol, {when: "!exists $several and last_id - $id between -1000000 and 1000000", value: $symbol}]
      - {when: "!exists $owner", event: bad, why: 'it names no symbol; add a "symbol" key to it'}
      - when: exists $owner
        do:
          - {when: "!exists symbol and !exists url_symbol", do: [{remember: guessed, value: $owner}, {remember: guessed_id, value: last_id}]}
          - {event: snapshot, instrument: $owner, as_of: last_id, compare: 20}
          - {each: bids, do: {event: set_level, instrument: $owner, side: bid, price: price, quantity: size}}
          - {each: asks, do: {event: set_level, instrument: $owner, side: ask, price: price, quantity: size}}
    BookTicker: {event: check_top, as_of: last_id, bid_price: bid, bid_quantity: bid_size, ask_price: ask, ask_quantity: ask_size}
    Trade: {event: trade, trade: trade_id, price: price, quantity: size, side: buyer_is_maker, when: size > 0}
    AggTrade: {event: trade, trade: aggregate_id, price: price, quantity: size, side: buyer_is_maker}
