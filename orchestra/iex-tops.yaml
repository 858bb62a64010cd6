wirebook: 2
title: IEX TOPS 1.6
doc: The best bid and offer on IEX, and its trades.
extends: parts/iex-auctions.yaml
files: ["*_TOPS1.6.pcap"]
framing: {packet: {header: {protocol: {type: u16, constant: 0x8003}}}}

codes:
  SecurityEventCode: !remove
  QuoteFlags: {type: u8, bits: {6: OutsideMarketHours, 7: Unavailable}}

messages:
  SecurityEvent: !remove
  QuoteUpdate:
    type: Q
    length: 42
    doc: The best bid and offer. An empty side has a size of zero.
    fields: {flags: QuoteFlags, subject: Subject, bid_size: u32, bid_price: Price, ask_price: Price, ask_size: u32}

book:
  messages:
    QuoteUpdate:
      - {event: top, side: bid, price: bid_price, quantity: bid_size}
      - {event: top, side: ask, price: ask_price, quantity: ask_size}
