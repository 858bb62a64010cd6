wirebook: 2
title: A made-up venue's order log
encoding: {kind: delimited, discriminator: action}

codes:
  Side: {type: char, values: {B: Buy, S: Sell}}

components:
  Head: {action: text, time: iso-timestamp, symbol: text, id: identifier}

messages:
  Add: {type: add, fields: {head: Head, side: Side, price: decimal, size: int}}
  Cancel: {type: cancel, fields: {head: Head}}

book:
  common: {instrument: symbol, time: time, order: id}
  messages:
    Add: {event: add, side: side, price: price, quantity: size}
    Cancel: {event: delete}
