# The checksum is hex text, of levels with three kinds of separator.
wirebook: 2
encoding: {kind: jsonl, discriminator: kind}
components:
  Head: {kind: text, symbol: text, at: iso-timestamp, price: decimal, size: decimal}
messages:
  Level: {type: level, fields: {head: Head, is_bid: bool, crc: text}}
  Trade: {type: trade, fields: {head: Head}}
book:
  checksum: {depth: 4, first: ask, separator: "@", level_separator: ",", side_separator: "|", base: 16}
  common: {instrument: symbol, time: at, price: price, quantity: size}
  messages:
    Level: [{event: set_level, side: is_bid}, {event: checksum, value: crc}]
    Trade: {event: trade}
