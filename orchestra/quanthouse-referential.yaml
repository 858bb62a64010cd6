wirebook: 2
name: quanthouse-referential
title: QuantHouse historical data, referential
doc: What is known of each instrument in a day's files.
encoding: {kind: delimited, file_name: "{date}_{entitlement}_{type}.csv"}
files: ["*_Referential.csv"]

messages:
  Instrument:
    doc: One instrument, with a column for each tag.
    fields:
      Code: {type: u64, doc: The number by which the other files name it.}
      Symbol: {type: text, optional: true}
      Description: {type: text, optional: true}
      SecurityType: {type: text, optional: true}
      PriceCurrency: {type: text, optional: true}
      FOSMarketId: {type: identifier, optional: true, doc: The market's number or acronym.}
      CFICode: {type: text, optional: true}
      LocalCodeStr: {type: identifier, optional: true, doc: The market's own code for it.}
      ISIN: {type: text, optional: true}
      PriceIncrement_dynamic_TableId: {type: u32, optional: true, doc: Its tick-size table.}
      Tags: {tags: true, column: "", entry: Tag, fields: {Name: text, Value: text}}

book:
  messages:
    Instrument: {event: define, instrument: Code, symbol: [Symbol, LocalCodeStr]}
