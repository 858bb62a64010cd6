"""A synthetic market whose price moves, as Ore messages. docs/viewer.png shows one."""

import random

from wirebook.formats import ore

OPENING = 1_709_303_400  # 2024-03-01T14:30:00Z


def market(symbols, steps, *, seed=7, seconds=1800):
    """Orders gather near a wandering price, a few large ones wait further off, and some trade."""
    chance = random.Random(seed)
    yield ore.Header(instruments=[ore.Instrument(symbol=name, price_tick=100) for name in symbols])
    yield ore.Time(receive=OPENING)
    books = [{} for _ in symbols]
    mids = [15_000.5 + 3_000 * number for number in range(len(symbols))]
    weights = [1 / (number + 1) ** 2 for number in range(len(symbols))]
    trend = 0
    for id in range(1, steps + 1):
        [number] = chance.choices(range(len(symbols)), weights)
        common = dict(vendor_offset=0, vendor_seqno=0, batch=0, imnt_id=number)
        common["receive"] = id * seconds * 10**9 // steps + chance.randrange(1000)
        trend = trend * 0.999 + chance.gauss(0, 0.0001)
        mid = mids[number] = mids[number] + trend + chance.gauss(0, 0.07)
        orders = books[number]
        for old, (price, _, is_bid) in list(orders.items()) if id % 5 == 0 else ():
            if price > mid if is_bid else price < mid:
                del orders[old]
                yield ore.OrderExecuted(id=old, **common)
        if len(orders) > chance.randrange(300, 500):
            old = chance.choice(list(orders))
            if orders[old][1] < 2000 or chance.random() < 0.04:
                del orders[old]
                yield ore.OrderDelete(id=old, **common)
        elif chance.random() < 0.04 and orders:
            side = chance.random() < 0.5 - trend * 30
            near = [old for old in orders if orders[old][2] == side]
            if near:
                old = (max if side else min)(near, key=lambda each: orders[each][0])
                del orders[old]
                yield ore.OrderExecuted(id=old, **common)
        else:
            is_bid, large = chance.random() < 0.5, chance.random() < 0.0015
            away = 1 + (chance.randrange(6, 26) if large else int(chance.expovariate(1 / 13)))
            price = round(mid) + (-away if is_bid else away)
            opposite = (at for at, _, bid in orders.values() if bid != is_bid)
            if all(price < at if is_bid else price > at for at in opposite):
                size = 100 * (chance.randrange(25, 70) if large else 1 + int(chance.expovariate(1)))
                orders[id] = price, size, is_bid
                yield ore.OrderAdd(id=id, price=price, qty=size, is_bid=is_bid, **common)
