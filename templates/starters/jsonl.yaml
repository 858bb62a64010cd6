# Replace the types and messages with the venue's, about a line per field. Then:
#   wirebook check $file
#   wirebook validate CAPTURE -f $file
# `wirebook schema` prints a JSON Schema that gives editors completion.
wirebook: 2
name: $name
encoding:
  kind: jsonl # an object per line, keyed by the field names
  discriminator: event # the field that says which message it is

codes:
  Side: {type: text, values: {buy: Buy, sell: Sell}}

components: # fields that several messages share
  Head:
    event: text
    time: iso-timestamp
    order_id: text

messages:
  AddOrder:
    type: add
    doc: An order joins the book.
    fields:
      head: Head
      symbol: text
      side: Side
      quantity: {type: int, min: 1}
      price: decimal # exact: never a binary float
  DeleteOrder:
    type: delete
    doc: An order leaves the book.
    fields:
      head: Head
  Execution:
    type: execution
    doc: Part or all of an order trades.
    fields:
      head: Head
      quantity: {type: int, min: 1}

# What each message means to a book. Without this section there is still a codec.
book:
  order_ids: feed # unique across instruments, so an id alone finds its order
  common: {instrument: symbol, time: time, order: order_id}
  messages:
    AddOrder: {event: add, side: side, price: price, quantity: quantity}
    DeleteOrder: {event: delete}
    Execution: {event: execute, quantity: quantity}
