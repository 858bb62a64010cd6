"""Synthetic feeds of one's own orders that make little sense, so that every rule is met."""

from tests.fix.wire import sealed

DESK = """
wirebook: 2
name: desk
encoding: {kind: delimited, header: false, type: text}
components:
  Terms: {name: text, id: int, is_bid: int, price: decimal, size: {type: int, max: 5}, other: int}
messages: {MESSAGES}
book:
  own_orders: true
  OPTIONS
  common: {instrument: name}
  messages:
    Send: {event: send, order: id, side: is_bid == 1, price: price, quantity: size}
    Add: {event: add, order: id, side: is_bid == 1, price: price, quantity: size}
    Refuse: {event: reject, order: id}
    Cut: {event: reduce, order: id, quantity: size}
    Drop: {event: delete, order: id}
    Move: {event: modify, order: id, price: price, quantity: size}
    Swap: {event: replace, order: id, new_order: other, price: price}
    Trade: {event: execute, order: id, price: price, quantity: size, trade: other}
    Nameless: {event: execute, order: id, price: price, quantity: size}
    Full: {event: filled, order: id}
    Bust: {event: bust, trade: other}
    BustByTerms: {event: bust, price: price, quantity: size}
    Mend: {event: correct, trade: other, price: price, quantity: size}
    Wipe: {event: clear}
"""
_NAMES = [line.split(":")[0].strip() for line in DESK.partition("  messages:\n")[2].splitlines()]
_PRICES = ["10", "10", "10.5", "-3", "0.001"] * 9 + ["9000000000000000000"]


def desk_spec(*options):
    messages = ", ".join(f"{name}: {{type: {name}, fields: {{terms: Terms}}}}" for name in _NAMES)
    return DESK.replace("MESSAGES", messages).replace("OPTIONS", "\n  ".join(options))


def desk_lines(random, count):
    names = [*_NAMES, *["Add", "Trade", "Nameless"] * 2]
    return b"".join(
        f"{random.choice(names)},{random.choice('AAAB')},{random.randrange(4)},"
        f"{random.randrange(2)},{random.choice(_PRICES)},{random.choice('11126')},"
        f"{random.randrange(4)}\n".encode()
        for _ in range(count)
    )


def fix_lines(random, count):
    choices = {
        11: "abc", 41: "ab", 37: ["1", "2", "NONE"], 17: "wxyz", 19: "wx", 150: "00FFFGH458D6I",
        39: "01248", 55: "AB", 48: "pq", 54: "12", 38: "59", 44: ["1.50", "2"], 32: "12",
        31: ["1.5", "3"], 14: "012", 151: "034", 58: ["é"], 60: ["99991231-23:59:59"],
    }  # fmt: skip
    lines = []
    for _ in range(count):
        type = random.choice("DFG9888888")
        way = "49=VENUE|56=ME" if type in "89" else "49=ME|56=VENUE"
        given = (tag for tag in choices if random.random() < 0.7)
        fields = "".join(f"{tag}={random.choice(choices[tag])}|" for tag in given)
        lines.append(
            sealed(f"35={type}|{way}|34={len(lines) + 1}|52=20240102-03:04:05|{fields}") + b"\n"
        )
    return b"".join(lines)
