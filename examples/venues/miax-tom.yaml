wirebook: 2
title: MIAX Onyx futures, top of market 1.0
doc: Three of its messages, in MACH frames. A datagram has no header, and each frame has its own number.
partial: true
encoding: {kind: binary, byte_order: little, type: u8}

framing:
  name: mach
  header: {number: u64, length: u16, kind: u8, session: u8}
  length: length
  type: kind
  sequence: number
  session: session
  carriers: {3: any}
  messages:
    Heartbeat: {type: 0, role: heartbeat}
    StartOfSession: {type: 1}
    EndOfSession: {type: 2, role: end}

types:
  Time: {type: u64, unit: ns, since: epoch}
  Price: {type: i64, scale: 9}

messages:
  SystemState:
    type: 3
    length: 31
    fields: {time: Time, version: text(8), session_id: u8, status: char}
  TradingStatus:
    type: 4
    length: 27
    fields: {time: Time, instrument: u32, status: u8, market_state: u8}
  BestBidAndOffer:
    type: 15
    length: 49
    fields: {time: Time, instrument: u32, bid: Price, bid_size: u32, offer: Price, offer_size: u32}

book:
  common: {instrument: instrument, time: time}
  messages:
    BestBidAndOffer:
      - {event: top, side: bid, price: bid, quantity: bid_size}
      - {event: top, side: ask, price: offer, quantity: offer_size}
