wirebook: 2
name: itch50
title: Nasdaq TotalView-ITCH 5.0
doc: Every displayed order on Nasdaq, BX or PSX, with trades, auctions and trading status.
encoding: {kind: binary, byte_order: big, type: char}
framing: [binaryfile, none, moldudp64, soupbintcp]
files: ["*.itch", "*.itch50", "*_ITCH50", "*_ITCH_50", "S??????-v50.txt"]

types:
  Price: {type: u32, scale: 4, max: 200000}
  Price8: {type: u64, scale: 8}
  Stock: text(8)
  Timestamp: {type: u48, unit: ns, since: midnight}

codes:
  EventCode:
    type: char
    values:
      O: StartOfMessages
      S: StartOfSystemHours
      Q: StartOfMarketHours
      M: EndOfMarketHours
      E: EndOfSystemHours
      C: EndOfMessages
  Side: {type: char, values: {B: Buy, S: Sell}}
  Printable: {type: char, values: {Y: Printable, N: NonPrintable}}
  TradingState: {type: char, values: {H: Halted, P: Paused, Q: QuotationOnly, T: Trading}}
  CrossType: {type: char, values: {O: Opening, C: Closing, H: Halted, A: ExtendedClose, I: Intraday}}
  ImbalanceDirection:
    type: char
    values: {B: Buy, S: Sell, N: NoImbalance, O: InsufficientOrders, P: Paused}

components:
  Header:
    stock_locate: {type: u16, doc: The day's number for the stock.}
    tracking_number: u16
    timestamp: Timestamp

messages:
  SystemEvent:
    type: S
    length: 12
    doc: A step in the trading day.
    fields:
      header: Header
      event_code: EventCode
  StockDirectory:
    type: R
    length: 39
    doc: Introduces a stock for the day.
    fields:
      header: Header
      stock: Stock
      market_category: char
      financial_status: char
      round_lot_size: u32
      round_lots_only: char
      issue_classification: char
      issue_subtype: text(2)
      authenticity: char
      short_sale_threshold: char
      ipo_flag: char
      luld_tier: char
      etp_flag: char
      etp_leverage: u32
      inverse: char
  TradingAction:
    type: H
    length: 25
    doc: A stock halts, pauses, quotes or trades.
    fields:
      header: Header
      stock: Stock
      trading_state: TradingState
      reserved: char
      reason: text(4)
  RegSHO:
    type: Y
    length: 20
    doc: The state of a stock's short sale price test.
    fields:
      header: Header
      stock: Stock
      action: char
  ParticipantPosition:
    type: L
    length: 26
    doc: A market maker's standing in a stock.
    fields:
      header: Header
      mpid: text(4)
      stock: Stock
      primary_maker: char
      maker_mode: char
      participant_state: char
  CircuitBreakerLevels:
    type: V
    length: 35
    doc: The day's three market-wide circuit breaker levels.
    fields:
      header: Header
      level1: Price8
      level2: Price8
      level3: Price8
  CircuitBreakerStatus:
    type: W
    length: 12
    doc: A market-wide circuit breaker has tripped.
    fields:
      header: Header
      breached_level: char
  IPOQuotingPeriod:
    type: K
    length: 28
    doc: When a new issue is expected to start quoting.
    fields:
      header: Header
      stock: Stock
      release_time: {type: u32, unit: s, since: midnight}
      release_qualifier: char
      ipo_price: Price
  LULDAuctionCollar:
    type: J
    length: 35
    doc: The price range in which a paused stock may reopen.
    fields:
      header: Header
      stock: Stock
      reference_price: Price
      upper_price: Price
      lower_price: Price
      extension: u32
  OperationalHalt:
    type: h
    length: 21
    doc: One market stops or resumes a stock for technical reasons.
    fields:
      header: Header
      stock: Stock
      market_code: char
      halt_action: char
  AddOrder:
    type: A
    length: 36
    doc: An anonymous order joins the book.
    fields:
      header: Header
      order_ref: u64
      side: Side
      shares: u32
      stock: Stock
      price: Price
  AddOrderAttributed:
    type: F
    length: 40
    doc: An order joins the book under its firm's name.
    fields:
      header: Header
      order_ref: u64
      side: Side
      shares: u32
      stock: Stock
      price: Price
      attribution: text(4)
  OrderExecuted:
    type: E
    length: 31
    doc: An order trades at its own price.
    fields:
      header: Header
      order_ref: u64
      shares: u32
      match_number: u64
  OrderExecutedAtPrice:
    type: C
    length: 36
    doc: An order trades at another price than its own.
    fields:
      header: Header
      order_ref: u64
      shares: u32
      match_number: u64
      printable: Printable
      price: Price
  OrderCancel:
    type: X
    length: 23
    doc: An order loses some shares.
    fields:
      header: Header
      order_ref: u64
      shares: u32
  OrderDelete:
    type: D
    length: 19
    doc: An order leaves the book.
    fields:
      header: Header
      order_ref: u64
  OrderReplace:
    type: U
    length: 35
    doc: An order gives way to a new one on the same side.
    fields:
      header: Header
      old_order_ref: u64
      new_order_ref: u64
      shares: u32
      price: Price
  Trade:
    type: P
    length: 44
    doc: A trade against an order that was not displayed.
    fields:
      header: Header
      order_ref: u64
      side: Side
      shares: u32
      stock: Stock
      price: Price
      match_number: u64
  CrossTrade:
    type: Q
    length: 40
    doc: The result of an auction.
    fields:
      header: Header
      shares: u64
      stock: Stock
      price: Price
      match_number: u64
      cross_type: CrossType
  BrokenTrade:
    type: B
    length: 19
    doc: An earlier trade is void.
    fields:
      header: Header
      match_number: u64
  Imbalance:
    type: I
    length: 50
    doc: How an auction stands before it runs.
    fields:
      header: Header
      paired_shares: u64
      imbalance_shares: u64
      direction: ImbalanceDirection
      stock: Stock
      far_price: Price
      near_price: Price
      reference_price: Price
      cross_type: CrossType
      price_variation: char
  RetailInterest:
    type: N
    length: 20
    doc: Which sides have price-improving interest for retail orders.
    fields:
      header: Header
      stock: Stock
      interest_flag: char
  DirectListingPrice:
    type: O
    length: 48
    doc: Price discovery for a direct listing that raises capital.
    fields:
      header: Header
      stock: Stock
      open_eligible: char
      min_price: Price
      max_price: Price
      near_price: Price
      near_time: {type: u64, unit: ns, since: midnight}
      lower_collar: Price
      upper_collar: Price

book:
  order_ids: feed
  time_origin: midnight
  time_zone: America/New_York
  common: {instrument: stock, time: timestamp}
  messages:
    StockDirectory: {event: define}
    TradingAction: {event: status, status: trading_state}
    OperationalHalt:
      - {event: status, when: halt_action == 'H', status: '"Halted"', override: true}
      - {event: status, when: halt_action == 'T', status: '"Trading"', override: false}
    AddOrder: {event: add, order: order_ref, side: side, price: price, quantity: shares}
    AddOrderAttributed: {event: add, order: order_ref, side: side, price: price, quantity: shares}
    OrderExecuted: {event: execute, order: order_ref, quantity: shares, trade: match_number}
    OrderExecutedAtPrice:
      event: execute
      order: order_ref
      quantity: shares
      price: price
      trade: match_number
      printed: printable != ^NonPrintable
    OrderCancel: {event: reduce, order: order_ref, quantity: shares}
    OrderDelete: {event: delete, order: order_ref}
    OrderReplace:
      {event: replace, order: old_order_ref, new_order: new_order_ref, price: price, quantity: shares}
    Trade: {event: trade, price: price, quantity: shares, trade: match_number}
    CrossTrade: {event: trade, when: shares > 0, price: price, quantity: shares, trade: match_number}
    BrokenTrade: {event: bust, trade: match_number}
