wirebook: 2
name: ouch5
title: Nasdaq OUCH 5.0
doc: Orders to Nasdaq, and its reports on them.
encoding: {kind: binary, byte_order: big, type: char}
framing: [soupbintcp, binaryfile]
directions: [outbound, inbound] # outbound is from the exchange
files: ["*.ouch", "*.ouch5"]

types:
  Price: {type: u64, scale: 4}
  Offset: {type: i32, scale: 4}
  Timestamp: {type: u64, unit: ns, since: midnight}
  UserRef: {type: u32, doc: The client's number for an order. It rises through the day.}
  ClientId: {type: text(14), doc: The client's own text. The exchange only repeats it.}

codes:
  Side: {type: char, values: {B: Buy, S: Sell, T: SellShort, E: SellShortExempt}}
  TimeInForce: {type: char, values: {"0": Day, "3": Ioc, "5": Gtx, "6": Gtt, E: AfterHours}}
  Display: {type: char, values: {Y: Visible, N: Hidden, A: Attributable, Z: Conformant}}
  Capacity: {type: char, values: {A: Agency, P: Principal, R: Riskless, O: Other}}
  Sweep: {type: char, values: {Y: Eligible, N: NotEligible}}
  CrossType:
    type: char
    values: {
      N: Continuous, O: Opening, C: Closing, H: HaltOrIpo, S: Supplemental, R: Retail, E: Extended,
      A: AfterHoursClose}
  EventCode: {type: char, values: {S: StartOfDay, E: EndOfDay}}
  OrderState: {type: char, values: {L: Live, D: Dead}}
  BreakReason: {type: char, values: {E: Erroneous, C: Consent, S: Supervisory, X: External}}
  CorrectionReason: {type: char, values: {N: AdjustedToNav}}
  RestateReason: {type: char, values: {R: DisplayRefreshed, P: DisplayPriceUpdated}}
  CancelReason:
    type: char
    open: true
    values: {
      D: Regulatory, E: Closed, F: PostOnlySlide, G: PostOnlyContra, H: Halted, I: Ioc,
      K: MarketCollar, Q: SelfMatch, S: Supervisory, T: Timeout, U: User, X: OpenProtection,
      Z: System, e: DirectListingLimit, C: Cross}
  RejectReason:
    type: u16
    open: true
    values: {
      0x01: QuoteUnavailable, 0x02: DestinationClosed, 0x03: InvalidDisplay, 0x04: InvalidMaxFloor,
      0x05: InvalidPegType, 0x06: FatFinger, 0x07: Halted, 0x08: IsoNotAllowed, 0x09: InvalidSide,
      0x0A: ProcessingError, 0x0B: CancelPending, 0x0C: FirmNotAuthorized, 0x0D: InvalidMinQuantity,
      0x0E: NoClosingReferencePrice, 0x0F: Other, 0x10: CancelNotAllowed, 0x11: PeggingNotAllowed,
      0x12: CrossedMarket, 0x13: InvalidQuantity, 0x14: InvalidCrossOrder, 0x15: ReplaceNotAllowed,
      0x16: RoutingNotAllowed, 0x17: InvalidSymbol, 0x18: Test, 0x19: LateLocTooAggressive,
      0x1A: RetailNotAllowed, 0x1B: InvalidMidpointPostOnlyPrice, 0x1C: InvalidDestination,
      0x1D: InvalidPrice, 0x1E: SharesExceedThreshold, 0x1F: NotionalLimit, 0x20: RiskExposure,
      0x21: RiskMarketImpact, 0x22: RiskRestrictedStock, 0x23: RiskShortSell, 0x24: RiskOrderType,
      0x25: RiskAdvLimit, 0x26: RiskFatFinger, 0x27: RiskLocate, 0x28: RiskSymbolRate,
      0x29: RiskPortRate, 0x2A: RiskDuplicateRate}
  Liquidity:
    type: char
    open: true
    values: {
      A: Added, C: ClosingCross, e: RetailAdded, H: HaltIpoCross, i: AfterHoursCross,
      J: HiddenAdded, j: RpiAdded, k: MidpointAdded, K: HaltCross, L: ClosingImbalanceOnly,
      M: OpeningImbalanceOnly, m: MidpointRemoved, N: PassiveMidpoint, n: ExtendedLife,
      O: OpeningCross, p: RemovedImprovingHidden, q: RetailRemovedMidpoint, R: Removed,
      r: RetailRemovedRpi, t: RetailRemovedImprovingHidden, "0": Supplemental,
      "1": RpiAddedNoIndicator, "7": ImprovedNbbo, "8": SetQbbo}
  CustomerType: {type: char, values: {R: Retail, N: NotRetail}}
  PriceType:
    type: char
    values: {L: Limit, P: MarketPeg, M: MidpointPeg, R: PrimaryPeg, Q: MarketMakerPeg, m: Midpoint}
  DiscretionType: {type: char, values: {L: Limit, P: MarketPeg, M: MidpointPeg, R: PrimaryPeg}}
  PostOnly: {type: char, values: {P: PostOnly, N: NotPostOnly}}
  Answer: {type: char, values: {Y: Yes, N: No}}
  Handling:
    type: char
    values: {
      I: ImbalanceOnly, O: Retail1, T: Retail2, Q: Rpi, B: ExtendedLife, D: DirectListing,
      R: RpiHidden}
  BboWeight:
    type: char
    values: {
      "0": ToFifthPercent, "1": ToOnePercent, "2": ToTwoPercent, "3": OverTwoPercent,
      " ": Unspecified, S: SetsQbbo, N: ImprovesNbbo}

components:
  Options:
    options: &options {tagged: {length: u8, tag: u8}, prefix: u16}
  LaterOptions: # The revisions of 2023 send none here.
    options: {<<: *options, trailing: true}
  Terms:
    min_quantity: {type: u32, tag: 3}
    customer_type: {type: CustomerType, tag: 4}
    max_floor: {type: u32, tag: 5}
    price_type: {type: PriceType, tag: 6}
    peg_offset: {type: Offset, tag: 7}
    discretion_price: {type: Price, tag: 9}
    discretion_type: {type: DiscretionType, tag: 10}
    discretion_offset: {type: Offset, tag: 11}
    post_only: {type: PostOnly, tag: 12}
    random_reserves: {type: u32, tag: 13}
  Timing:
    expire_time: {type: u32, tag: 15}
    trade_now: {type: Answer, tag: 16}
    handling: {type: Handling, tag: 17}
  Grouping:
    group_id: {type: u16, tag: 24}
    shares_located: {type: Answer, tag: 25}
  Order:
    user_ref_num: UserRef
    side: Side
    quantity: u32
    symbol: text(8)
    price: Price
    time_in_force: {type: TimeInForce, default: "0"}
    display: {type: Display, default: Y}
  Standing:
    order: Order
    order_reference_number: {type: u64, doc: The order's id in the market data.}
    capacity: Capacity
    sweep: Sweep
    cross_type: CrossType
    order_state: OrderState
    cl_ord_id: ClientId
    options: Options
    firm: &firm {type: text(4), tag: 2}
    terms: Terms
    route: &route {type: text(4), tag: 14}
    timing: Timing
    bbo_weight: {type: BboWeight, tag: 18}
    grouping: Grouping
  Report:
    timestamp: Timestamp
    user_ref_num: UserRef
  Trade:
    report: Report
    quantity: u32
    price: Price
    liquidity: Liquidity
    match_number: {type: u64, doc: Both sides of a trade get the same number.}

messages:
  EnterOrder:
    type: O
    direction: inbound
    length: 47
    acknowledged_by: {OrderAccepted: user_ref_num, OrderRejected: user_ref_num}
    fields:
      order: Order
      capacity: Capacity
      sweep: {type: Sweep, default: N}
      cross_type: {type: CrossType, default: N}
      cl_ord_id: ClientId
      options: Options
      firm: *firm
      terms: Terms
      route: *route
      timing: Timing
      grouping: Grouping
  ReplaceOrder:
    type: U
    direction: inbound
    length: 40
    acknowledged_by: {OrderReplaced: user_ref_num, OrderRejected: user_ref_num}
    fields:
      orig_user_ref_num: UserRef
      user_ref_num: UserRef
      quantity: u32
      price: Price
      time_in_force: TimeInForce
      display: Display
      sweep: Sweep
      cl_ord_id: ClientId
      options: Options
      terms: Terms
      timing: Timing
      grouping: Grouping
  CancelOrder:
    type: X
    direction: inbound
    length: 9
    acknowledged_by:
      {OrderCanceled: user_ref_num, CancelPending: user_ref_num, CancelRejected: user_ref_num}
    fields:
      user_ref_num: UserRef
      quantity: {type: u32, doc: The order's new size. Zero takes the whole order away.}
      options: LaterOptions
  ModifyOrder:
    type: M
    direction: inbound
    length: 10
    acknowledged_by: {OrderModified: user_ref_num}
    fields: {user_ref_num: UserRef, side: Side, quantity: u32, options: LaterOptions}
  AccountQuery:
    type: Q
    direction: inbound
    length: 1
    doc: Asks for the next number that an order may have.
    fields: {options: LaterOptions}

  SystemEvent:
    type: S
    direction: outbound
    length: 10
    fields: {timestamp: Timestamp, event_code: EventCode}
  OrderAccepted:
    type: A
    direction: outbound
    length: 64
    fields: {timestamp: Timestamp, standing: Standing}
  OrderReplaced:
    type: U
    direction: outbound
    length: 68
    fields: {timestamp: Timestamp, orig_user_ref_num: UserRef, standing: Standing}
  OrderCanceled:
    type: C
    direction: outbound
    length: 18
    fields:
      report: Report
      quantity: {type: u32, doc: The shares taken away.}
      reason: CancelReason
      options: LaterOptions
  AiqCanceled:
    type: D
    direction: outbound
    length: 32
    doc: Shares were taken away so that a firm does not trade with itself.
    fields:
      report: Report
      decrement_shares: u32
      reason: CancelReason
      quantity_prevented: u32
      execution_price: Price
      liquidity: Liquidity
      aiq_strategy: char
      options: LaterOptions
  OrderExecuted:
    type: E
    direction: outbound
    length: 36
    fields:
      trade: Trade
      options: Options
      reference_price: {type: Price, tag: 19}
      reference_price_type: {type: char, tag: 20}
  BrokenTrade:
    type: B
    direction: outbound
    length: 36
    fields:
      report: Report
      match_number: u64
      reason: BreakReason
      cl_ord_id: ClientId
      options: LaterOptions
  TradeCorrection:
    type: F
    direction: outbound
    length: 49
    fields: {trade: Trade, reason: CorrectionReason, cl_ord_id: ClientId}
  OrderRejected:
    type: J
    direction: outbound
    length: 29
    fields: {report: Report, reason: RejectReason, cl_ord_id: ClientId, options: LaterOptions}
  CancelPending:
    type: P
    direction: outbound
    length: 13
    fields: {report: Report, options: LaterOptions}
  CancelRejected:
    type: I
    direction: outbound
    length: 13
    fields: {report: Report, options: LaterOptions}
  PriorityUpdate:
    type: T
    direction: outbound
    length: 30
    fields:
      report: Report
      price: Price
      display: Display
      order_reference_number: u64
      options: LaterOptions
  OrderModified:
    type: M
    direction: outbound
    length: 18
    fields: {report: Report, side: Side, quantity: u32, options: LaterOptions}
  OrderRestated:
    type: R
    direction: outbound
    length: 16
    fields:
      report: Report
      reason: RestateReason
      options: Options
      secondary_reference_number: {type: u64, tag: 1}
      display_quantity: {type: u32, tag: 22}
      display_price: {type: Price, tag: 23}
  AccountQueryResponse:
    type: Q
    direction: outbound
    length: 13
    fields: {timestamp: Timestamp, next_user_ref_num: u32, options: LaterOptions}

book:
  own_orders: true
  order_ids: feed
  unique_order_ids: true
  time_origin: midnight
  common: {instrument: symbol, time: timestamp, order: user_ref_num}
  messages:
    EnterOrder: {event: send, side: side == ^Buy, price: price, quantity: quantity}
    ReplaceOrder: {remember: replaces, per: user_ref_num, value: orig_user_ref_num}
    OrderAccepted:
      - {event: add, side: side == ^Buy, price: price, quantity: quantity}
      - {when: order_state == ^Dead, event: delete}
    OrderReplaced:
      - {event: replace, order: orig_user_ref_num, new_order: user_ref_num, price: price, quantity: quantity}
      - {when: order_state == ^Dead, event: delete}
      - {remember: replaces, per: user_ref_num}
    # A refused replacement never became an order, and the original stands.
    OrderRejected: {when: "!(exists $replaces)", event: reject}
    OrderCanceled: {event: reduce, quantity: quantity}
    AiqCanceled: {event: reduce, quantity: decrement_shares}
    OrderExecuted: {event: execute, price: price, quantity: quantity, trade: match_number}
    BrokenTrade: {event: bust, trade: match_number}
    TradeCorrection: {event: correct, trade: match_number, price: price, quantity: quantity}
    PriorityUpdate: {event: modify, price: price, keeps_priority: false}
    OrderModified: {event: modify, quantity: quantity}
