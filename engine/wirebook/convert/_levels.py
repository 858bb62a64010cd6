"""Writes level totals, in whichever way the target has: by price, as orders, by position or on top.

Rows that the source changes by position may pass through any state within an update. So their
prices are only noted, and at its end the books' totals are compared with what has been written.
"""

from __future__ import annotations

from fractions import Fraction

from wirebook.book.internal import Engine
from wirebook.runtime.core.mapping import BookMapping

from ._fields import Number, Unfit, ratio
from ._listings import Listing, Listings, Price, Side
from ._orders import Orders, lowest_terms
from ._tap import Change, Tap
from ._writer import MessageWriter

BY_POSITION = {
    "insert_level", "remove_level", "remove_rows", "change_level", "overwrite_level", "top",
}  # fmt: skip
_STYLES = ("set_level", "add", "insert_level", "top")


class Levels:
    def __init__(
        self,
        writer: MessageWriter,
        listings: Listings,
        orders: Orders,
        source: BookMapping,
        engine: Engine,
        tap: Tap,
    ) -> None:
        self.style = next((event for event in _STYLES if writer.can(event)), None)
        self._writer, self._listings, self._orders = writer, listings, orders
        self._engine, self._tap = engine, tap
        self._holds_orders = writer.can("add")
        self._counts_orders = writer.can(self.style or "", "orders")
        self._by_position = not BY_POSITION.isdisjoint(source.events)
        self._noted: dict[Side, dict[Price, None]] = {}

    def change(self, change: Change, listing: Listing) -> None:
        side = listing.side(change.side)
        self._writer.lost["unknown_size"] += change.unsized
        if not self._holds_orders or (self._by_position and not side.orders):
            self.note(change, side)
            return
        # Among orders, the sequence matters: a stated total takes the place of those on its level.
        if change.previous_price is not None and change.previous_price != change.price:
            self._restate(side, lowest_terms(change.previous_price, change.per_price), 0, None)
        if change.price is None:
            self._writer.lost["marker"] += 1
        else:
            price = lowest_terms(change.price, change.per_price)
            self._restate(side, price, ratio(change.quantity, change.per_unit), change.orders)

    def note(self, change: Change, side: Side) -> None:
        noted = self._noted.setdefault(side, {})
        for numerator in (change.previous_price, change.price):
            if numerator is not None:
                noted[lowest_terms(numerator, change.per_price)] = None
        self._writer.lost["marker"] += change.marker is not None

    def clear(self, listing: Listing, sides: list[Side]) -> None:
        name = sides[0].name if len(sides) == 1 else None
        needed = ("side",) if name else ()
        cleared = self._writer.emit("clear", needed, instrument=listing.id, side=name)
        for side in sides:
            self._orders.wipe(side, None, write=not cleared)
            if cleared:
                side.levels.clear()
                listing.taken.difference_update(side.stand_ins.values())
                side.stand_ins.clear()
            elif self._holds_orders:
                for price in list(side.levels):
                    self._write(side, price, 0, None)
            else:
                self._noted.setdefault(side, {}).update(dict.fromkeys(side.levels))

    def end_update(self) -> None:
        if not self._noted:
            return
        noted, self._noted = self._noted, {}
        if self.style is None:
            if event := next((each for each in _STYLES if each in self._writer.events), None):
                raise Unfit(self._writer.why_not(event))
            self._writer.lost["levels"] += sum(map(len, noted.values()))
            return
        if self.style == "top":
            for side, prices in noted.items():
                self._write_top(side, prices)
            return
        totals = [
            (s, price, *self._total(s, price)) for s, prices in noted.items() for price in prices
        ]
        # Removals go first, so that the book does not cross on the way.
        for side, price, quantity, orders in sorted(totals, key=lambda total: total[2] != 0):
            was = side.levels.get(price, (0, None))
            if quantity != was[0] or (quantity and self._counts_orders and orders != was[1]):
                self._write(side, price, quantity, orders)
            elif quantity and orders != was[1]:
                side.levels[price] = quantity, orders
                self._writer.lost["order_count"] += 1

    def _total(self, side: Side, price: Price) -> tuple[Number, int | None]:
        per_price, per_unit = self._engine.denominators(side.listing.instrument)
        numerator = price[0] * per_price // price[1]
        quantity, orders, rows = self._tap.level(side.listing.book, side.name == "ask", numerator)
        if rows > 1 or (rows and not quantity):
            self._writer.lost["repeated_row" if quantity else "empty_row"] += 1
        return ratio(quantity, per_unit), orders

    def _restate(self, side: Side, price: Price, quantity: Number, orders: int | None) -> None:
        self._orders.wipe(side, price, write=self.style != "set_level")
        self._write(side, price, quantity, orders)

    def _terms(self, side: Side, price: Price, quantity: Number) -> dict[str, object]:
        listing = side.listing
        per_unit = self._engine.denominators(listing.instrument)[1]
        self._listings.prepare(listing, price[1], per_unit, int(quantity * per_unit))
        return {
            "instrument": listing.id,
            "side": side.name,
            "price": listing.price(*price),
            "quantity": listing.quantity(quantity.numerator, quantity.denominator),
        }

    def _write(self, side: Side, price: Price, quantity: Number, orders: int | None) -> None:
        writer, terms = self._writer, self._terms(side, price, quantity)
        needed = ("side", "price", "quantity")
        orders = orders if quantity else None
        if self.style == "set_level":
            writer.insist("set_level", needed, orders=orders, **terms)
        elif self.style == "add":
            if (id := side.stand_ins.pop(price, None)) is not None:
                self._orders.remove(side, id, price, side.levels[price][0])
                side.listing.taken.discard(id)
            if quantity:
                id = side.stand_ins[price] = self._orders.new_id(side.listing, None)
                writer.insist("add", needed, order=id, **terms)
                writer.lost["level"] += 1
        else:
            sign, value = (1 if side.name == "bid" else -1), Fraction(*price)
            terms["position"] = sum(sign * (Fraction(*p) - value) > 0 for p in side.levels)
            at, known = ("side", "position"), price in side.levels
            if not (
                known
                and quantity
                and writer.emit("change_level", (*at, "quantity"), orders=orders, **terms)
            ):
                if known:
                    writer.insist("remove_level", at, **terms)
                if quantity:
                    writer.insist("insert_level", (*needed, "position"), orders=orders, **terms)
        if quantity:
            side.levels[price] = quantity, orders
        else:
            side.levels.pop(price, None)

    def _write_top(self, side: Side, noted: dict[Price, None]) -> None:
        per_price, per_unit = self._engine.denominators(side.listing.instrument)
        row = self._engine.best_price(side.listing.book, side.name == "ask")
        best = {}
        if row and row[0] is not None and row[2]:
            best[lowest_terms(row[0], per_price)] = ratio(row[2], per_unit), row[3]
        self._writer.lost["depth"] += len(noted.keys() - best.keys() - side.levels.keys())
        if best != side.levels:
            price = next(iter(best or side.levels))
            quantity, orders = best.get(price, (0, None))
            terms = self._terms(side, price, quantity)
            needed = ("side", "quantity", "price") if best else ("side", "quantity")
            self._writer.insist("top", needed, orders=orders, **terms)
            side.levels = best
