# A made-up feed in every kind of framing. An order's price is a field of its header.
wirebook: 2
encoding: {kind: binary, byte_order: little, type: u8}
framing:
  - name: counted
    length: u16
    packet:
      header: {unit: u8, count: u8, number: u32, body: u16, stamp: u32}
      size: {field: body, add: 12}
      count: count
      sequence: number
      channel: unit
  - name: uncounted
    length: u16
    packet: {header: {size: u16, number: u32, stamp: u32}, size: size, sequence: number}
  - name: by-packet
    length: u16
    length_counts_itself: true
    packet: {header: {number: u32, stamp: u32}, sequence: number, counts: packets}
  - name: marked
    header: {length: u16, encoding: {type: u16, constant: 0xEB50}}
    length: length
    packet:
      header: {start: {type: u16, constant: 0xCAFE}, number: u32, stamp: u32}
      sequence: number
      counts: all-packets
  - name: bare
    codes: {Flags: {type: u16, bits: {3: Incremental}}}
    packet:
      header:
        number: u32
        size: u16
        flags: {type: Flags, default: 8}
        stamp: {type: u32, when: flags.Incremental}
      size: size
      sequence: number
      counts: packets
  - name: optional-count
    byte_order: big
    length: u16
    packet:
      header: {sort: u8, stamp: u32, number: u32, count: {type: u8, when: sort == 2}}
      count: count
      sequence: number
  - name: summed
    packet:
      header: {size: u16, number: u32, count: u8, stamp: u32, sum: u16}
      size: size
      count: count
      sequence: number
      checksum: sum
      pad_to: 2
  - name: numbered-frames
    header: {number: u32, length: u16, sort: u8, run: u8, stamp: u32}
    length: length
    type: sort
    sequence: number
    session: run
    carriers: {3: any}
    messages: {Beat: {type: 0, role: heartbeat}, End: {type: 2, role: end}}
  - name: sessions
    header:
      length: u16
      letter: char
      number: {type: u32, when: "letter in {'s'}"}
      unit: {type: u8, when: letter == 's'}
      stamp: u32
    length: {field: length, add: 2}
    type: letter
    sequence: number
    channel: unit
    carriers: {s: any, U: any}
  - name: type-first
    header: {sort: u8, stamp: u32, length: u16}
    type: sort
    length: {field: length, add: 7}
  - name: words
    header: {length_in_words: u8, stamp: u32}
    length: {field: length_in_words, unit: 4}
  - name: terminated
    header: {start_of_text: {type: u8, constant: 2}, stamp: u32}
    terminator: 0xFE
messages:
  Add: {type: 1, fields: {order_ref: u32, quantity: u16}}
  Note: {type: 2, fields: {text: {type: text, prefix: u8}}}
book:
  common: {channel: header.channel}
  messages:
    Add: {event: add, instrument: header.channel, order: order_ref, side: bid, price: header.stamp, quantity: quantity}
