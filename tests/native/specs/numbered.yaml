wirebook: 2
doc: A made-up venue with sequences, snapshots, checks and channels.
encoding: {kind: msgpack, type: text}
messages:
  Beat: {type: beat, fields: {number: int, source: text, target: text}}
  Diff:
    type: diff
    fields: {symbol: text, low: text, high: int, at: {type: int, unit: s, since: epoch}, rows: {fields: {price: int}}}
  Whole: {type: whole, fields: {symbol: text, id: int, is_first: bool, is_last: bool}}
  Top: {type: top, fields: {symbol: text, at: {type: int, unit: s, since: epoch}, bid: decimal, ask: decimal}}
  Sum: {type: sum, fields: {symbol: text, crc: text}}
  Move: {type: move, fields: {symbol: text, is_bid: {type: bool, optional: true}, keeps: bool}}
  Reset: {type: reset, fields: {unit: int}}
book:
  order_ids: side
  checksum: {depth: 10, numbers: digits}
  common: {instrument: symbol, time: at, channel: {source: source, target: target}}
  every: {event: sequence, scope: channel, first: number}
  messages:
    Diff:
      - {event: sequence, first: low, last: high, previous: low - 1}
      - {each: rows, do: {event: add_to_level, side: bid, price: price, quantity: 0, unknown_size: true}}
    Whole: {event: snapshot, as_of: id, compare: 5, begins: is_first, ends: is_last, scope: channel}
    Top: {event: check_top, as_of_time: at, bid_price: bid, ask_price: ask}
    Sum: {event: checksum, value: crc}
    Move: {event: modify, order: 1, side: is_bid, keeps_priority: keeps}
    Reset: {event: clear_channel, channel: unit, reset: true}
