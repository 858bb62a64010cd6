# Order books from FIX market data, for any spec with the standard names. See docs/fix-books.md.
# Positions in events count from 0. `[a, b]` is the first value that the message has.
wirebook: 1 # so that a reference keeps the framings that it does not list
book:
  lenient: true # a spec need not have every field that is named here
  order_ids: either # an entry that names no instrument is found by its id alone
  restates_orders: true
  joins_midstream: true # a book is incomplete until its first snapshot
  layer_name: book_type

  let:
    # Where venues differ. A spec that extends this one sets these.
    top_of_book: MDBookType == 1 and !exists $id and !exists $row
    cme_deletes: false
    acknowledges: exists OrdType
    logs_every_message: true
    numbers_every_entry: false
    by_sender: false
    by_exchange: false

    # The instrument. A SecurityID says it all, but a Symbol may need the contract's terms.
    instrument: [SecurityID, Symbol, in.SecurityID, in.Symbol]
    suffix: {when: "!exists SecurityID", value: SymbolSfx}
    maturity: {when: "!exists SecurityID", value: MaturityMonthYear}
    maturity_date: {when: "!exists SecurityID", value: MaturityDate}
    strike: {when: "!exists SecurityID", value: StrikePrice}
    put_or_call: {when: "!exists SecurityID", value: PutOrCall}

    # The entry.
    id: [MDEntryID, MDEntryRefID, OrderID]
    row: [MDPriceLevel - 1, MDEntryPositionNo - 1]
    is_bid: MDEntryType == '0'
    is_offer: MDEntryType == '1'
    is_trade: MDEntryType == '2'
    is_empty_book: MDEntryType == 'J'
    is_other: exists MDEntryType and !(MDEntryType in {'0', '1', '2'})
    action:
      lookup: MDUpdateAction
      in:
        0: '"new"'
        1: '"change"'
        2: '"delete"'
        3: '"thru"' # DeleteThru
        4: '"from"' # DeleteFrom
        5: '"change"' # Overlay

  common:
    instrument: $instrument
    keys:
      maturity: $maturity
      maturity_date: $maturity_date
      strike: $strike
      put_or_call: $put_or_call
      suffix: $suffix
      sender: {when: $by_sender, value: SenderCompID}
      exchange: {when: $by_exchange, value: SecurityExchange}
    layer: $book_type
    channel: {sender: SenderCompID, target: TargetCompID}
    time: SendingTime
    orders: NumberOfOrders

  every:
    # A message with no MDBookType has the latest one of its request.
    - when: exists MDBookType
      remember: book_type
      per: MDReqID
      value: MDBookType

    # Each direction of a session numbers its messages.
    - when: $logs_every_message
      event: sequence
      scope: channel
      first: MsgSeqNum
      last: NewSeqNo - 1 # a SequenceReset stands for the numbers that it skips
      resent: PossDupFlag == true
      reset: MsgSeqNum == 1 and exists HeartBtInt # a Logon that starts again

  messages:
    W: # a snapshot
      - &name_the_instrument
        when: exists SecurityID and Symbol != "[N/A]"
        event: define
        symbol: Symbol

      # Snapshots from two sources would replace each other.
      - when: "!$by_sender and $last_sender != SenderCompID"
        event: bad
        why: two senders quote this instrument; give each a book with `by_sender`

      - when: "!$by_exchange and $last_exchange != SecurityExchange"
        event: bad
        why: two exchanges quote this instrument; give each a book with `by_exchange`

      - {remember: last_sender, per: $instrument, value: SenderCompID}
      - {remember: last_exchange, per: $instrument, value: SecurityExchange}

      # A snapshot with no entries empties the book.
      - &start_the_snapshot
        when: "!(MDFullGrp > 0 or NoMDEntries > 0)"
        event: snapshot
        as_of: in.RptSeq
        ends: false

      - each: [MDFullGrp, NoMDEntries] # the group's name in Orchestra, and in QuickFIX
        sorted_by: $row
        do:
          # A snapshot of trades or statistics alone leaves the book as it is.
          - <<: *start_the_snapshot
            when: MDEntryType in {'0', '1', 'J'}

          - when: MDEntryType in {'0', '1'}
            choose:
              - when: exists $id and exists MDEntrySize
                event: add
                order: $id
                <<: &order
                  side: &side {bid: $is_bid, ask: $is_offer}
                  price: MDEntryPx
                  quantity: MDEntrySize

              - when: exists MDPriceLevel or !exists $row
                event: add_to_level
                <<: &level
                  side: *side
                  price: MDEntryPx
                  quantity: [MDEntrySize, 0]
                  unknown_size: "!exists MDEntrySize"

              - when: exists $row
                event: insert_level
                position: $row
                <<: *level

          - &limit_the_depth
            when: exists $row and !exists $id and MarketDepth > 0
            event: limit_depth
            depth: MarketDepth

      - when: "!(LastFragment == false)"
        event: end_snapshot

    X: # an incremental refresh
      each: [MDIncGrp, NoMDEntries]
      # An entry that names no instrument is about that of the entry before it.
      inherit: [SecurityID, Symbol, SymbolSfx, SecurityExchange,
                MaturityMonthYear, MaturityDate, StrikePrice, PutOrCall]
      unless: exists SecurityID or exists Symbol
      do:
        - *name_the_instrument

        # RptSeq places the entry before or after a snapshot.
        - when: exists $instrument and exists RptSeq and ($numbers_every_entry or !$is_other)
          event: sequence
          first: RptSeq
          consecutive: $numbers_every_entry

        - *limit_the_depth

        # The first step that fits the entry decides.
        - choose:
            # Trades.
            - when: $is_trade and $action == "new"
              event: trade
              trade: [TradeID, MDEntryID]
              price: MDEntryPx
              quantity: MDEntrySize

            - when: $is_trade and $action == "change"
              event: correct
              <<: &earlier_trade
                trade: [TradeID, MDEntryRefID, MDEntryID]
                price: MDEntryPx
                quantity: MDEntrySize

            - when: $is_trade and $action == "delete"
              event: bust
              <<: *earlier_trade

            - when: $is_empty_book
              event: clear
              refresh: true

            # Statistics and acknowledgements change no book.
            - when: $is_other or $is_trade or $acknowledges and !exists MDEntryID
              do: []

            - when: $top_of_book and $action in {"new", "change"}
              event: top
              <<: *level

            # Entries with an id are orders.
            - when: exists $id and $action == "new"
              event: add
              order: $id
              beside: MDEntryRefID # with no instrument, it joins that order's book
              <<: *order

            - when: $action == "change" and MDEntryRefID != MDEntryID
              event: replace
              order: MDEntryRefID
              new_order: MDEntryID
              price: MDEntryPx
              quantity: MDEntrySize

            - when: exists $id and $action == "change"
              event: modify
              order: $id
              price: MDEntryPx
              quantity: MDEntrySize

            - when: exists $id and $action == "delete"
              event: delete
              order: [MDEntryRefID, $id]
              or_trade: {when: "!exists MDEntryType", value: $id} # the id may be a trade's

            # With both fields, MDEntryPositionNo is an order's place within its level.
            - when: exists MDPriceLevel and exists MDEntryPositionNo
              choose:
                - when: $action == "new"
                  event: add_to_level
                  <<: *level

                - when: $action == "delete"
                  event: take_from_level
                  <<: *order

                - &bad_event
                  event: bad
                  why: no event stands for this update

            # Deletions of a whole side, and of several rows.
            - when: >-
                $action == "thru" and ($cme_deletes or !exists $row and !exists MDEntryPx)
                or $action == "delete" and $top_of_book and !exists MDEntryPx
              event: clear
              side: *side

            - when: $action == "thru" or $action == "from" and $cme_deletes
              event: remove_rows
              side: *side
              count: $row + 1

            - when: $action == "from" and exists MDEntryType
              event: crop
              side: *side
              depth: $row

            # Entries with a row.
            - when: exists $row and $action == "delete"
              event: remove_level
              side: *side
              position: $row

            - when: exists $row and $action == "new"
              event: insert_level
              position: $row
              <<: *level

            - when: exists $row and $action == "change" and exists MDEntryPx
              event: overwrite_level
              position: $row
              <<: *level

            - when: exists $row and $action == "change"
              event: change_level
              side: *side
              position: $row
              quantity: MDEntrySize

            # Entries with only a price.
            - when: $action in {"new", "change"}
              event: set_level
              <<: *level

            - when: $action == "delete"
              event: set_level
              side: *side
              price: MDEntryPx
              quantity: 0

            - *bad_event
