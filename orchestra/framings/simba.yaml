wirebook: 2
framing:
  name: simba
  doc: MOEX SIMBA. Packets are numbered, and their messages lie back to back.
  byte_order: little
  codes:
    PacketFlags: {type: u16, bits: {0: LastFragment, 1: StartOfSnapshot, 2: EndOfSnapshot, 3: Incremental}}
  packet:
    header:
      MsgSeqNum: u32
      MsgSize: u16
      MsgFlags: {type: PacketFlags, default: 9}
      SendingTime: {type: u64, unit: ns, since: epoch}
      TransactTime: {type: u64, unit: ns, since: epoch, when: MsgFlags.Incremental}
      ExchangeTradingSessionID: {type: u32, when: MsgFlags.Incremental}
    size: MsgSize
    sequence: MsgSeqNum
    counts: packets
    restarts: true # snapshots and definitions are sent in a loop
