"""Writes events on single orders. Each tries the same event first, then others of equal effect."""

from __future__ import annotations

from itertools import count
from math import gcd
from typing import Any, NamedTuple

from wirebook.book.internal import Id
from wirebook.runtime.core.mapping import BookMapping

from ._fields import Number, Unfit, plain_id, ratio
from ._listings import Listing, Price, Side
from ._tap import Change, Register
from ._tape import write_trade
from ._writer import MessageWriter

# The events that drop orders without naming them.
_WIPING = {
    "clear", "crop", "limit_depth", "set_level", "insert_level", "remove_level", "change_level",
    "overwrite_level", "top",
}  # fmt: skip


def lowest_terms(numerator: int, denominator: int) -> Price:
    common = gcd(numerator, denominator)
    return numerator // common, denominator // common


class Written(NamedTuple):
    """A live order as the target knows it."""

    id: Id
    side: Side
    idle: bool


class Orders:
    def __init__(self, writer: MessageWriter, source: BookMapping, target: BookMapping) -> None:
        self._writer, self._target = writer, target
        self.source_ids = source.order_ids
        self.source_declares_fills = "filled" in source.events
        self._target_declares_fills = "filled" in target.events
        self.live: dict[Any, Written] = {}
        self.register = Register(source.order_ids != "feed", target.order_ids != "feed")
        """The live orders that are not in `live`. Each is adopted before an event names it."""
        self._serial = count(1)
        self.keeps_sides = not _WIPING.isdisjoint(source.events)

    def add(self, change: Change, listing: Listing) -> None:
        self._enter(self._key(change, change.order), change.order, change, listing)

    def reduce(self, change: Change, listing: Listing) -> None:
        key = self._key(change, change.order)
        if order := self.live.get(key):
            self._shrink(key, order, change, change.price, change.quantity)

    def delete(self, change: Change, listing: Listing) -> None:
        """Also for `filled` and `reject`, which end an order too."""
        key = self._key(change, change.order)
        order = self.live.get(key)
        price = listing.price(change.price, change.per_price)
        quantity = listing.quantity(change.quantity, change.per_unit)
        if order and self._emit_for(order, change.kind, (), price, quantity):
            self.forget(key)
            return
        if change.kind != "delete":
            self._writer.lost[change.kind] += 1
        if order:
            self._withdraw(key, order, price, quantity)

    def execute(self, change: Change, listing: Listing) -> None:
        key = self._key(change, change.order)
        order = self.live.get(key)
        if order and change.marker is None and self._execution(order, change, listing):
            self.resize(key, order, change.remaining, change.per_unit)
            if not change.remaining and not self.source_declares_fills:
                self._emit_for(order, "filled", (), None, None)
                self.forget(key)
            elif not change.remaining and not self._target_declares_fills:
                self.forget(key)
            return
        if write_trade(self._writer, change, listing) and order:
            self._writer.lost["execute"] += 1
        if order:
            taken = change.previous_quantity - change.remaining
            self._shrink(key, order, change, change.previous_price, taken)

    def modify(self, change: Change, listing: Listing) -> None:
        key = self._key(change, change.order)
        order = self.live.get(key)
        if order is None:
            self._enter(key, change.order, change, listing)
            return
        price = listing.price(change.price, change.per_price)
        quantity = listing.quantity(change.quantity, change.per_unit)
        stays = change.price == change.previous_price and order.idle != change.rests
        before = self._before(change, listing)
        usually_stays = stays and change.quantity <= change.previous_quantity
        self._writer.lost["queue_position"] += change.stays and not usually_stays
        if usually_stays and change.rests and not change.stays:  # the feed said so
            self._requeue(key, order, change.order, change, listing)
        elif change.marker is None and self._modification(order, change, price, quantity, before):
            self._remember(key, order.id, order.side, change)
        elif usually_stays and change.marker is None:
            if taken := change.previous_quantity - change.quantity:
                self._shrink(key, order, change, change.price, taken)
        else:
            self._requeue(key, order, change.order, change, listing)

    def replace(self, change: Change, listing: Listing) -> None:
        key = self._key(change, change.order)
        self._writer.lost["queue_position"] += change.stays
        if order := self.live.get(key):
            self._requeue(key, order, change.new_id, change, listing)
        else:
            self._enter(self._key(change, change.new_id), change.new_id, change, listing)

    def send(self, change: Change, listing: Listing) -> None:
        if change.marker is not None or not self._writer.emit(
            "send",
            ("order", "side", "quantity"),
            instrument=listing.id,
            order=change.order,
            side=change.side,
            price=listing.price(change.price, change.per_price),
            quantity=listing.quantity(change.quantity, change.per_unit),
        ):
            self._writer.lost["send"] += 1

    def wipe(self, side: Side, price: Price | None, *, write: bool) -> None:
        """The source has dropped a side's orders, or those at one price."""
        for key in [key for key, (at, _) in side.orders.items() if price in (None, at)]:
            if price is None or not self.live[key].idle:
                if write:
                    self.remove(side, self.live[key].id, *side.orders[key])
                self.forget(key)

    def remove(self, side: Side, id: Id, price: Price | None, quantity: Number) -> None:
        self._removal(
            Written(id, side, price is None),
            price and side.listing.price(*price),
            side.listing.quantity(quantity.numerator, quantity.denominator),
        )

    def new_id(self, listing: Listing, wanted: Id | None) -> Id:
        """The source's id, unless the target cannot hold it or has it in use."""
        id = None if wanted is None else plain_id(wanted)
        if isinstance(id, str) and not (id and id == id.strip() and id.isprintable()):
            id = None  # many formats would not read it back
        if id is None or not self._is_free(listing, id) or not self._writer.fits("order", id):
            id = next(serial for serial in self._serial if self._is_free(listing, serial))
        listing.taken.add(id)
        return id

    def adopt(self, listing: Listing, side_name: str, id: int, terms: tuple[int, ...] = ()) -> None:
        """Notes a resting order that the shortcut has written under its own id.

        `terms` are its price and size, each with its denominator, if the sides are kept.
        """
        key, side = self._scoped(listing.book, side_name, id), listing.side(side_name)
        self.live[key] = Written(id, side, False)
        listing.taken.add(id)
        if terms:
            side.orders[key] = lowest_terms(*terms[:2]), ratio(*terms[2:])

    def _is_free(self, listing: Listing, id: Id) -> bool:
        return id not in listing.taken and not self.register.uses(listing.book, id)

    def _key(self, change: Change, id: Id) -> Any:
        return self._scoped(change.book, change.side, id)

    def _scoped(self, book: int, side: str | None, id: Id) -> Any:
        if self.source_ids == "side":
            return book, side, id
        return id if self.source_ids == "feed" else (book, id)

    def _remember(self, key: Any, id: Id, side: Side, change: Change) -> None:
        self.live[key] = Written(id, side, not change.rests)
        side.orders.pop(key, None)
        if self.keeps_sides or not change.rests:
            at = None if change.price is None else lowest_terms(change.price, change.per_price)
            side.orders[key] = at, ratio(change.remaining, change.per_unit)

    def resize(self, key: Any, order: Written, remaining: int, per_unit: int) -> None:
        if key in order.side.orders:
            at = order.side.orders[key][0]
            order.side.orders[key] = at, ratio(remaining, per_unit)

    def forget(self, key: Any) -> None:
        id, side, _ = self.live.pop(key)
        side.listing.taken.discard(id)
        side.orders.pop(key, None)

    def _release_id(self, key: Any) -> None:
        """An order whose id is taken by a newer one rests on, where no later event can name it."""
        if (order := self.live.get(key)) is None:
            return
        if order.idle:
            self.remove(order.side, order.id, *order.side.orders[key])
            self.forget(key)
        elif self.keeps_sides:
            self.live[nameless := object()] = order
            order.side.orders[nameless] = order.side.orders.pop(key)
        self.live.pop(key, None)

    def _emit_for(
        self,
        order: Written,
        event: str,
        needed: tuple[str, ...],
        previous_price: Number | None,
        previous_quantity: Number | None,
        **given: Any,
    ) -> bool:
        return self._writer.emit(
            event,
            needed,
            instrument=order.side.listing.id,
            order=order.id,
            previous_price=previous_price,
            previous_quantity=previous_quantity,
            **given,
        )

    def _before(self, change: Change, listing: Listing) -> tuple[Number | None, Number]:
        return (
            listing.price(change.previous_price, change.per_price),
            listing.quantity(change.previous_quantity, change.per_unit),
        )

    def _enter(self, key: Any, wanted: Id, change: Change, listing: Listing) -> None:
        self._release_id(key)
        if change.marker is not None:
            self._writer.lost["marker"] += 1
            return
        id, side = self.new_id(listing, wanted), listing.side(change.side)
        price = listing.price(change.price, change.per_price)
        quantity = listing.quantity(change.quantity, change.per_unit)
        if self._addition(Written(id, side, not change.rests), price, quantity, change.position):
            self._remember(key, id, side, change)
            self._writer.lost["order_id"] += id != wanted and str(id) != wanted
        else:
            listing.taken.discard(id)
            self._writer.lost["idle_order"] += 1

    def _addition(
        self, order: Written, price: Number | None, quantity: Number, position: int | None = None
    ) -> bool:
        writer, needed = self._writer, ("side", "quantity")
        given = {
            "instrument": order.side.listing.id,
            "order": order.id,
            "side": order.side.name,
            "quantity": quantity,
        }
        if not order.idle:
            writer.insist("add", (*needed, "price"), price=price, position=position, **given)
            return True
        if writer.emit("add", (*needed, "rests"), price=price, rests=False, **given):
            return True
        written = writer.emit("add", needed, rests=False, **given)
        writer.lost["idle_price"] += written and price is not None
        return written

    def _execution(self, order: Written, change: Change, listing: Listing) -> bool:
        needed: tuple[str, ...] = (
            ("quantity",) if change.quantity != change.previous_quantity else ()
        )
        needed += ("price",) if change.price != change.previous_price else ()
        printed = change.printed
        if not self._target.own_orders:
            needed += () if printed else ("printed",)
        elif change.trade is not None and self._writer.can("execute", "trade"):
            printed = True  # the id tells a reader that it has seen the trade before
        return self._emit_for(
            order,
            "execute",
            needed,
            *self._before(change, listing),
            price=listing.price(change.price, change.per_price),
            quantity=listing.quantity(change.quantity, change.per_unit),
            trade=change.trade,
            printed=printed,
        )

    def _modification(
        self,
        order: Written,
        change: Change,
        price: Number | None,
        quantity: Number,
        before: tuple[Number | None, Number],
    ) -> bool:
        rests = change.rests or not quantity
        needed: tuple[str, ...] = ("quantity",) if quantity != before[1] else ()
        needed += ("rests",) if rests == order.idle else ()
        moved = ("price",) if price != before[0] else ()
        given = {"quantity": quantity, "rests": rests}
        if self._emit_for(order, "modify", needed + moved, *before, price=price, **given):
            return True
        written = not rests and self._emit_for(order, "modify", needed, *before, **given)
        self._writer.lost["idle_price"] += written and bool(moved)
        return written

    def _shrink(
        self, key: Any, order: Written, change: Change, numerator: int | None, by: int
    ) -> None:
        listing = order.side.listing
        price = listing.price(numerator, change.per_price)
        taken, left = (listing.quantity(n, change.per_unit) for n in (by, change.remaining))
        before = price, taken + left
        self.resize(key, order, change.remaining, change.per_unit)
        if self._emit_for(order, "reduce", ("quantity",), *before, quantity=taken):
            if not left:
                self.forget(key)
        elif not left:
            self._withdraw(key, order, *before)
        elif taken and not self._modification(order, change, price, left, before):
            self._writer.lost["queue_position"] += not order.idle
            if order.idle or not self._replacement(order, order.id, price, left, before):
                self._removal(order, *before)
                self._addition(order, price, left)

    def _replacement(
        self,
        order: Written,
        id: Id,
        price: Number | None,
        quantity: Number,
        before: tuple[Number | None, Number],
    ) -> bool:
        needed: tuple[str, ...] = ("price",) if price != before[0] else ()
        needed += ("quantity",) if quantity != before[1] else ()
        return self._emit_for(
            order, "replace", needed, *before, new_order=id, price=price, quantity=quantity
        )

    def _requeue(
        self, key: Any, order: Written, wanted: Id, change: Change, listing: Listing
    ) -> None:
        """The order leaves, and one with the change's terms joins at the back."""
        new_key, before = self._key(change, wanted), self._before(change, listing)
        self.forget(key)
        if (
            change.rests
            and not order.idle
            and change.marker is None
            and self._writer.can("replace")
        ):
            self._release_id(new_key)
            id = self.new_id(listing, order.id if new_key == key else wanted)
            price = listing.price(change.price, change.per_price)
            quantity = listing.quantity(change.quantity, change.per_unit)
            if self._replacement(order, id, price, quantity, before):
                self._remember(new_key, id, order.side, change)
                self._writer.lost["order_id"] += new_key != key and id != plain_id(wanted)
                return
            listing.taken.discard(id)
        self._removal(order, *before)
        self._enter(new_key, wanted, change, listing)

    def _withdraw(
        self, key: Any, order: Written, price: Number | None, quantity: Number | None
    ) -> None:
        self._removal(order, price, quantity)
        self.forget(key)

    def _removal(self, order: Written, price: Number | None, quantity: Number | None) -> None:
        if not (
            self._emit_for(order, "delete", (), price, quantity)
            or self._emit_for(order, "reduce", ("quantity",), price, quantity, quantity=quantity)
            or self._emit_for(
                order, "modify", ("quantity",), price, quantity, price=price, quantity=0
            )
        ):
            raise Unfit(self._writer.refusal or "none of its messages can take an order away")
