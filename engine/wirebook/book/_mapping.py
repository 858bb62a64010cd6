"""A format's book mapping (see docs/book-mapping.md), and an engine that follows it."""

from __future__ import annotations

from wirebook.runtime.core.mapping import BookMapping
from wirebook.runtime.protocols import Package, as_format, layout_of

from ._errors import BookError
from .engine import Engine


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


def new_engine(
    mapping: BookMapping, *, strict: bool, keep_trades: int | None, **tuning: int
) -> Engine:
    if keep_trades is not None and keep_trades < 0:
        raise ValueError("keep_trades cannot be negative")
    markers = [name for name, _ in mapping.markers]
    return Engine(
        feed_ids=mapping.order_ids == "feed",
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
        **tuning,
    )
