"""Random messages over the whole vocabulary, from few enough values that they often collide.

Layers 0 and 2 take orders and levels by price, and layer 1 takes rows by position: a side whose
rows are out of price order has no defined place for a price. `mixed` drops that care.
"""

from tests.book.model import NO_LAYER

IDS = (*range(1, 25), 2**32, 2**64 - 1, "1", "a", "a long id of more than sixteen bytes", "")
ORDER_KINDS = ("reduce", "modify", "reject", "filled", *("delete", "replace", "execute") * 2)
ROW_KINDS = ("insert_level",) * 4 + ("remove_level", "change_level", "overwrite_level")
CONVENTIONS = {
    "order_ids": ("instrument", "feed"),
    "batches": ("feed", "feed", "book"),
    "own_orders": (False, False, True),
    "restates_orders": (False, False, True),
    "needs_definitions": (False, False, False, True),
    "starts_incomplete": (False, True),
    "events": ((), ("filled",)),
    "keep_trades": (None, None, 0, 5),
}


def conventions(random):
    return {name: random.choice(choices) for name, choices in CONVENTIONS.items()}


class Stream:
    def __init__(self, random, conventions, *, mixed=False):
        self.random = random
        self.mixed = mixed
        self.anonymous = conventions["order_ids"] == "feed" and conventions["batches"] == "feed"
        self.prices = random.choice((1, 4, 30))
        self.time = 0
        # The engine has a quick path for feeds with one precision and no depth limit.
        self.uniform = self.chance(50)

    def chance(self, percent):
        return self.random.randrange(100) >= 100 - percent

    def some(self, percent, **values):
        return values if self.chance(percent) else {}

    def flags(self, **percents):
        return [name for name, percent in percents.items() if self.chance(percent)]

    def terms(self, price=100, quantity=100):
        terms = {"flags": []}
        if self.chance(price):
            scale = 1 if self.uniform else self.random.choice((0, 0, 0, 1, 2, 10))
            number = self.random.randrange(self.prices) - 2
            terms |= {"price": number * 10**scale + (scale == 2), "price_scale": scale}
            if self.chance(4):
                terms |= {"price": self.random.randrange(2), "flags": ["marker"]}
        if self.chance(quantity):
            terms["quantity"] = self.random.randrange(6)
            terms |= self.some(0 if self.uniform else 10, quantity_scale=1)
        return terms

    def message(self):
        if self.chance(1):
            first = self.random.choice((1, 2, 2, 2))
            return [{"kind": "gap", "instrument": None, "order": first, "ref": 2}]
        events = [*self.events(), *(self.events() if self.chance(10) else ())]
        self.time += 1
        more = ["more"] if self.chance(15) else []
        for event in events:
            event["flags"] = [*event.get("flags", ()), *more]
            event["time"] = self.time
        return events

    def events(self):
        makers = [self.add] * 7 + [self.on_order] * 5 + [self.row] * 3
        maker = self.random.choice([*makers, self.overlap, self.tape, self.tape, self.other])
        layer = int(self.chance(50) if self.mixed else maker in (self.row, self.overlap))
        if maker in (self.add, self.on_order) and self.chance(15):
            layer = NO_LAYER if maker == self.on_order and self.chance(50) else 2
        place = {"instrument": self.random.randrange(2), "layer": layer}
        if maker in (self.on_order, self.tape) and self.anonymous and self.chance(50):
            place["instrument"] = None
        events = [place | event for event in maker()]
        if events[-1]["kind"] == "trade":
            events[-1]["instrument"] = place["instrument"] or 0
        return events

    def side(self):
        return self.random.choice(("bid", "ask"))

    def id(self):
        return self.random.choice(IDS)

    def expectation(self):
        return [{"kind": "expect", **self.terms(80, 80)}] if self.chance(25) else []

    def add(self):
        kind = self.random.choice(("add", "add", "add_by_priority", "add_at_position"))
        event = {"kind": kind, "order": self.id(), "side": self.side(), **self.terms(price=95)}
        event["flags"] += self.flags(not_resting=5)
        if kind != "add":
            lowest = -3 if kind == "add_by_priority" else 0
            event["ref"] = self.random.choice((*range(lowest, 5), 17, 1000))
        return [event]

    def on_order(self):
        kind = self.random.choice(ORDER_KINDS)
        event = {"kind": kind, "order": self.id()}
        if kind == "reduce":
            event |= self.terms(price=0)
        elif kind == "execute":
            event |= self.terms(30, 70) | self.some(70, ref=self.id())
            event["flags"] += self.flags(not_printed=10)
        elif kind in ("replace", "modify"):
            event |= self.terms(50, 80) | ({"ref": self.id()} if kind == "replace" else {})
            event["flags"] += self.flags(not_resting=5) or self.flags(resting=30)
        return [*self.expectation(), event]

    def row(self):
        kind = self.random.choice(ROW_KINDS)
        event = {"kind": kind, "side": self.side(), "order": self.random.randrange(-1, 8)}
        if kind != "remove_level" or self.chance(40):
            event |= self.terms(price=0 if kind == "change_level" else 100)
            event |= self.some(50, ref=self.random.randrange(-1, 4))
        if kind == "insert_level" and self.chance(30):
            del event["order"]
        return [event]

    def overlap(self):
        side, start, size = self.side(), self.random.randrange(6), self.random.randrange(1, 5)
        rows = [
            {"kind": "overwrite_level", "side": side, "order": start + row, **self.terms()}
            for row in range(size)
        ]
        crop = {"kind": "crop", "side": side, "order": start + size, "flags": ["refresh"]}
        return [*rows, crop] if self.chance(50) else rows

    def tape(self):
        kind = self.random.choice(("trade", "trade", "bust", "correct"))
        event = {"kind": kind, **self.some(60, ref=self.id())}
        if kind == "correct":
            return [
                *self.expectation(),
                event | self.terms(70, 70) | self.some(30, order=self.id()),
            ]
        return [event | self.terms(price=100 if kind == "trade" else 70)]

    def other(self):
        side, choice = self.side(), self.random.choice
        wide = {"layer": self.random.randrange(2), **self.some(50, side=side)}
        wide["flags"] = self.flags(refresh=50)
        set_level = {"kind": "set_level", "side": side, **self.terms(), **self.some(50, ref=2)}
        define = {"kind": "define", "price": choice((None, 1, 4, 5)), "quantity": choice((None, 2))}
        choices = [
            {"kind": "nothing"},
            *[set_level] * 5,
            *[define] * 3,
            {**wide, "kind": "top", "side": side, **self.terms(60, 60), **self.some(50, ref=3)},
            {"kind": "crop", "order": self.random.randrange(9), **wide},
            {"kind": "clear", **wide},
            {"kind": "limit_depth", "order": choice((-1, -1, 0, 3, 9)), "layer": wide["layer"]},
            {"kind": "status", "ref": choice(("Halted", -1, 17))},
            {"kind": "send", "order": self.id(), "side": side, **self.terms()},
            {"kind": "bad", "order": "no price"},
            {"kind": "trade", "price": 1, "quantity": -1},
        ]
        chosen = choice(choices)
        return [set_level if self.uniform and chosen["kind"] == "limit_depth" else chosen]
