wirebook: 2
extends: poe.yaml
name: poe-v2
title: Parity Order Entry (POE), version 2
files: ["*.poe2"]

types:
  Price: {type: u64, doc: A count of the instrument's smallest price step.}
  Quantity: {type: u64, doc: A count of the instrument's smallest size step.}

codes:
  RejectReason: {values: {P: InvalidPrice, Q: InvalidQuantity}}
  BreakReason: !remove

messages:
  BrokenTrade: !remove

book:
  messages:
    BrokenTrade: !remove
