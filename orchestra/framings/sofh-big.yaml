wirebook: 2
framing:
  name: sofh-big
  doc: FIX's Simple Open Framing Header, in front of big-endian SBE.
  byte_order: big
  header:
    message_length: u32
    encoding_type: {type: u16, constant: 0x5BE0}
  length: message_length
