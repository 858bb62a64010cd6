wirebook: 2
doc: What Databento's records mean, in either of its encodings.

codes:
  Side: {type: char, values: {B: Bid, A: Ask, N: Neither}}
  Action: {type: char, values: {A: Add, C: Cancel, M: Modify, R: Clear, T: Trade, F: Fill, N: Nothing}}
  Flags:
    type: u8
    bits: {0: Reserved, 1: PublisherSpecific, 2: MaybeBadBook, 3: BadReceiveTime, 4: Aggregated, 5: Snapshot, 6: TopOfBook, 7: Last}

book:
  starts_incomplete: true
  batches: book
  layer_name: publisher
  common: {layer: publisher_id, time: ts_recv, venue_time: ts_event, order: order_id}
  messages:
    Mbo:
      more: "!flags.Last"
      do:
        - {when: flags.Snapshot, event: snapshot}
        - choose:
            - when: flags.TopOfBook and action == ^Add
              event: top
              side: side
              price: price
              quantity: [{when: exists price, value: size}, 0]
            - {when: action == ^Add, event: add, side: side, price: price, quantity: size}
            - {when: action == ^Cancel, event: reduce, quantity: size}
            - {when: action == ^Modify, event: modify, price: price, quantity: size}
            - {when: action == ^Clear, event: clear, refresh: true}
            - &trade {when: action == ^Trade, event: trade, price: price, quantity: size, side: {bid: side == ^Ask, ask: side == ^Bid}}
        - &doubt {when: flags.MaybeBadBook, event: lost}
    Trade: *trade
    Mbp1: &levels
      - *trade
      - &snapshot {event: snapshot}
      - &rows
        each: levels
        do:
          - {when: exists bid_px, event: set_level, side: bid, price: bid_px, quantity: bid_sz, orders: bid_ct}
          - {when: exists ask_px, event: set_level, side: ask, price: ask_px, quantity: ask_sz, orders: ask_ct}
      - *doubt
    Mbp10: *levels
    Cmbp1: &consolidated
      - *trade
      - *snapshot
      - &best
        each: levels
        do:
          - {when: exists bid_px, event: set_level, side: bid, price: bid_px, quantity: bid_sz}
          - {when: exists ask_px, event: set_level, side: ask, price: ask_px, quantity: ask_sz}
      - *doubt
    Tcbbo: *consolidated
    Bbo1s: &sampled [*snapshot, *rows, *doubt]
    Bbo1m: *sampled
    Cbbo1s: &sampled_consolidated [*snapshot, *best, *doubt]
    Cbbo1m: *sampled_consolidated
