wirebook: 2
extends: sbe-parts.xml
framing: [sofh, none, simba, b3-umdf]
book:
  common: {instrument: name}
  messages:
    Values: {event: top, side: side, price: floating, quantity: cents}
    Levels: {each: levels, do: {event: set_level, side: side, price: price, quantity: size}}
