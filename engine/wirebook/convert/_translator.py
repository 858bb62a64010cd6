"""Sends each of the source's resolved events to the code that writes its kind."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from wirebook.book.internal import Market, mapping_of
from wirebook.runtime.protocols import Format

from ._levels import BY_POSITION, Levels
from ._listings import Listing, Listings, Side
from ._orders import Orders
from ._tap import Change, Shortcut, Tap
from ._tape import write_amendment, write_trade
from ._times import TimeConverter
from ._writer import MessageWriter

_ON_ORDERS = ("add", "reduce", "delete", "replace", "modify", "execute", "filled", "reject")


class Translator:
    def __init__(self, market: Market, target: Format, times: TimeConverter) -> None:
        writer = self.writer = MessageWriter(target)
        self.listings = Listings(market, writer, mapping_of(target))
        orders = Orders(writer, market.mapping, mapping_of(target))
        self._shortcut = Shortcut(writer, self.listings, orders, times.move)
        self.tap = Tap(market.engine, self._shortcut, self._take, self._end_update)
        self.levels = Levels(writer, self.listings, orders, market.mapping, market.engine, self.tap)
        self._times = times
        self._cleared: Side | None = None
        self._handlers: dict[str, Callable[[Change, Listing], object]] = {
            "add": orders.add,
            "reduce": orders.reduce,
            "replace": orders.replace,
            "modify": orders.modify,
            "execute": orders.execute,
            "send": orders.send,
            **dict.fromkeys(("delete", "filled", "reject"), orders.delete),
            **dict.fromkeys(() if writer.can("add") else _ON_ORDERS, self._as_level_change),
            **dict.fromkeys(("set_level", *BY_POSITION), self.levels.change),
            **dict.fromkeys(("bust", "correct"), partial(write_amendment, writer)),
            "trade": partial(write_trade, writer),
            "status": self._status,
            "clear": self._clear,
        }

    def finish(self) -> None:
        self._shortcut.hand_back()
        self.listings.announce_the_rest()

    def _take(self, change: Change) -> None:
        writer, kind = self.writer, change.kind
        if self._cleared and (kind != "clear" or change.book != self._cleared.listing.book):
            self._clear_one_side()
        writer.refusal = ""
        writer.time = self._times.move(change.time)
        writer.venue_time = self._times.move(change.venue_time)
        if writer.time is not None:
            writer.latest_time = writer.time
        if change.instrument is None:
            if kind == "reject" and not writer.emit("reject", (), order=change.order):
                writer.lost["reject"] += 1
        elif kind == "define":
            self.listings.redefine(change.instrument)
        elif handler := self._handlers.get(kind):  # a limit on depth shows in the rows it removes
            listing = self.listings.find(change.instrument, change.book)
            self.listings.prepare(
                listing,
                change.per_price,
                change.per_unit,
                change.quantity,
                change.remaining,
                change.previous_quantity,
            )
            handler(change, listing)

    def _end_update(self, messages: int) -> None:
        if self._cleared:
            self._clear_one_side()
        self.levels.end_update()
        if not self.writer.end_update() and messages > 1:
            self.writer.lost["batch"] += 1

    def _as_level_change(self, change: Change, listing: Listing) -> None:
        """An event on an order, for a target that has only levels."""
        self.writer.lost["order"] += 1
        if change.book:
            self.levels.note(change, listing.side(change.side))
        if change.kind == "execute":
            write_trade(self.writer, change, listing)

    def _status(self, change: Change, listing: Listing) -> None:
        if not self.writer.emit("status", ("status",), instrument=listing.id, status=change.status):
            self.writer.lost["status"] += 1

    def _clear(self, change: Change, listing: Listing) -> None:
        """The engine reports a side at a time, so the first waits for the second."""
        side = listing.side(change.side)
        if self._cleared and self._cleared is not side:
            self._hold(None)
            self.levels.clear(listing, [listing.bids, listing.asks])
        else:
            self._hold(side)

    def _hold(self, side: Side | None) -> None:
        self._cleared, self.tap.is_waiting = side, side is not None

    def _clear_one_side(self) -> None:
        side = self._cleared
        assert side is not None
        self._hold(None)
        self.levels.clear(side.listing, [side])
