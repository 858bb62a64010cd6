wirebook: 1
name: promised-jsonl
encoding: {kind: jsonl, discriminator: event}

codes:
  Side: {type: text, values: {buy: Buy, sell: Sell}}
  Kind: {type: char, values: {L: Limit, M: {name: Market, doc: At any price.}}}
  Marks: {type: u8, bits: {0: Hidden, 3: Odd}}

components:
  Head: {event: text, time: iso-timestamp, id: identifier}
  Quote: {price: decimal, size: {type: u32, scale: 1}, firm: {type: text, optional: true}}

messages:
  Order:
    type: order
    fields:
      head: Head
      symbol: {type: text, min_length: 1, max_length: 8}
      side: Side
      kind: Kind
      price:
        type: decimal
        optional: true
        rules:
          - {name: LimitNeedsPrice, when: kind == ^Limit, presence: required}
          - {name: MarketHasNoPrice, when: "kind in {^Market}", presence: forbidden}
      size:
        type: int
        min: 1
        max: 100
        rules: [{name: PennyLots, when: price * 3 between 0.3 and 3, max: 1000}]
      legs:
        optional: true
        entry: Leg
        max_entries: 3
        fields:
          ratio: {type: int, rules: [{name: OddLotsAreFlat, when: size % 2 != 0, max: 1}]}
      reason:
        type: text
        optional: true
        rules: [{name: BigLegHasReason, when: "legs[1].ratio > 99 or time < #1971-01-01T00:00Z#", presence: required}]
  Trade:
    type: trade
    require: {that: size > 0, else: "a trade of {size} is no trade"}
    fields: {head: Head, size: {type: int, max: 100}}
  Summary:
    type: summary
    fields:
      event: text
      opens: time
      marks: {type: Marks, default: 1}
      token: {type: bytes, secret: true, optional: true, max_length: 4}
      last: {type: Quote, prefixed: true, optional: true}
      rows: {positional: true, entry: Row, min_entries: 1, fields: {quote: Quote}}

book:
  order_ids: feed
  common: {instrument: symbol, time: time, order: id}
  messages:
    Order: {event: add, side: side, price: price, quantity: size}
    Trade: {event: execute, quantity: size}
