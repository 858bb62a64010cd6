wirebook: 2
title: Cboe Multicast PITCH 2
doc: Every displayed order on Cboe's US equities, options and futures exchanges.
encoding: {kind: binary, byte_order: little, type: u8, surplus: keep}
framing:
  name: sequenced-units
  doc: Each unit numbers its own messages. A sequence of 0 means that they have no numbers.
  length: u8
  length_counts_itself: true
  packet:
    header: {length: u16, count: u8, unit: u8, sequence: u32}
    size: length
    count: count
    channel: unit
    sequence: sequence

types:
  Offset: {type: u32, unit: ns, doc: Since the second of the unit's latest Time message.}
  Seconds: {type: u32, unit: s, since: midnight}
  EpochSeconds: {type: u32, unit: s, since: epoch}
  Date: {type: u32, doc: As YYYYMMDD.}
  Id: {type: u64, base: 36}
  Price: {type: i64, scale: 4}
  ShortPrice: {type: u16, scale: 2, doc: "For futures it is signed: read those as cboe-pitch-futures."}

codes:
  Side: {type: char, values: {B: Buy, S: Sell}}
  AddFlags: {type: u8, bits: {0: Displayed, 3: AllOrNone}}
  ModifyFlags: {type: u8, bits: {0: Displayed, 1: KeepsPriority}}
  TradingState:
    type: char
    open: true
    values: {A: AcceptingOrders, H: Halted, Q: QuoteOnly, S: Suspended, T: Trading}
  AuctionType:
    type: char
    open: true
    values: {O: Opening, C: Closing, H: Halt, I: Ipo, M: MarketClose, V: Volatility, P: Periodic}
  RetailInterest: {type: char, values: {B: Buy, S: Sell, A: BuyAndSell, N: NoInterest}}
  Customer: {type: char, values: {N: NonCustomer, C: Customer, R: RetailPriority, " ": NotGiven}}
  LoginStatus: {type: char, values: {A: Accepted, N: NotAuthorized, B: SessionInUse, S: BadSession}}
  GapStatus:
    type: char
    values: {A: Accepted, O: OutOfRange, D: DayLimit, M: MinuteLimit, S: SecondLimit, C: CountLimit, I: BadUnit, U: UnitUnavailable}
  SpinStatus: {type: char, values: {A: Accepted, O: OutOfRange, S: SpinRunning}}

components:
  Order: {time_offset: Offset, order_id: Id}
  OrderPrice:
    price:
      type: ShortPrice
      # Only a future's order has no flags. Past this, its price is a negative one, misread.
      rules: [{name: needs-cboe-pitch-futures, when: "!exists flags", max: 327.67}]
  Added: {flags: {type: AddFlags, trailing: true, doc: Futures have none.}}
  Modified: {flags: {type: ModifyFlags, trailing: true, doc: Futures have none.}}
  Traded: {trade_condition: {type: char, trailing: true, doc: Equities have none.}}
  TradingDay: {time_offset: Offset, symbol: text(6), trade_date: Date}
  Gap: {unit: u8, sequence: u32, count: u16}

messages:
  Time:
    type: 0x20
    doc: Starts a second on this unit.
    fields: {time: Seconds, epoch_time: {type: EpochSeconds, trailing: true}}
  UnitClear: {type: 0x97, length: 6, doc: All of this unit's orders go., fields: {time_offset: Offset}}
  AddOrderLong:
    type: 0x21
    doc: An order joins the book.
    fields: {order: Order, side: Side, quantity: u32, symbol: text(6), price: Price, added: Added}
  AddOrderShort:
    type: 0x22
    fields: {order: Order, side: Side, quantity: u16, symbol: text(6), price: OrderPrice, added: Added}
  AddOrderExpanded:
    type: 0x2F
    fields: {order: Order, side: Side, quantity: u32, symbol: text(8), price: Price, flags: AddFlags, participant_id: text(4), customer: Customer}
  OrderExecuted:
    type: 0x23
    doc: An order has traded at its own price.
    fields: {order: Order, quantity: u32, execution_id: Id, traded: Traded}
  OrderExecutedAtPriceSize:
    type: 0x24
    doc: An order has traded at another price, or for another size than it showed.
    fields: {order: Order, quantity: u32, remaining_quantity: u32, execution_id: Id, price: Price, traded: Traded}
  ReduceSizeLong: {type: 0x25, length: 18, doc: Part of an order is cancelled., fields: {order: Order, quantity: u32}}
  ReduceSizeShort: {type: 0x26, length: 16, fields: {order: Order, quantity: u16}}
  ModifyOrderLong:
    type: 0x27
    doc: An order's new size and price.
    fields: {order: Order, quantity: u32, price: Price, modified: Modified}
  ModifyOrderShort: {type: 0x28, fields: {order: Order, quantity: u16, price: OrderPrice, modified: Modified}}
  DeleteOrder: {type: 0x29, length: 14, doc: An order leaves the book., fields: {order: Order}}
  TradeLong:
    type: 0x2A
    doc: An order that was not displayed has traded.
    fields: {order: Order, side: Side, quantity: u32, symbol: text(6), price: Price, execution_id: Id, traded: Traded}
  TradeShort:
    type: 0x2B
    fields: {order: Order, side: Side, quantity: u16, symbol: text(6), price: ShortPrice, execution_id: Id, traded: Traded}
  TradeExpanded:
    type: 0x30
    fields: {order: Order, side: Side, quantity: u32, symbol: text(8), price: Price, execution_id: Id, traded: Traded}
  TradeBreak: {type: 0x2C, length: 14, doc: Voids an earlier trade., fields: {time_offset: Offset, execution_id: Id}}
  EndOfSession: {type: 0x2D, length: 6, doc: This unit has no more to send., fields: {time_offset: Offset}}
  TradingStatus:
    type: 0x31
    length: 18
    fields: {time_offset: Offset, symbol: text(8), status: TradingState, reg_sho_action: char, reserved: reserved(2)}
  AuctionUpdate:
    type: 0x95
    length: 47
    doc: How an auction would end if it were held now.
    fields: {time_offset: Offset, symbol: text(8), auction_type: AuctionType, reference_price: Price, buy_shares: u32,
             sell_shares: u32, indicative_price: Price, auction_only_price: Price}
  AuctionSummary:
    type: 0x96
    length: 27
    doc: An auction's result. Its trades are reported as well.
    fields: {time_offset: Offset, symbol: text(8), auction_type: AuctionType, price: Price, quantity: u32}
  RetailPriceImprovement:
    type: 0x98
    length: 15
    doc: The sides on which retail orders can get a better price.
    fields: {time_offset: Offset, symbol: text(8), interest: RetailInterest}

  # Futures.
  FuturesInstrumentDefinition:
    type: 0xBB
    doc: Describes a future, or a spread of futures.
    fields:
      time_offset: Offset
      symbol: text(6)
      unit_timestamp: EpochSeconds
      report_symbol: text(6)
      futures_flags: u8
      expiration_date: Date
      contract_size: u16
      listing_state: char
      price_increment: Price
      leg_count: u8
      leg_offset: u8
      variance_block_offset: u8
      contract_date: {type: Date, trailing: true, when: leg_offset != 41 and variance_block_offset != 41}
      legs: {count: leg_count, entry: Leg, fields: {ratio: i32, symbol: text(6)}}
  TimeReference:
    type: 0xB1
    length: 18
    doc: Says which midnight the times count from.
    fields: {midnight: EpochSeconds, time: Seconds, time_offset: Offset, trade_date: Date}
  TransactionBegin: {type: 0xBC, length: 6, doc: The messages up to TransactionEnd have one cause., fields: {time_offset: Offset}}
  TransactionEnd: {type: 0xBD, length: 6, fields: {time_offset: Offset}}
  PriceLimits: {type: 0xBE, length: 28, fields: {time_offset: Offset, symbol: text(6), upper_limit: Price, lower_limit: Price}}
  Settlement: {type: 0xB9, length: 25, fields: {day: TradingDay, price: Price, issue: char}}
  OpenInterest: {type: 0xD3, length: 20, fields: {day: TradingDay, open_interest: u32}}
  EndOfDaySummary:
    type: 0xBA
    length: 65
    fields: {day: TradingDay, open_interest: u32, high: Price, low: Price, open: Price, close: Price, volume: u32,
             block_volume: u32, ecrp_volume: u32, summary_flags: u8}

  # Gap request and spin sessions, over TCP.
  Login:
    type: 0x01
    length: 22
    fields: {session_sub_id: text(4), username: text(4), filler: text(2), password: {type: text(10), secret: true}}
  LoginResponse: {type: 0x02, length: 3, fields: {status: LoginStatus}}
  GapRequest: {type: 0x03, length: 9, doc: Asks for messages again., fields: {gap: Gap}}
  GapResponse: {type: 0x04, length: 10, fields: {gap: Gap, status: GapStatus}}
  SpinImageAvailable: {type: 0x80, length: 6, doc: The open orders as of this number can be had., fields: {sequence: u32}}
  SpinRequest: {type: 0x81, length: 6, fields: {sequence: u32}}
  SpinResponse: {type: 0x82, length: 11, fields: {sequence: u32, order_count: u32, status: SpinStatus}}
  SpinFinished: {type: 0x83, length: 6, fields: {sequence: u32}}
  InstrumentDefinitionRequest: {type: 0x84, length: 6, fields: {sequence: u32}}
  InstrumentDefinitionResponse: {type: 0x85, length: 11, fields: {sequence: u32, instrument_count: u32, status: SpinStatus}}
  InstrumentDefinitionFinished: {type: 0x86, length: 2, fields: {}}

book:
  order_ids: feed
  time_origin: midnight
  time_zone: America/New_York
  common: {instrument: symbol, order: order_id, time: $second + time_offset}
  let:
    # A future's short price is signed. Its orders have no flags, but its trades are like an option's.
    short_price: [{when: price >= 327.68 and !exists flags, value: price - 655.36}, price]
  messages:
    Time: {remember: second, per: header.unit, value: time}
    UnitClear: {event: clear_channel}
    TimeReference: {remember: second, per: header.unit, value: time}
    FuturesInstrumentDefinition: &is_futures {remember: is_futures, value: true}
    AddOrderLong: &add {event: add, side: side, price: price, quantity: quantity}
    AddOrderShort: [{<<: *add, price: $short_price}, {<<: *is_futures, when: "!exists flags"}]
    AddOrderExpanded: *add
    OrderExecuted: {event: execute, quantity: quantity, trade: execution_id}
    OrderExecutedAtPriceSize:
      - {event: modify, quantity: quantity + remaining_quantity}
      - {event: execute, quantity: quantity, price: price, trade: execution_id}
    ReduceSizeLong: &reduce {event: reduce, quantity: quantity}
    ReduceSizeShort: *reduce
    ModifyOrderLong: &modify
      {event: modify, price: price, quantity: quantity, keeps_priority: {when: exists flags, value: flags.KeepsPriority}}
    ModifyOrderShort: {<<: *modify, price: $short_price}
    DeleteOrder: {event: delete}
    TradeLong: &trade {event: trade, price: price, quantity: quantity, trade: execution_id}
    TradeShort: {<<: *trade, price: [{when: price >= 327.68 and $is_futures, value: price - 655.36}, price]}
    TradeExpanded: *trade
    TradeBreak: {event: bust, trade: execution_id}
    TradingStatus: {event: status, status: status}
