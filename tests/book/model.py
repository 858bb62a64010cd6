"""docs/book-mapping.md as plain Python: lists, fractions and linear searches."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from fractions import Fraction

SIDES = ("bid", "ask")
NO_LAYER = 3  # the number of the layer that events get when they give none


@dataclass(frozen=True)
class Marker:
    index: int


@dataclass(eq=False)
class Order:
    id: object
    book: "Book"
    side: str
    price: object
    quantity: Fraction
    barred: bool = False
    priority: int | None = None
    level: "Level | None" = None


@dataclass(eq=False)
class Level:
    price: object
    stated: Fraction = Fraction(0)
    stated_orders: int | None = 0
    queue: list = field(default_factory=list)

    @property
    def quantity(self):
        return self.stated + sum(order.quantity for order in self.queue)

    @property
    def orders(self):
        return None if self.stated_orders is None else self.stated_orders + len(self.queue)


@dataclass(eq=False)
class Book:
    instrument: int
    sides: dict = field(default_factory=lambda: {"bid": [], "ask": []})
    limit: int = -1
    refreshed: set = field(default_factory=set)
    known_since: dict = field(default_factory=lambda: {"bid": 0, "ask": 0})
    crossed: bool = False

    def best(self, side):
        return next((x.price for x in self.sides[side] if not isinstance(x.price, Marker)), None)


@dataclass(eq=False)
class Trade:
    instrument: int
    id: object
    time: int | None
    price: object
    quantity: Fraction
    printed: bool
    void: bool = False


def rank(price, side):
    """Smaller is better."""
    if isinstance(price, Marker):
        return 0, price.index
    return 1, -price if side == "bid" else price


class Model:
    def __init__(self, *, keep_trades=None, **conventions):
        self.conventions = defaultdict(tuple, conventions)
        self.keep_trades = keep_trades
        self.books = {}
        self.live = {}
        self.trades = []
        self.status = {}
        self.ticks = {}
        self.anomalies = Counter()
        self.held = defaultdict(list)
        self.overlaps = {}
        self.expected = None

    # Updates.

    def message(self, events):
        by_book = self.conventions["batches"] == "book"
        gap = events[0]["kind"] == "gap"
        if gap and (by_book or not self.held[None]):
            self.update(events)
            return
        due = []
        for event in events:
            queue = (event["instrument"], event.get("layer", 0)) if by_book else None
            if by_book and event["kind"] == "define":
                due.append(event)
            elif gap or "more" in events[-1].get("flags", ()):
                self.held[queue].append(event)
            else:
                due += [*self.held.pop(queue, ()), event]
        self.update(due)

    def update(self, events):
        self.overlaps.clear()
        for event in events:
            self.apply(event)
            self.expected = event if event["kind"] == "expect" else None
        for book in self.books.values():
            bid, ask = book.best("bid"), book.best("ask")
            crossed = bid is not None and ask is not None and bid > ask
            if crossed and not book.crossed and not self.conventions["own_orders"]:
                self.anomalies["crossed"] += 1
            book.crossed = crossed

    def apply(self, event):
        kind = event["kind"]
        undefined = self.conventions["needs_definitions"] and event["instrument"] not in self.ticks
        if kind == "gap":
            self.anomalies["sequence_gap"] += 1
            if event["order"] <= 1:  # a late start
                self.conventions = self.conventions | {"starts_incomplete": True}
        elif kind == "bad" or (event.get("quantity") or 0) < 0:
            self.anomalies["bad_event"] += 1
        elif kind == "define":
            old = self.ticks.get(event["instrument"], (1, 1))
            new = event.get("price") or old[0], event.get("quantity") or old[1]
            self.ticks[event["instrument"]] = new
        elif kind in ("nothing", "expect"):
            pass
        elif undefined and event["instrument"] is not None:
            self.anomalies["unknown_instrument"] += 1
        elif kind in ("reduce", "delete", "replace", "modify", "execute", "reject", "filled"):
            self.on_live_order(event)
        elif kind != "send":
            getattr(self, "on_add" if kind.startswith("add") else f"on_{kind}")(event)

    # Values.

    def terms(self, event, instrument, price=None, quantity=None):
        """The event's price and quantity, or else those given."""
        price_tick, quantity_tick = self.ticks.get(instrument, (1, 1))
        if event.get("price") is not None:
            price = Fraction(event["price"], 10 ** event.get("price_scale", 0) * price_tick)
            if "marker" in event.get("flags", ()):
                price = Marker(event["price"])
        if event.get("quantity") is not None:
            scale = 10 ** event.get("quantity_scale", 0)
            quantity = Fraction(event["quantity"], scale * quantity_tick)
        return price, quantity

    def book(self, event):
        key = event["instrument"], event.get("layer", 0)
        return self.books.setdefault(key, Book(event["instrument"]))

    def scoped(self, owner, id):
        return id if self.conventions["order_ids"] == "feed" else (owner, id)

    def named_order(self, event):
        """An event on the layer that has no value may mean an order on any."""
        layers = range(NO_LAYER) if event["layer"] == NO_LAYER else [event["layer"]]
        books = [self.books.get((event["instrument"], layer)) for layer in layers]
        return next(
            filter(None, (self.live.get(self.scoped(b, event["order"])) for b in books)), None
        )

    def check_expected(self, instrument, price, quantity):
        if self.expected:
            said = self.terms(self.expected, instrument, price, quantity)
            if said[1] != quantity or (price is not None and said[0] != price):
                self.anomalies["mismatch"] += 1

    # Orders.

    def rest(self, order, position=None):
        self.live[self.scoped(order.book, order.id)] = order
        if order.barred or order.price is None or not order.quantity:
            return
        order.level = self.level_at_price(order.book, order.side, order.price)
        queue = order.level.queue
        if order.priority is not None:
            later = [o for o in queue if o.priority is not None and o.priority > order.priority]
            position = queue.index(later[0]) if later else None
        queue.insert(len(queue) if position is None else position, order)
        self.enforce_limit(order.book, order.side)

    def remove(self, order):
        key = self.scoped(order.book, order.id)
        if self.live.get(key) is order:
            del self.live[key]
        if order.level:
            order.level.queue.remove(order)
            if not order.level.quantity:
                order.book.sides[order.side].remove(order.level)
            order.level = None

    def on_add(self, event):
        price, quantity = self.terms(event, event["instrument"])
        barred = "not_resting" in event.get("flags", ())
        new = Order(event["order"], self.book(event), event["side"], price, quantity, barred)
        if event["kind"] == "add_by_priority":
            new.priority = event["ref"]
        old = self.live.get(self.scoped(new.book, new.id))
        if old and self.conventions["restates_orders"]:
            if old.quantity and (old.book, old.side) == (new.book, new.side):
                self.modify(old, new)
                return
            self.remove(old)
        elif old and old.quantity:
            self.anomalies["duplicate_order"] += 1
        self.rest(new, event["ref"] if event["kind"] == "add_at_position" else None)

    def modify(self, old, new):
        same = (old.price, old.barred) == (new.price, new.barred)
        if new.priority is None:
            stays = new.quantity <= old.quantity
        else:
            stays = new.priority == old.priority
        if same and stays and new.quantity:
            old.quantity = new.quantity
        else:
            self.remove(old)
            self.rest(new)

    def on_live_order(self, event):
        kind, flags = event["kind"], event.get("flags", ())
        order = self.named_order(event)
        if order is None:
            self.anomalies["unknown_order"] += kind != "reject"
            return
        instrument = order.book.instrument
        self.check_expected(instrument, order.price, order.quantity)
        price, quantity = self.terms(event, instrument, order.price, order.quantity)
        barred = "not_resting" in flags or (order.barred and "resting" not in flags)
        new = Order(order.id, order.book, order.side, price, quantity, barred)
        if kind == "modify":
            self.modify(order, new)
        elif kind == "replace":
            self.remove(order)
            new.id = event["ref"]
            other = self.live.get(self.scoped(new.book, new.id))
            self.anomalies["duplicate_order"] += bool(other and other.quantity)
            self.rest(new)
        elif kind in ("reduce", "execute"):
            self.anomalies["overfill"] += quantity > order.quantity
            if kind == "execute":
                self.record(event, instrument, price, quantity)
            if quantity < order.quantity:
                order.quantity -= quantity
                return
            self.remove(order)
            if kind == "execute" and "filled" in self.conventions["events"]:
                order.quantity = 0
                self.rest(order)
        else:
            self.remove(order)

    # Levels.

    def level_at_price(self, book, side, price):
        levels = book.sides[side]
        if all(level.price != price for level in levels):
            levels.append(Level(price))
            levels.sort(key=lambda level: rank(level.price, side))
        return next(level for level in levels if level.price == price)

    def forget_orders(self, level):
        self.live = {key: order for key, order in self.live.items() if order.level is not level}
        level.queue = []

    def cut(self, book, side, start, stop=None):
        for level in book.sides[side][start:stop]:
            self.forget_orders(level)
        del book.sides[side][start:stop]

    def enforce_limit(self, book, side):
        if book.limit >= 0:
            self.cut(book, side, book.limit)

    def state(self, event, level):
        self.forget_orders(level)
        level.price, level.stated = self.terms(
            event, event["instrument"], level.price, level.stated
        )
        level.stated_orders = event["ref"] if event.get("ref", -1) >= 0 else None
        self.enforce_limit(self.book(event), event["side"])

    def know(self, book, side, refreshed):
        book.known_since[side] = self.anomalies["sequence_gap"]
        if refreshed:
            book.refreshed.add(side)

    def has_row(self, event, position, extra=0):
        found = 0 <= position < len(self.book(event).sides[event["side"]]) + extra
        self.anomalies["bad_level"] += not found
        return found

    def on_set_level(self, event):
        book, side = self.book(event), event["side"]
        level = self.level_at_price(book, side, self.terms(event, event["instrument"])[0])
        if event["quantity"]:
            self.state(event, level)
        else:
            self.forget_orders(level)
            book.sides[side].remove(level)

    def on_insert_level(self, event):
        levels = self.book(event).sides[event["side"]]
        position = event.get("order", len(levels))
        if self.has_row(event, position, extra=1):
            levels.insert(position, Level(None))
            self.state(event, levels[position])

    def on_remove_level(self, event):
        if self.has_row(event, event["order"]):
            self.cut(self.book(event), event["side"], event["order"], event["order"] + 1)
            if "price" in event:
                self.on_insert_level({k: v for k, v in event.items() if k != "order"})

    def on_change_level(self, event):
        if self.has_row(event, event["order"]):
            self.state(event, self.book(event).sides[event["side"]][event["order"]])

    def on_overwrite_level(self, event):
        book, side, position = self.book(event), event["side"], event["order"]
        levels = book.sides[side]
        end, failed = self.overlaps.get((book, side), (None, False))
        if 0 <= position <= len(levels):
            failed = False
            if position == len(levels):
                levels.append(Level(None))
            self.state(event, levels[position])
        elif position != end:
            failed = True
            self.anomalies["bad_level"] += 1
        self.overlaps[book, side] = position + 1, failed

    def on_crop(self, event):
        book, depth = self.book(event), event["order"]
        for side in [event["side"]] if event.get("side") else SIDES:
            if "refresh" in event.get("flags", ()):
                end, failed = self.overlaps.get((book, side), (None, False))
                if depth > len(book.sides[side]) and (depth != end or failed):
                    self.anomalies["bad_level"] += depth != end
                    continue
                self.know(book, side, True)
            self.cut(book, side, depth)

    def on_limit_depth(self, event):
        self.book(event).limit = event["order"]
        for side in SIDES:
            self.enforce_limit(self.book(event), side)

    def on_top(self, event):
        book, side = self.book(event), event["side"]
        recounted = "ref" in event and book.sides[side]
        if event.get("quantity") == 0:
            self.cut(book, side, 0)
        elif "price" in event or recounted or ("quantity" in event and self.has_row(event, 0)):
            self.cut(book, side, 1)
            book.sides[side] = book.sides[side] or [Level(None)]
            book.sides[side][0].stated = book.sides[side][0].quantity
            self.state(event, book.sides[side][0])
        else:
            return
        self.know(book, side, True)

    def on_clear(self, event):
        book = self.book(event)
        for side in [event["side"]] if event.get("side") else SIDES:
            book.sides[side] = []
            self.live = {k: o for k, o in self.live.items() if (o.book, o.side) != (book, side)}
            self.know(book, side, "refresh" in event.get("flags", ()))

    def on_status(self, event):
        self.status[event["instrument"]] = event["ref"]

    # The tape.

    def kept(self):
        if self.keep_trades is None:
            return self.trades
        return self.trades[max(len(self.trades) - self.keep_trades, 0) :]

    def trades_with_id(self, instrument, id):
        wanted = self.scoped(instrument, id)
        return [
            trade
            for trade in self.kept()
            if id is not None and self.scoped(trade.instrument, trade.id) == wanted
            if self.conventions["own_orders"] or not trade.void
        ]

    def record(self, event, instrument, price, quantity):
        id, printed = event.get("ref"), "not_printed" not in event.get("flags", ())
        if not (self.conventions["own_orders"] and self.trades_with_id(instrument, id)):
            self.trades.append(Trade(instrument, id, event.get("time"), price, quantity, printed))

    def on_trade(self, event):
        self.record(event, event["instrument"], *self.terms(event, event["instrument"]))

    def find_trade(self, event, stated):
        instrument, id = event["instrument"], event.get("ref")
        terms = self.terms(stated or {}, instrument)
        found = self.trades_with_id(instrument, id) or [
            trade
            for trade in self.kept()
            if None not in terms and (trade.price, trade.quantity) == terms
            if trade.instrument == instrument and not trade.void and None in (id, trade.id)
        ]
        return found[-1] if found else None

    def on_bust(self, event):
        if trade := self.find_trade(event, event):
            trade.void = True
        else:
            self.anomalies["unknown_trade"] += 1

    def on_correct(self, event):
        trade = self.find_trade(event, self.expected)
        if trade is None or trade.void:
            self.anomalies["unknown_trade"] += 1
            return
        self.check_expected(trade.instrument, trade.price, trade.quantity)
        terms = self.terms(event, trade.instrument, trade.price, trade.quantity)
        trade.price, trade.quantity = terms
        trade.id = event.get("order", trade.id)
