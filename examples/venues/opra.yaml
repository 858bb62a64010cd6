wirebook: 2
title: OPRA 6.2
doc: >
  The four categories of message that public sample packets show. A message has no length, so one of
  another category is an error, and the rest of its block cannot be read.
encoding: {kind: binary, discriminator: category}
framing:
  name: blocks
  packet:
    header:
      version: {type: u8, default: 6}
      size: u16
      feed: {type: char, default: O}
      retransmission: char
      session: u8
      number: u32
      count: u8
      seconds: {type: u32, unit: s, since: epoch}
      nanoseconds: {type: u32, unit: ns}
      checksum: u16
    size: size
    count: count
    sequence: number
    checksum: checksum
    pad_to: 2

codes:
  Denominator:
    type: char
    values:
      A: {name: Tenths, scale: 1}
      B: {name: Hundredths, scale: 2}
      C: {name: Thousandths, scale: 3}
      D: {name: FourPlaces, scale: 4}
      E: {name: FivePlaces, scale: 5}
      F: {name: SixPlaces, scale: 6}
      G: {name: SevenPlaces, scale: 7}
      I: {name: Whole, scale: 0}

components:
  Head: {participant: char, category: char, kind: char, indicator: char, transaction: u32, reference: u32}
  Expiry: {month: {type: char, doc: The month and whether it is a call or a put.}, day: u8, year: u8}
  Best: {participant: char, code: Denominator, price: {type: i32, scale: code}, size: u32}
  Appendages:
    best_bid: {type: Best, prefixed: true, when: "indicator in {'M', 'N', 'P', 'O'}"}
    best_offer: {type: Best, prefixed: true, when: "indicator in {'C', 'G', 'K', 'O'}"}

messages:
  Administrative: {type: C, fields: {head: Head, text: {type: text, prefix: u16}}}
  Control: {type: H, fields: {head: Head}}
  LongQuote:
    type: k
    fields:
      head: Head
      symbol: text(5)
      filler: reserved(1)
      expiry: Expiry
      strike_code: Denominator
      strike: {type: i32, scale: strike_code}
      premium_code: Denominator
      bid: {type: i32, scale: premium_code}
      bid_size: u32
      offer: {type: i32, scale: premium_code}
      offer_size: u32
      appendages: Appendages
  ShortQuote:
    type: q
    fields:
      head: Head
      symbol: text(4)
      expiry: Expiry
      strike: {type: u16, scale: 1}
      bid: {type: u16, scale: 2}
      bid_size: u16
      offer: {type: u16, scale: 2}
      offer_size: u16
      appendages: Appendages

book:
  layer_name: participant
  common:
    instrument: symbol
    keys: {month: month, day: day, year: year, strike: strike}
    layer: participant
    time: header.seconds + header.nanoseconds
  messages:
    LongQuote: &quote
      - {event: top, side: bid, price: bid, quantity: bid_size}
      - {event: top, side: ask, price: offer, quantity: offer_size}
    ShortQuote: *quote
