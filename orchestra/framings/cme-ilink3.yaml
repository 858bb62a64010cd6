wirebook: 2
framing:
  name: cme-ilink3
  doc: CME iLink 3 order entry. A length and a marker go in front of each message.
  byte_order: little
  header:
    message_length: u16
    encoding_type: {type: u16, constant: 0xCAFE}
  length: message_length
