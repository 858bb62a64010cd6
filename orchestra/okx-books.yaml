wirebook: 2
title: OKX version 5 books and trades
doc: The public depth channels, and the trades channel.
extends: recording
files: ["okx*"]
encoding: {discriminator: action}

types:
  Time: {type: Millis, quoted: true}
  Count: {type: int, quoted: true}

codes:
  Side: {type: text, doc: The taker's side., values: {buy: Buy, sell: Sell}}

components:
  Book:
    channel: {type: text, at: arg.channel}
    instrument: {type: text, at: arg.instId}
    data:
      entry: BookEntry
      fields:
        instId: {type: text, optional: true}
        asks: &levels
          positional: true
          entry: LevelEntry
          fields: {level: Level, liquidated: {type: Count, optional: true}, orders: {type: Count, optional: true}}
        bids: *levels
        ts: Time
        checksum: {type: i32, optional: true}
        prevSeqId: {type: i64, optional: true}
        seqId: {type: i64, optional: true}

messages:
  Snapshot: {type: snapshot, fields: {action: text, book: Book}}
  Update: {type: update, fields: {action: text, book: Book}}
  Top: {doc: "The best levels, whole.", when: 'channel in {"books5", "bbo-tbt"} and exists data', fields: {book: Book}}
  Trades:
    fields:
      channel: {type: text, at: arg.channel, constant: trades}
      instrument: {type: text, at: arg.instId}
      data:
        entry: TradeEntry
        fields:
          instId: text
          tradeId: text
          px: Number
          sz: Number
          side: Side
          ts: Time
          count: {type: Count, optional: true}
          source: {type: text, optional: true}
          seqId: {type: i64, optional: true}
  Other:
    doc: Another channel, such as tickers, or the answer to a subscription.
    partial: true
    fields:
      event: {type: text, optional: true}
      channel: {type: text, at: arg.channel}
      instrument: {type: text, optional: true, at: arg.instId}
  Error: {partial: true, fields: {event: text, code: text, msg: text}}
  Pong: {starts: pong}

book:
  starts_incomplete: true
  layer_name: channel
  checksum: {depth: 25, alternate: true, separator: ":"}
  common: {instrument: instrument, time: [received, ts], venue_time: ts}
  messages:
    Snapshot:
      each: data
      do:
        - {event: snapshot, scope: book, as_of: seqId, reset: true}
        - &asks {each: asks, do: {event: set_level, side: ask, price: price, quantity: size, orders: orders}}
        - &bids {each: bids, do: {event: set_level, side: bid, price: price, quantity: size, orders: orders}}
        - &check {event: checksum, value: checksum, when: checksum != 0}
    Update:
      each: data
      do:
        - {event: sequence, scope: book, last: seqId, previous: prevSeqId, reset: seqId < prevSeqId, when: exists seqId}
        - *asks
        - *bids
        - *check
    Top:
      each: data
      do:
        - {event: snapshot, layer: channel}
        - {each: asks, do: {event: set_level, layer: channel, side: ask, price: price, quantity: size, orders: orders}}
        - {each: bids, do: {event: set_level, layer: channel, side: bid, price: price, quantity: size, orders: orders}}
    Trades: {each: data, do: {event: trade, trade: tradeId, price: px, quantity: sz, side: side == ^Sell}}
