# Order books from FIX market data, for any FIX spec that uses the standard names:
#   wirebook book LOG -f fix-book --reference FIX44.xml
# An entry with an id is an order. Otherwise one with a position is that row, and any other is the
# level at its price. docs/fix.md has the details, and shows how to change them for a venue.
wirebook: 1 # so that a reference keeps the framings that it does not list
book:
  lenient: true # a spec need not have every field that is named here
  order_ids: feed # FIX lets a change or a delete give the id alone
  common:
    instrument: $instrument
    keys: {maturity: $maturity, maturity_date: $maturity_date, strike: $strike, put_or_call: $put_or_call}
    time: SendingTime
    orders: NumberOfOrders
  messages:
    W:
      - {remember: instrument, value: [SecurityID, Symbol]}
      # Without a SecurityID, four more values tell apart the contracts on one Symbol.
      - &no_maturity {remember: maturity, when: exists SecurityID or exists Symbol}
      - &no_maturity_date {<<: *no_maturity, remember: maturity_date}
      - &no_strike {<<: *no_maturity, remember: strike}
      - &no_put_or_call {<<: *no_maturity, remember: put_or_call}
      - &maturity {remember: maturity, value: MaturityMonthYear, when: exists Symbol and !exists SecurityID}
      - &maturity_date {<<: *maturity, remember: maturity_date, value: MaturityDate}
      - &strike {<<: *maturity, remember: strike, value: StrikePrice}
      - &put_or_call {<<: *maturity, remember: put_or_call, value: PutOrCall}
      - &name {event: define, symbol: Symbol, when: 'exists SecurityID and Symbol != "[N/A]"'}
      - {event: clear, refresh: true}
      - {remember: bids, value: 0}
      - {remember: asks, value: 0}
      - {remember: bid_seen, value: 0}
      - {remember: ask_seen, value: 0}
      - {remember: bid_rows, value: 0}
      - {remember: ask_rows, value: 0}
      - {remember: bid_last, value: 0}
      - {remember: ask_last, value: 0}
      - each: [MDFullGrp, NoMDEntries]
        do:
          # $by is 0 for what is not in the book, 1 by price, 2 by position and 3 by id.
          - {remember: by, value: 1}
          - {remember: by, value: 2, when: exists MDEntryPositionNo and !exists MDPriceLevel}
          - {remember: by, value: 3, when: exists MDEntryID or exists OrderID}
          - {remember: by, value: 0, when: "!(MDEntryType in {'0', '1'})"}
          - event: add
            when: $by == 3
            order: [MDEntryID, OrderID]
            side: &side {bid: MDEntryType == '0', ask: MDEntryType == '1'}
            price: MDEntryPx
            quantity: MDEntrySize

          # Entries may come in any order. Only one that is out of order looks back at the others.
          - {remember: at, value: $index}
          # A row goes in front of the earlier ones that have a larger position.
          - {remember: place, value: MDEntryPositionNo, when: $by == 2}
          - {remember: row, value: $bid_rows, when: $by == 2 and MDEntryType == '0'}
          - each: [MDFullGrp, NoMDEntries]
            when: $by == 2 and MDEntryType == '0' and MDEntryPositionNo < $bid_last
            do: {remember: row, value: $row - 1, when: $index < $at and MDEntryType == '0' and MDEntryPositionNo > $place}
          - {remember: bid_rows, value: $bid_rows + 1, when: $by == 2 and MDEntryType == '0'}
          - {remember: bid_last, value: $place, when: $by == 2 and MDEntryType == '0' and $place > $bid_last}
          - {remember: row, value: $ask_rows, when: $by == 2 and MDEntryType == '1'}
          - each: [MDFullGrp, NoMDEntries]
            when: $by == 2 and MDEntryType == '1' and MDEntryPositionNo < $ask_last
            do: {remember: row, value: $row - 1, when: $index < $at and MDEntryType == '1' and MDEntryPositionNo > $place}
          - {remember: ask_rows, value: $ask_rows + 1, when: $by == 2 and MDEntryType == '1'}
          - {remember: ask_last, value: $place, when: $by == 2 and MDEntryType == '1' and $place > $ask_last}
          - {remember: row, value: -1, when: $by == 2 and $place < 1}
          - event: insert_level
            when: $by == 2
            side: *side
            position: $row
            price: MDEntryPx
            quantity: MDEntrySize

          # Entries at one price add up.
          - {remember: price, value: MDEntryPx, when: $by == 1}
          - {remember: bids, value: 0, when: $by == 1 and MDEntryType == '0' and MDEntryPx != $bid}
          - each: [MDFullGrp, NoMDEntries]
            when: $by == 1 and MDEntryType == '0' and $bid_seen == 1 and MDEntryPx != $bid and MDEntryPx between $bid_low and $bid_high
            do: {remember: bids, value: $bids + MDEntrySize, when: $index < $at and MDEntryType == '0' and MDEntryPx == $price}
          - {remember: bids, value: $bids + MDEntrySize, when: $by == 1 and MDEntryType == '0' and exists MDEntryPx}
          - {event: set_level, when: $by == 1 and MDEntryType == '0', side: bid, price: MDEntryPx, quantity: $bids}
          - {remember: bid, value: $price, when: $by == 1 and MDEntryType == '0' and exists MDEntryPx}
          - {remember: bid_low, value: $bid, when: $by == 1 and MDEntryType == '0' and ($bid_seen == 0 or $bid < $bid_low)}
          - {remember: bid_high, value: $bid, when: $by == 1 and MDEntryType == '0' and ($bid_seen == 0 or $bid > $bid_high)}
          - {remember: bid_seen, value: 1, when: $by == 1 and MDEntryType == '0' and exists MDEntryPx}
          - {remember: asks, value: 0, when: $by == 1 and MDEntryType == '1' and MDEntryPx != $ask}
          - each: [MDFullGrp, NoMDEntries]
            when: $by == 1 and MDEntryType == '1' and $ask_seen == 1 and MDEntryPx != $ask and MDEntryPx between $ask_low and $ask_high
            do: {remember: asks, value: $asks + MDEntrySize, when: $index < $at and MDEntryType == '1' and MDEntryPx == $price}
          - {remember: asks, value: $asks + MDEntrySize, when: $by == 1 and MDEntryType == '1' and exists MDEntryPx}
          - {event: set_level, when: $by == 1 and MDEntryType == '1', side: ask, price: MDEntryPx, quantity: $asks}
          - {remember: ask, value: $price, when: $by == 1 and MDEntryType == '1' and exists MDEntryPx}
          - {remember: ask_low, value: $ask, when: $by == 1 and MDEntryType == '1' and ($ask_seen == 0 or $ask < $ask_low)}
          - {remember: ask_high, value: $ask, when: $by == 1 and MDEntryType == '1' and ($ask_seen == 0 or $ask > $ask_high)}
          - {remember: ask_seen, value: 1, when: $by == 1 and MDEntryType == '1' and exists MDEntryPx}

          - event: limit_depth
            when: $by != 3 and MarketDepth > 0 and (exists MDPriceLevel or exists MDEntryPositionNo)
            depth: MarketDepth
      # A gap in the positions is counted as an anomaly.
      - {event: remove_level, when: $bid_last > $bid_rows, side: bid, position: -1}
      - {event: remove_level, when: $ask_last > $ask_rows, side: ask, position: -1}

    X:
      - {remember: instrument, value: [SecurityID, Symbol]}
      - each: [MDIncGrp, NoMDEntries]
        do:
          # An entry that names no instrument is about that of the entry before it.
          - {remember: instrument, value: [SecurityID, Symbol], when: exists SecurityID or exists Symbol}
          - *no_maturity
          - *no_maturity_date
          - *no_strike
          - *no_put_or_call
          - *maturity
          - *maturity_date
          - *strike
          - *put_or_call
          - *name
          - {remember: row, value: [MDPriceLevel - 1, MDEntryPositionNo - 1]}
          - {remember: by, value: 1}
          - {remember: by, value: 2, when: exists MDPriceLevel or exists MDEntryPositionNo}
          - {remember: by, value: 3, when: exists MDEntryID or exists MDEntryRefID or exists OrderID}
          - {remember: by, value: 0, when: "exists MDEntryType and !(MDEntryType in {'0', '1'})"}

          # MDUpdateAction is 0 New, 1 Change, 2 Delete, 3 DeleteThru, 4 DeleteFrom or 5 Overlay.
          - event: set_level
            when: $by == 1 and MDUpdateAction in {'0', '1', '5'}
            side: *side
            price: MDEntryPx
            quantity: MDEntrySize
          - {event: set_level, when: $by == 1 and MDUpdateAction == '2', side: *side, price: MDEntryPx, quantity: 0}
          - {event: clear, when: "$by == 1 and MDUpdateAction == '3' and exists MDEntryType and !exists MDEntryPx", side: *side}

          - {event: limit_depth, when: $by == 2 and MarketDepth > 0, depth: MarketDepth}
          - event: insert_level
            when: $by == 2 and MDUpdateAction == '0'
            side: *side
            position: $row
            price: MDEntryPx
            quantity: MDEntrySize
          - event: overwrite_level
            when: $by == 2 and MDUpdateAction in {'1', '5'} and exists MDEntryPx
            side: *side
            position: $row
            price: MDEntryPx
            quantity: MDEntrySize
          - event: change_level
            when: $by == 2 and MDUpdateAction in {'1', '5'} and !exists MDEntryPx
            side: *side
            position: $row
            quantity: MDEntrySize
          - event: remove_level
            when: $by == 2 and (MDUpdateAction == '2' or MDUpdateAction == '3' and $row == 0)
            side: *side
            position: $row
          - {event: crop, when: $by == 2 and MDUpdateAction == '4' and exists MDEntryType, side: *side, depth: $row}

          - event: add
            when: $by == 3 and MDUpdateAction == '0'
            order: [MDEntryID, OrderID]
            side: *side
            price: MDEntryPx
            quantity: MDEntrySize
          - event: modify
            when: $by == 3 and MDUpdateAction in {'1', '5'} and !(MDEntryRefID != MDEntryID)
            order: [MDEntryID, MDEntryRefID, OrderID]
            price: MDEntryPx
            quantity: MDEntrySize
          - event: replace
            when: $by == 3 and MDUpdateAction in {'1', '5'} and MDEntryRefID != MDEntryID
            order: MDEntryRefID
            new_order: MDEntryID
            price: MDEntryPx
            quantity: MDEntrySize
          - {event: delete, when: $by == 3 and MDUpdateAction == '2', order: [MDEntryRefID, MDEntryID, OrderID]}

          # No event stands for any other update. A row that cannot exist gets it counted as an anomaly.
          - event: remove_level
            when: >-
              $by > 0 and !(MDUpdateAction in {'0', '1', '2', '5'})
              and !($by == 1 and MDUpdateAction == '3' and exists MDEntryType and !exists MDEntryPx)
              and !($by == 2 and exists MDEntryType and (MDUpdateAction == '4' or MDUpdateAction == '3' and $row == 0))
            side: *side
            position: -1

          - {event: clear, when: MDEntryType == 'J', refresh: true}
          - event: trade
            when: MDEntryType == '2' and MDUpdateAction == '0'
            trade: [TradeID, MDEntryID]
            price: MDEntryPx
            quantity: MDEntrySize
          - event: correct
            when: MDEntryType == '2' and MDUpdateAction == '1'
            trade: [TradeID, MDEntryRefID, MDEntryID]
            price: MDEntryPx
            quantity: MDEntrySize
          - event: bust
            when: MDEntryType == '2' and MDUpdateAction == '2'
            trade: [TradeID, MDEntryRefID, MDEntryID]
            price: MDEntryPx
            quantity: MDEntrySize
