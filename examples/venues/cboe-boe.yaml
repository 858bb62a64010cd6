wirebook: 2
title: Cboe Binary Order Entry 2, equities
doc: >
  The messages and optional fields that public sample packets show. A message that sets any other
  bit is an error until its field is added here.
encoding: {kind: binary, byte_order: little, type: u8}
framing:
  name: boe
  header: {start: {type: u16, constant: 0xBABA}, length: u16, kind: u8, unit: u8, number: u32}
  length: {field: length, add: 2}
  type: kind
  sequence: number
  channel: unit
partial: true

types:
  Id: {type: text(20), pad: nul}
  Firm: {type: text(4), pad: nul}
  Price: {type: i64, scale: 4}
  Time: {type: u64, unit: ns, since: epoch}

codes:
  Side: {type: char, open: true, values: {"1": Buy, "2": Sell}}

# The two directions share no type. Bit 0 is the lowest of the first bitmap byte, and bit 8 of the second.
messages:
  ClientHeartbeat: {type: 0x03}
  ServerHeartbeat: {type: 0x09}
  ReplayComplete: {type: 0x13}
  NewOrder:
    type: 0x38
    fields:
      cl_ord_id: Id
      side: Side
      quantity: u32
      bitfields: {bitmap: u8}
      clearing_firm: {type: Firm, bit: 0}
      price: {type: Price, bit: 2}
      order_type: {type: char, bit: 4}
      time_in_force: {type: char, bit: 5}
      symbol: {type: text(8), pad: nul, bit: 8}
      capacity: {type: char, bit: 14}
      display_indicator: {type: char, bit: 17}
      attributed_quote: {type: char, bit: 33}
      extended_instruction: {type: char, bit: 35}
  CancelOrder:
    type: 0x39
    fields:
      orig_cl_ord_id: Id
      bitfields: {bitmap: u8}
      clearing_firm: {type: Firm, bit: 0}
  ModifyOrder:
    type: 0x3A
    fields:
      cl_ord_id: Id
      orig_cl_ord_id: Id
      bitfields: {bitmap: u8}
      clearing_firm: {type: Firm, bit: 0}
      quantity: {type: u32, bit: 2}
      price: {type: Price, bit: 3}
  OrderCancelled:
    type: 0x2A
    fields:
      transaction_time: Time
      cl_ord_id: Id
      reason: char
      filler: reserved(1)
      bitfields: {bitmap: u8}
      account: {type: text(16), pad: nul, bit: 16}
      clearing_firm: {type: Firm, bit: 17}
      clearing_account: {type: text(4), pad: nul, bit: 18}
      display_indicator: {type: char, bit: 19}
      max_floor: {type: u32, bit: 20}
      quantity: {type: u32, bit: 22}
      prevent_match: {type: text(3), pad: nul, bit: 23}
      orig_cl_ord_id: {type: Id, bit: 32}
      leaves_quantity: {type: u32, bit: 33}
      last_shares: {type: u32, bit: 34}
      last_price: {type: Price, bit: 35}
      display_price: {type: Price, bit: 36}
      working_price: {type: Price, bit: 37}
      base_liquidity: {type: char, bit: 38}
      expire_time: {type: Time, bit: 39}
      secondary_order_id: {type: u64, base: 36, bit: 40}
