from collections.abc import Callable

from wirebook.book.internal import Engine, Observer

class Change:
    kind: str
    side: str | None
    instrument: int | None
    book: int
    time: int | None
    venue_time: int | None
    order: int | str
    new_id: int | str
    trade: int | str | None
    status: int | str | None
    position: int | None
    orders: int | None
    price: int | None
    previous_price: int | None
    marker: int | None
    per_price: int
    quantity: int
    remaining: int
    previous_quantity: int
    per_unit: int
    rests: bool
    printed: bool
    off_book: bool
    stays: bool
    unsized: bool

class Tap(Observer):
    def __init__(
        self, engine: Engine, on_change: Callable[[Change], None], on_end: Callable[[int], None]
    ) -> None: ...
    @property
    def heard(self) -> int: ...
    def level(self, book: int, asks: bool, price: int) -> tuple[int, int | None, int]: ...
