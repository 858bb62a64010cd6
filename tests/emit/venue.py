"""A made-up little-endian venue that uses every binary feature, and an encoder for it by hand."""

from hypothesis import strategies as st

SPEC = """
wirebook: 1
name: made-up
encoding: {kind: binary, byte_order: little, discriminator: kind}
framing: {name: sized, length: u16, length_counts_itself: true}
codes:
  Side: {type: u8, values: {1: Bid, 2: Ask}}
  Options: {type: u16, bits: {0: Hidden, 9: Implied}}
components:
  Head: {channel: u8, kind: u16}
messages:
  Odd:
    type: 300
    fields:
      head: Head
      a: i24
      b: u40
      c: i48
      d: u56
      e: {type: i32, byte_order: big}
      f: {type: u16, absent: 65535}
      g: digits(5)
      h: bool
      pad: reserved(2)
      options: Options
      name: {type: text(4), pad: nul}
  Depth:
    type: 2
    fields:
      head: Head
      symbol: {type: text, prefix: u8, charset: utf-8}
      levels:
        count: u16
        entry: Level
        fields:
          side: Side
          price: {type: i64, scale: 8}
          size: u32
          orders: {count: u8, entry: Order, fields: {id: u32}}
      note: bytes
book:
  messages:
    Depth:
      each: levels
      do: {event: set_level, instrument: symbol, side: side, price: price, quantity: size}
"""


def unsigned(size):
    return st.integers(0, 256**size - 1)


def signed(size):
    return st.integers(-(256**size) // 2, 256**size // 2 - 1)


ODD = st.fixed_dictionaries(
    {
        "channel": unsigned(1),
        "a": signed(3),
        "b": unsigned(5),
        "c": signed(6),
        "d": unsigned(7),
        "e": signed(4),
        "g": st.integers(0, 99999),
        "h": st.booleans(),
        "pad": st.binary(min_size=2, max_size=2).map(bytes.hex),
        "options": unsigned(2),
        "name": st.text("AB c", max_size=4),
    },
    optional={"f": st.integers(0, 65534)},
)
LEVEL = st.fixed_dictionaries(
    {
        "side": unsigned(1),
        "price": signed(8),
        "size": unsigned(4),
        "orders": st.lists(st.fixed_dictionaries({"id": unsigned(4)}), max_size=3),
    }
)
DEPTH = st.fixed_dictionaries(
    {
        "channel": unsigned(1),
        "symbol": st.text(max_size=8),
        "levels": st.lists(LEVEL, max_size=3),
        "note": st.binary(max_size=5).map(bytes.hex),
    }
)
MESSAGES = st.lists(
    st.builds(dict, message=st.just("Odd"), fields=ODD)
    | st.builds(dict, message=st.just("Depth"), fields=DEPTH),
    max_size=5,
)


def little(value, size):
    return value.to_bytes(size, "little", signed=value < 0)


def frame(message):
    f = message["fields"]
    if message["message"] == "Odd":
        parts = [
            little(300, 2),
            *(little(f[k], n) for k, n in zip("abcd", (3, 5, 6, 7), strict=True)),
        ]
        parts += [f["e"].to_bytes(4, "big", signed=True), little(f.get("f", 65535), 2)]
        parts += [b"%5d" % f["g"], bytes([f["h"]]), bytes.fromhex(f["pad"])]
        parts += [little(f["options"], 2), f["name"].encode().ljust(4, b"\0")]
    else:
        symbol = f["symbol"].encode()
        parts = [little(2, 2), little(len(symbol), 1), symbol, little(len(f["levels"]), 2)]
        for level in f["levels"]:
            parts += [little(level["side"], 1), little(level["price"], 8), little(level["size"], 4)]
            parts += [
                little(len(level["orders"]), 1),
                *(little(o["id"], 4) for o in level["orders"]),
            ]
        parts.append(bytes.fromhex(f["note"]))
    body = little(f["channel"], 1) + b"".join(parts)
    return little(len(body) + 2, 2) + body
