wirebook: 2
framing:
  name: moldudp64
  doc: Nasdaq MoldUDP64. Each datagram has a header and a counted run of length-prefixed messages.
  length: u16
  byte_order: big
  packet:
    header:
      session: text(10)
      sequence: u64
      count: u16
    count: count
    sequence: sequence
    session: session
    end_count: 65535
