"""The events that a book mapping can emit, and the arguments of each.

The spec loader and the native mapper both read this list. See docs/book-mapping.md.
"""

__all__ = [
    "AMOUNTS",
    "EVENTS",
    "EVERY_EVENT",
    "SCOPES",
    "TIMES",
    "Event",
    "is_of_a_book",
]

EVERY_EVENT = ("instrument", "layer", "time", "venue_time", "channel")
SCOPES = ("instrument", "book", "channel", "feed")
TIMES = ("time", "venue_time", "previous_venue_time", "as_of_time")
# The arguments that are prices, and those that are quantities.
AMOUNTS = {
    name: (name, f"previous_{name}", f"bid_{name}", f"ask_{name}")
    for name in ("price", "quantity")
}


class Event:
    """An event's arguments. `optional` includes those that every event takes."""

    __slots__ = ("arguments", "doc", "optional", "required")

    def __init__(self, required: str, optional: str, doc: str) -> None:
        self.required = tuple(required.split())
        self.optional = (*optional.split(), *EVERY_EVENT)
        self.arguments = self.required + self.optional
        self.doc = doc


def is_of_a_book(event: str, scope: str | None) -> bool:
    """False for an event about a channel or the feed, which names no instrument."""
    if event in ("sequence", "lost"):
        return scope not in ("channel", "feed")
    return event not in ("clear_channel", "bad")


_PREVIOUS = " previous_price previous_quantity"
_ORIGINAL = " previous_venue_time previous_off_book"
_FOUND = " side" + _PREVIOUS
_LEVEL = "side price quantity"
_SIZE = " orders unknown_size"

EVENTS = {
    "define": Event("", "symbol price_tick quantity_tick", "Names an instrument."),
    "add": Event(
        "order side quantity", "price priority position beside rests", "An order joins."
    ),
    "reduce": Event("order quantity", _FOUND, "An order shrinks."),
    "delete": Event("order", "or_trade" + _FOUND, "An order leaves."),
    "replace": Event(
        "order new_order",
        "price quantity keeps_priority" + _FOUND,
        "An order gives way.",
    ),
    "modify": Event(
        "order", "price quantity rests keeps_priority" + _FOUND, "An order changes."
    ),
    "execute": Event(
        "order", "quantity price trade printed" + _FOUND, "An order trades."
    ),
    "send": Event("order side quantity", "price", "One's own order is on its way."),
    "reject": Event("order", "", "One's own order was refused."),
    "filled": Event("order", "", "One's own order is complete."),
    "set_level": Event(_LEVEL, _SIZE, "Sets a level's total."),
    "add_to_level": Event(_LEVEL, _SIZE, "A level grows."),
    "take_from_level": Event(_LEVEL, "orders", "A level shrinks."),
    "insert_level": Event(_LEVEL, "position" + _SIZE, "Inserts a row."),
    "remove_level": Event(
        "side position", "price quantity orders" + _PREVIOUS, "Removes a row."
    ),
    "change_level": Event(
        "side position quantity", "orders" + _PREVIOUS, "Changes a row's size."
    ),
    "overwrite_level": Event("side position price quantity", _SIZE, "Replaces a row."),
    "remove_rows": Event("side count", "", "Removes the best rows."),
    "crop": Event("depth", "side refresh", "Keeps that many rows."),
    "limit_depth": Event("depth", "", "The most rows that a side keeps."),
    "top": Event("side", "price quantity" + _SIZE, "Sets the best price."),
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
    "sequence": Event(
        "",
        "first last previous scope reset consecutive resent",
        "Numbers what follows.",
    ),
    "snapshot": Event(
        "", "as_of compare scope begins ends reset", "What follows is the whole book."
    ),
    "end_snapshot": Event("", "", "Ends the book's open snapshot."),
    "lost": Event("", "scope", "Books have missed something."),
    "clear_channel": Event("", "reset", "Empties the channel's books."),
    "checksum": Event("value", "", "States the book's CRC."),
    "check_top": Event(
        "",
        "bid_price bid_quantity ask_price ask_quantity as_of as_of_time",
        "States the best rows.",
    ),
    "check_row": Event("side position", "price quantity orders", "States a row."),
    "bad": Event("why", "", "The message says something that no event stands for."),
}
