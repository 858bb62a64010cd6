# Replace the types and messages with the venue's, about a line per field. Then:
#   wirebook check $file
#   wirebook decode CAPTURE -f $file --explain
# `wirebook schema` prints a JSON Schema that gives editors completion.
wirebook: 2
name: $name
encoding:
  kind: binary
  byte_order: big # or little
  type: char # the value in front of each message that says which it is
# binaryfile is a 2-byte length in front of each message. Others are none, moldudp64, soupbintcp
# and your own, such as {name: own, length: u32}. List all that you need, the default first.
framing: [binaryfile]

types:
  Price: {type: i64, scale: 4} # the wire integer is the price times 10^4
  Time: {type: u64, unit: ns, since: epoch}

codes:
  Side: {type: char, values: {B: Buy, S: Sell}}

messages:
  AddOrder:
    type: A
    length: 38 # from the venue's document; the fields must add up to it
    doc: An order joins the book.
    fields:
      time: Time
      order_id: u64
      symbol: text(8)
      side: Side
      quantity: u32
      price: Price
  DeleteOrder:
    type: D
    doc: An order leaves the book.
    fields:
      time: Time
      order_id: u64
  Execution:
    type: E
    doc: Part or all of an order trades.
    fields:
      time: Time
      order_id: u64
      quantity: u32

# What each message means to a book. Without this section there is still a codec.
book:
  order_ids: feed # unique across instruments, so an id alone finds its order
  common: {instrument: symbol, time: time, order: order_id}
  messages:
    AddOrder: {event: add, side: side, price: price, quantity: quantity}
    DeleteOrder: {event: delete}
    Execution: {event: execute, quantity: quantity}
