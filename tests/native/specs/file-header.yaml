# A made-up file whose header states its own length, and names the instruments.
wirebook: 2
encoding: {kind: binary, byte_order: little, type: u8, preamble: [Metadata]}
framing:
  name: records
  header: {words: u8}
  length: {field: words, unit: 4}
  preamble_length: {field: size, add: 7}
messages:
  Metadata:
    fields:
      magic: {type: text(3), constant: REC}
      size: u32
      names: {count: u8, fields: {id: u16, symbol: text(4)}}
      rest: bytes
  Add: {type: 1, fields: {id: u16, order_ref: u32}}
book:
  messages:
    Metadata: {each: names, do: {event: define, instrument: id, symbol: symbol}}
    Add: {event: add, instrument: id, order: order_ref, side: bid, price: 10, quantity: 1}
