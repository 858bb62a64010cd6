wirebook: 2
framing:
  name: cme-udp
  doc: CME MDP 3.0 over UDP. Packets are numbered, and only their addresses tell their channel.
  byte_order: little
  length: u16
  length_counts_itself: true
  packet:
    header:
      MsgSeqNum: u32
      SendingTime: {type: u64, unit: ns, since: epoch}
    sequence: MsgSeqNum
    counts: packets
    restarts: true # snapshots and definitions are sent in a loop
