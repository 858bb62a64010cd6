wirebook: 1
name: promised-by-header
encoding: {kind: delimited, discriminator: action, comment: "#"}

codes:
  Side: {type: char, values: {B: Buy, S: Sell}}
  Marks: {type: u8, bits: {0: Hidden, 3: Odd}}

components:
  Head: {action: text, time: {type: time, column: [clock, at]}, symbol: text, id: identifier}
  Quote: {price: decimal, size: int}

messages:
  Add:
    type: add
    fields:
      head: Head
      side: Side
      price: {type: decimal, absent: NaN}
      size: {type: int, min: 1, max: 5000}
      shown: {type: bool, truth: [Y, N], default: true}
      firm:
        type: text
        optional: true
        max_length: 4
        rules: [{name: BlocksAreNamed, when: size > 4000, presence: required}]
  Fill:
    type: fill
    require: {that: size > 0, else: "a fill of {size} is no fill"}
    fields: {head: Head, size: {type: int, max: 5000}}
  Status:
    type: status
    fields:
      head: Head
      marks: Marks
      day: date
      best: {type: Quote, prefixed: true, optional: true}
      levels: {entry: Level, max_entries: 3, fields: {quote: Quote}}
      tags: {tags: true, entry: Tag, fields: {name: text, value: text}}

book:
  time_origin: midnight
  time_zone: Europe/Paris
  common: {instrument: symbol, time: time, order: id}
  messages:
    Add: {event: add, side: side, price: price, quantity: size}
    Fill: {event: execute, quantity: size}
