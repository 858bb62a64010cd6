wirebook: 2
framing:
  name: b3-umdf
  doc: B3 Binary UMDF. Packets are numbered, except that a heartbeat has the number 0.
  byte_order: little
  header:
    messageLength: u16
    encodingType: {type: u16, constant: 0xEB50}
  length: messageLength
  packet:
    header:
      channelNumber: u8
      reserved: u8
      sequenceVersion: u16
      sequenceNumber: u32
      sendingTime: {type: u64, unit: ns, since: epoch}
    sequence: sequenceNumber
    counts: packets
    channel: channelNumber
    session: sequenceVersion
