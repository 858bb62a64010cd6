wirebook: 2
framing:
  name: binaryfile
  doc: Nasdaq BinaryFILE. A two-byte length goes in front of each message.
  length: u16
  byte_order: big
  zero_length: implied # at the very end it closes the session; elsewhere the type gives the length
