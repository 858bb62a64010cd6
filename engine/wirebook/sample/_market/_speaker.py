"""Encodes events as messages, with the numbers, checks and ticks that the feed keeps."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from functools import lru_cache
from typing import IO, Any

from wirebook.book.internal import DAY
from wirebook.convert.internal import Number, Unfit, ratio
from wirebook.runtime.core.layout import Record
from wirebook.runtime.core.times import SECOND

from ._checksum import checksum
from ._outline import FlatStep, Outline
from ._output import Output
from ._phrasebook import Phrasebook
from ._recipes import Choice, Composer, Facts, Recipe
from ._search import value_in
from ._venue import SIDES, Listing, Row, Venue

_FIRST_NUMBER = 100  # of a book's own numbering, in which 1 often means a reset
_LAYERS = Choice(("SIM", 1))
_DEPTHS = Choice((1000, 100, 25, 10))
_TICKS = {"price_tick": Choice((100, 10_000, 1)), "quantity_tick": Choice((1, 100))}
_NEW_YORK = -5 * 3600 * SECOND  # so that a count from midnight starts at 09:30
# A message may make these beside the events that it is for. The first is the message itself.
_HARMLESS = ("", "sequence", "checksum", "check_top", "end_snapshot", "attribute", "status")

_ratio = lru_cache(maxsize=1024)(ratio)


@dataclass(frozen=True)
class Dialect:
    """The choices that must be the same in every message, and the recipes found under them."""

    names: str | None  # the attribute that stands for a `Listing`; with None, there is only one
    has_cents: bool  # if not, a cent is written as 1, and so is a lot
    pads_checksum: bool  # whether numbers enter a checksum with all the decimals of their fields
    says_checks: bool  # whether to write the messages that only check a book
    opening: tuple[str, ...]  # what gives the opening book, in order: "snapshot", "updates" or both
    recipes: dict[object, list[Recipe]] = field(default_factory=dict, repr=False)
    refusals: dict[object, str] = field(default_factory=dict, repr=False)

    def plain(self, row: Row) -> tuple[Number, Number]:
        """A row's price and size, as a book shows them."""
        unit = 100 if self.has_cents else 1
        return _ratio(row.price, unit), row.size * unit


class Speaker:
    """Set `listing` before saying anything of it."""

    def __init__(
        self, phrasebook: Phrasebook, dialect: Dialect, venue: Venue, file: IO[bytes]
    ) -> None:
        self.phrasebook, self.dialect, self.venue = phrasebook, dialect, venue
        self.output = Output(phrasebook, file)
        self.listing = venue.listings[0]
        self.shown: dict[Listing, dict[str, list[Row]]] = {
            listing: {side: [] for side in SIDES} for listing in venue.listings
        }
        """Each book as a reader will have it after the next message. Checks are made of this."""
        self.count = 0
        self.used: set[Record] = set()
        self.depth: int | None = None
        """The most rows that a side keeps, if the feed has said."""
        self.is_in_snapshot = False
        self._refusal = ""
        self._memory: dict[str, Any] = {}
        self._numbers: dict[object, int] = {}
        self._latest_number = self._snapshot_number = 0
        self._ticks: dict[str, Number] = dict.fromkeys(_TICKS, 1)

    def price(self, cents: int) -> Number:
        """As an event states it, before the instrument's tick divides it."""
        return _ratio(cents * self._ticks["price_tick"], 100 if self.dialect.has_cents else 1)

    def quantity(self, lots: int) -> Number:
        return lots * self._ticks["quantity_tick"] * (100 if self.dialect.has_cents else 1)

    def definition(self, listing: Listing) -> Facts:
        return {"event": "define", **self._identity(listing), "symbol": listing.symbol, **_TICKS}

    def say(self, *events: Facts, record: Record | None = None) -> bool:
        """Writes one message that makes just these events, if there is such a message."""
        shape = (record, *map(_shape, events))
        recipes = self.dialect.recipes.setdefault(shape, [])
        for recipe in recipes:
            try:
                self._write(recipe, events)
            except Unfit:
                continue
            return True
        is_hopeless = not recipes and shape in self.dialect.refusals
        if not is_hopeless and (found := self._compose(list(events), record, shape)):
            recipes.append(found)
            self._write(found, events)
            return True
        self._refusal = self._refusal or self.dialect.refusals[shape]
        return False

    def insist(self, *choices: Facts) -> None:
        """Says the first of these events that it can."""
        if not any(map(self.say, choices)):
            raise self.cannot(" or ".join(dict.fromkeys(each["event"] for each in choices)))

    def cannot(self, events: str) -> Unfit:
        """Gives the first reason that a message was refused, since the last one was written."""
        return Unfit(self._refusal or f"none of its messages can be made to mean {events}")

    def _compose(self, events: list[Facts], only: Record | None, shape: object) -> Recipe | None:
        book, refusal = self.phrasebook, ""
        kinds = Counter(event["event"] for event in events)
        settable = {} if any(kind[0] == "$" for kind in kinds) else book.variable_steps
        for record in [only] if only else book.makers(set(kinds)):
            outline = book.outline(record, max(kinds.values(), default=1))
            composer = Composer(book.format, outline, self._facts, settable)
            if recipe := composer.recipe(events, self._memory):
                return recipe
            if composer.refusal and not refusal:
                refusal = f"{record.name}: {composer.refusal}"
        self.dialect.refusals[shape] = refusal
        return None

    def _write(self, recipe: Recipe, events: tuple[Facts, ...]) -> None:
        outline = recipe.outline
        facts: list[Facts] = []
        for step, at in recipe.steps:
            event = None if at is None else events[at]
            facts.append(self._facts(outline, step, event, facts) or {})
        meant, wire = recipe.fill(facts, self._memory)
        for name in recipe.variables:
            if meant[name] != self._memory.get(name):
                self.insist({"event": name, "value": meant[name]})
                self._memory[name] = meant[name]
                self._write(recipe, events)  # afresh, as that message may have taken a number
                return
        self.output.write(outline, recipe.message(wire), wire, self.venue.time)
        self.count += 1
        self.used.add(outline.part.record)
        self._refusal = ""
        for (step, _), own in zip(recipe.steps, facts, strict=True):
            self._note(step, own, meant)
        self._memory |= {name: value_in(meant, x) for name, x in outline.remembered.items()}

    def _note(self, step: FlatStep, facts: Facts, meant: dict[str, Any]) -> None:
        """Keeps what a reader will have learnt from a step."""
        if "numbering" in facts:
            self._numbers[facts["numbering"]] = self._latest_number = facts["number"]
        if step.event == "define":
            for name in self._ticks.keys() & step.arguments.keys():
                self._ticks[name] = value_in(meant, step.arguments[name]) or 1
        elif facts.get("depth") is _DEPTHS:
            depth = value_in(meant, step.arguments["depth"])
            self.depth = depth if depth and depth > 0 else self.depth
        elif step.event in ("snapshot", "end_snapshot"):
            self._snapshot_number = facts.get("number", 0)
            ends = step.arguments.get("ends")
            self.is_in_snapshot = ends is not None and value_in(meant, ends) is False

    def _identity(self, listing: Listing) -> Facts:
        names = self.dialect.names
        return {"instrument": getattr(listing, names)} if names else {}

    def _facts(
        self, outline: Outline, step: FlatStep, event: Facts | None, earlier: list[Facts]
    ) -> Facts | None:
        """All that is known for a step. None if it was not asked for, and would do harm."""
        kind, now = step.event, self.venue.time
        own = self._unasked(kind, earlier) if event is None else event
        if own is None:
            return None
        in_day = (now + _NEW_YORK) % DAY
        from_midnight = self.phrasebook.mapping.time_origin == "midnight"
        time = Choice((in_day,) if from_midnight else (now, in_day))
        facts = self._identity(self.listing)
        facts.update(event=kind, layer=_LAYERS, time=time, venue_time=time, update=self.count + 1)
        if kind in ("sequence", "snapshot"):
            facts |= self._numbered(outline, step, earlier)
        elif kind == "checksum":
            facts["value"] = self._checksum()
        elif kind == "check_top":
            facts |= self._top(earlier) | {"as_of_time": time}
        return facts | own

    def _unasked(self, kind: str, earlier: list[Facts]) -> Facts | None:
        if kind in _HARMLESS:
            return {}
        if kind == "define":
            return self.definition(self.listing)
        if kind in ("crop", "limit_depth"):
            return {"depth": _DEPTHS}
        if any(facts["event"] == "snapshot" for facts in earlier):
            # A snapshot may have another layer's, and rows that it does not need.
            return {"snapshot": {}, "set_level": {"price": 0, "quantity": 0}}.get(kind)
        return None

    def _numbered(self, outline: Outline, step: FlatStep, earlier: list[Facts]) -> Facts:
        is_own = step.scope in ("instrument", "book")
        numbering = (step.scope, self.listing if is_own else None)
        latest = self._numbers.get(numbering, _FIRST_NUMBER * is_own)
        if step.event == "snapshot" and self.is_in_snapshot:  # a later part
            number = self._snapshot_number
        elif step.scope in self.phrasebook.framed_scopes:
            number = self.output.framed + 1
        elif step.event == "snapshot":
            # Where books share a numbering, a number that no update had would be a gap to the rest.
            takes_one = any(s.event == "sequence" and s.scope == step.scope for s in outline.steps)
            is_shared = not is_own and "sequence" in self.phrasebook.mapping.events
            number = latest + (takes_one or not is_shared)
        else:
            latest += sum(f["event"] == "sequence" and f["numbering"] == numbering for f in earlier)
            number = latest + 1
        facts: Facts = {"numbering": numbering, "number": number}
        if step.event == "snapshot":
            return facts | {"as_of": number, "begins": True, "ends": True}
        facts |= {"first": number, "last": number, "previous": latest, "reset": False}
        return facts | {"spare": ("last",) if "first" in step.arguments else ()}

    def _top(self, earlier: list[Facts]) -> Facts:
        numbers = [facts["number"] for facts in earlier if facts["event"] == "sequence"]
        facts: Facts = {"as_of": numbers[-1] if numbers else self._latest_number}
        for side, rows in self.shown[self.listing].items():
            for row in rows[:1]:
                facts[f"{side}_price"] = self.price(row.price)
                facts[f"{side}_quantity"] = self.quantity(row.size)
        return facts

    def _checksum(self) -> Choice:
        """In hex, or else unsigned and signed."""
        mapping, dialect = self.phrasebook.mapping, self.dialect
        if mapping.checksum is None:
            raise Unfit("its book mapping has no recipe for checksums")
        book = {
            side: list(map(dialect.plain, rows[: mapping.checksum["depth"]]))
            for side, rows in self.shown[self.listing].items()
        }
        decimals = (mapping.price_scale or 0, mapping.quantity_scale or 0)
        ticks = self._ticks["price_tick"], self._ticks["quantity_tick"]
        crc = checksum(mapping.checksum, book, decimals if dialect.pads_checksum else (0, 0), ticks)
        if mapping.checksum.get("base") == 16:
            return Choice((f"{crc:08x}",))
        return Choice((crc, crc - (crc >> 31 << 32)))


def _shape(event: Facts) -> object:
    """What decides which message makes an event."""
    return event["event"], event.get("side"), event.get("quantity") == 0, event.get("needs")
