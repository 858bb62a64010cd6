wirebook: 2
framing:
  name: b3-entrypoint
  doc: B3 Binary EntryPoint. A length and a marker go in front of each message.
  byte_order: little
  header:
    messageLength: u16
    encodingType: {type: u16, constant: 0xEB50}
  length: messageLength
