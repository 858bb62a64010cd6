"""A format's book mapping (see docs/book-mapping.md), and an engine that follows it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import lru_cache, partial
from typing import Any

from wirebook.runtime.core.layout import Layout
from wirebook.runtime.core.mapping import BookMapping, Step
from wirebook.runtime.protocols import Package, as_format, layout_of

from ._errors import BookError
from ._numbers import order_text
from ._sources import ArgumentSources
from .engine import Engine

UNKNOWN_ROW = "unknown"  # the marker of a row that has never been seen

_CHECKS = (
    "checksum check_top check_row snapshot.as_of snapshot.compare remove_level.previous_price "
    "remove_level.previous_quantity change_level.previous_price change_level.previous_quantity"
)


class Vocabulary:
    """The events and arguments that a mapping uses, as in "snapshot" and "snapshot.as_of"."""

    def __init__(self, mapping: BookMapping) -> None:
        self._words = _words_of(mapping)

    def has(self, *words: str) -> bool:
        return not self._words.isdisjoint(words)

    @property
    def has_checks(self) -> bool:
        return self.has(*_CHECKS.split())

    @property
    def has_unknown_sizes(self) -> bool:
        return any(word.endswith(".unknown_size") for word in self._words)

    @property
    def can_go_stale(self) -> bool:
        """By what its messages say, apart from any loss that the framing shows."""
        return self.has_checks or self.has("sequence", "lost")


@lru_cache(maxsize=32)
def _words_of(mapping: BookMapping) -> frozenset[str]:
    return frozenset(word for message in mapping.messages for word in _words(message["steps"]))


def _words(steps: Iterable[Step]) -> Iterator[str]:
    for step in steps:
        yield from _words(step.get("steps", ()))
        if event := step.get("event"):
            yield event
            yield from (f"{event}.{name}" for name in step.get("arguments", ()))


def marker_names(mapping: BookMapping) -> list[str]:
    """By the engine's numbers."""
    return [name for name, _ in mapping.markers] + [UNKNOWN_ROW] * mapping.joins_midstream


def mapping_of(format: Package) -> BookMapping:
    """Raises BookError if books cannot be built from this format."""
    layout = layout_of(format)
    if layout.book is None:
        raise BookError(
            f"the format {layout.name} does not say what its messages mean to a book; "
            "add a `book` section to its spec"
        )
    if faults := "; ".join(layout.book.faults):
        raise BookError(
            f"the book mapping of {layout.name} is faulty: {faults}; "
            "run wirebook check on its spec to see where"
        )
    if as_format(format).__wirebook__.table is None:
        raise BookError(
            f"the package for {layout.name} is newer than this wirebook; upgrade wirebook"
        )
    return layout.book


def expects_ticks(layout: Layout) -> bool:
    """Whether every definition gives a price tick, so that no price is right without one."""
    book = layout.book
    if not book or book.needs_definitions or not Vocabulary(book).has("define.price_tick"):
        return False
    uses = ArgumentSources(layout).fields("price_tick")
    return not any(use.record.members[use.slot].nullable for use in uses)


def can_drop_instruments(mapping: BookMapping) -> bool:
    """Whether the other books come out the same without some instruments' events.

    Where an id alone finds an order, one that is not found would also cast doubt on a numbering.
    """
    if mapping.order_ids == "feed":
        return not Vocabulary(mapping).has("sequence", "snapshot")
    return mapping.order_ids != "either"


def new_engine(
    mapping: BookMapping, *, strict: bool, keep_trades: int | None, **settings: Any
) -> Engine:
    if keep_trades is not None and keep_trades < 0:
        raise ValueError("keep_trades cannot be negative")
    markers = [name for name, _ in mapping.markers]
    words, base = Vocabulary(mapping), mapping.order_id_base
    return Engine(
        order_ids=mapping.order_ids,
        book_batches=mapping.batches == "book",
        own_orders=mapping.own_orders,
        restates_orders=mapping.restates_orders,
        needs_definitions=mapping.needs_definitions,
        starts_incomplete=mapping.starts_incomplete,
        keeps_filled="filled" in mapping.events,  # an order is known until the feed says so
        markers=len(markers),
        empty_marker=None if mapping.empty_rows is None else markers.index(mapping.empty_rows),
        keep_trades=keep_trades if keep_trades is None else min(keep_trades, 2**62),
        strict=strict,
        joins_midstream=mapping.joins_midstream,
        numbered_snapshots=words.has("snapshot.as_of"),
        dated_tops=words.has("check_top.as_of", "check_top.as_of_time"),
        checksum=mapping.checksum,
        has_ticks=words.has("define.price_tick", "define.quantity_tick"),
        show_order=None if base == 10 else partial(order_text, base=base),
        **settings,
    )
