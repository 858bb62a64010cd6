wirebook: 2
doc: The transport and the messages that all of IEX's equity feeds have.
encoding: {kind: binary, byte_order: little, type: char, surplus: keep}

framing:
  name: iex-tp
  doc: IEX Transport Protocol 1. Each feed has a protocol id of its own.
  length: u16
  packet:
    header:
      version: {type: u8, constant: 1}
      reserved: reserved(1)
      protocol: u16
      channel: u32
      session: u32
      payload_length: u16
      count: u16
      stream_offset: u64
      sequence: u64
      send_time: {type: i64, unit: ns, since: epoch}
    size: {field: payload_length, add: 40}
    count: count
    sequence: sequence
    session: session

types:
  Timestamp: {type: i64, unit: ns, since: epoch}
  Price: {type: i64, scale: 4}

codes:
  SystemEventCode:
    type: char
    values: {O: StartOfMessages, S: StartOfSystemHours, R: StartOfMarketHours, M: EndOfMarketHours, E: EndOfSystemHours, C: EndOfMessages}
  SecurityFlags: {type: u8, bits: {5: ExchangeTradedProduct, 6: WhenIssued, 7: TestSecurity}}
  LuldTier: {type: u8, values: {0: NotApplicable, 1: Tier1, 2: Tier2}}
  TradingState: {type: char, values: {H: Halted, O: OrderAcceptance, P: Paused, T: Trading}}
  RetailInterest: {type: char, values: {" ": NotApplicable, A: Buy, B: Sell, C: BuyAndSell}}
  OperationalState: {type: char, values: {O: Halted, N: NotHalted}}
  PriceTestDetail: {type: char, values: {" ": NoTest, A: Activated, C: Continued, D: Deactivated, N: NotAvailable}}
  SecurityEventCode: {type: char, values: {O: OpeningComplete, C: ClosingComplete}}
  SaleConditions: {type: u8, bits: {3: SinglePriceCross, 4: TradeThroughExempt, 5: OddLot, 6: ExtendedHours, 7: IntermarketSweep}}

components:
  Subject: {timestamp: Timestamp, symbol: text(8)}
  Sale: {conditions: SaleConditions, subject: Subject, size: u32, price: Price, trade_id: u64}

messages:
  SystemEvent:
    type: S
    length: 10
    doc: A point in the trading day has been reached.
    fields: {event: SystemEventCode, timestamp: Timestamp}
  SecurityDirectory:
    type: D
    length: 31
    doc: Describes a security that IEX lists.
    fields: {flags: SecurityFlags, subject: Subject, round_lot_size: u32, adjusted_previous_close: Price, luld_tier: LuldTier}
  TradingStatus:
    type: H
    length: 22
    doc: Whether a security may be traded, on any market.
    fields: {status: TradingState, subject: Subject, reason: {type: text(4), doc: "Why it is not trading, such as T1 or MCB3."}}
  RetailLiquidityIndicator:
    type: I
    length: 18
    doc: The sides on which there is interest in trading with retail orders.
    fields: {interest: RetailInterest, subject: Subject}
  OperationalHaltStatus:
    type: O
    length: 18
    doc: Whether IEX alone has halted a security.
    fields: {status: OperationalState, subject: Subject}
  ShortSalePriceTestStatus:
    type: P
    length: 19
    doc: Whether short sales are restricted under Regulation SHO.
    fields: {in_effect: bool, subject: Subject, detail: PriceTestDetail}
  SecurityEvent:
    type: E
    length: 18
    doc: A security's opening or closing is over.
    fields: {event: SecurityEventCode, subject: Subject}
  TradeReport: {type: T, length: 38, doc: A trade. It leaves the book alone., fields: {sale: Sale}}
  TradeBreak: {type: B, length: 38, doc: Voids an earlier trade., fields: {sale: Sale}}

book:
  common: {instrument: symbol, time: timestamp}
  messages:
    TradingStatus: {event: status, status: status}
    OperationalHaltStatus:
      - {when: status == ^Halted, event: status, status: status, override: true}
      - {when: status == ^NotHalted, event: status, status: '"Trading"', override: false}
    TradeReport: {event: trade, price: price, quantity: size, trade: trade_id}
    TradeBreak: {event: bust, trade: trade_id, price: price, quantity: size}
