wirebook: 2
framing:
  name: cme-tcp
  doc: CME MDP 3.0, conflated over TCP. A marker starts each packet.
  byte_order: little
  length: u16
  length_counts_itself: true
  packet:
    header:
      EncodingType: {type: u16, constant: 0xCAFE}
      MsgSeqNum: u32
      SendingTime: {type: u64, unit: ns, since: epoch}
    sequence: MsgSeqNum
    counts: packets
