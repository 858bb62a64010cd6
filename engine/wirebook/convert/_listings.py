"""The target's instruments: one for each of the source's books, with ticks that keep it exact."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import lcm
from typing import Any, TypeAlias

from wirebook.book import Book
from wirebook.book.internal import Id, Market
from wirebook.runtime.core.mapping import BookMapping

from ._fields import Number, Unfit, ratio
from ._tap import Ticks
from ._writer import MessageWriter

Price: TypeAlias = tuple[int, int]  # in lowest terms


@dataclass(slots=True, eq=False)
class Side:
    """What has been written to one side of a listing."""

    listing: Listing
    name: str
    orders: dict[Any, tuple[Price | None, Number]] = field(default_factory=dict)
    """Prices and sizes of the live orders that the source may drop without naming them."""
    levels: dict[Price, tuple[Number, int | None]] = field(default_factory=dict)
    stand_ins: dict[Price, Id] = field(default_factory=dict)
    """For a target of orders alone, the order that holds each level's total."""


class Listing(Ticks):
    __slots__ = ("asks", "bids", "book", "instrument", "is_open", "name", "symbol")

    def __init__(self, instrument: int, name: str, symbol: str, id: Id, taken: set[Id]) -> None:
        self.instrument, self.book = instrument, 0
        self.name, self.symbol, self.id = name, symbol, id
        self.taken = taken  # the ids of the live orders that are not in the register
        self.price_tick = self.quantity_tick = 1
        self.announced = self.is_open = False
        self.bids, self.asks = Side(self, "bid"), Side(self, "ask")

    def side(self, name: str | None) -> Side:
        return self.bids if name == "bid" else self.asks

    def price(self, numerator: int | None, denominator: int) -> Number | None:
        return None if numerator is None else ratio(numerator * self.price_tick, denominator)

    def quantity(self, numerator: int, denominator: int) -> Number:
        return ratio(numerator * self.quantity_tick, denominator)


class Listings:
    def __init__(self, market: Market, writer: MessageWriter, target: BookMapping) -> None:
        self.all: list[Listing] = []
        self._market, self._writer = market, writer
        self.by_book: dict[int, Listing] = {}
        self.by_instrument: dict[int, list[Listing]] = {}
        self._symbols: set[str] = set()
        self._taken: set[Id] | None = set() if target.order_ids == "feed" else None
        self._usual_tick = 10 ** (market.mapping.price_scale or 0)
        self._numbered = writer.can("define", "symbol")
        self.price_ticks = writer.can("define", "price_tick")
        self.quantity_ticks = writer.can("define", "quantity_tick")
        self._must_announce = bool(
            self._numbered or self.price_ticks or self.quantity_ticks or target.needs_definitions
        )

    def find(self, instrument: int, book: int) -> Listing:
        """Trades and statuses name no book, and go to the instrument's first listing."""
        if listing := self.by_book.get(book):
            return listing
        siblings = self.by_instrument.setdefault(instrument, [])
        if not siblings or (book and siblings[0].book):
            siblings.append(self._open(instrument, book))
        if not book:
            return siblings[0]
        listing = self.by_book[book] = siblings[-1]
        listing.book = book
        return listing

    def prepare(self, listing: Listing, per_price: int, per_unit: int, *quantities: int) -> None:
        """Announces the listing, or finer ticks, if these numbers need it."""
        if self.price_ticks and listing.price_tick % per_price:
            listing.price_tick = lcm(listing.price_tick, per_price)
            listing.announced = False
        if (
            per_unit > 1
            and self.quantity_ticks
            and any(quantity * listing.quantity_tick % per_unit for quantity in quantities)
        ):
            listing.quantity_tick = lcm(listing.quantity_tick, per_unit)
            listing.announced = False
        if not listing.announced and self._must_announce:
            self._writer.insist("define", **self._definition(listing))
        listing.announced = True
        if not listing.is_open:
            listing.is_open = True
            self._writer.open_book(listing.id)

    def redefine(self, instrument: int) -> None:
        for listing in self.by_instrument.get(instrument, ()):
            name = self._market.identity(instrument).name
            if name != listing.name:
                listing.name = name
                if self._numbered:
                    self._symbols.discard(listing.symbol)
                    listing.symbol = self._symbol(instrument, listing.book)
                    self._writer.insist("define", **self._definition(listing))
                else:
                    self._writer.lost["rename"] += 1

    def announce_the_rest(self) -> None:
        """The instruments that were defined, and then had no events."""
        for instrument in self._market.instruments():
            if instrument not in self.by_instrument:
                if not self._writer.can("define") or not self._writer.emit(
                    "define", **self._definition(self.find(instrument, 0))
                ):
                    self._writer.lost["instrument"] += 1
                self._writer.end_update()

    def source_book(self, instrument: int, book: int) -> Book:
        return Book(self._market, instrument, self._market.engine.book(book)[1] if book else 0)

    def _open(self, instrument: int, book: int) -> Listing:
        if self.all and not self._writer.takes("instrument"):
            raise Unfit("it holds one instrument, and this is a second")
        name, symbol = self._market.identity(instrument).name, self._symbol(instrument, book)
        id = len(self.all) if self._numbered else symbol
        listing = Listing(
            instrument, name, symbol, id, set() if self._taken is None else self._taken
        )
        listing.price_tick = self._usual_tick if self.price_ticks else 1
        self.all.append(listing)
        return listing

    def _symbol(self, instrument: int, book: int) -> str:
        """The first book of a name keeps it. Others get the label that `Books` gives them."""
        source = self.source_book(instrument, book)
        symbol = label = source.label if source.name in self._symbols else source.name
        serial = 1
        while symbol in self._symbols:
            symbol = f"{label} #{(serial := serial + 1)}"
        self._symbols.add(symbol)
        return symbol

    def _definition(self, listing: Listing) -> dict[str, Any]:
        needed = {
            "symbol": self._numbered,
            "price_tick": listing.price_tick > 1,
            "quantity_tick": listing.quantity_tick > 1,
        }
        return {
            "needed": tuple(name for name in needed if needed[name]),
            "instrument": listing.id,
            "symbol": listing.symbol,
            "price_tick": listing.price_tick,
            "quantity_tick": listing.quantity_tick,
        }
