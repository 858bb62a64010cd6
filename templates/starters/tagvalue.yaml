# If the venue publishes an Orchestra file or a QuickFIX dictionary, use that instead of this.
# Otherwise replace the messages with the venue's, about a line per field. Then:
#   wirebook check $file
#   wirebook validate LOG -f $file
# `wirebook schema` prints a JSON Schema that gives editors completion.
wirebook: 2
name: $name
version: FIX.4.4 # the BeginString
encoding:
  kind: tagvalue # BodyLength and CheckSum are filled in and checked
  discriminator: MsgType

codes:
  Side: {type: char, values: {1: Buy, 2: Sell}}

components: # fields that several messages share; `id` is the tag
  StandardHeader:
    BeginString: {type: text, id: 8}
    BodyLength: {type: int, id: 9}
    MsgType: {type: text, id: 35}
    MsgSeqNum: {type: int, id: 34, min: 1}
    SendingTime: {type: timestamp, id: 52}
  StandardTrailer:
    CheckSum: {type: text, id: 10}

messages:
  AddOrder:
    type: UA
    doc: An order joins the book.
    fields:
      header: StandardHeader
      OrderID: {type: text, id: 37}
      Symbol: {type: text, id: 55}
      Side: {type: Side, id: 54}
      OrderQty: {type: int, id: 38, min: 1}
      Price: {type: decimal, id: 44} # exact: never a binary float
      Text: {type: text, id: 58, optional: true}
      trailer: StandardTrailer
  DeleteOrder:
    type: UD
    doc: An order leaves the book.
    fields:
      header: StandardHeader
      OrderID: {type: text, id: 37}
      trailer: StandardTrailer
  Execution:
    type: UE
    doc: Part or all of an order trades.
    fields:
      header: StandardHeader
      OrderID: {type: text, id: 37}
      LastQty: {type: int, id: 32, min: 1}
      trailer: StandardTrailer

# What each message means to a book. Without this section there is still a codec.
book:
  order_ids: feed # unique across instruments, so an id alone finds its order
  common: {instrument: Symbol, time: SendingTime, order: OrderID}
  messages:
    AddOrder: {event: add, side: Side, price: Price, quantity: OrderQty}
    DeleteOrder: {event: delete}
    Execution: {event: execute, quantity: LastQty}
