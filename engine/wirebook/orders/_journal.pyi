from collections.abc import Callable, Container, Sequence
from typing import Any, TypeAlias

from wirebook.book.internal import Engine, Id, Observer
from wirebook.native import EventSink
from wirebook.native.core import Sink

# An event's kind and anomaly; its order, new id and trade; its order's state and what was left of
# it, as a fraction; and whether it uses an id again.
Suspect: TypeAlias = tuple[
    int, int, tuple[Id | None, Id | None, Id | None], tuple[str, int, int] | None, bool
]

STATES: tuple[Any, ...]
ACTIONS: tuple[str, ...]
FLAGS: dict[str, int]
ROW_WIDTH: int

class Log:
    def __init__(self, width: int) -> None: ...
    def __len__(self) -> int: ...
    @property
    def end(self) -> int: ...
    def add(self, order: int, is_trade: bool, row: tuple[int | str | None, ...]) -> None: ...
    def rows_of(self, order: int) -> list[list[Any]]: ...
    def read(self, offset: int) -> tuple[int, list[Any], int]: ...
    def trade_offsets(self) -> Sequence[int]: ...

class Journal(Observer):
    listed: list[int]
    def __init__(
        self,
        describe: Callable[[int], tuple[int, int]],
        log: Log | None,
        feed_ids: bool,
        unique_ids: bool,
    ) -> None: ...
    def end_session(self) -> None: ...

class Watcher(Sink):
    events: EventSink
    found: list[tuple[Suspect | str, int, int, int, int]]
    def __init__(
        self, table: Any, engine: Engine, journal: Journal, left: Container[int]
    ) -> None: ...
    def follow(self, record: int, index: int, offset: int, line: int) -> None: ...
