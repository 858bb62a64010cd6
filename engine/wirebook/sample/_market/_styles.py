"""The ways in which a feed tells of a book: by order, by level, by position, or whole."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

from ._recipes import Facts
from ._speaker import Speaker
from ._venue import OPENING_LEVELS, SIDES, Change, Listing, Order, Row

_SNAPSHOT = {"event": "snapshot"}
_ROW_EVENTS = ("set_level", "add_to_level", "insert_level", "overwrite_level")
_WHOLE_DEPTHS = (10, 5, 4, 3, 2, 1)


class Style:
    """Raises Unfit if the format cannot be written in this way."""

    most_rows: int | None = None

    def __init__(self, speaker: Speaker) -> None:
        self._speaker = speaker
        self._say, self._insist = speaker.say, speaker.insist
        self._events = set(speaker.phrasebook.mapping.events)
        self._trades = 0
        self._checks = [
            (event, record)
            for event in (("check_top", "checksum") if speaker.dialect.says_checks else ())
            for record in speaker.phrasebook.meant_for(event)
        ]

    @property
    def depth(self) -> int | None:
        """The most rows of a side that a reader gets."""
        return min(filter(None, (self.most_rows, self._speaker.depth)), default=None)

    def open(self, listing: Listing) -> None:
        """Tells of the opening book, in such a way that it is live."""
        for means in self._speaker.dialect.opening:
            if means == "snapshot" and not self._say_snapshot(listing):
                self._say_it_is_empty()
            if self._speaker.is_in_snapshot:
                self._finish_snapshot(listing)
            self._update(listing, *SIDES)

    def tell(self, change: Change) -> None:
        self._update(change.listing, change.order.side)
        if change.kind == "trade":
            self._say(self._trade(change))

    def check(self) -> None:
        """Writes the messages that only check the book."""
        for event, record in self._checks:
            self._say({"event": event}, record=record)

    def _say_snapshot(self, listing: Listing) -> bool:
        """If a message has no room for the whole book, updates will give the rest."""
        for record in self._speaker.phrasebook.makers({"snapshot"}):
            for bids, asks in ((self.depth, self.depth), (1, 0), (0, 0)):
                rows = {"bid": listing.rows("bid", bids), "ask": listing.rows("ask", asks)}
                self._speaker.shown[listing] = rows
                if any(self._say(_SNAPSHOT, *book, record=record) for book in self._books(listing)):
                    return True
        return False

    def _finish_snapshot(self, listing: Listing) -> None:
        """If its first part had no rows, a second part may have them."""
        speaker, later = self._speaker, _SNAPSHOT | {"begins": False, "needs": ("begins",)}
        if not any((empty := speaker.shown[listing]).values()):
            speaker.shown[listing] = {side: listing.rows(side, self.depth) for side in SIDES}
            if not any(self._say(later, *book) for book in self._books(listing)):
                speaker.shown[listing] = empty
        if speaker.is_in_snapshot:
            self._insist({"event": "end_snapshot"}, later | {"needs": ("begins", "ends")})

    def _say_it_is_empty(self) -> None:
        mapping, say = self._speaker.phrasebook.mapping, self._say
        refresh = {"refresh": True, "depth": 0, "needs": ("refresh",)}
        for kind in ("clear", "crop") * (mapping.starts_incomplete or mapping.joins_midstream):
            sides = [{"event": kind, "side": side, **refresh} for side in SIDES]
            if say(sides[0] | {"side": None}) or say(*sides) or all(map(say, sides)):
                return

    def _books(self, listing: Listing) -> Iterator[list[Facts]]:
        """Ways to give all the rows that are to be shown."""
        shown = self._speaker.shown[listing]
        rows = [(side, row, at) for side in SIDES for at, row in enumerate(shown[side])]
        for kind in filter(self._events.__contains__, _ROW_EVENTS):
            yield [self._level(kind, *row) for row in rows]

    def _update(self, listing: Listing, *sides: str) -> None:
        """Tells of each row that differs. Rows go first, so that none is pushed past a limit."""
        for side in sides:
            shown, true = self._speaker.shown[listing][side], listing.rows(side, self.depth)
            prices = {row.price for row in true}
            for at in reversed(range(len(shown))):
                if shown[at].price not in prices:
                    old = shown.pop(at)
                    self._tell_row(side, at, old, Row(old.price, 0, 0))
            for at, row in enumerate(true):
                if at == len(shown) or shown[at].price != row.price:
                    shown.insert(at, Row(row.price, 0, 0))
                if shown[at] != row:
                    old, shown[at] = shown[at], row
                    self._tell_row(side, at, old, row)

    def _tell_row(self, side: str, at: int, old: Row, new: Row) -> None:
        """A row that comes has an `old` size of 0, and one that goes a `new` size of 0."""
        kind = "add_to_level" if new.size > old.size else "take_from_level"
        difference = Row(new.price, abs(new.size - old.size), abs(new.orders - old.orders))
        self._insist(
            self._level("set_level", side, new, at), self._level(kind, side, difference, at)
        )

    def _level(self, kind: str, side: str, row: Row, at: int) -> Facts:
        return {
            "event": kind,
            "side": side,
            "position": at,
            "price": self._speaker.price(row.price),
            "quantity": self._speaker.quantity(row.size),
            "orders": row.orders,
            "unknown_size": False,
        }

    def _trade(self, change: Change) -> Facts:
        self._trades += 1
        return {
            "event": "trade",
            "price": self._speaker.price(change.order.price),
            "quantity": self._speaker.quantity(change.size),
            "trade": self._trades,
            "side": change.order.side,
            "printed": True,
            "off_book": False,
        }


class ByPrice(Style):
    """Each update gives the total at one price, or the change in that total."""


class ByOrder(Style):
    def tell(self, change: Change) -> None:
        kind, listing, order, size = change
        if not self._events.isdisjoint(("checksum", "check_top")):
            self._speaker.shown[listing][order.side] = listing.rows(order.side)
        if kind == "add":
            self._add(listing, order)
            return
        taken = self._order("execute", order, size)
        taken["previous_price"] = taken["price"]
        taken["previous_quantity"] = self._speaker.quantity(order.size + size)
        trade = self._trade(change) if kind == "trade" else None
        if trade and self._say(trade | taken | {"needs": ("quantity",) if order.size else ()}):
            if not order.size:
                self._say(taken | {"event": "filled"})
            return
        self._take(listing, order, taken)
        if trade:
            self._say(trade)

    def _take(self, listing: Listing, order: Order, taken: Facts) -> None:
        """Shrinks an order or removes it, with no trade."""
        left = taken | {"quantity": self._speaker.quantity(order.size), "needs": ("quantity",)}
        delete, reduce = taken | {"event": "delete"}, taken | {"event": "reduce"}
        modify = left | {"event": "modify"}
        replace = left | {"event": "replace", "new_order": order.id}
        if not order.size:
            self._insist(delete, reduce, modify)
        elif not any(map(self._say, (reduce, modify, replace))):
            self._insist(delete)
            self._add(listing, order)

    def _books(self, listing: Listing) -> Iterator[list[Facts]]:
        shown = self._speaker.shown[listing]
        queues = (listing.queues[side][row.price] for side in SIDES for row in shown[side])
        yield [self._added(listing, order) for queue in queues for order in queue]

    def _tell_row(self, side: str, at: int, old: Row, new: Row) -> None:
        listing = self._speaker.listing
        for order in listing.queues[side][new.price]:  # of the opening book
            self._add(listing, order)

    def _add(self, listing: Listing, order: Order) -> None:
        added = self._added(listing, order)
        self._say(added | {"event": "send"})
        self._insist(added)

    def _added(self, listing: Listing, order: Order) -> Facts:
        ahead = listing.queues[order.side][order.price].index(order)
        place = {"priority": order.id, "position": ahead, "spare": ("position",)}
        return self._order("add", order, order.size) | place | {"needs": ("price",)}

    def _order(self, kind: str, order: Order, size: int) -> Facts:
        return {
            "event": kind,
            "order": order.id,
            "side": order.side,
            "price": self._speaker.price(order.price),
            "quantity": self._speaker.quantity(size),
            "rests": True,
        }


class ByPosition(Style):
    most_rows = 10

    def _tell_row(self, side: str, at: int, old: Row, new: Row) -> None:
        if old.size:
            row = self._level("remove_level", side, old, at)
            before = {"previous_price": row["price"], "previous_quantity": row["quantity"]}
            for kind in ("change_level", "overwrite_level") if new.size else ():
                if self._say(self._level(kind, side, new, at) | before):
                    return
            self._insist(row | before | {"price": None, "quantity": None, "orders": None})
        if new.size:
            self._insist(self._level("insert_level", side, new, at) | {"needs": ("position",)})


class Overwriting(Style):
    """For a feed that can only replace rows. The venue always has this many."""

    most_rows = OPENING_LEVELS - 1

    def _update(self, listing: Listing, *sides: str) -> None:
        for side in sides:
            shown = self._speaker.shown[listing][side]
            for at, row in enumerate(listing.rows(side, self.depth)):
                if shown[at : at + 1] != [row]:
                    shown[at : at + 1] = [row]
                    self._insist(self._level("overwrite_level", side, row, at))


class BestPrices(Style):
    most_rows = 1

    def _update(self, listing: Listing, *sides: str) -> None:
        shown = self._speaker.shown[listing]
        if changed := [side for side in sides if shown[side] != listing.rows(side, 1)]:
            shown.update({side: listing.rows(side, 1) for side in changed})
            tops = {side: self._level("top", side, shown[side][0], 0) for side in SIDES}
            if not self._say(*tops.values()):
                for side in changed:
                    self._insist(tops[side])


class WholeBooks(Style):
    """Each message has the best rows of both sides, perhaps after the event that changed them."""

    def __init__(self, speaker: Speaker, depth: int) -> None:
        super().__init__(speaker)
        self.most_rows = depth

    def open(self, listing: Listing) -> None:
        self._restate(listing, [])

    def tell(self, change: Change) -> None:
        kind, listing, order, size = change
        if self._speaker.shown[listing][order.side] != listing.rows(order.side, self.depth):
            row = Row(order.price, size, int(kind == "add" or not order.size))
            event = "add_to_level" if kind == "add" else "take_from_level"
            trade = [self._trade(change)] if kind == "trade" else []
            causes = [[self._level(event, order.side, row, 0), *trade], trade]
            if not self._restate(listing, causes) and trade:
                self._say(*trade)

    def _restate(self, listing: Listing, causes: list[list[Facts]]) -> bool:
        """Returns whether the message also gave one of the causes."""
        self._speaker.shown[listing] = {side: listing.rows(side, self.depth) for side in SIDES}
        books = list(self._books(listing))
        for cause in [*causes, []]:
            for start in (_SNAPSHOT, {"event": "clear", "side": None}):
                if any(self._say(*cause, start, *rows) for rows in books):
                    return bool(cause)
        raise self._speaker.cannot("snapshot, with its rows")


def styles_for(events: set[str]) -> Iterator[Callable[[Speaker], Style]]:
    """Those that may suit a mapping with these events, the most detailed first."""
    if "add" in events:
        yield ByOrder
    if events & {"set_level", "add_to_level"}:
        yield ByPrice
    if "insert_level" in events:
        yield ByPosition
    if events & {"snapshot", "clear"} and events & set(_ROW_EVENTS):
        yield from (partial(WholeBooks, depth=depth) for depth in _WHOLE_DEPTHS)
    if "overwrite_level" in events:
        yield Overwriting
    if "top" in events:
        yield BestPrices
