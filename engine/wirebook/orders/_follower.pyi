from collections.abc import Callable
from decimal import Decimal
from typing import Any

from ._binding import Binding
from ._numbering import Fault

class Order:
    entry: Any
    @property
    def state(self) -> str: ...
    @property
    def remaining(self) -> Decimal | None: ...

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
    def trade(self) -> Any: ...

class Follower:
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
