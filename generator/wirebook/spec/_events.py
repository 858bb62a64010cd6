"""The types that the arguments of a book mapping's events take (see docs/book-mapping.md)."""

from __future__ import annotations

from dataclasses import dataclass

from wirebook.runtime.events import EVENTS, SCOPES

from ._binding import NUMBERS, Type

__all__ = ["ARGUMENTS", "EVENTS", "SCOPES", "argument_of"]


@dataclass(frozen=True, slots=True)
class Argument:
    """The types that an argument takes."""

    types: tuple[Type, ...]
    doc: str
    reads_digits: bool = False  # feeds often send it as text


IDENTITY = (Type.INTEGER, Type.TEXT)
_WHOLE = (Type.INTEGER,)
_TRUTH = (Type.BOOL,)

ARGUMENTS = {
    "instrument": Argument(IDENTITY, "The instrument's id in the feed."),
    "layer": Argument(IDENTITY, "Which of the instrument's books."),
    "time": Argument(NUMBERS, "When it happened, in nanoseconds."),
    "venue_time": Argument(NUMBERS, "The venue's own time, in nanoseconds."),
    "symbol": Argument((Type.TEXT,), "The name to show for the instrument."),
    "price_tick": Argument(NUMBERS, "Divides the instrument's later prices."),
    "quantity_tick": Argument(NUMBERS, "Divides the instrument's later quantities."),
    "order": Argument(IDENTITY, "The order's id."),
    "new_order": Argument(IDENTITY, "The id of the order that takes its place."),
    "side": Argument((Type.SIDE,), "bid, ask, a boolean, a coded field, or {bid: ..., ask: ...}."),
    "price": Argument(NUMBERS, "The price."),
    "quantity": Argument(NUMBERS, "The quantity."),
    "previous_price": Argument(NUMBERS, "The price that the order or trade should have now."),
    "previous_quantity": Argument(NUMBERS, "The quantity that it should have now."),
    "previous_venue_time": Argument(NUMBERS, "The venue's time of the trade that is amended."),
    "previous_off_book": Argument(_TRUTH, "Whether the trade that is amended was off the book."),
    "priority": Argument(_WHOLE, "Smaller is nearer the front of the queue."),
    "position": Argument(_WHOLE, "The place in the queue, or the row, from 0."),
    "beside": Argument(IDENTITY, "An order whose book it joins, if it names no instrument."),
    "rests": Argument(_TRUTH, "False for an order that is on no level."),
    "trade": Argument(IDENTITY, "The trade's id."),
    "new_trade": Argument(IDENTITY, "The trade's id from now on."),
    "printed": Argument(_TRUTH, "False keeps the trade off the tape."),
    "off_book": Argument(_TRUTH, "The trade happened away from the book."),
    "orders": Argument(_WHOLE, "The level's number of orders. Negative means not given."),
    "depth": Argument(_WHOLE, "A number of rows."),
    "refresh": Argument(_TRUTH, "The side is now fully known."),
    "status": Argument((*IDENTITY, Type.BOOL), "The trading status."),
    "override": Argument(_TRUTH, "True hides the instrument's own status, and false ends that."),
    "name": Argument((Type.TEXT,), "The attribute's name, as plain text."),
    "value": Argument((*NUMBERS, Type.TEXT, Type.BOOL), "The attribute's value, or the CRC."),
    "channel": Argument(IDENTITY, "Where the message came from: a value, or several by name."),
    "unknown_size": Argument(_TRUTH, "The quote has no size."),
    "keeps_priority": Argument(_TRUTH, "The feed's word on whether the order keeps its place."),
    "count": Argument(_WHOLE, "How many of the best rows go."),
    "scope": Argument((Type.TEXT,), "What has a numbering of its own."),
    "first": Argument(_WHOLE, "The first number that the update covers.", True),
    "last": Argument(_WHOLE, "The last number that the update covers.", True),
    "previous": Argument(_WHOLE, "The last number of the update before.", True),
    "reset": Argument(_TRUTH, "The numbering starts again here."),
    "consecutive": Argument(_TRUTH, "False if numbers may repeat and skip."),
    "resent": Argument(_TRUTH, "If false, a number that goes back starts the count again."),
    "or_trade": Argument(IDENTITY, "The trade to void if there is no such order."),
    "why": Argument((Type.TEXT,), "What is wrong, as plain text."),
    "as_of": Argument(_WHOLE, "The number of the last update that it includes.", True),
    "as_of_time": Argument(NUMBERS, "The venue's time of the update that it follows."),
    "compare": Argument(_WHOLE, "How many rows a side to check against a live book."),
    "begins": Argument(_TRUTH, "Whether this is the snapshot's first part."),
    "ends": Argument(_TRUTH, "False if more parts of the snapshot follow."),
    "bid_price": Argument(NUMBERS, "The stated best bid."),
    "bid_quantity": Argument(NUMBERS, "The stated size of the best bid."),
    "ask_price": Argument(NUMBERS, "The stated best ask."),
    "ask_quantity": Argument(NUMBERS, "The stated size of the best ask."),
}
_CRC = Argument(_WHOLE, "The stated CRC.", True)
HEX_CRC = Argument((Type.TEXT,), "The stated CRC, in hex.")


def argument_of(event: str, name: str) -> Argument:
    return _CRC if (event, name) == ("checksum", "value") else ARGUMENTS[name]
