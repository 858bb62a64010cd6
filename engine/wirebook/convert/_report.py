"""What a conversion tells its caller."""

from __future__ import annotations

from dataclasses import dataclass

from wirebook.feed import FeedError

# The keys of `Report.lost`, and what each counts.
LOSSES = {
    "message": "messages with no effect on a book or a tape, such as clock or reference data",
    "bust": "broken trades; the trades themselves are written, and so still stand",
    "correct": "trade corrections; the trades stand as first reported",
    "trade": "trades",
    "unprinted": "trades that were kept off the tape; an execution is written as a reduction",
    "execute": "links from a trade to its order; the trade and the reduction are written apart",
    "status": "trading statuses",
    "send": "orders on their way to the venue; an order appears once it is accepted",
    "reject": "rejections",
    "filled": "notices that an order is filled; one that had size left is written as cancelled",
    "idle_order": "orders on no level, such as market and stop orders",
    "idle_price": "prices of orders that are on no level",
    "marker": "orders, levels and trades at a marker, such as 'at open', which is not a price",
    "order": "events on single orders, of which only the levels' totals can be written",
    "order_id": "order ids; those orders have new numbers",
    "level": "level totals as such; each is written as one order",
    "levels": "changes to levels; the target holds no books",
    "depth": "changes below the best price",
    "empty_row": "rows of size zero",
    "unknown_size": "quotes of unknown size",
    "repeated_row": "rows that repeat a price; their sizes are added up",
    "queue_position": "places in a queue; those orders join at the back",
    "order_count": "order counts of levels",
    "trade_id": "trade ids",
    "trade_side": "sides of trades",
    "off_book": "marks that say whether a trade was on or off the book",
    "printed": "marks on a trade's second report, between two of one's own orders; it counts twice",
    "time": "times",
    "venue_time": "venue times",
    "time_precision": "last digits of times; the times are cut short",
    "batch": "updates of several messages; a reader sees the steps in between",
    "instrument": "instruments that had no events",
    "rename": "changes of an instrument's name",
    "attribute": "attributes of instruments",
    "incomplete": "marks that say a book ended incomplete or stale",
}


class ConversionError(FeedError):
    """The target cannot hold the feed exactly. Nothing has been written."""


@dataclass(frozen=True, slots=True)
class Report:
    """What a conversion has read, written and lost."""

    read: int
    """The number of messages in the source."""
    written: int
    """The number of messages written, without any file header."""
    lost: dict[str, int]
    """How often the target had no place for something, by a key such as `trade_id`."""
    notes: list[str]
    """Sentences on what was assumed, on the source's anomalies, and on fields left behind."""

    def warnings(self) -> list[str]:
        """The notes, and then a sentence for each loss. The command prints these."""
        losses = [f"not kept ({count:,}): {LOSSES[what]}" for what, count in self.lost.items()]
        return self.notes + losses
