"""Where a parser puts messages."""

from __future__ import annotations

from typing import Any, Protocol

from .layout import Layout
from .native import native_part, native_table, scans_natively


class Sink(Protocol):
    """A native sink also has `scan`."""

    @property
    def full(self) -> bool: ...

    def put(self, message: Any, index: int, place: int, /) -> object: ...

    def gap(self, first: int, last: int, /) -> object: ...


class Collector:
    """The sink of the pure-Python path."""

    full = False

    def __init__(self) -> None:
        self.messages: list[Any] = []

    def put(self, message: Any, index: int, place: int, /) -> None:
        self.messages.append(message)

    def gap(self, first: int, last: int, /) -> None:
        """A gap reaches readers of messages as a notice."""

    def take(self) -> list[Any]:
        taken, self.messages = self.messages, []
        return taken


def new_collector(layout: Layout) -> Any:
    """A sink, native if it can be, whose `take` gives the messages so far."""
    if not scans_natively(layout):
        return Collector()
    # Small batches are still in the processor's cache when the caller gets to them.
    return native_part("ObjectSink")(native_table(layout), batch_size=256)
