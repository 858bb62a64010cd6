"""The events that a book mapping can emit, and the arguments of each.

The spec loader and the native mapper both read this list. See docs/book-mapping.md.
"""

__all__ = ["EVENTS", "EVERY_EVENT", "Event"]

EVERY_EVENT = ("instrument", "layer", "time", "venue_time")


class Event:
    """An event's arguments. `optional` includes those that every event takes."""

    __slots__ = ("arguments", "doc", "optional", "required")

    def __init__(self, required: str, optional: str, doc: str) -> None:
        self.required = tuple(required.split())
        self.optional = (*optional.split(), *EVERY_EVENT)
        self.arguments = self.required + self.optional
        self.doc = doc


_PREVIOUS = " previous_price previous_quantity"
_ORIGINAL = " previous_venue_time previous_off_book"

EVENTS = {
    "define": Event("", "symbol price_tick quantity_tick", "Names an instrument."),
    "add": Event(
        "order side quantity", "price priority position rests", "An order joins."
    ),
    "reduce": Event("order quantity", _PREVIOUS, "An order shrinks."),
    "delete": Event("order", _PREVIOUS, "An order leaves."),
    "replace": Event(
        "order new_order", "price quantity" + _PREVIOUS, "An order gives way."
    ),
    "modify": Event("order", "price quantity rests" + _PREVIOUS, "An order changes."),
    "execute": Event(
        "order", "quantity price trade printed" + _PREVIOUS, "An order trades."
    ),
    "send": Event("order side quantity", "price", "One's own order is on its way."),
    "reject": Event("order", "", "One's own order was refused."),
    "filled": Event("order", "", "One's own order is complete."),
    "set_level": Event("side price quantity", "orders", "Sets a level's total."),
    "insert_level": Event("side price quantity", "position orders", "Inserts a row."),
    "remove_level": Event("side position", "price quantity orders", "Removes a row."),
    "change_level": Event("side position quantity", "orders", "Changes a row's size."),
    "overwrite_level": Event(
        "side position price quantity", "orders", "Replaces a row."
    ),
    "crop": Event("depth", "side refresh", "Keeps that many rows."),
    "limit_depth": Event("depth", "", "The most rows that a side keeps."),
    "top": Event("side", "price quantity orders", "Sets the best price."),
    "trade": Event(
        "price quantity", "trade side off_book printed", "Goes on the tape."
    ),
    "bust": Event("", "trade order price quantity" + _ORIGINAL, "Voids a trade."),
    "correct": Event(
        "", "trade new_trade price quantity" + _PREVIOUS + _ORIGINAL, "Amends a trade."
    ),
    "status": Event("status", "override", "The instrument's trading status."),
    "clear": Event("", "side refresh", "Empties the book."),
    "attribute": Event("name value", "", "Keeps a value on the instrument."),
}
