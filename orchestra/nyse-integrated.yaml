wirebook: 2
title: NYSE Integrated Feed
doc: Every displayed order on the NYSE group's equity exchanges, in Pillar 2.5 and XDP 2.1.
encoding: {kind: binary, byte_order: little, type: u16, surplus: keep}
framing:
  name: xdp
  length: u16
  length_counts_itself: true
  packet:
    header:
      size: u16
      delivery_flag: {type: u8, default: 11, doc: "11 is an original packet, and 17 to 20 are parts of a refresh."}
      count: u8
      sequence: u32
      send_time: {type: u32, unit: s, since: epoch}
      send_time_ns: {type: u32, unit: ns}
    size: size
    count: count
    sequence: sequence

types:
  Seconds: {type: u32, unit: s, since: epoch}
  Nanoseconds: {type: u32, unit: ns}
  Price: {type: i32, doc: The price times ten to the power of the symbol's price_scale_code.}
  SourceId: {type: text(10), pad: nul}

codes:
  Side: {type: char, values: {B: Buy, S: Sell}}
  Market:
    type: u16
    open: true
    values: {1: Nyse, 3: Arca, 4: ArcaOptions, 5: Bonds, 8: AmericanOptions, 9: American, 10: National, 11: Texas}
  SecurityState:
    type: char
    values: {4: Halted, 5: Resumed, 6: Suspended, A: ShortSaleRestricted, C: ShortSaleStillRestricted, D: ShortSaleUnrestricted,
             P: PreOpening, B: AcceptingOrders, E: EarlySession, O: CoreSession, L: LateSession, X: Closed,
             I: ResumePriceIndication, G: OpeningPriceIndication}
  MarketState: {type: char, open: true, values: {P: PreOpening, E: EarlySession, O: CoreSession, L: LateSession, X: Closed}}
  AuctionType:
    type: char
    open: true
    values: {O: EarlyOpening, M: CoreOpening, H: Reopening, C: Closing, P: ExtremeImbalance, R: SignificantImbalance}
  ImbalanceSide: {type: char, values: {B: Buy, S: Sell, " ": NoImbalance}}
  CrossType: {type: char, values: {E: EarlyOpening, O: Opening, 5: Reopening, 6: Closing}}
  RetailInterest: {type: char, values: {" ": NoInterest, A: Bid, B: Offer, C: Both}}
  RequestStatus:
    type: char
    values: {0: Accepted, 1: BadSourceId, 3: RangeTooWide, 4: RequestLimit, 5: RefreshLimit, 6: TooOld, 7: BadChannel, 8: BadProduct, 9: BadMessage}
  TradeCondition:
    doc: A character's code. XDP 2.1 has the four bytes of an execution id here.
    type: u8
    open: true
    values: {0x20: NoCondition, 0x40: Regular, 0x43: Cash, 0x46: IntermarketSweep, 0x4F: Opening, 0x35: Reopening, 0x36: Closing,
             0x37: QualifiedContingent, 0x54: ExtendedHours, 0x55: ExtendedHoursSold, 0x5A: Sold, 0x49: OddLot, 0x56: Contingent}

components:
  Subject: {source_time_ns: Nanoseconds, symbol_index: u32, symbol_sequence: u32}
  Channel: {product_id: u8, channel_id: u8}
  Range: {first_sequence: u32, last_sequence: u32}
  NewOrder: {order_id: u64, price: Price, volume: u32, side: Side, firm_id: text(5), parity_splits: u8}
  Conditions: {condition_1: TradeCondition, condition_2: TradeCondition, condition_3: TradeCondition, condition_4: TradeCondition}

messages:
  SequenceNumberReset:
    type: 1
    length: 14
    doc: The channel's numbering starts again at 1.
    fields: {source_time: Seconds, source_time_ns: Nanoseconds, channel: Channel}
  SourceTimeReference:
    type: 2
    length: 16
    doc: Starts a second on one partition of the matching engine.
    fields: {system_id: u32, symbol_sequence: u32, source_time: Seconds}
  SymbolIndexMapping:
    type: 3
    length: 44
    doc: Gives a symbol its index, its partition and its number of decimals.
    fields: {symbol_index: u32, symbol: {type: text(11), pad: nul}, reserved: reserved(1), market: Market, system_id: u8,
             exchange_code: char, price_scale_code: {type: u8, max: 9}, security_type: char, lot_size: u16,
             previous_close_price: Price, previous_close_volume: u32, price_resolution: u8, round_lot: char,
             minimum_price_variation: u16, unit_of_trade: u16, reserved_2: reserved(2)}
  SymbolClear:
    type: 32
    length: 20
    doc: All of a symbol's orders go. Those that still stand are sent again.
    fields: {source_time: Seconds, source_time_ns: Nanoseconds, symbol_index: u32, next_symbol_sequence: u32}
  SecurityStatus:
    type: 34
    length: 46
    doc: A halt, a change of session, a short sale restriction or a price indication.
    fields: {source_time: Seconds, subject: Subject, status: SecurityState, halt_condition: char, reserved: reserved(4),
             price_1: Price, price_2: Price, ssr_exchange: char, ssr_volume: u32, ssr_time: {type: u32, doc: As HHMMSSmmm.},
             ssr_state: char, market_state: MarketState, session_state: char}
  AddOrder: {type: 100, length: 39, doc: An order joins the book., fields: {subject: Subject, order: NewOrder}}
  ModifyOrder:
    type: 101
    length: 35
    doc: An order's new price and size.
    fields: {subject: Subject, order_id: u64, price: Price, volume: u32, loses_priority: bool, side: char, parity_splits: u8}
  DeleteOrder: {type: 102, length: 25, doc: An order leaves the book., fields: {subject: Subject, order_id: u64, parity_splits: u8}}
  OrderExecution:
    type: 103
    length: 42
    doc: A displayed order has traded. What is left keeps its own price.
    fields: {subject: Subject, order_id: u64, trade_id: u32, price: Price, volume: u32, printable: bool, parity_splits: u8, conditions: Conditions}
  ReplaceOrder:
    type: 104
    length: 42
    doc: An order goes, and another takes its side.
    fields: {subject: Subject, order_id: u64, new_order_id: u64, price: Price, volume: u32, side: char, parity_splits: u8}
  Imbalance:
    type: 105
    doc: How an auction would end if it were held now.
    fields: {source_time: Seconds, subject: Subject, reference_price: Price, paired_quantity: u32, total_imbalance: u32,
             market_imbalance: u32, auction_time: {type: u16, doc: As HHMM.}, auction_type: AuctionType, imbalance_side: ImbalanceSide,
             continuous_clearing_price: Price, auction_clearing_price: Price, ssr_filing_price: Price, indicative_price: Price,
             upper_collar: Price, lower_collar: Price, auction_status: u8, freeze_status: u8, extension_count: u8,
             unpaired_quantity: {type: u32, trailing: true}, unpaired_side: char, reserved: u8}
  AddOrderRefresh:
    type: 106
    length: 43
    doc: An order that stands, in a refresh or after a SymbolClear.
    fields: {source_time: Seconds, subject: Subject, order: NewOrder}
  NonDisplayedTrade:
    type: 110
    length: 33
    doc: An order that was not displayed has traded.
    fields: {subject: Subject, trade_id: u32, price: Price, volume: u32, printable: bool, conditions: Conditions}
  CrossTrade:
    type: 111
    length: 29
    doc: An auction's whole volume. Its single trades are not printable.
    fields: {subject: Subject, cross_id: u32, price: Price, volume: u32, cross_type: CrossType}
  TradeCancel: {type: 112, length: 20, doc: Voids an earlier trade., fields: {subject: Subject, trade_id: u32}}
  CrossCorrection: {type: 113, length: 24, doc: An auction's right volume., fields: {subject: Subject, cross_id: u32, volume: u32}}
  RetailPriceImprovement:
    type: 114
    length: 17
    doc: The sides on which retail orders can get a better price.
    fields: {subject: Subject, interest: RetailInterest}
  StockSummary:
    type: 223
    length: 36
    doc: The day's prices and volume so far.
    fields: {source_time: Seconds, source_time_ns: Nanoseconds, symbol_index: u32, high: Price, low: Price, open: Price, close: Price, volume: u32}

  # Recovery. Requests and their answers go over TCP.
  RetransmissionRequest: {type: 10, length: 24, fields: {range: Range, source_id: SourceId, channel: Channel}}
  RequestResponse:
    type: 11
    length: 29
    fields: {request_sequence: u32, range: Range, source_id: SourceId, channel: Channel, status: RequestStatus}
  HeartbeatResponse: {type: 12, length: 14, fields: {source_id: SourceId}}
  SymbolIndexMappingRequest: {type: 13, length: 21, fields: {symbol_index: u32, source_id: SourceId, channel: Channel, retransmit_method: u8}}
  RefreshRequest: {type: 15, length: 20, fields: {symbol_index: u32, source_id: SourceId, channel: Channel}}
  MessageUnavailable: {type: 31, length: 14, doc: These messages cannot be sent again., fields: {range: Range, channel: Channel}}
  RefreshHeader:
    type: 35
    doc: Opens each packet of a symbol's refresh. Only the first says what it is as of.
    fields: {packet_number: u16, packet_count: u16, last_sequence: {type: u32, trailing: true}, last_symbol_sequence: u32}

book:
  needs_definitions: true
  let:
    in_refresh: header.delivery_flag between 17 and 20
  same_update: {when: $in_refresh, value: header.sequence}
  common:
    instrument: symbol_index
    order: order_id
    time: [source_time + source_time_ns, "$second[header.channel, $system[symbol_index]] + source_time_ns"]
  # The packets' numbers show losses. A symbol's own only place its updates before or after a refresh.
  every: {when: "exists symbol_index and exists symbol_sequence and !$in_refresh", event: sequence, first: symbol_sequence, consecutive: false}
  messages:
    RefreshHeader:
      - {remember: as_of, per: header.channel, when: exists last_symbol_sequence, value: last_symbol_sequence}
      - {remember: is_first, per: header.channel, value: packet_number == 1}
      - {remember: is_last, per: header.channel, value: packet_number == packet_count}
    SourceTimeReference: {remember: second, per: [header.channel, system_id], value: source_time}
    SymbolIndexMapping:
      - {remember: system, per: symbol_index, value: system_id}
      - {event: define, symbol: symbol, price_tick: 10 ** price_scale_code}
      - {when: $in_refresh and $is_first, event: snapshot, as_of: $as_of, begins: true, ends: $is_last}
    SymbolClear: {event: clear, refresh: true}
    SecurityStatus:
      when: "status in {^Halted, ^Resumed, ^Suspended, ^PreOpening, ^AcceptingOrders, ^EarlySession, ^CoreSession, ^LateSession, ^Closed}"
      event: status
      status: status
    AddOrder: &add {event: add, side: side, price: price, quantity: volume}
    AddOrderRefresh: [{when: $in_refresh, event: snapshot, as_of: $as_of, begins: false, ends: $is_last}, *add]
    ModifyOrder: {event: modify, price: price, quantity: volume, keeps_priority: "!loses_priority"}
    DeleteOrder: {event: delete}
    OrderExecution: {event: execute, price: price, quantity: volume, trade: trade_id, printed: printable}
    ReplaceOrder: {event: replace, new_order: new_order_id, price: price, quantity: volume}
    NonDisplayedTrade: {event: trade, price: price, quantity: volume, trade: trade_id, printed: printable}
    # Crosses are numbered apart from trades, so their ids are made negative.
    CrossTrade: {when: volume > 0, event: trade, price: price, quantity: volume, trade: -cross_id}
    TradeCancel: {event: bust, trade: trade_id}
    CrossCorrection: {event: correct, trade: -cross_id, quantity: volume}
