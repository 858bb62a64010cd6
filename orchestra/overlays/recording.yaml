# What recorders put around a websocket's JSON. A venue's spec extends this.
wirebook: 2
encoding:
  kind: jsonl
  by_keys: true
  prefix:
    fields:
      received: {type: i64, unit: ns, since: epoch, doc: When the recorder got the message.}
    forms:
      nanoseconds: "{received} "
      seconds: "{received:s}: "
      bare_seconds: "{received:s} "
      reply: "https://{} -> {received:s}: "

types:
  Millis: {type: i64, unit: ms, since: epoch}
  Number: {type: decimal, quoted: true}

components:
  Level:
    price: Number
    size: {type: Number, doc: The level's total. Zero removes it.}

messages:
  Connection:
    doc: The recorder's note of a connection, or of a request that it sent.
    starts: wss://
    fields: {note: text}
  Configuration:
    doc: The recorder's settings.
    starts: "configuration:"
    fields: {note: text}
