"""Drives the books with hand-made events, so that the engine is tested without any decoder."""

import json
from functools import cache
from types import SimpleNamespace

from wirebook.book import Books
from wirebook.book._mapping import new_engine
from wirebook.formats import ore
from wirebook.native import EventBatch

MARKERS = ("AtMarket", "AtOpen")
_PLAIN = {
    **dict.fromkeys(("keys", "events", "messages"), ()),
    **dict.fromkeys(("layer_name", "time_zone", "price_scale", "quantity_scale")),
    **dict.fromkeys(
        ("own_orders", "restates_orders", "needs_definitions", "starts_incomplete", "float_noise"),
        False,
    ),
    "order_ids": "book",
    "batches": "feed",
    "time_origin": "epoch",
}


def event(kind, **values):
    return {"kind": kind, "instrument": 0, **values}


def add(order, side, price, quantity, **values):
    return event("add", order=order, side=side, price=price, quantity=quantity, **values)


def batch_of(messages):
    """A message is an event, or a list of them."""
    batch = EventBatch()
    for place, message in enumerate(messages):
        for position, each in enumerate(message if isinstance(message, list) else [message]):
            batch.append(**each, place=place, same_message=position > 0)
    return batch


class _Hook:
    """A real format's layout, with other conventions."""

    table = resolve = object()

    def __init__(self, conventions):
        book = {**_PLAIN, "markers": [[name, "0"] for name in MARKERS], **conventions}
        self.layout = {**ore.__wirebook__.layout, "book": book}


@cache
def _format(conventions):
    return SimpleNamespace(__wirebook__=_Hook(json.loads(conventions)))


def new_books(*, names="A", strict=False, keep_trades=None, tuning=None, uses=(), **conventions):
    """`uses` has words such as "snapshot.as_of", for a mapping whose steps have them."""
    steps = [{"event": word.split(".")[0], "arguments": word.split(".")[1:]} for word in uses]
    conventions["messages"] = [{"message": "Any", "steps": steps}]
    books = Books(_format(json.dumps(conventions)), strict=strict, keep_trades=keep_trades)
    if tuning:
        market = books._market
        market.engine = new_engine(market.mapping, strict=strict, keep_trades=keep_trades, **tuning)
    opens = [event("open", instrument=n, order=name) for n, name in enumerate(names)]
    feed(books, [[*opens, event("nothing")]])
    return books


def feed(books, messages, observer=None):
    books._market.apply(batch_of(messages), 0, observer)
    return books


def rows(ladder):
    return [(level.marker or str(level.price), int(level.quantity)) for level in ladder]
