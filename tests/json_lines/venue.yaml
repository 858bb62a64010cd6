# A made-up venue that uses every way of placing and choosing.
wirebook: 2
extends: recording
encoding:
  discriminator: kind
  prefix:
    fields: {host: text, lag: decimal}
    forms: {hosted: "<{host}> {received:ms} +{lag}"}
codes:
  Side: {type: text, values: {b: Buy, s: Sell}}
components:
  Bar: {s: text, close: {type: decimal, optional: true}}
  meta: {region: {type: text, optional: true}}
messages:
  Big:
    type: fill
    when: size >= 100 and !(venue in {"dark", "otc"})
    fields: &fill
      kind: {type: text, at: [data.e, e]}
      size: {type: u16, at: [data.q, q]}
      venue: {type: text, optional: true}
      maker: {type: bool, optional: true}
  Fill: {type: fill, fields: *fill}
  Candle:
    type: 7
    fields:
      kind: {type: text, at: [data.e, e]}
      s: text
      bar: {type: Bar, prefixed: true, at: k}
      last: {type: Level, prefixed: true, optional: true}
      meta: meta
      dotted: {type: int, optional: true, at: "`a.b`.`0`"}
  Depth:
    fields:
      channel: {type: int, at: 0}
      rows:
        at: [1.rows, 2.rows]
        positional: true
        fields: {side: Side, level: Level, orders: {type: i32, absent: -1}}
      depth: {type: u32, at: -2, starts: book-}
      pair: {type: text, at: -1}
  Beat: {fields: {channel: {type: int, at: 0}, mark: {type: text, at: 1, constant: hb}}}
  Alert: {when: exists notice, partial: true, fields: {notice: text, code: int}}
book:
  common: {time: received}
  messages:
    Depth: {each: rows, do: {event: set_level, instrument: pair, side: side, price: price, quantity: size, orders: orders}}
    Fill: {event: trade, instrument: [venue, '"X"'], price: 1, quantity: size}
