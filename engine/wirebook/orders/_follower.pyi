from collections.abc import Callable
from decimal import Decimal
from typing import Any

from wirebook.native.core import Sink

from ._binding import Binding
from ._numbering import Fault

MEANINGS: tuple[str, ...]
STATE_NAMES: tuple[Any, ...]

class Order:
    entry: int
    @property
    def state(self) -> str: ...
    @property
    def remaining(self) -> Decimal | None: ...

class Trade:
    entry: int

class Step:
    @property
    def order(self) -> Order: ...
    @property
    def meaning(self) -> str: ...
    @property
    def is_repeat(self) -> bool: ...
    @property
    def has_earlier_fills(self) -> bool: ...
    @property
    def trade(self) -> Trade | None: ...

class Follower(Sink):
    faults: list[Fault]
    def __init__(
        self,
        table: Any,
        bind: Callable[[int], Binding],
        states: dict[str, str],
        placeholders: list[str],
        version: str | None,
        most_ids: int,
    ) -> None: ...
    def put(self, message: object, index: int, offset: int, line: int) -> Step | None: ...
    def count(
        self, sender: bytes, receiver: bytes, number: int, resent: bool, place: tuple[int, int, int]
    ) -> None: ...
    def finish(self) -> None: ...
