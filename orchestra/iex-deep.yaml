wirebook: 2
title: IEX DEEP 1.0
doc: The displayed size at each price on IEX, and its trades.
extends: parts/iex-auctions.yaml
files: ["*_DEEP1.0.pcap"]
framing: {packet: {header: {protocol: {type: u16, constant: 0x8004}}}}

components:
  LevelUpdate:
    is_complete: {type: bool, doc: False while more updates of the same event are to come.}
    subject: Subject
    size: {type: u32, doc: The level's new total. Zero removes it.}
    price: Price

messages:
  BuyLevelUpdate: {type: 8, length: 30, doc: The size that is bid at a price., fields: {update: LevelUpdate}}
  SellLevelUpdate: {type: 5, length: 30, doc: The size that is offered at a price., fields: {update: LevelUpdate}}

book:
  batches: book
  messages:
    BuyLevelUpdate: {more: "!is_complete", do: {event: set_level, side: bid, price: price, quantity: size}}
    SellLevelUpdate: {more: "!is_complete", do: {event: set_level, side: ask, price: price, quantity: size}}
