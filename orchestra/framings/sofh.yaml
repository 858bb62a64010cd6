wirebook: 2
framing:
  name: sofh
  doc: FIX's Simple Open Framing Header, in front of little-endian SBE.
  byte_order: big
  header:
    message_length: u32
    encoding_type: {type: u16, constant: 0xEB50}
  length: message_length
