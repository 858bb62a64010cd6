wirebook: 2
title: Bybit version 5 order books and trades
doc: The public orderbook and publicTrade topics, as sent and as in Bybit's historical files.
extends: recording
files: ["bybit*", "*_ob*.data"]

codes:
  Side: {type: text, doc: The taker's side., values: {Buy: Buy, Sell: Sell}}

components:
  Book:
    book_topic: {type: text, at: topic, starts: orderbook., doc: The depth and the symbol.}
    ts: Millis
    symbol: {type: text, at: data.s}
    bids: {<<: &levels {positional: true, entry: LevelEntry, fields: {level: Level}}, at: data.b}
    asks: {<<: *levels, at: data.a}
    update_id: {type: u64, at: data.u}
    cross_sequence: {type: u64, optional: true, at: data.seq}
    cts: {type: Millis, optional: true, doc: The matching engine's time.}

messages:
  Delta: {fields: {type: {type: text, constant: delta}, book: Book}}
  Snapshot: {fields: {type: {type: text, constant: snapshot}, book: Book}}
  Trades:
    fields:
      topic: {type: text, starts: publicTrade.}
      type: text
      ts: Millis
      data:
        entry: TradeEntry
        fields:
          traded: {type: Millis, at: T}
          symbol: {type: text, at: s}
          side: {type: Side, at: S}
          size: {type: Number, at: v}
          price: {type: Number, at: p}
          tick_direction: {type: text, optional: true, at: L}
          trade_id: {type: text, at: i}
          is_block: {type: bool, optional: true, at: BT}
          is_retail: {type: bool, optional: true, at: RPI}
          cross_sequence: {type: u64, optional: true, at: seq}
  Ticker: {partial: true, fields: {topic: {type: text, starts: tickers.}}}
  Candle: {partial: true, fields: {topic: {type: text, starts: kline.}}}
  Reply: {doc: The answer to a request., partial: true, fields: {op: text, conn_id: text}}

book:
  starts_incomplete: true
  layer_name: topic # each depth has its own snapshots and numbers
  common: {instrument: symbol, layer: book_topic, time: [received, ts], venue_time: [traded, cts, ts]}
  messages:
    Snapshot:
      - {event: snapshot, scope: book, as_of: update_id, reset: true}
      - &bids {each: bids, do: {event: set_level, side: bid, price: price, quantity: size}}
      - &asks {each: asks, do: {event: set_level, side: ask, price: price, quantity: size}}
    Delta: [{event: sequence, scope: book, last: update_id}, *bids, *asks]
    Trades: {each: data, do: {event: trade, trade: trade_id, price: price, quantity: size, side: side == ^Sell, off_book: is_block}}
