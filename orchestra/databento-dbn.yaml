wirebook: 2
title: Databento Binary Encoding
doc: Databento's DBN files, in versions 1 to 3.
extends: parts/databento.yaml
encoding: {kind: binary, byte_order: little, type: u8, surplus: keep, preamble: [Metadata]}
framing:
  name: dbn
  header: {words: u8}
  length: {field: words, unit: 4}
  preamble_length: {field: length, add: 8}
files: ["*.dbn"]

types:
  Timestamp: {type: u64, unit: ns, since: epoch, absent: 18446744073709551615}
  Price: {type: i64, scale: 9, absent: 9223372036854775807}
  ShortSymbol: {type: text(22), pad: nul}
  Symbol: {type: text(71), pad: nul}

codes:
  SymbolType: {type: u8, open: true, values: {0: InstrumentId, 1: RawSymbol, 3: Continuous, 4: Parent, 255: Mixed}}
  StatusAction:
    type: u16
    open: true
    values: {0: NoChange, 1: PreOpen, 2: PreCross, 3: Quoting, 4: Cross, 5: Rotation, 6: NewPriceIndication, 7: Trading,
             8: Halt, 9: Pause, 10: Suspend, 11: PreClose, 12: Close, 13: PostClose, 14: SsrChange, 15: NotAvailable}

components:
  Header:
    publisher_id: u16
    instrument_id: u32
    ts_event: {type: Timestamp, doc: When the venue's matching engine acted.}
  Sent:
    ts_out: {type: u64, unit: ns, since: epoch, trailing: true, doc: "When the live gateway sent it, if that was asked for."}
  Event: {price: Price, size: u32, action: Action, side: Side, flags: Flags, depth: u8, ts_recv: Timestamp, ts_in_delta: i32, sequence: u32}
  Level: {bid_px: Price, ask_px: Price, bid_sz: u32, ask_sz: u32, bid_ct: u32, ask_ct: u32}
  Best: {bid_px: Price, ask_px: Price, bid_sz: u32, ask_sz: u32, bid_pb: u16, reserved: reserved(2), ask_pb: u16, reserved_2: reserved(2)}
  Interval: {price: Price, size: u32, reserved: reserved(1), side: Side, flags: Flags, reserved_2: reserved(1), ts_recv: Timestamp,
             reserved_3: reserved(4)}
  Names: {stype_in_symbol: Symbol, stype_out: u8, stype_out_symbol: Symbol, start_ts: Timestamp, end_ts: Timestamp}
  Undecoded: {header: Header, body: {type: bytes, min_length: 48, doc: "The rest, as it is."}}
  Version1:
    reserved_v1: reserved(51)
    symbols_v1: &names_v1 {count: u32, entry: NameV1, fields: {symbol: ShortSymbol}}
    partial_v1: *names_v1
    not_found_v1: *names_v1
    mappings_v1:
      count: u32
      fields: {raw_symbol: ShortSymbol, intervals: {count: u32, fields: {start_date: u32, end_date: u32, symbol: ShortSymbol}}}
  Version2:
    symbol_length: {type: u16, min: 71, max: 71}
    reserved: reserved(57)
    symbols: &names {count: u32, entry: Name, fields: {symbol: Symbol}}
    partial: *names
    not_found: *names
    mappings:
      count: u32
      fields: {raw_symbol: Symbol, intervals: {count: u32, fields: {start_date: u32, end_date: u32, symbol: Symbol}}}

messages:
  Metadata:
    doc: Opens a file. It says what was asked for, and which id each symbol had on which days.
    fields:
      magic: {type: text(3), constant: DBN}
      version: {type: u8, min: 1, max: 3}
      length: u32
      dataset: {type: text(16), pad: nul}
      schema: {type: u16, absent: 65535}
      start: Timestamp
      end: Timestamp
      limit: u64
      record_count: {type: u64, when: version == 1}
      stype_in: SymbolType
      stype_out: SymbolType
      has_ts_out: bool
      version_1: {type: Version1, when: version == 1}
      version_2: {type: Version2, when: version >= 2}
      padding: bytes
  Mbo:
    type: 0xA0
    doc: Something has happened to an order.
    fields: {header: Header, order_id: u64, price: Price, size: u32, flags: Flags, channel_id: u8, action: Action, side: Side,
             ts_recv: Timestamp, ts_in_delta: i32, sequence: u32, sent: Sent}
  Trade: {type: 0x00, doc: A trade., fields: {header: Header, event: Event, sent: Sent}}
  Mbp1:
    type: 0x01
    doc: An event, with the best bid and offer. TBBO has these too.
    fields: {header: Header, event: Event, levels: {count: 1, entry: BidAskPair, fields: {level: Level}}, sent: Sent}
  Mbp10:
    type: 0x0A
    doc: An event, with the ten best levels.
    fields: {header: Header, event: Event, levels: {count: 10, entry: BidAskPair, fields: {level: Level}}, sent: Sent}
  Cmbp1:
    type: 0xB1
    doc: An event, with the best bid and offer of all venues.
    fields: &consolidated
      {header: Header, price: Price, size: u32, action: Action, side: Side, flags: Flags, reserved: reserved(1), ts_recv: Timestamp,
       ts_in_delta: i32, reserved_2: reserved(4), levels: &best {count: 1, entry: ConsolidatedPair, fields: {best: Best}}, sent: Sent}
  Tcbbo: {type: 0xC2, doc: "A trade, with the best bid and offer of all venues before it.", fields: *consolidated}
  Bbo1s:
    type: 0xC3
    doc: The best bid and offer at the end of a second.
    fields: &sampled
      {header: Header, interval: Interval, sequence: u32, levels: {count: 1, entry: BidAskPair, fields: {level: Level}}, sent: Sent}
  Bbo1m: {type: 0xC4, doc: The same for a minute., fields: *sampled}
  Cbbo1s:
    type: 0xC0
    doc: The best bid and offer of all venues at the end of a second.
    fields: &sampled_consolidated {header: Header, interval: Interval, reserved_4: reserved(4), levels: *best, sent: Sent}
  Cbbo1m: {type: 0xC1, doc: The same for a minute., fields: *sampled_consolidated}
  Status:
    type: 0x12
    doc: An instrument's trading status.
    fields: {header: Header, ts_recv: Timestamp, action: StatusAction, reason: u16, trading_event: u16, is_trading: char,
             is_quoting: char, is_short_sell_restricted: char, reserved: reserved(7), sent: Sent}
  SymbolMapping:
    type: 0x16
    doc: Names an instrument in a live session. In version 1, the first byte is a symbol's, and the rest is not decoded.
    fields:
      header: Header
      stype_in: u8
      names: {type: Names, when: stype_in < 32 or stype_in == 255}
      body_v1: {type: bytes(63), when: stype_in >= 32 and stype_in != 255}
      sent: Sent
  Ohlcv1s: {type: 0x20, fields: &bar {header: Header, open: Price, high: Price, low: Price, close: Price, volume: u64, sent: Sent}}
  Ohlcv1m: {type: 0x21, fields: *bar}
  Ohlcv1h: {type: 0x22, fields: *bar}
  Ohlcv1d: {type: 0x23, fields: *bar}
  OhlcvEod: {type: 0x24, fields: *bar}
  Ohlcv: {type: 0x11, fields: *bar}
  Definition: {type: 0x13, fields: &undecoded {record: Undecoded}}
  Imbalance: {type: 0x14, fields: *undecoded}
  GatewayError: {type: 0x15, fields: *undecoded}
  GatewayNotice: {type: 0x17, fields: *undecoded}
  Statistic: {type: 0x18, fields: *undecoded}
  Tbbo: {type: 0xC5, fields: *undecoded}

book:
  common: {instrument: instrument_id}
  messages:
    Metadata:
      - each: mappings
        do: &intervals
          each: intervals
          do:
            - {remember: id, lasts: message, value: [{when: stype_out == ^InstrumentId, value: symbol}, raw_symbol]}
            - {remember: name, lasts: message, value: [{when: stype_out == ^InstrumentId, value: raw_symbol}, symbol]}
            # An id that means several symbols within one file keeps its number for a name.
            - {remember: name, lasts: message, when: "$earlier_name[$id] != $name", value: $id}
            - {remember: earlier_name, per: $id, lasts: message, value: $name}
            - {when: symbol != "", event: define, instrument: $id, symbol: $name}
      - {each: mappings_v1, do: *intervals}
    SymbolMapping: {when: exists stype_out_symbol, event: define, symbol: stype_out_symbol}
    Status: {when: "!(action in {^NoChange, ^SsrChange})", event: status, status: action}
