# The sign of the size gives the side, and a count of zero removes a level.
# Each instrument has its own decimals, and an update names it by a channel.
wirebook: 2
encoding: {kind: jsonl, discriminator: kind}
messages:
  Subscribed: {type: subscribed, fields: {kind: text, channel: int, pair: text, decimals: int}}
  Change:
    type: change
    fields: {kind: text, channel: int, at: {type: int, unit: us, since: epoch}, price: int, count: int, amount: decimal}
book:
  common: {instrument: channel, time: at}
  let:
    scaled: price / 10 ** $decimals[channel]
  messages:
    Subscribed: [{event: define, symbol: pair}, {remember: decimals, per: channel, value: decimals}]
    Change:
      choose:
        - {when: count == 0, event: set_level, side: amount > 0, price: $scaled, quantity: 0}
        - {when: amount > 0, event: set_level, side: bid, price: $scaled, quantity: amount, orders: count}
        - {event: set_level, side: ask, price: $scaled, quantity: -amount, orders: count}
