# Order books from FIX market data, for any FIX spec that uses the standard names:
#   wirebook book LOG -f fix-book --reference FIX44.xml
# An entry with an id is an order. Otherwise one with a position is that row, and any other is the
# level at its price. docs/fix.md has the details, and shows how to change them for a venue.
wirebook: 1
book:
  lenient: true # a spec need not have every field that is named here
  order_ids: feed # FIX lets a change or a delete give the id alone
  common: {instrument: $instrument, time: SendingTime, orders: NumberOfOrders}
  messages:
    MarketDataSnapshotFullRefresh:
      - {remember: instrument, value: [SecurityID, Symbol]}
      - &name {event: define, symbol: Symbol, when: 'exists SecurityID and Symbol != "[N/A]"'}
      - {event: clear, refresh: true}
      - {remember: bids, value: 0}
      - {remember: asks, value: 0}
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
          - event: insert_level
            when: $by == 2
            side: *side
            position: MDEntryPositionNo - 1
            price: MDEntryPx
            quantity: MDEntrySize
          # Entries at one price add up.
          - {remember: bids, value: 0, when: MDEntryType == '0' and MDEntryPx != $bid}
          - {remember: bids, value: $bids + MDEntrySize, when: MDEntryType == '0'}
          - {remember: bid, value: MDEntryPx, when: MDEntryType == '0'}
          - {event: set_level, when: $by == 1 and MDEntryType == '0', side: bid, price: MDEntryPx, quantity: $bids}
          - {remember: asks, value: 0, when: MDEntryType == '1' and MDEntryPx != $ask}
          - {remember: asks, value: $asks + MDEntrySize, when: MDEntryType == '1'}
          - {remember: ask, value: MDEntryPx, when: MDEntryType == '1'}
          - {event: set_level, when: $by == 1 and MDEntryType == '1', side: ask, price: MDEntryPx, quantity: $asks}
          - event: limit_depth
            when: $by != 3 and MarketDepth > 0 and (exists MDPriceLevel or exists MDEntryPositionNo)
            depth: MarketDepth

    MarketDataIncrementalRefresh:
      - {remember: instrument, value: [SecurityID, Symbol]}
      - each: [MDIncGrp, NoMDEntries]
        do:
          # An entry that names no instrument is about that of the entry before it.
          - {remember: instrument, value: [SecurityID, Symbol], when: exists SecurityID or exists Symbol}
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
