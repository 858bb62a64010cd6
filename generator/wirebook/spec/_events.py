"""The events that a book mapping can emit, and the arguments of each (see docs/book-mapping.md)."""

from __future__ import annotations

from dataclasses import dataclass

from ._binding import NUMBERS, Type

__all__ = ["ARGUMENTS", "EVENTS", "EVERY_EVENT", "Argument", "Event"]


@dataclass(frozen=True, slots=True)
class Argument:
    """The types that an argument takes."""

    types: tuple[Type, ...]
    doc: str


@dataclass(frozen=True, slots=True)
class Event:
    """An event's arguments. `optional` includes those that every event takes."""

    required: tuple[str, ...]
    optional: tuple[str, ...]
    doc: str

    @property
    def arguments(self) -> tuple[str, ...]:
        """All of them."""
        return self.required + self.optional


IDENTITY = (Type.INTEGER, Type.TEXT)
KEY = (*NUMBERS, Type.TEXT)  # a strike price tells options apart
_WHOLE = (Type.INTEGER,)
_TRUTH = (Type.BOOL,)

ARGUMENTS = {
    "instrument": Argument(IDENTITY, "The instrument's id in the feed."),
    "layer": Argument(IDENTITY, "Which of the instrument's books."),
    "time": Argument(NUMBERS, "When it happened, in nanoseconds."),
    "venue_time": Argument(NUMBERS, "The venue's own time, in nanoseconds."),
    "symbol": Argument((Type.TEXT,), "The name to show for the instrument."),
    "price_tick": Argument(_WHOLE, "Divides the instrument's later prices."),
    "quantity_tick": Argument(_WHOLE, "Divides the instrument's later quantities."),
    "order": Argument(IDENTITY, "The order's id."),
    "new_order": Argument(IDENTITY, "The id of the order that takes its place."),
    "side": Argument((Type.SIDE,), "bid, ask, a boolean, a coded field, or {bid: ..., ask: ...}."),
    "price": Argument(NUMBERS, "The price."),
    "quantity": Argument(NUMBERS, "The quantity."),
    "previous_price": Argument(NUMBERS, "The price that the order or trade should have now."),
    "previous_quantity": Argument(NUMBERS, "The quantity that it should have now."),
    "priority": Argument(_WHOLE, "Smaller is nearer the front of the queue."),
    "position": Argument(_WHOLE, "The place in the queue, or the row, from 0."),
    "rests": Argument(_TRUTH, "False for an order that is on no level."),
    "trade": Argument(IDENTITY, "The trade's id."),
    "new_trade": Argument(IDENTITY, "The trade's id from now on."),
    "printed": Argument(_TRUTH, "False keeps the trade off the tape."),
    "off_book": Argument(_TRUTH, "The trade happened away from the book."),
    "orders": Argument(_WHOLE, "The level's number of orders. Negative means not given."),
    "depth": Argument(_WHOLE, "A number of rows."),
    "refresh": Argument(_TRUTH, "The side is now fully known."),
    "status": Argument((*IDENTITY, Type.BOOL), "The trading status."),
    "name": Argument((Type.TEXT,), "The attribute's name, as plain text."),
    "value": Argument((*NUMBERS, Type.TEXT, Type.BOOL), "The attribute's value."),
}

EVERY_EVENT = ("instrument", "layer", "time", "venue_time")
_PREVIOUS = " previous_price previous_quantity"


def _event(required: str, optional: str, doc: str) -> Event:
    return Event(tuple(required.split()), (*optional.split(), *EVERY_EVENT), doc)


EVENTS = {
    "define": _event("", "symbol price_tick quantity_tick", "Names an instrument."),
    "add": _event("order side quantity", "price priority position rests", "An order joins."),
    "reduce": _event("order quantity", _PREVIOUS, "An order shrinks."),
    "delete": _event("order", _PREVIOUS, "An order leaves."),
    "replace": _event("order new_order", "price quantity" + _PREVIOUS, "An order gives way."),
    "modify": _event("order", "price quantity rests" + _PREVIOUS, "An order changes."),
    "execute": _event("order", "quantity price trade printed" + _PREVIOUS, "An order trades."),
    "send": _event("order side quantity", "price", "One's own order is on its way."),
    "reject": _event("order", "", "One's own order was refused."),
    "filled": _event("order", "", "One's own order is complete."),
    "set_level": _event("side price quantity", "orders", "Sets a level's total."),
    "insert_level": _event("side price quantity", "position orders", "Inserts a row."),
    "remove_level": _event("side position", "price quantity orders", "Removes a row."),
    "change_level": _event("side position quantity", "orders", "Changes a row's size."),
    "overwrite_level": _event("side position price quantity", "orders", "Replaces a row."),
    "crop": _event("depth", "side refresh", "Keeps that many rows."),
    "limit_depth": _event("depth", "", "The most rows that a side keeps."),
    "top": _event("side", "price quantity orders", "Sets the best price."),
    "trade": _event("price quantity", "trade side off_book printed", "Goes on the tape."),
    "bust": _event("", "trade order price quantity", "Voids a trade."),
    "correct": _event("", "trade new_trade price quantity" + _PREVIOUS, "Amends a trade."),
    "status": _event("status", "", "The instrument's trading status."),
    "clear": _event("", "side refresh", "Empties the book."),
    "attribute": _event("name value", "", "Keeps a value on the instrument."),
}
