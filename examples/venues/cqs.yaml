wirebook: 2
title: CTA Consolidated Quotation System 2.10
doc: >
  The messages that public sample packets show. No sample has an appendage to its quote, so the
  indicators that select them, and the two decimals of a short price, are assumed.
encoding: {kind: binary, type: text(2)}
framing:
  name: blocks
  length: u16
  length_counts_itself: true
  packet:
    header:
      version: {type: u8, default: 2}
      size: u16
      feed: {type: char, default: Q}
      retransmission: {type: char, default: O}
      number: u32
      count: u8
      seconds: {type: u32, unit: s, since: epoch}
      nanoseconds: {type: u32, unit: ns}
      checksum: u16
    size: size
    count: count
    checksum: checksum
    pad_to: 2
partial: true

types:
  Price: {type: u64, scale: 6}
  Seconds: {type: u32, unit: s, since: epoch}
  Nanoseconds: {type: u32, unit: ns}

components:
  Head:
    participant: char
    seconds: Seconds
    nanoseconds: Nanoseconds
    message_id: u8
    transaction: u32
    reference: i64
  ShortBest: {participant: char, price: {type: u16, scale: 2}, size: u16}
  LongBest: {participant: char, condition: char, price: Price, size: u32, market_maker: text(4)}

messages:
  StartOfDay: {type: CA, length: 26, fields: {head: Head}}
  FinraClose: {type: CC, length: 26, fields: {head: Head}}
  FinraOpen: {type: CO, length: 26, fields: {head: Head}}
  LineIntegrity: {type: CT, length: 26, fields: {head: Head}}
  EndOfDay: {type: CZ, length: 26, fields: {head: Head}}
  DeclineLevels:
    type: MK
    length: 51
    fields: {head: Head, level_1: Price, level_2: Price, level_3: Price, filler: reserved(1)}
  SymbolReference:
    type: AS
    length: 209
    fields:
      head: Head
      symbol: text(11)
      prior_symbol: text(11)
      listing_market: char
      listing_close: Price
      consolidated_close: Price
      round_lot: u16
      filler_1: reserved(1)
      luld_tier: char
      luld_leverage: {type: u32, scale: 6}
      is_test: char
      is_ipo: char
      financial_status: char
      short_sale_restriction: char
      halt_reason: char
      instrument_type: char
      filler_2: reserved(1)
      filler_3: reserved(1)
      filler_4: reserved(128)
  LongQuote:
    type: QL
    length: 87
    fields:
      head: Head
      symbol: text(11)
      instrument_type: char
      condition: char
      security_status: char
      bid: Price
      bid_size: u32
      offer: Price
      offer_size: u32
      retail_interest: char
      settlement_condition: char
      market_condition: char
      market_maker: text(4)
      finra_bbo: char
      finra_seconds: Seconds
      finra_nanoseconds: Nanoseconds
      short_sale_restriction: char
      listing_market: char
      financial_status: char
      sip_generated: char
      luld: char
      nbbo_luld: char
      nbbo: char
      short_bid: {type: ShortBest, prefixed: true, when: "nbbo in {'P', 'R', 'T', 'V'}"}
      long_bid: {type: LongBest, prefixed: true, when: "nbbo in {'Q', 'S', 'U', 'W'}"}
      short_offer: {type: ShortBest, prefixed: true, when: "nbbo in {'C', 'H', 'M', 'T'}"}
      long_offer: {type: LongBest, prefixed: true, when: "nbbo in {'D', 'I', 'N', 'U'}"}

book:
  layer_name: participant
  common: {instrument: symbol, layer: participant, time: seconds + nanoseconds}
  messages:
    LongQuote: # With a security status, its prices are price bands and no quote.
      when: security_status == ' '
      do:
        - {event: top, side: bid, price: bid, quantity: bid_size}
        - {event: top, side: ask, price: offer, quantity: offer_size}
