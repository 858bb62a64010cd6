wirebook: 2
title: Bitfinex websocket, version 2, with sequence numbers
doc: A line names only a channel. An earlier `subscribed` says what the channel carries.
extends: recording
encoding: {discriminator: event}

components:
  Envelope:
    channel: {type: int, at: 0}
    sequence: {type: u64, at: 2}

messages:
  Subscribed:
    type: subscribed
    partial: true
    fields: {event: text, kind: {type: text, at: channel}, channel: {type: int, at: chanId}, symbol: text}
  Info: {type: info, partial: true, fields: {event: text}}
  Settings: {type: conf, partial: true, fields: {event: text}}
  Heartbeat: {fields: {envelope: Envelope, mark: {type: text, at: 1, constant: hb}}}
  Ticker:
    partial: true
    fields: {envelope: Envelope, bid: {type: decimal, at: 1.0}, ask: {type: decimal, at: 1.2}, low: {type: decimal, at: 1.9}}
  Change:
    fields: {envelope: Envelope, price: {type: decimal, at: 1.0}, count: {type: int, at: 1.1}, amount: {type: decimal, at: 1.2}}
  Rows:
    doc: A book's snapshot, or recent trades, whose entries have a fourth value.
    fields:
      envelope: Envelope
      rows:
        at: 1
        positional: true
        fields: {price: decimal, count: int, amount: decimal, fourth: {type: decimal, optional: true}}
  Trade:
    fields:
      channel: {type: int, at: 0}
      stage: {type: text, at: 1}
      id: {type: int, at: 2.0}
      time: {type: Millis, at: 2.1}
      amount: {type: decimal, at: 2.2}
      price: {type: decimal, at: 2.3}
      sequence: {type: u64, at: 3}

book:
  starts_incomplete: true
  common: {instrument: $symbol, time: received}
  every: {event: sequence, scope: feed, last: sequence, when: exists sequence}
  messages:
    Subscribed:
      - {remember: symbol, per: channel, value: symbol}
      - {remember: kind, per: channel, value: kind}
    Rows:
      when: $kind == "book"
      do:
        - {event: snapshot}
        - each: rows
          do: &level
            event: set_level
            side: amount > 0
            price: price
            quantity: [{when: count == 0, value: 0}, {when: amount < 0, value: -amount}, amount]
            orders: count
    Change: *level
    Trade:
      when: stage == "te"
      event: trade
      trade: id
      price: price
      side: amount < 0
      quantity: [{when: amount < 0, value: -amount}, amount]
