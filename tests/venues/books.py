"""Books as plain values, to compare with what a test expects."""

from decimal import Decimal


def levels(book, depth=None):
    """The bids and the asks, each as pairs of a price in text and a quantity."""
    return tuple(
        [(f"{level.price.normalize():f}", level.quantity) for level in side[:depth]]
        for side in (book.bids, book.asks)
    )


def queue(side, position=0):
    """The id and the quantity of each order at a level."""
    return [(order.id, order.quantity) for order in side.queue(position)]


def tape(book):
    return [(f"{Decimal(trade.price).normalize():f}", trade.quantity) for trade in book.trades]
