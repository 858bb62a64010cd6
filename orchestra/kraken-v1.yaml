wirebook: 2
title: Kraken websocket, version 1
doc: The public book and trade channels. Data messages are arrays, and the rest are objects.
extends: recording
files: ["kraken*"]

types:
  Seconds: {type: Number, unit: s, since: epoch}

codes:
  Side: {type: text, doc: The taker's side., values: {b: Buy, s: Sell}}

components:
  Channel:
    channel_id: {type: int, at: 0}
    pair: {type: text, at: -1}
  Book:
    channel: Channel
    depth: {type: u32, at: -2, starts: book-, doc: The subscribed depth.}

messages:
  BookUpdate:
    doc: It has one object, or one for each side.
    fields:
      book: Book
      asks:
        <<: &levels
          positional: true
          entry: LevelEntry
          fields:
            level: Level
            changed: Seconds
            republished: {type: text, optional: true, doc: "An r, if the level has only come back into view."}
        optional: true
        at: [1.a, 2.a]
      bids: {<<: *levels, optional: true, at: [1.b, 2.b]}
      checksum: {type: u32, quoted: true, at: [1.c, 2.c]}
  BookSnapshot:
    fields: {book: Book, asks: {<<: *levels, at: 1.as}, bids: {<<: *levels, at: 1.bs}}
  Trades:
    fields:
      channel: Channel
      name: {type: text, at: -2, constant: trade}
      trades:
        at: 1
        positional: true
        entry: TradeEntry
        fields: {price: Number, size: Number, traded: Seconds, side: Side, order_type: text, misc: text}
  Ticker: {partial: true, fields: {channel: Channel, name: {type: text, at: -2, constant: ticker}}}
  Spread: {partial: true, fields: {channel: Channel, name: {type: text, at: -2, constant: spread}}}
  Candle: {partial: true, fields: {channel: Channel, minutes: {type: u32, at: -2, starts: ohlc-}}}
  Event:
    doc: A heartbeat, a status, or the answer to a request.
    when: event in {"heartbeat", "systemStatus", "subscriptionStatus", "pong", "error"}
    partial: true
    fields: {event: text}

book:
  starts_incomplete: true
  checksum: {depth: 10, first: ask, numbers: digits}
  common: {instrument: pair, time: [received, changed, traded], venue_time: [changed, traded]}
  messages:
    BookSnapshot:
      - {event: snapshot}
      - &asks {each: asks, do: {event: set_level, side: ask, price: price, quantity: size}}
      - &bids {each: bids, do: {event: set_level, side: bid, price: price, quantity: size}}
    BookUpdate: [*asks, *bids, {event: crop, depth: depth}, {event: checksum, value: checksum}]
    Trades: {each: trades, do: {event: trade, price: price, quantity: size, side: side == ^Sell}}
