"""The ledger: a log of what happened to each order, and the orders and positions that follow."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Unpack

from wirebook.book import Anomaly
from wirebook.book.internal import Options, carrying
from wirebook.feed.internal import READING, FormatLike, find_format, format_optional, open_feed
from wirebook.runtime.protocols import layout_of

from ._book_orders import BookOrders
from ._conversation import has_conversation
from ._entries import Fill, InstrumentKey, LedgerOrder, Position, Story, position_from
from ._stories import Stories


class Ledger:
    """Every order of a feed of one's own orders. It starts empty, and takes messages by `apply`.

    `format` is a package or the name of a built-in format. A ledger keeps its orders packed, and
    builds a `LedgerOrder` only when it is asked for one.
    """

    def __init__(self, format: FormatLike) -> None:
        format = find_format(format)
        book = layout_of(format).book
        is_told = has_conversation(format) and not (book and book.own_orders)
        self._source = Stories(format) if is_told else BookOrders(format)
        self._log = self._source.log
        self._held: dict[int, Story] = {}  # those that were handed out, and are kept up to date

    def apply(self, message: object) -> None:
        """Takes the next message. The orders that `orders` and `find` gave change with it."""
        offset = self._log.end
        try:
            self._source.apply(message)
        finally:
            while self._held and offset < self._log.end:
                number, row, offset = self._log.read(offset)
                if story := self._held.get(number):
                    self._source.tell(story, row)

    @property
    def orders(self) -> list[LedgerOrder]:
        """The orders, as they first appeared. An id that is used again has one for each life."""
        return list(map(self._hold, range(len(self._log))))

    def each_order(self, *, history: bool = True) -> Iterator[LedgerOrder]:
        """Yields a copy of each of `orders` in turn, so that a large ledger needs little memory.

        With `history=False` the copies have no events, which is quicker.
        """
        for number in range(len(self._log)):
            story = self._told(number, history)
            story.order.keys = self._source.keys_now(story)
            yield story.order

    def find(self, order_id: object) -> list[LedgerOrder]:
        """The orders that have had this id, with those that they replaced or were replaced by.

        If no order has had the id, it finds the orders of the trade that has.
        """
        wanted, firsts = str(order_id), list[int]()  # for each order, the first of its chain
        by_id, by_trade = set[int](), set[int]()
        for number in range(len(self._log)):
            story = self._held.get(number) or self._told(number, not by_id)
            order = story.order
            firsts.append(number if story.replaces is None else firsts[story.replaces])
            if wanted in map(str, (order.id, *order.ids)):
                by_id.add(firsts[-1])
            elif any(e.trade is not None and str(e.trade) == wanted for e in order.history):
                by_trade.add(firsts[-1])
        found = by_id or by_trade
        return [self._hold(number) for number, first in enumerate(firsts) if first in found]

    @property
    def positions(self) -> list[Position]:
        """A position for each instrument that has had an order, sorted by name."""
        fills: dict[InstrumentKey, list[Fill]] = {key: [] for key in self._source.instruments()}
        for key, fill in self._source.fills():
            fills.setdefault(key, []).append(fill)
        found = [position_from(name, dict(keys), each) for (name, keys), each in fills.items()]
        return sorted(found, key=lambda position: position.instrument)

    @property
    def anomalies(self) -> dict[str, int]:
        """How many anomalies there were of each kind."""
        return self._source.anomalies

    @property
    def first_anomalies(self) -> list[Anomaly]:
        """The first five anomalies of each kind, in order of arrival."""
        return self._source.first_anomalies

    @property
    def notices(self) -> dict[str, int]:
        """How many warnings the reader gave under each rule."""
        return self._source.notices

    @property
    def first_notices(self) -> list[Any]:
        """The first five warnings under each rule. Each has a `rule`, a `text` and a `place`."""
        return self._source.first_notices

    def to_dict(self, order: object = None) -> dict[str, Any]:
        """The ledger as `wirebook orders --json` prints it; with an id, only what `find` gives."""
        if order is not None:
            return {"orders": [each.to_dict() for each in self.find(order)]}
        return {
            "orders": [each.to_dict() for each in self.each_order()],
            "positions": [position.to_dict() for position in self.positions],
            "anomalies": self.anomalies,
        }

    def time_text(self, time: int) -> str:
        """The time of an event or a fill as ISO text."""
        return self._source.time_text(time)

    def _told(self, number: int, has_history: bool) -> Story:
        story = Story(number, has_history=has_history)
        for row in self._log.rows_of(number):
            self._source.tell(story, row)
        return story

    def _hold(self, number: int) -> LedgerOrder:
        if (story := self._held.get(number)) is None:
            story = self._held[number] = self._told(number, True)
        story.order.keys = self._source.keys_now(story)
        return story.order


@format_optional
def ledger(format: FormatLike | None, source: Any, **options: Unpack[Options]) -> Ledger:
    """Reads a whole input into a ledger. `ledger(source)` detects the format.

    The source and the options are those of `wirebook.book.replay`. An error from the input has the
    ledger so far as its `ledger`.
    """
    if unknown := sorted(options.keys() - Options.__annotations__.keys()):
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
    rest: Any = dict(options)
    feed = open_feed(format, source, **{name: rest.pop(name, None) for name in READING})
    result = Ledger(feed.format)
    try:
        result._source.read(feed, rest)
    except Exception as error:
        carrying(error, ledger=result)
        raise
    return result
