"""A feed's conventions, read from its package's layout table (see docs/book-mapping.md)."""

from __future__ import annotations

from types import ModuleType
from typing import NamedTuple

from ._errors import BookError
from .engine import Engine


class Conventions(NamedTuple):
    keys: tuple[str, ...] = ()
    layer_name: str = "layer"
    markers: tuple[str, ...] = ()
    events: frozenset[str] = frozenset()
    feed_ids: bool = False
    book_batches: bool = False
    from_midnight: bool = False
    time_zone: str | None = None
    own_orders: bool = False
    restates_orders: bool = False
    needs_definitions: bool = False
    starts_incomplete: bool = False

    @classmethod
    def of(cls, format: ModuleType) -> Conventions:
        hook = getattr(format, "__wirebook__", None)
        if hook is None:
            raise TypeError(
                f"expected a generated package, such as wirebook.formats.ore, and got {format!r}"
            )
        name, book = hook.layout["name"], hook.layout.get("book")
        if book is None:
            raise BookError(
                f"the format {name} does not say what its messages mean to a book; "
                "add a `book` section to its spec"
            )
        if hook.table is None:
            raise BookError(f"the package for {name} is newer than this wirebook; upgrade wirebook")
        return cls(
            keys=tuple(book.get("keys", ())),
            layer_name=book.get("layer_name") or "layer",
            markers=tuple(marker for marker, _ in book.get("markers", ())),
            events=frozenset(book.get("events", ())),
            feed_ids=book.get("order_ids") == "feed",
            book_batches=book.get("batches") == "book",
            from_midnight=book.get("time_origin") == "midnight",
            time_zone=book.get("time_zone"),
            own_orders=book.get("own_orders", False),
            restates_orders=book.get("restates_orders", False),
            needs_definitions=book.get("needs_definitions", False),
            starts_incomplete=book.get("starts_incomplete", False),
        )

    @property
    def declares_fills(self) -> bool:
        """Whether the feed says when an order is filled, so that it is known until then."""
        return "filled" in self.events

    def engine(self, *, strict: bool, keep_trades: int | None, **tuning: int) -> Engine:
        if keep_trades is not None and keep_trades < 0:
            raise ValueError("keep_trades cannot be negative")
        return Engine(
            feed_ids=self.feed_ids,
            book_batches=self.book_batches,
            own_orders=self.own_orders,
            restates_orders=self.restates_orders,
            needs_definitions=self.needs_definitions,
            starts_incomplete=self.starts_incomplete,
            keeps_filled=self.declares_fills,
            markers=len(self.markers),
            keep_trades=keep_trades if keep_trades is None else min(keep_trades, 2**62),
            strict=strict,
            **tuning,
        )
