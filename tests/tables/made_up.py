"""A made-up venue in JSON Lines that uses most of the book mapping, and seeded data for it."""

import json
import random

SPEC = """
wirebook: 1
name: venue
encoding: {kind: jsonl, discriminator: type}
types:
  Time: {type: i64, unit: ns, since: epoch}
components:
  Head: {t: Time, code: int, more: {type: bool, optional: true}}
messages:
  Define:
    type: N
    fields: {type: text, head: Head, symbol: text, tick: {type: int, optional: true}}
  Level:
    type: L
    fields: {type: text, head: Head, layer: int, bid: bool, price: decimal, size: decimal}
  Trade:
    type: T
    fields: {type: text, head: Head, id: text, price: decimal, size: decimal}
  Bust:
    type: B
    fields: {type: text, head: Head, id: text}
  Fix:
    type: F
    fields: {type: text, head: Head, id: text, price: decimal, size: decimal}
  News:
    type: W
    fields: {type: text, head: Head, text: text}
book:
  markers: {AtOpen: 999999.989}
  more: more == true
  common: {instrument: code, time: t, price: price, quantity: size}
  messages:
    Define: {event: define, symbol: symbol, price_tick: tick}
    Level: {event: set_level, layer: layer, side: bid}
    Trade: {event: trade, trade: id}
    Bust: {event: bust, trade: id}
    Fix: {event: correct, trade: id}
"""
SECOND = 10**9
NOON = 1_704_196_800 * SECOND  # 2024-01-02T12:00:00Z
MARKER = "999999.989"


def data(*messages):
    return "".join(json.dumps(message) + "\n" for message in messages).encode()


def define(code, symbol, **more):
    return dict(type="N", t=NOON, code=code, symbol=symbol, **more)


def level(seconds, price, size, *, bid=True, code=1, layer=0, **more):
    time = NOON + round(seconds * SECOND)
    return dict(type="L", t=time, code=code, layer=layer, bid=bid, price=price, size=size, **more)


def trade(seconds, id, price, size, *, code=1, type="T"):
    return dict(
        type=type, t=NOON + round(seconds * SECOND), code=code, id=id, price=price, size=size
    )


def bust(seconds, id, *, code=1):
    return dict(type="B", t=NOON + round(seconds * SECOND), code=code, id=id)


def synthetic(seed, count=300):
    """Prices grow finer as it goes, so that the engine's denominators change under the tables."""
    dice = random.Random(seed)
    messages = [define(1, "AAA"), define(2, "BBB", tick=256)]
    seconds = 0
    for number in range(count):
        seconds += dice.choice([0, 0, 0.25, 0.5, 1, 7])
        code, bid = dice.randint(1, 2), dice.random() < 0.5
        price = str(dice.randint(1, 6) + (0 if bid else 10))
        if code == 1 and number > count // 3:
            price = dice.choice([price, f"{price}.5", f"{price}.125", MARKER])
        size = dice.choice(["1", "2", "7", "0.5" if number > count // 2 else "3"])
        earlier = f"t{dice.randrange(number + 1)}"
        messages.append(
            dice.choices(
                [
                    level(seconds, price, size, bid=bid, code=code, layer=dice.randint(0, 1)),
                    level(seconds, price, size, bid=bid, code=code, more=number < count - 1),
                    level(seconds, price, "0", bid=bid, code=code),
                    trade(seconds, f"t{number}", price, size, code=code),
                    trade(seconds, earlier, price, size, code=code, type="F"),
                    bust(seconds, earlier, code=code),
                ],
                [4, 2, 3, 4, 2, 2],
            )[0]
        )
    return messages
