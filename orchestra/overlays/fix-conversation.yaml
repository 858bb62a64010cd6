# What FIX messages mean to a session and to one's own orders, for any FIX spec that uses the
# standard names. `validate` and `orders` use it unasked. See docs/fix-conversations.md.
wirebook: 2
conversation:
  lenient: true # a spec need not have every field that is named here
  fields:
    sender: SenderCompID
    receiver: TargetCompID
    number: MsgSeqNum
    resent: PossDupFlag
    reissued: PossResend
    restarts: ResetSeqNumFlag
    fills_gap: GapFillFlag
    next_number: NewSeqNo
    refused_number: RefSeqNum
    version: [ApplVerID, DefaultApplVerID]
    time: [TransactTime, SendingTime]
    order: ClOrdID
    previous_order: OrigClOrdID
    venue_order: OrderID
    instrument: [Symbol, SecurityID]
    side: Side
    price: Price
    quantity: OrderQty
    trade: ExecID
    previous_trade: ExecRefID
    trade_price: LastPx
    trade_quantity: [LastQty, LastShares]
    filled: CumQty
    remaining: LeavesQty
    average_price: AvgPx
    state: OrdStatus
    text: Text
  keys:
    security_id: SecurityID
    suffix: SymbolSfx
    maturity: [MaturityMonthYear, MaturityDate]
    strike: StrikePrice
    put_or_call: PutOrCall
  messages:
    A: logon
    4: skip # SequenceReset
    3: refuse_message # Reject
    j: refuse_message # BusinessMessageReject
    D: send
    AB: send # NewOrderMultileg
    F: ask_cancel
    G: ask_change
    AC: ask_change # MultilegOrderCancelReplace
    9: refuse # OrderCancelReject
    8: report
  reports: # the first of these fields that has a listed code decides
    MultiLegReportingType: {2: note} # one leg of a fill that is also reported whole
    ExecTransType: {1: bust, 2: correct, 3: status} # up to FIX 4.2
    ExecType:
      {0: accept, 1: execute, 2: execute, F: execute, G: correct, H: bust, 3: expire, C: expire,
       4: cancel, 5: change, D: restate, 8: reject, 6: pending, A: pending, E: pending,
       7: status, 9: status, B: status, I: status, L: status, J: note, K: note}
  states: {0: open, 1: open, 2: filled, 3: cancelled, 4: cancelled, 8: rejected, C: cancelled}
  sides: {1: buy, 3: buy, 2: sell, 4: sell, 5: sell, 6: sell}
  placeholders: [NONE, N/A, "[N/A]", UNKNOWN, "0"]
  versions: {fix42: 4, fix43: 5, fix44: 6, fix50: 7, fix50sp1: 8, fix50sp2: 9}
