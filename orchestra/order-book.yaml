wirebook: 2
extends: order-book.xml
name: order-book
encoding: {kind: jsonl, discriminator: MessageType}

types:
  Integer: {type: int, pattern: "0|[1-9][0-9]*"} # no leading zeros

book:
  float_noise: true # a price is a double
  layer_name: book_type
  common:
    instrument: SecurityID
    keys: {id_source: SecurityIDSource, venue: ExecutionVenue}
    layer: OrderBookType
    time: Timestamp
    order: OrderID
    previous_price: PreviousPrice
    previous_quantity: PreviousQuantity
  messages:
    AddOrder: {event: add, side: Side, price: Price, quantity: Size, rests: OrderType != ^Market}
    ModifyOrder: {event: modify, price: NewPrice, quantity: NewQuantity}
    DeleteOrder: {event: delete}
    Trade:
      - event: trade
        when: TradeType != ^TradeCancellation and TradeType != ^TradeCorrection
        trade: TradeID
        price: Price
        quantity: ExecutedSize
        venue_time: TransactionTime
      - {event: bust, when: TradeType == ^TradeCancellation, trade: TradeID}
      - event: correct
        when: TradeType == ^TradeCorrection
        trade: TradeID
        price: Price
        quantity: ExecutedSize
