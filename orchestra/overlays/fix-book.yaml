# Order books from FIX market data, for any spec with the standard names. See docs/fix-books.md.
wirebook: 1 # so that a reference keeps the framings that it does not list
book:
  lenient: true # a spec need not have every field that is named here
  order_ids: either # an entry that names no instrument is found by its id alone
  restates_orders: true
  joins_midstream: true # a book is incomplete until its first snapshot
  layer_name: book_type
  let: # the first five are where venues differ; a spec that extends this one sets them
    top_of_book: MDBookType == 1 and !exists $id and !exists $row
    cme_deletes: false
    acknowledges: exists OrdType
    logs_every_message: true
    numbers_every_entry: false
    instrument: [SecurityID, Symbol, in.SecurityID, in.Symbol]
    maturity: {when: "!exists SecurityID", value: MaturityMonthYear}
    maturity_date: {when: "!exists SecurityID", value: MaturityDate}
    strike: {when: "!exists SecurityID", value: StrikePrice}
    put_or_call: {when: "!exists SecurityID", value: PutOrCall}
    id: [MDEntryID, MDEntryRefID, OrderID]
    row: [MDPriceLevel - 1, MDEntryPositionNo - 1]
    action: {lookup: MDUpdateAction, in: {0: '"new"', 1: '"change"', 2: '"delete"', 3: '"thru"', 4: '"from"', 5: '"change"'}}
    is_other: exists MDEntryType and !(MDEntryType in {'0', '1', '2'})
  common:
    instrument: $instrument
    keys: {maturity: $maturity, maturity_date: $maturity_date, strike: $strike, put_or_call: $put_or_call}
    layer: $book_type
    channel: {sender: SenderCompID, target: TargetCompID}
    time: SendingTime
    orders: NumberOfOrders
  every:
    - {remember: book_type, per: MDReqID, value: MDBookType, when: exists MDBookType}
    - {event: sequence, when: $logs_every_message, scope: channel, first: MsgSeqNum, last: NewSeqNo - 1, resent: PossDupFlag == true, reset: MsgSeqNum == 1 and exists HeartBtInt}
  messages:
    W:
      - &name {event: define, symbol: Symbol, when: 'exists SecurityID and Symbol != "[N/A]"'}
      - &snapshot {event: snapshot, when: "!(MDFullGrp > 0 or NoMDEntries > 0)", as_of: in.RptSeq, ends: false}
      - each: [MDFullGrp, NoMDEntries]
        sorted_by: $row
        do:
          - {<<: *snapshot, when: "MDEntryType in {'0', '1', 'J'}"}
          - when: MDEntryType in {'0', '1'}
            choose:
              - &add {event: add, when: exists $id and exists MDEntrySize, order: $id, price: MDEntryPx, quantity: MDEntrySize, side: &side {bid: MDEntryType == '0', ask: MDEntryType == '1'}}
              - &level {event: add_to_level, when: exists MDPriceLevel or !exists $row, side: *side, price: MDEntryPx, quantity: [MDEntrySize, 0], unknown_size: "!exists MDEntrySize"}
              - &row {<<: *level, event: insert_level, when: exists $row, position: $row}
          - &limit {event: limit_depth, when: exists $row and !exists $id and MarketDepth > 0, depth: MarketDepth}
      - {event: end_snapshot, when: "!(LastFragment == false)"}
    X:
      each: [MDIncGrp, NoMDEntries]
      inherit: [SecurityID, Symbol, MaturityMonthYear, MaturityDate, StrikePrice, PutOrCall]
      unless: exists SecurityID or exists Symbol
      do:
        - *name
        - {event: sequence, when: exists $instrument and exists RptSeq and ($numbers_every_entry or !$is_other), first: RptSeq, consecutive: $numbers_every_entry}
        - *limit
        - choose:
            - &trade {event: trade, when: MDEntryType == '2' and $action == "new", trade: [TradeID, MDEntryID], price: MDEntryPx, quantity: MDEntrySize}
            - {<<: *trade, event: correct, when: MDEntryType == '2' and $action == "change", trade: &old [TradeID, MDEntryRefID, MDEntryID]}
            - {<<: *trade, event: bust, when: MDEntryType == '2' and $action == "delete", trade: *old}
            - {event: clear, when: MDEntryType == 'J', refresh: true}
            - {when: "$is_other or MDEntryType == '2' or $acknowledges and !exists MDEntryID", do: []}
            - {<<: *level, event: top, when: '$top_of_book and $action in {"new", "change"}'}
            - {<<: *add, when: exists $id and $action == "new", beside: MDEntryRefID}
            - {event: replace, when: $action == "change" and MDEntryRefID != MDEntryID, order: MDEntryRefID, new_order: MDEntryID, price: MDEntryPx, quantity: MDEntrySize}
            - {event: modify, when: exists $id and $action == "change", order: $id, price: MDEntryPx, quantity: MDEntrySize}
            - {event: delete, when: exists $id and $action == "delete", order: [MDEntryRefID, $id], or_trade: {when: "!exists MDEntryType", value: $id}}
            - when: exists MDPriceLevel and exists MDEntryPositionNo
              choose: [{<<: *level, when: $action == "new"}, {event: take_from_level, when: $action == "delete", side: *side, price: MDEntryPx, quantity: MDEntrySize}, &bad {event: bad, why: no event stands for this update}]
            - {event: clear, when: '$action == "thru" and ($cme_deletes or !exists $row and !exists MDEntryPx) or $action == "delete" and $top_of_book and !exists MDEntryPx', side: *side}
            - {event: remove_rows, when: '$action == "thru" or $action == "from" and $cme_deletes', side: *side, count: $row + 1}
            - {event: crop, when: $action == "from" and exists MDEntryType, side: *side, depth: $row}
            - {event: remove_level, when: exists $row and $action == "delete", side: *side, position: $row}
            - {<<: *row, when: exists $row and $action == "new"}
            - {<<: *row, event: overwrite_level, when: exists $row and $action == "change" and exists MDEntryPx}
            - {event: change_level, when: exists $row and $action == "change", side: *side, position: $row, quantity: MDEntrySize}
            - {<<: *level, event: set_level, when: '$action in {"new", "change"}'}
            - {event: set_level, when: $action == "delete", side: *side, price: MDEntryPx, quantity: 0}
            - *bad
