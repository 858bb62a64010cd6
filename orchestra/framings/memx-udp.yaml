wirebook: 2
framing:
  name: memx-udp
  doc: MEMX-UDP. Messages are numbered. Only a packet of type 2 has any, and 0 is a heartbeat.
  byte_order: big
  length: u16
  packet:
    header:
      messageType: {type: u8, default: 2}
      headerLength: {type: u8, constant: 18}
      sessionId: u64
      sequenceNumber: u64
      messageCount: {type: u16, when: messageType == 2}
    count: messageCount
    sequence: sequenceNumber
    session: sessionId
