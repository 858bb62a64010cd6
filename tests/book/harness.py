"""Drives the books with hand-made events, so that the engine is tested without any decoder."""

from types import SimpleNamespace

from wirebook.book import Books
from wirebook.native import EventBatch

MARKERS = ("AtMarket", "AtOpen")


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


def new_books(*, names="A", strict=False, keep_trades=None, tuning=None, **conventions):
    book = {"markers": [[name, "0"] for name in MARKERS], **conventions}
    hook = SimpleNamespace(layout={"name": "made-up", "book": book}, table=object())
    books = Books(SimpleNamespace(__wirebook__=hook), strict=strict, keep_trades=keep_trades)
    if tuning:
        market = books._market
        market.engine = market.conventions.engine(strict=strict, keep_trades=keep_trades, **tuning)
    opens = [event("open", instrument=n, order=name) for n, name in enumerate(names)]
    feed(books, [[*opens, event("nothing")]])
    return books


def feed(books, messages, observer=None):
    books._market.apply(batch_of(messages), 0, observer)
    return books


def rows(ladder):
    return [(level.marker or str(level.price), int(level.quantity)) for level in ladder]
