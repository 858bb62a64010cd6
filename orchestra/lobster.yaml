wirebook: 2
title: LOBSTER message and order book files
doc: The events within the best levels of a Nasdaq stock, and those levels after each event.
encoding:
  kind: delimited
  header: false
  file_name: "{symbol}_{date}_{start}_{end}_{contents}_{levels}.csv"
  side_by_side: [message, orderbook]
files: ["*_????-??-??_*_message_*.csv", "*_????-??-??_*_orderbook_*.csv"]

types:
  Price: {type: i64, scale: 4}

codes:
  EventType:
    type: u8
    values: {1: Submission, 2: Cancellation, 3: Deletion, 4: Execution, 5: HiddenExecution, 6: Cross, 7: Halt}
  Direction: {type: i8, values: {1: Buy, -1: Sell}}

components:
  Attribution: {participant: {type: text, absent: "null"}}
  Levels:
    levels:
      doc: The best levels, from the order book file. One that does not exist has a size of zero.
      spread: true
      entry: Level
      fields: {ask_price: Price, ask_size: u32, bid_price: Price, bid_size: u32}

messages:
  Event:
    doc: A row of the message file, followed by that of the order book file if both are given.
    fields:
      time: {type: decimal, unit: s, since: midnight, min: 0, max: 86400}
      event_type: EventType
      order_id: i64
      size: u32
      price: {type: Price, doc: "In a halt, -1 stops trading, 0 resumes quoting and 1 resumes trading."}
      direction: {type: Direction, doc: The side of the resting order.}
      attribution: {type: Attribution, optional: true}
      book: Levels
  Book:
    doc: A row of the order book file, if that is read alone.
    fields: {book: Levels}

book:
  starts_incomplete: true
  time_zone: America/New_York
  let:
    midnight: [file.date, "#1970-01-01T05:00Z#"]
  common: {instrument: [file.symbol, '"unnamed"'], time: $midnight + time}
  messages:
    Event:
      - {when: event_type == ^Submission, event: add_to_level, side: direction, price: price, quantity: size}
      - {when: "event_type in {^Cancellation, ^Deletion, ^Execution}", event: take_from_level, side: direction, price: price, quantity: size}
      - {when: "event_type in {^Execution, ^HiddenExecution}", event: trade, side: direction, price: price, quantity: size}
      - {when: event_type == ^Cross and size > 0, event: trade, price: price, quantity: size}
      - when: event_type == ^Halt
        event: status
        status: [{when: price < 0, value: '"Halted"'}, {when: price == 0, value: '"Quoting"'}, '"Trading"']
      - when: levels > 0
        do:
          # A file's first row cannot be worked out from the file before.
          - {event: snapshot, compare: {when: "$started[file.symbol, file.date, file.start, file.levels]", value: levels}}
          - {remember: started, per: [file.symbol, file.date, file.start, file.levels], value: true}
          - &levels
            each: levels
            do:
              - {when: bid_size > 0, event: set_level, side: bid, price: bid_price, quantity: bid_size}
              - {when: ask_size > 0, event: set_level, side: ask, price: ask_price, quantity: ask_size}
    Book: [{event: snapshot}, *levels]
