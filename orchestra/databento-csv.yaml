wirebook: 2
title: Databento CSV
doc: Databento's order, level, quote and trade schemas as CSV, with raw or pretty prices and times.
extends: parts/databento.yaml
encoding: {kind: delimited, discriminator: rtype}
files: ["*.mbo.csv", "*.mbp-1.csv", "*.mbp-10.csv", "*.tbbo.csv", "*.*bbo-1?.csv", "*.cmbp-1.csv", "*.tcbbo.csv", "*.trades.csv"]

types:
  Timestamp: {type: u64, unit: ns, since: epoch, pretty: true, absent: 18446744073709551615}
  Price: {type: i64, scale: 9, pretty: true, absent: 9223372036854775807}

components:
  Row:
    ts_recv: {type: Timestamp, doc: When Databento received it.}
    ts_event: {type: Timestamp, doc: When the venue's matching engine acted.}
    rtype: u8
    publisher_id: u16
    instrument_id: u32
    side: {type: Side, doc: "In a trade, the aggressor's."}
    price: Price
    size: u32
    flags: Flags
    ts_out: {type: Timestamp, optional: true}
    symbol: {type: text, optional: true}
    row: {type: int, optional: true, column: [row, ""], doc: The index that a data frame saves.}
  Event: {row: Row, action: Action, ts_in_delta: i32, sequence: u32}
  Quote:
    bid_px: {type: Price, column: "bid_px_{00}"}
    ask_px: {type: Price, column: "ask_px_{00}"}
    bid_sz: {type: u32, column: "bid_sz_{00}"}
    ask_sz: {type: u32, column: "ask_sz_{00}"}
  Level: {quote: Quote, bid_ct: {type: u32, column: "bid_ct_{00}"}, ask_ct: {type: u32, column: "ask_ct_{00}"}}
  Best: {quote: Quote, bid_pb: {type: u16, column: "bid_pb_{00}"}, ask_pb: {type: u16, column: "ask_pb_{00}"}}

messages:
  Mbo:
    type: 160
    doc: Something has happened to an order.
    fields: {event: Event, channel_id: u8, order_id: u64}
  Trade:
    type: 0
    doc: A trade.
    fields: {event: Event, depth: u8}
  Mbp1:
    type: 1
    doc: An event, with the best bid and offer. TBBO has these too.
    fields: &levels
      event: Event
      depth: u8
      order_id: {type: u64, optional: true, doc: Files that were made from MBO may have it.}
      levels: &pairs {spread: true, entry: BidAskPair, fields: {level: Level}}
  Mbp10: {type: 10, doc: "An event, with the ten best levels.", fields: *levels}
  Cmbp1:
    type: 177
    doc: An event, with the best bid and offer of all venues.
    fields: &consolidated {row: Row, action: Action, ts_in_delta: i32, levels: &best {spread: true, entry: ConsolidatedPair, fields: {best: Best}}}
  Tcbbo: {type: 194, doc: "A trade, with the best bid and offer of all venues before it.", fields: *consolidated}
  Bbo1s: {type: 195, doc: The best bid and offer at the end of a second., fields: &sampled {row: Row, sequence: u32, levels: *pairs}}
  Bbo1m: {type: 196, doc: The same for a minute., fields: *sampled}
  Cbbo1s: {type: 192, doc: The best bid and offer of all venues at the end of a second., fields: &sampled_consolidated {row: Row, levels: *best}}
  Cbbo1m: {type: 193, doc: The same for a minute., fields: *sampled_consolidated}

book:
  common: {instrument: [symbol, instrument_id]}
