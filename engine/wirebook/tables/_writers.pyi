from collections.abc import Callable, Sequence
from typing import Any

import pyarrow as pa

from wirebook.book.internal import Engine, Observer
from wirebook.native import Table

from ._book_plans import BookPlan
from ._faults import Misfit
from ._selection import Selection
from ._shapes import MessagePlan

class MessageSink:
    on_malformed: Callable[[Misfit], object] | None
    def __init__(
        self,
        table: Table,
        plans: Sequence[MessagePlan],
        markers: Sequence[Sequence[str]],
        extras: Callable[[Any], str | None],
        batch_size: int,
    ) -> None: ...
    @property
    def full(self) -> bool: ...
    @property
    def unknown_messages(self) -> int: ...
    def gap(self, first: int, last: int, /) -> None: ...
    def restrict(self, selection: Selection) -> None: ...
    def take(self) -> list[tuple[int, list[pa.Array]]]: ...
    def put(self, message: object, index: int = 0, place: int = 0) -> None: ...

class Writer(Observer):
    count: int
    def __init__(self, plan: BookPlan, describe: Callable[[int], tuple[bytes, bool]]) -> None: ...
    @property
    def full(self) -> bool: ...
    def take(self) -> list[pa.Array]: ...
    def catch_up(self, engine: Engine, ended: bool) -> bool: ...

class EventWriter(Writer): ...

class MessageFinder(Writer):
    first_index: int
    stop_index: int
    @property
    def times(self) -> tuple[int, int]: ...
    @property
    def chosen(self) -> bytes: ...

class QuoteWriter(Writer): ...

class BarWriter(Writer):
    untimed: int
