wirebook: 2
name: quanthouse-mbl
title: QuantHouse historical data, market by level
doc: Books of price levels, kept up by position. The filled columns tell which event a row is.
encoding: {kind: delimited, file_name: "{date}_{entitlement}_{type}.csv"}
files: ["*_MBL.csv", "*_L2.csv"]

types:
  Timestamp: {type: i64, unit: us, since: epoch}
  Price: {type: decimal, doc: It may be a magic price.}
  Quantity: {type: int, also: decimal, min: 0}
  ChangeIndicator:
    type: int
    doc: The first level to overwrite. If negative, that is -1 minus it, and the side ends with the list.

codes:
  Layer:
    type: int
    open: true
    values: {0: Outright, 1: Implied, 2: Retail, 3: OddLot, 4: Term, 5: FirmQuote}
  OrderCount: {type: int, open: true, min: -1, values: {0: EMPTY, -1: NotProvided}}
  DeltaAction:
    type: int
    values:
      0: ALLClearFromLevel
      1: BidClearFromLevel
      2: AskClearFromLevel
      3: BidInsertAtLevel
      4: AskInsertAtLevel
      5: BidRemoveLevel
      6: AskRemoveLevel
      7: BidChangeQtyAtLevel
      8: AskChangeQtyAtLevel
      9: BidRemoveLevelAndAppend
      10: AskRemoveLevelAndAppend
  TagName:
    type: text
    open: true
    values:
      TradeExecutionTimestamp: TradeExecutionTimestamp
      MARKET_TradingStatus: MarketTradingStatus
      LastTradeQty: LastTradeQty
      LastTradePrice: LastTradePrice
      TradeID: TradeID
      DailyOpeningPrice: DailyOpeningPrice
      MARKET_GroupTradingStatus: MarketGroupTradingStatus
      AggressorSide: AggressorSide
      MARKET_CME_MatchEventIndicator: MarketCmeMatchEventIndicator

components:
  Book:
    Code: {type: u64, column: Code, doc: The instrument.}
    LayerId: {type: Layer, column: LayerId, default: 0}
  Times:
    ServerTimestamp: {type: Timestamp, optional: true}
    MarketTimestamp: {type: Timestamp, optional: true}
  Tags:
    OtherValues: {tags: true, entry: Tag, fields: {Name: TagName, Value: text}}

messages:
  DeltaRefresh:
    column_prefix: DeltaRefresh_
    doc: One change to a book. Values that the action does not use mean nothing.
    fields:
      book: Book
      times: Times
      DeltaAction: DeltaAction
      Level: {type: int, min: 0}
      Price:
        type: Price
        optional: true
        rules: {name: row-needs-price, when: "DeltaAction in {3, 4, 9, 10}", presence: required}
      CumulatedUnits:
        type: Quantity
        optional: true
        rules: {name: row-needs-size, when: "DeltaAction in {3, 4, 7, 8, 9, 10}", presence: required}
      NbOrders: {type: OrderCount, optional: true}
      ContinuationFlag: {type: bool, optional: true, doc: The update goes on in a later row.}
      tags: Tags
  OverlapRefresh:
    column_prefix: OverlapRefresh_
    doc: Overwrites a run of levels on each side.
    fields:
      book: Book
      times: Times
      BidChangeIndicator:
        type: ChangeIndicator
        optional: true
        rules:
          name: bids-need-indicator
          when: BidLimits > 0 or !exists AskChangeIndicator
          presence: required
      AskChangeIndicator:
        type: ChangeIndicator
        optional: true
        rules: {name: asks-need-indicator, when: AskLimits > 0, presence: required}
      BidLimits: &limits
        entry: Limit
        fields: {Price: Price, Quantity: Quantity, NbOrders: {type: OrderCount, optional: true}}
      AskLimits: *limits
      tags: Tags
  MaxVisibleDepth:
    column_prefix: MaxVisibleDepth_
    doc: How many levels each side shows from now on.
    fields:
      book: Book
      MaxVisibleDepth: {type: int, min: -1, doc: -1 lifts the limit.}
      times: Times

book:
  batches: book
  starts_incomplete: true
  float_noise: true
  markers:
    Unquoted: 666666.666
    AtBest: 999999.999
    AtOpen: 999999.989
    AtClose: 999999.988
    Peg: 999999.979
  empty_rows: Unquoted # a row whose order count is EMPTY
  common:
    instrument: Code
    layer: LayerId
    time: ServerTimestamp
    venue_time: MarketTimestamp
  messages:
    DeltaRefresh:
      more: ContinuationFlag == true
      do:
        - event: change_level
          when: DeltaAction between ^BidChangeQtyAtLevel and ^AskChangeQtyAtLevel
          side: DeltaAction == ^BidChangeQtyAtLevel
          position: Level
          quantity: CumulatedUnits
          orders: NbOrders
        - event: insert_level
          when: DeltaAction between ^BidInsertAtLevel and ^AskInsertAtLevel
          side: DeltaAction == ^BidInsertAtLevel
          position: Level
          price: Price
          quantity: CumulatedUnits
          orders: NbOrders
        - event: remove_level
          when: DeltaAction between ^BidRemoveLevel and ^AskRemoveLevel
          side: DeltaAction == ^BidRemoveLevel
          position: Level
        - event: remove_level
          when: DeltaAction between ^BidRemoveLevelAndAppend and ^AskRemoveLevelAndAppend
          side: DeltaAction == ^BidRemoveLevelAndAppend
          position: Level
          price: Price
          quantity: CumulatedUnits
          orders: NbOrders
        - event: crop
          when: DeltaAction between ^ALLClearFromLevel and ^AskClearFromLevel
          side: {bid: DeltaAction == ^BidClearFromLevel, ask: DeltaAction == ^AskClearFromLevel}
          depth: Level
    OverlapRefresh:
      - {remember: start, value: BidChangeIndicator}
      - {remember: start, value: -1 - BidChangeIndicator, when: BidChangeIndicator < 0}
      - each: BidLimits
        do: &overwrite
          event: overwrite_level
          side: bid
          position: $start + $index
          price: Price
          quantity: Quantity
          orders: NbOrders
      - event: crop
        when: BidChangeIndicator < 0
        side: bid
        depth: $start + BidLimits
        refresh: $start == 0
      - {remember: start, value: AskChangeIndicator}
      - {remember: start, value: -1 - AskChangeIndicator, when: AskChangeIndicator < 0}
      - each: AskLimits
        do: {<<: *overwrite, side: ask}
      - event: crop
        when: AskChangeIndicator < 0
        side: ask
        depth: $start + AskLimits
        refresh: $start == 0
    MaxVisibleDepth: {event: limit_depth, depth: MaxVisibleDepth}
