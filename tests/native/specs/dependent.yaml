wirebook: 2
title: A synthetic format with each way in which a member can depend on another
encoding: {kind: binary, type: char}
framing: [binaryfile, none]
codes:
  Denominator:
    type: char
    values: {A: {name: Tenths, scale: 1}, B: {name: Hundredths, scale: 2}, I: {name: Whole, scale: 0}}
  Follows: {type: char, values: {N: Nothing, B: Bid, A: Ask, T: Both}}
  Marks: {type: u8, bits: {0: Timed, 3: Late}}
components:
  Best: {code: Denominator, price: {type: i32, scale: code}, size: u16}
  Leg: {market: u16, ratio: {type: i8, trailing: true}}
  Peg: {peg_kind: char, peg_offset: i24}
messages:
  Short:
    type: S
    fields:
      id: {type: u64, base: 36}
      flags: {type: u8, trailing: true}
      filler: {type: reserved(2), trailing: true}
      note: text(3)
  Quote:
    type: Q
    fields:
      follows: Follows
      marks: Marks
      version: u8
      bid: {type: Best, prefixed: true, when: "follows in {^Bid, ^Both}"}
      ask: {type: Best, prefixed: true, when: follows == 'A' or follows == ^Both}
      time: {type: u32, when: marks.Timed}
      venue: {type: char, when: version between 2 and 5 and !marks.Late}
  Order:
    type: O
    fields:
      bitfields: {bitmap: u8}
      quantity: u16
      firm: {type: text(4), bit: 0}
      peg: {type: Peg, bit: 2}
      fills: {bit: 9, count: u8, fields: {size: u8}}
  Masked:
    type: M
    fields:
      mask: {bitmap: 2, byte_order: big}
      low: {type: u8, bit: 0}
      high: {type: u8, bit: 15}
  Options:
    type: T
    fields:
      id: u8
      options: {tagged: {length: u8, tag: u8}, prefix: u16, trailing: true}
      firm: {type: text(4), tag: 2}
      memo: {type: text, tag: 7}
      peg: {type: Peg, tag: 18}
  Specials:
    type: P
    fields:
      specials: {tagged: {tag: u8, length: u16}, count: u8}
      all_or_none: {type: char, tag: 6}
      rank: {type: u16, tag: 1}
  Depth:
    type: D
    length: 19
    fields:
      levels: {count: 3, fields: {price: i16, size: u8}}
      used: u8
      legs: {count: used, slots: 3, fields: {leg: u16}}
      end: {type: u16, offset: 17}
  Spread:
    type: L
    fields:
      leg_count: u8
      name_length: u8
      block: u16
      legs: {count: leg_count, fields: {leg: {type: Leg, prefix: u8, length_counts_itself: true}}}
      name: {type: text, length: name_length}
      ticks: {length: block, fields: {tick: u24}}
  Names:
    type: N
    fields:
      width: u8
      exponent: i8
      symbols:
        count: u8
        fields:
          symbol: {type: text, size: width, pad: nul}
          prices: {count: u8, fields: {price: {type: i32, exponent: exponent, absent: -1}}}
  Digits:
    type: G
    fields: {price: {type: digits(7), pad: "0", scale: places}, places: digits(1)}
  Floats:
    type: F
    fields: {single: f32, double: {type: f64, byte_order: little}, maybe: {type: f64, absent: nan}}
book:
  messages:
    Quote:
      - {when: exists bid_price, event: top, side: bid, price: bid_price, quantity: bid_size}
      - {when: exists ask_price, event: top, side: ask, price: ask_price, quantity: ask_size}
    Order: {each: fills, do: {event: trade, price: 1, quantity: size}}
    Floats: {event: trade, price: single, quantity: [maybe, 1]}
