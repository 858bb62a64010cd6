wirebook: 2
name: quanthouse-l1
title: QuantHouse historical data, level 1
doc: Trades and best prices (L1-Full), or trades alone (L1-Trades), with cancels and corrections.
encoding: {kind: delimited, file_name: "{date}_{entitlement}_{type}.csv"}
files: ["*_L1.csv", "*_L1-Full.csv", "*_L1-Trades.csv"]

types:
  Timestamp: {type: i64, unit: us, since: epoch}
  Price: {type: decimal, doc: It may be a magic price.}
  Quantity: {type: int, also: decimal, min: 0}

codes:
  OrderCount: {type: int, open: true, min: -1, values: {0: EMPTY, -1: NotProvided}}
  TradingStatus:
    type: int
    doc: Numbered as FIX tag 326 is, which has no 11.
    values:
      0: UNKNOWN
      1: OpeningDelay
      2: TradingHalt
      3: Resume
      4: NoOpenNoResume
      5: PriceIndication
      6: TradingRangeIndication
      7: MarketImbalanceBuy
      8: MarketImbalanceSell
      9: MarketOnCloseImbalanceBuy
      10: MarketOnCloseImbalanceSell
      12: NoMarketImbalance
      13: NoMarketOnCloseImbalance
      14: ITSPreOpening
      15: NewPriceIndication
      16: TradeDisseminationTime
      17: ReadyToTrade
      18: NotAvailableForTrading
      19: NotTradedOnThisMarket
      20: UnknownOrInvalid
      21: PreOpen
      22: OpeningRotation
      23: FastMarket
      24: PreCross
      25: Cross
  TagName:
    type: text
    open: true
    values: {TradeExecutionTimestamp: TradeExecutionTimestamp, AggressorSide: AggressorSide}

components:
  Row:
    Code: {type: u64, column: Code, doc: The instrument.}
    ServerTimestamp: {type: Timestamp, column: ServerTimestamp}
  EventFlags:
    Open: {type: bool, optional: true}
    Close: {type: bool, optional: true}
    High: {type: bool, optional: true}
    Low: {type: bool, optional: true}
    OCHL_IsDaily: {type: bool, optional: true, doc: "The open, close, high or low is the day's, not a session's."}
    OffBookTrade: {type: bool, optional: true}
    ChangeBusinessDay: {type: bool, optional: true}
    OpeningNextCalendarDay: {type: bool, optional: true, doc: The opening that is signalled is the next day's.}
    Session: {type: bool, optional: true}
  Quote:
    Price: {type: Price, optional: true}
    Quantity: {type: Quantity, optional: true}
    NbOrders: {type: OrderCount, optional: true, doc: "EMPTY empties the side, whatever the price."}
  AmendmentFlags:
    IsCorrection: {type: bool, optional: true, doc: Otherwise the trade is cancelled.}
    IsFromVenue: {type: bool, optional: true}
    IsOffBookTrade: {type: bool, optional: true}
    IsCurrentSession: {type: bool, optional: true, without_column: true}
  Trade:
    Price: {type: Price, optional: true}
    Quantity: {type: Quantity, optional: true}
    ImpactIndicator: {type: identifier, optional: true}
    MarketTimestamp: {type: Timestamp, optional: true}
    TradeId: {type: identifier, optional: true}

messages:
  TradeEvent:
    column_prefix: TradeEvent_
    doc: Any of a trade, new best prices, signals and values.
    fields:
      row: Row
      MarketTimestamp: {type: Timestamp, optional: true}
      Flags: {type: EventFlags, prefixed: true}
      BestBid: {type: Quote, prefixed: true}
      BestAsk: {type: Quote, prefixed: true}
      LastPrice: {type: Price, optional: true}
      LastTradeQuantity: {type: Quantity, optional: true}
      TradeID: {type: identifier, optional: true, column: TradeEvent_Context_TradeID}
      TradingStatus: {type: TradingStatus, optional: true, column: TradeEvent_Values_TradingStatus}
      Context: &tags {tags: true, entry: Tag, fields: {Name: TagName, Value: text}}
      Values: *tags
  TCC:
    column_prefix: TCC_
    doc: A trade is cancelled or corrected.
    fields:
      row: Row
      Flags: {type: AmendmentFlags, prefixed: true}
      OriginalTrade: {type: Trade, prefixed: true}
      CorrectedTrade: {type: Trade, prefixed: true}
      TradingSessionId: {type: identifier, optional: true}
      CorrectedValues: *tags

book:
  float_noise: true
  markers:
    Unquoted: 666666.666
    AtBest: 999999.999
    AtOpen: 999999.989
    AtClose: 999999.988
    Peg: 999999.979
  common: {instrument: Code, time: ServerTimestamp, venue_time: MarketTimestamp}
  messages:
    TradeEvent:
      - {event: status, when: exists TradingStatus, status: TradingStatus}
      - event: trade
        when: LastTradeQuantity > 0
        price: LastPrice
        quantity: LastTradeQuantity
        trade: TradeID
        off_book: Flags_OffBookTrade
      - event: top
        when: (exists BestBid_Price or exists BestBid_Quantity or exists BestBid_NbOrders) and !(BestBid_NbOrders == ^EMPTY)
        side: bid
        price: BestBid_Price
        quantity: BestBid_Quantity
        orders: BestBid_NbOrders
      - {event: top, when: BestBid_NbOrders == ^EMPTY, side: bid, quantity: 0}
      - event: top
        when: (exists BestAsk_Price or exists BestAsk_Quantity or exists BestAsk_NbOrders) and !(BestAsk_NbOrders == ^EMPTY)
        side: ask
        price: BestAsk_Price
        quantity: BestAsk_Quantity
        orders: BestAsk_NbOrders
      - {event: top, when: BestAsk_NbOrders == ^EMPTY, side: ask, quantity: 0}
    # A trade of an earlier session is not on this tape, and its id may have been used again.
    TCC:
      - event: bust
        when: Flags_IsCurrentSession and !Flags_IsCorrection
        trade: OriginalTrade_TradeId
        price: OriginalTrade_Price
        quantity: OriginalTrade_Quantity
        previous_venue_time: OriginalTrade_MarketTimestamp
        previous_off_book: Flags_IsOffBookTrade
      - event: correct
        when: Flags_IsCurrentSession and Flags_IsCorrection
        trade: OriginalTrade_TradeId
        previous_price: OriginalTrade_Price
        previous_quantity: OriginalTrade_Quantity
        previous_venue_time: OriginalTrade_MarketTimestamp
        previous_off_book: Flags_IsOffBookTrade
        new_trade: CorrectedTrade_TradeId
        price: CorrectedTrade_Price
        quantity: CorrectedTrade_Quantity
