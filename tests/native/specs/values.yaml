wirebook: 2
name: remembered-values
doc: A made-up venue that shows what a mapping can remember and work out.
encoding: {kind: msgpack, type: text}
codes:
  Places: {type: text, values: {A: Tenths, B: Hundredths, I: Units}}
messages:
  Name: {type: name, fields: {id: int, name: {type: text, optional: true}, size: {type: int, optional: true}}}
  Names: {type: names, fields: {size: int, rows: {fields: {id: text, name: text}}}}
  Show: {type: show, fields: {id: int}}
  Pair: {type: pair, fields: {a: text, b: text, mark: {type: int, optional: true}}}
  Note: {type: note, fields: {note: {type: text, optional: true}}}
  Scale: {type: scale, fields: {id: int, decimals: int}}
  Add: {type: add, fields: {id: int, price: {type: int, optional: true}}}
  Power: {type: power, fields: {base: decimal, exponent: int}}
  Shift: {type: shift, fields: {base: decimal, exponent: int}}
  Coded: {type: coded, fields: {places: Places, strike: int}}
  Choice: {type: choice, fields: {n: int}}
  Refer: {type: refer, fields: {levels: {fields: {price: int}}, orders: {fields: {id: int, level: int}}}}
  Inherit:
    type: inherit
    fields: {rows: {fields: {symbol: &word {type: text, optional: true}, strike: {type: int, optional: true}, root: *word}}}
  Sorted: {type: sorted, fields: {rows: {fields: {rank: {type: decimal, optional: true}}}}}
  Timed: {type: timed, fields: {seconds: {type: decimal, unit: s, since: midnight}}}
book:
  let:
    is_small: n < $limit
    limit: 10
    name_given: [symbol, root]
  common: {instrument: "'X'"}
  messages:
    Name:
      - {remember: name, per: id, value: name}
      - {event: trade, price: 1, quantity: size * size, when: exists size}
    Names:
      - {each: rows, do: {remember: name, per: id, value: name}}
      - {event: trade, price: 1, quantity: size * size}
    Show: {event: attribute, name: name, value: [$name, "'none'"]}
    Pair:
      - {event: attribute, name: was, value: [$mark, -1]}
      - {remember: mark, per: [a, b], value: mark}
    Note:
      - {remember: lasting, value: note, when: exists note}
      - {remember: brief, value: note, when: exists note, lasts: message}
      - {event: attribute, name: lasting, value: [$lasting, "'none'"]}
      - {event: attribute, name: brief, value: [$brief, "'none'"]}
    Scale: {remember: decimals, per: id, value: decimals}
    Add: {event: add, order: 1, side: bid, quantity: 1, price: "price / 10 ** $decimals[id]"}
    Power: {event: trade, quantity: 1, price: base ** exponent}
    Shift: {event: trade, quantity: 1, price: base * 10 ** exponent}
    Coded:
      event: attribute
      name: strike
      value: {when: strike > 0, value: [{lookup: places, in: {A: strike / 10, ^Hundredths: strike / 100}}, strike]}
    Choice:
      - choose:
          - {when: n == 0, do: []}
          - when: $is_small
            do: [{event: crop, depth: 1}, {event: crop, depth: 2}]
          - {when: n < 100, event: crop, depth: n div 7}
          - {event: crop, depth: 0}
    Refer: {each: orders, do: {event: add, order: id, side: ask, quantity: 1, price: "levels[level].price"}}
    Inherit:
      each: rows
      inherit: [symbol, strike]
      unless: exists $name_given
      do: {when: exists $name_given, event: attribute, instrument: $name_given, name: strike, value: [strike, 0]}
    Sorted: {each: rows, sorted_by: rank, do: {event: crop, depth: $index}}
    Timed: {event: clear, time: seconds}
