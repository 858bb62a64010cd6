# Order books from CME MDP 3.0, for any version of its schema. See docs/formats/cme-mdp3.md.
wirebook: 2
title: CME MDP 3.0
framing: [cme-udp, cme-tcp, none]
book:
  lenient: true # each version has only some of these templates
  joins_midstream: true
  restates_orders: true # an order's update says all that its first entry did
  layer_name: book
  more: "!MatchEventIndicator.EndOfEvent"
  let:
    default_depth: 10 # until the instrument's definition has come
    default_implied_depth: 2
    is_implied: MDEntryType in {^ImpliedBid, ^ImpliedOffer}
    is_row: MDEntryType in {^Bid, ^Offer, ^ImpliedBid, ^ImpliedOffer}
    layer: [{when: $is_implied, value: '"implied"'}, '"outright"']
    depth: [{when: $is_implied, value: [$implied_depth, $default_implied_depth]}, $outright_depth, $default_depth]
  common:
    instrument: SecurityID
    layer: $layer
    channel: header.channel
    time: [header.SendingTime, TransactTime]
    venue_time: TransactTime
  messages:
    4: {event: clear_channel, reset: true} # ChannelReset

    27: &definition # of a future
      - {event: define, symbol: Symbol}
      - {event: attribute, name: display_factor, value: DisplayFactor, when: exists DisplayFactor}
      - {event: status, status: MDSecurityTradingStatus, when: exists MDSecurityTradingStatus}
      - each: NoMDFeedTypes
        do:
          - {remember: outright_depth, per: SecurityID, value: MarketDepth, when: MDFeedType == "GBX"}
          - {remember: implied_depth, per: SecurityID, value: MarketDepth, when: MDFeedType == "GBI"}
    29: *definition # spread
    41: *definition # option
    54: *definition
    55: *definition
    56: *definition
    57: *definition # fixed income
    58: *definition # repo
    63: *definition # FX

    30: {event: status, status: SecurityTradingStatus, when: exists SecurityID and SecurityTradingStatus != ^NoChange}

    33: &statistics # They change no book, but take numbers.
      each: NoMDEntries
      do: &number {event: sequence, when: RptSeq > 0, first: RptSeq, reset: RptSeq == 1}
    34: *statistics
    35: *statistics
    37: *statistics
    49: *statistics
    50: *statistics
    51: *statistics
    66: *statistics
    67: *statistics

    36: &trades
      each: NoMDEntries
      do:
        - *number
        - choose:
            - {event: bust, when: MDUpdateAction == ^Delete, trade: &trade [MDTradeEntryID, TradeID], price: MDEntryPx, quantity: MDEntrySize}
            - {event: correct, when: MDUpdateAction == ^Change, trade: *trade, price: MDEntryPx, quantity: MDEntrySize}
            - {event: trade, trade: *trade, price: MDEntryPx, quantity: MDEntrySize, side: {bid: AggressorSide == ^Sell, ask: AggressorSide == ^Buy}}
    42: *trades
    48: *trades
    65: *trades

    32: &by_price
      - each: NoMDEntries
        do:
          - *number
          - &limit
            when: $is_row and !($limit == $depth)
            do: [{event: limit_depth, depth: $depth}, {remember: limit, per: [SecurityID, $layer], value: $depth}]
          - choose:
              - when: MDEntryType == ^BookReset
                do:
                  - {event: clear, layer: '"outright"', refresh: true}
                  - {event: clear, layer: '"implied"', refresh: true}
                  - {event: clear, layer: '"orders"', refresh: true, when: exists in.NoOrderIDEntries}
              - {when: "!$is_row", do: []}
              - when: MDUpdateAction == ^Change
                event: change_level
                side: &side {bid: "MDEntryType in {^Bid, ^ImpliedBid}", ask: "MDEntryType in {^Offer, ^ImpliedOffer}"}
                position: MDPriceLevel - 1
                previous_price: MDEntryPx
                quantity: MDEntrySize
                orders: NumberOfOrders
              - &row {event: insert_level, when: MDUpdateAction == ^New, side: *side, position: MDPriceLevel - 1, price: MDEntryPx, quantity: MDEntrySize, orders: NumberOfOrders}
              - when: MDUpdateAction == ^Delete
                do:
                  - {<<: *row, event: check_row, when: exists MDEntryPx}
                  - {event: remove_level, side: *side, position: MDPriceLevel - 1}
              - {event: clear, when: MDUpdateAction == ^DeleteThru, side: *side}
              - {event: remove_rows, when: MDUpdateAction == ^DeleteFrom, side: *side, count: MDPriceLevel}
              - {<<: *row, event: overwrite_level, when: MDUpdateAction == ^Overlay}
              - &bad {event: bad, why: the update action is unknown}
      - each: NoOrderIDEntries # Each takes its instrument, side and price from an entry above.
        do:
          # Orders have no RptSeq, so the packet's number places them before or after a snapshot.
          - &packet {event: sequence, scope: book, first: header.MsgSeqNum, consecutive: false, resent: false, layer: '"orders"', instrument: &instrument ["NoMDEntries[ReferenceID].SecurityID", SecurityID]}
          - choose:
              - &delete {event: delete, when: OrderUpdateAction == ^Delete or MDUpdateAction == ^Delete, layer: '"orders"', instrument: *instrument, order: OrderID}
              - &order
                event: add
                when: OrderUpdateAction in {^New, ^Update} or MDUpdateAction in {^New, ^Change}
                layer: '"orders"'
                instrument: *instrument
                order: OrderID
                side: {bid: "NoMDEntries[ReferenceID].MDEntryType == ^Bid or MDEntryType == ^Bid", ask: "NoMDEntries[ReferenceID].MDEntryType == ^Offer or MDEntryType == ^Offer"}
                price: ["NoMDEntries[ReferenceID].MDEntryPx", MDEntryPx]
                quantity: MDDisplayQty
                priority: MDOrderPriority
              - *bad
    46: *by_price
    64: *by_price

    43: &by_order
      each: NoMDEntries
      do:
        - *packet
        - choose: [{event: clear, when: MDEntryType == ^BookReset, layer: '"orders"', refresh: true}, *delete, *order, *bad]
    47: *by_order

    38: &snapshot_by_price
      - {event: snapshot, layer: '"outright"', as_of: RptSeq}
      - {event: snapshot, layer: '"implied"', as_of: RptSeq}
      - {each: NoMDEntries, sorted_by: MDPriceLevel, do: [*limit, {<<: *row, when: $is_row}]}
      - {event: status, status: MDSecurityTradingStatus, when: exists MDSecurityTradingStatus}
    52: *snapshot_by_price
    61: *snapshot_by_price
    68: *snapshot_by_price
    69: *snapshot_by_price

    44: &snapshot_by_order # It comes in chunks. After a missing one, the rest are no use.
      when: CurrentChunk == 1 or CurrentChunk == $chunk + 1
      do:
        - {remember: chunk, per: SecurityID, value: CurrentChunk}
        - {event: snapshot, scope: book, layer: '"orders"', as_of: LastMsgSeqNumProcessed, begins: CurrentChunk == 1, ends: CurrentChunk == NoChunks}
        - {each: NoMDEntries, do: {<<: *order, when: exists OrderID}}
    53: *snapshot_by_order
