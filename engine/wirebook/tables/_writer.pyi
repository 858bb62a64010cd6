from collections.abc import Callable

import pyarrow as pa

from wirebook.book.internal import Engine, Observer

from ._book_plans import BookPlan

class Writer(Observer):
    count: int
    def __init__(self, plan: BookPlan, describe: Callable[[int], tuple[bytes, bool]]) -> None: ...
    @property
    def full(self) -> bool: ...
    def take(self) -> list[pa.Array]: ...
    def catch_up(self, engine: Engine, ended: bool) -> bool: ...
