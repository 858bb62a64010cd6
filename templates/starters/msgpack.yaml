# Replace the types and messages with the venue's, about a line per field. Then:
#   wirebook check $file
#   wirebook decode CAPTURE -f $file --explain
# `wirebook schema` prints a JSON Schema that gives editors completion.
wirebook: 2
name: $name
encoding:
  kind: msgpack # an array per message, with its fields in order
  type: u8 # the first element says which message it is

types:
  Price: {type: int, scale: 4} # the wire integer is the price times 10^4
  Time: {type: int, unit: ns, since: epoch}

codes:
  Side: {type: char, values: {B: Buy, S: Sell}}

messages:
  AddOrder:
    type: 1
    doc: An order joins the book.
    fields:
      time: Time
      order_id: u64
      symbol: text
      side: Side
      quantity: u32
      price: Price
      firm: {type: text, optional: true} # nil, or left off the end
  DeleteOrder:
    type: 2
    doc: An order leaves the book.
    fields:
      time: Time
      order_id: u64
  Execution:
    type: 3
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
