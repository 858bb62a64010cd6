# The everyday part of FIX 4.0 to 5.0 SP2, for reading a log without its dictionary. The names and
# tags are the standard's. A tag that is not listed here is kept by number, and so are the tags of
# an OtherMessage. A field is required only where every version and venue requires it.
wirebook: 2
extends: [fix-book, fix-conversation]
name: fix
title: FIX, without a dictionary
encoding: {kind: tagvalue, discriminator: MsgType}

codes: # all are open, since venues add their own
  Side:
    type: text
    open: true
    values: {1: Buy, 2: Sell, 3: BuyMinus, 4: SellPlus, 5: SellShort, 6: SellShortExempt, 8: Cross}
  OrdType:
    type: text
    open: true
    values: {1: Market, 2: Limit, 3: Stop, 4: StopLimit, D: PreviouslyQuoted,
      K: MarketWithLeftOverAsLimit, P: Pegged}
  TimeInForce:
    type: text
    open: true
    values: {0: Day, 1: GoodTillCancel, 2: AtTheOpening, 3: ImmediateOrCancel, 4: FillOrKill,
      5: GoodTillCrossing, 6: GoodTillDate, 7: AtTheClose}
  OrdStatus:
    type: text
    open: true
    values: {0: New, 1: PartiallyFilled, 2: Filled, 3: DoneForDay, 4: Canceled, 5: Replaced,
      6: PendingCancel, 7: Stopped, 8: Rejected, 9: Suspended, A: PendingNew, B: Calculated,
      C: Expired, E: PendingReplace}
  ExecType:
    type: text
    open: true
    values: {0: New, 1: PartialFill, 2: Fill, 3: DoneForDay, 4: Canceled, 5: Replaced,
      6: PendingCancel, 7: Stopped, 8: Rejected, 9: Suspended, A: PendingNew, B: Calculated,
      C: Expired, D: Restated, E: PendingReplace, F: Trade, G: TradeCorrect, H: TradeCancel,
      I: OrderStatus}
  ExecTransType: {type: text, open: true, values: {0: New, 1: Cancel, 2: Correct, 3: Status}}
  OrdRejReason:
    type: int
    open: true
    values: {1: UnknownSymbol, 2: ExchangeClosed, 3: OrderExceedsLimit, 4: TooLateToEnter,
      5: UnknownOrder, 6: DuplicateOrder, 8: StaleOrder, 13: IncorrectQuantity, 15: UnknownAccount,
      99: Other}
  CxlRejReason:
    type: int
    open: true
    values: {0: TooLateToCancel, 1: UnknownOrder, 3: OrderAlreadyInPendingStatus,
      6: DuplicateClOrdID, 99: Other}
  CxlRejResponseTo:
    type: text
    open: true
    values: {1: OrderCancelRequest, 2: OrderCancelReplaceRequest}
  LastLiquidityInd:
    type: int
    open: true
    values: {1: AddedLiquidity, 2: RemovedLiquidity, 3: LiquidityRoutedOut}
  PartyRole:
    type: int
    open: true
    values: {1: ExecutingFirm, 3: ClientID, 4: ClearingFirm, 7: EnteringFirm,
      11: OrderOriginationTrader, 12: ExecutingTrader, 17: ContraFirm, 24: CustomerAccount}
  SecurityIDSource:
    type: text
    open: true
    values: {1: CUSIP, 2: SEDOL, 4: ISINNumber, 5: RICCode, 8: ExchangeSymbol, A: BloombergSymbol}
  PutOrCall: {type: int, open: true, values: {0: Put, 1: Call}}
  SubscriptionRequestType:
    type: text
    open: true
    values: {0: Snapshot, 1: SnapshotAndUpdates, 2: DisablePreviousSnapshot}
  MDEntryType:
    type: text
    open: true
    values: {0: Bid, 1: Offer, 2: Trade, 3: IndexValue, 4: OpeningPrice, 5: ClosingPrice,
      6: SettlementPrice, 7: TradingSessionHighPrice, 8: TradingSessionLowPrice, B: TradeVolume,
      C: OpenInterest, H: MidPrice, J: EmptyBook}
  MDUpdateAction:
    type: text
    open: true
    values: {0: New, 1: Change, 2: Delete, 3: DeleteThru, 4: DeleteFrom, 5: Overlay}
  MDBookType: {type: int, open: true, values: {1: TopOfBook, 2: PriceDepth, 3: OrderDepth}}
  SecurityTradingStatus:
    type: int
    open: true
    values: {2: TradingHalt, 3: Resume, 17: ReadyToTrade, 18: NotAvailableForTrading, 21: PreOpen}
  TradSesStatus:
    type: int
    open: true
    values: {1: Halted, 2: Open, 3: Closed, 4: PreOpen, 5: PreClose}
  SessionRejectReason:
    type: int
    open: true
    values: {0: InvalidTagNumber, 1: RequiredTagMissing, 2: TagNotDefinedForThisMessageType,
      3: UndefinedTag, 4: TagSpecifiedWithoutAValue, 5: ValueIsIncorrect,
      6: IncorrectDataFormatForValue, 9: CompIDProblem, 10: SendingTimeAccuracyProblem,
      11: InvalidMsgType, 13: TagAppearsMoreThanOnce, 99: Other}
  BusinessRejectReason:
    type: int
    open: true
    values: {0: Other, 1: UnknownID, 2: UnknownSecurity, 3: UnsupportedMessageType,
      4: ApplicationNotAvailable, 5: ConditionallyRequiredFieldMissing, 6: NotAuthorized}
  ApplVerID:
    type: text
    open: true
    values: {4: FIX42, 5: FIX43, 6: FIX44, 7: FIX50, 8: FIX50SP1, 9: FIX50SP2}

components:
  StandardHeader:
    BeginString: {id: 8, type: text}
    BodyLength: {id: 9, type: int}
    MsgType: {id: 35, type: text}
    ApplVerID: {id: 1128, type: ApplVerID, optional: true}
    SenderCompID: {id: 49, type: text}
    TargetCompID: {id: 56, type: text}
    OnBehalfOfCompID: {id: 115, type: text, optional: true}
    DeliverToCompID: {id: 128, type: text, optional: true}
    MsgSeqNum: {id: 34, type: int}
    SenderSubID: {id: 50, type: text, optional: true}
    SenderLocationID: {id: 142, type: text, optional: true}
    TargetSubID: {id: 57, type: text, optional: true}
    TargetLocationID: {id: 143, type: text, optional: true}
    PossDupFlag: {id: 43, type: bool, optional: true}
    PossResend: {id: 97, type: bool, optional: true}
    SendingTime: {id: 52, type: timestamp}
    OrigSendingTime: {id: 122, type: timestamp, optional: true}
    XmlDataLen: {id: 212, type: int, optional: true}
    XmlData: {id: 213, type: bytes, length_id: 212, optional: true}
    LastMsgSeqNumProcessed: {id: 369, type: int, optional: true}
  StandardTrailer:
    SignatureLength: {id: 93, type: int, optional: true}
    Signature: {id: 89, type: bytes, length_id: 93, optional: true}
    CheckSum: {id: 10, type: text}
  Remark:
    Text: {id: 58, type: text, optional: true}
    EncodedTextLen: {id: 354, type: int, optional: true}
    EncodedText: {id: 355, type: bytes, length_id: 354, optional: true}
  Instrument:
    Symbol: {id: 55, type: text, optional: true}
    SymbolSfx: {id: 65, type: text, optional: true}
    SecurityID: {id: 48, type: text, optional: true}
    SecurityIDSource: {id: 22, type: SecurityIDSource, optional: true}
    CFICode: {id: 461, type: text, optional: true}
    SecurityType: {id: 167, type: text, optional: true}
    MaturityMonthYear: {id: 200, type: text, optional: true}
    MaturityDate: {id: 541, type: date, optional: true}
    PutOrCall: {id: 201, type: PutOrCall, optional: true}
    StrikePrice: {id: 202, type: decimal, optional: true}
    ContractMultiplier: {id: 231, type: decimal, optional: true}
    SecurityExchange: {id: 207, type: text, optional: true}
    SecurityDesc: {id: 107, type: text, optional: true}
    EncodedSecurityDescLen: {id: 350, type: int, optional: true}
    EncodedSecurityDesc: {id: 351, type: bytes, length_id: 350, optional: true}
  OrderIds:
    OrderID: {id: 37, type: text, optional: true}
    SecondaryOrderID: {id: 198, type: text, optional: true}
    ClOrdID: {id: 11, type: text, optional: true}
    OrigClOrdID: {id: 41, type: text, optional: true}
  Ownership:
    Account: {id: 1, type: text, optional: true}
    Parties:
      id: 453
      counter: NoPartyIDs
      entry: Parties
      optional: true
      fields:
        PartyID: {id: 448, type: text}
        PartyIDSource: {id: 447, type: text, optional: true}
        PartyRole: {id: 452, type: PartyRole, optional: true}
  OrderTerms:
    Side: {id: 54, type: Side, optional: true}
    OrderQty: {id: 38, type: decimal, optional: true}
    CashOrderQty: {id: 152, type: decimal, optional: true}
    OrdType: {id: 40, type: OrdType, optional: true}
    Price: {id: 44, type: decimal, optional: true}
    StopPx: {id: 99, type: decimal, optional: true}
    Currency: {id: 15, type: text, optional: true}
    TimeInForce: {id: 59, type: TimeInForce, optional: true}
    ExpireTime: {id: 126, type: timestamp, optional: true}
    ExpireDate: {id: 432, type: date, optional: true}
    ExecInst: {id: 18, type: text, optional: true}
    MinQty: {id: 110, type: decimal, optional: true}
    MaxFloor: {id: 111, type: decimal, optional: true}
  Channel:
    ApplID: {id: 1180, type: text, optional: true}
    ApplSeqNum: {id: 1181, type: int, optional: true}
  Quotation:
    MDEntryPx: {id: 270, type: decimal, optional: true}
    MDEntrySize: {id: 271, type: decimal, optional: true}
    Currency: {id: 15, type: text, optional: true}
    MDEntryDate: {id: 272, type: date, optional: true}
    MDEntryTime: {id: 273, type: time, optional: true}
    MDMkt: {id: 275, type: text, optional: true}
    TradingSessionID: {id: 336, type: text, optional: true}
    QuoteCondition: {id: 276, type: text, optional: true}
    TradeCondition: {id: 277, type: text, optional: true}
    OrdType: {id: 40, type: OrdType, optional: true}
    OrderID: {id: 37, type: text, optional: true}
    QuoteEntryID: {id: 299, type: text, optional: true}
    NumberOfOrders: {id: 346, type: int, optional: true}
    MDEntryPositionNo: {id: 290, type: int, optional: true}
    MDPriceLevel: {id: 1023, type: int, optional: true}
    RptSeq: {id: 83, type: int, optional: true}
    TransactTime: {id: 60, type: timestamp, optional: true}
    Remark: Remark

messages:
  Heartbeat:
    type: 0
    fields:
      StandardHeader: StandardHeader
      TestReqID: {id: 112, type: text, optional: true}
      StandardTrailer: StandardTrailer
  TestRequest:
    type: 1
    fields:
      StandardHeader: StandardHeader
      TestReqID: {id: 112, type: text}
      StandardTrailer: StandardTrailer
  ResendRequest:
    type: 2
    fields:
      StandardHeader: StandardHeader
      BeginSeqNo: {id: 7, type: int}
      EndSeqNo: {id: 16, type: int}
      StandardTrailer: StandardTrailer
  Reject:
    type: 3
    fields:
      StandardHeader: StandardHeader
      RefSeqNum: {id: 45, type: int}
      RefTagID: {id: 371, type: int, optional: true}
      RefMsgType: {id: 372, type: text, optional: true}
      SessionRejectReason: {id: 373, type: SessionRejectReason, optional: true}
      Remark: Remark
      StandardTrailer: StandardTrailer
  SequenceReset:
    type: 4
    fields:
      StandardHeader: StandardHeader
      GapFillFlag: {id: 123, type: bool, optional: true}
      NewSeqNo: {id: 36, type: int}
      StandardTrailer: StandardTrailer
  Logout:
    type: 5
    fields:
      StandardHeader: StandardHeader
      SessionStatus: {id: 1409, type: int, optional: true}
      Remark: Remark
      StandardTrailer: StandardTrailer
  Logon:
    type: A
    fields:
      StandardHeader: StandardHeader
      EncryptMethod: {id: 98, type: int, optional: true}
      HeartBtInt: {id: 108, type: int}
      RawDataLength: {id: 95, type: int, optional: true}
      RawData: {id: 96, type: bytes, length_id: 95, optional: true, secret: true}
      ResetSeqNumFlag: {id: 141, type: bool, optional: true}
      NextExpectedMsgSeqNum: {id: 789, type: int, optional: true}
      Username: {id: 553, type: text, optional: true}
      Password: {id: 554, type: text, optional: true, secret: true}
      NewPassword: {id: 925, type: text, optional: true, secret: true}
      EncryptedPasswordLen: {id: 1401, type: int, optional: true}
      EncryptedPassword: {id: 1402, type: bytes, length_id: 1401, optional: true, secret: true}
      DefaultApplVerID: {id: 1137, type: ApplVerID, optional: true}
      Remark: Remark
      StandardTrailer: StandardTrailer
  BusinessMessageReject:
    type: j
    fields:
      StandardHeader: StandardHeader
      RefSeqNum: {id: 45, type: int, optional: true}
      RefMsgType: {id: 372, type: text, optional: true}
      BusinessRejectRefID: {id: 379, type: text, optional: true}
      BusinessRejectReason: {id: 380, type: BusinessRejectReason, optional: true}
      Remark: Remark
      StandardTrailer: StandardTrailer
  NewOrderSingle:
    type: D
    fields:
      StandardHeader: StandardHeader
      OrderIds: OrderIds
      Ownership: Ownership
      HandlInst: {id: 21, type: text, optional: true}
      ExDestination: {id: 100, type: text, optional: true}
      Instrument: Instrument
      OrderTerms: OrderTerms
      TransactTime: {id: 60, type: timestamp, optional: true}
      Remark: Remark
      StandardTrailer: StandardTrailer
  OrderCancelRequest:
    type: F
    fields:
      StandardHeader: StandardHeader
      OrderIds: OrderIds
      Ownership: Ownership
      Instrument: Instrument
      Side: {id: 54, type: Side, optional: true}
      OrderQty: {id: 38, type: decimal, optional: true}
      TransactTime: {id: 60, type: timestamp, optional: true}
      Remark: Remark
      StandardTrailer: StandardTrailer
  OrderCancelReplaceRequest:
    type: G
    fields:
      StandardHeader: StandardHeader
      OrderIds: OrderIds
      Ownership: Ownership
      HandlInst: {id: 21, type: text, optional: true}
      ExDestination: {id: 100, type: text, optional: true}
      Instrument: Instrument
      OrderTerms: OrderTerms
      TransactTime: {id: 60, type: timestamp, optional: true}
      Remark: Remark
      StandardTrailer: StandardTrailer
  OrderStatusRequest:
    type: H
    fields:
      StandardHeader: StandardHeader
      OrderIds: OrderIds
      Ownership: Ownership
      Instrument: Instrument
      Side: {id: 54, type: Side, optional: true}
      StandardTrailer: StandardTrailer
  ExecutionReport:
    type: 8
    fields:
      StandardHeader: StandardHeader
      OrderIds: OrderIds
      Ownership: Ownership
      ExecID: {id: 17, type: text, optional: true}
      ExecRefID: {id: 19, type: text, optional: true}
      ExecTransType: {id: 20, type: ExecTransType, optional: true}
      TrdMatchID: {id: 880, type: text, optional: true}
      TradeID: {id: 1003, type: text, optional: true}
      ExecType: {id: 150, type: ExecType, optional: true}
      OrdStatus: {id: 39, type: OrdStatus, optional: true}
      OrdRejReason: {id: 103, type: OrdRejReason, optional: true}
      ExecRestatementReason: {id: 378, type: int, optional: true}
      Instrument: Instrument
      OrderTerms: OrderTerms
      LastQty: {id: 32, type: decimal, optional: true}
      LastPx: {id: 31, type: decimal, optional: true}
      LastMkt: {id: 30, type: text, optional: true}
      LastLiquidityInd: {id: 851, type: LastLiquidityInd, optional: true}
      LeavesQty: {id: 151, type: decimal, optional: true}
      CumQty: {id: 14, type: decimal, optional: true}
      AvgPx: {id: 6, type: decimal, optional: true}
      TradeDate: {id: 75, type: date, optional: true}
      TransactTime: {id: 60, type: timestamp, optional: true}
      Commission: {id: 12, type: decimal, optional: true}
      MultiLegReportingType: {id: 442, type: text, optional: true}
      Remark: Remark
      StandardTrailer: StandardTrailer
  OrderCancelReject:
    type: 9
    fields:
      StandardHeader: StandardHeader
      OrderIds: OrderIds
      Account: {id: 1, type: text, optional: true}
      OrdStatus: {id: 39, type: OrdStatus, optional: true}
      CxlRejResponseTo: {id: 434, type: CxlRejResponseTo, optional: true}
      CxlRejReason: {id: 102, type: CxlRejReason, optional: true}
      TransactTime: {id: 60, type: timestamp, optional: true}
      Remark: Remark
      StandardTrailer: StandardTrailer
  OrderMassCancelRequest:
    type: q
    fields:
      StandardHeader: StandardHeader
      ClOrdID: {id: 11, type: text, optional: true}
      MassCancelRequestType: {id: 530, type: text, optional: true}
      Instrument: Instrument
      Side: {id: 54, type: Side, optional: true}
      TransactTime: {id: 60, type: timestamp, optional: true}
      Remark: Remark
      StandardTrailer: StandardTrailer
  OrderMassCancelReport:
    type: r
    fields:
      StandardHeader: StandardHeader
      ClOrdID: {id: 11, type: text, optional: true}
      OrderID: {id: 37, type: text, optional: true}
      MassCancelRequestType: {id: 530, type: text, optional: true}
      MassCancelResponse: {id: 531, type: text, optional: true}
      TotalAffectedOrders: {id: 533, type: int, optional: true}
      Instrument: Instrument
      Side: {id: 54, type: Side, optional: true}
      TransactTime: {id: 60, type: timestamp, optional: true}
      Remark: Remark
      StandardTrailer: StandardTrailer
  MarketDataRequest:
    type: V
    fields:
      StandardHeader: StandardHeader
      MDReqID: {id: 262, type: text, optional: true}
      SubscriptionRequestType: {id: 263, type: SubscriptionRequestType, optional: true}
      MarketDepth: {id: 264, type: int, optional: true}
      MDUpdateType: {id: 265, type: int, optional: true}
      AggregatedBook: {id: 266, type: bool, optional: true}
      MDReqGrp:
        id: 267
        counter: NoMDEntryTypes
        entry: MDReqGrp
        optional: true
        fields:
          MDEntryType: {id: 269, type: MDEntryType}
      InstrmtMDReqGrp:
        id: 146
        counter: NoRelatedSym
        entry: InstrmtMDReqGrp
        optional: true
        fields:
          Instrument: Instrument
      StandardTrailer: StandardTrailer
  MarketDataSnapshotFullRefresh:
    type: W
    fields:
      StandardHeader: StandardHeader
      Channel: Channel
      MDReqID: {id: 262, type: text, optional: true}
      MDBookType: {id: 1021, type: MDBookType, optional: true}
      MarketDepth: {id: 264, type: int, optional: true}
      LastFragment: {id: 893, type: bool, optional: true}
      RptSeq: {id: 83, type: int, optional: true}
      TradeDate: {id: 75, type: date, optional: true}
      Instrument: Instrument
      MDFullGrp:
        id: 268
        counter: NoMDEntries
        entry: MDFullGrp
        optional: true
        fields:
          MDEntryType: {id: 269, type: MDEntryType}
          MDEntryID: {id: 278, type: text, optional: true}
          Quotation: Quotation
      StandardTrailer: StandardTrailer
  MarketDataIncrementalRefresh:
    type: X
    fields:
      StandardHeader: StandardHeader
      Channel: Channel
      MDReqID: {id: 262, type: text, optional: true}
      MDBookType: {id: 1021, type: MDBookType, optional: true}
      LastFragment: {id: 893, type: bool, optional: true}
      TradeDate: {id: 75, type: date, optional: true}
      TransactTime: {id: 60, type: timestamp, optional: true}
      Symbol: {id: 55, type: text, optional: true}
      SecurityID: {id: 48, type: text, optional: true}
      MDIncGrp:
        id: 268
        counter: NoMDEntries
        entry: MDIncGrp
        optional: true
        fields:
          MDUpdateAction: {id: 279, type: MDUpdateAction}
          MDEntryType: {id: 269, type: MDEntryType, optional: true}
          MDEntryID: {id: 278, type: text, optional: true}
          MDEntryRefID: {id: 280, type: text, optional: true}
          MarketDepth: {id: 264, type: int, optional: true}
          Instrument: Instrument
          TradeID: {id: 1003, type: text, optional: true}
          SecurityTradingStatus: {id: 326, type: SecurityTradingStatus, optional: true}
          Quotation: Quotation
      StandardTrailer: StandardTrailer
  MarketDataRequestReject:
    type: Y
    fields:
      StandardHeader: StandardHeader
      MDReqID: {id: 262, type: text, optional: true}
      MDReqRejReason: {id: 281, type: text, optional: true}
      Remark: Remark
      StandardTrailer: StandardTrailer
  SecurityDefinition:
    type: d
    fields:
      StandardHeader: StandardHeader
      SecurityReqID: {id: 320, type: text, optional: true}
      SecurityResponseID: {id: 322, type: text, optional: true}
      Instrument: Instrument
      Currency: {id: 15, type: text, optional: true}
      Remark: Remark
      StandardTrailer: StandardTrailer
  SecurityStatus:
    type: f
    fields:
      StandardHeader: StandardHeader
      SecurityStatusReqID: {id: 324, type: text, optional: true}
      Instrument: Instrument
      SecurityTradingStatus: {id: 326, type: SecurityTradingStatus, optional: true}
      TransactTime: {id: 60, type: timestamp, optional: true}
      Remark: Remark
      StandardTrailer: StandardTrailer
  TradingSessionStatus:
    type: h
    fields:
      StandardHeader: StandardHeader
      TradSesReqID: {id: 335, type: text, optional: true}
      TradingSessionID: {id: 336, type: text, optional: true}
      TradSesStatus: {id: 340, type: TradSesStatus, optional: true}
      Remark: Remark
      StandardTrailer: StandardTrailer
  OtherMessage:
    type: "*"
    doc: A message of any other type.
    fields:
      StandardHeader: StandardHeader
      StandardTrailer: StandardTrailer
