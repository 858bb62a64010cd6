from collections.abc import Callable
from typing import Any

from wirebook.book.internal import Engine, Id, Observer
from wirebook.native.core import Sink

from ._fields import Number
from ._listings import Listings
from ._orders import Orders
from ._plan import Plan
from ._solvers import Values
from ._writer import MessageWriter

class Cell:
    def __init__(
        self,
        key: str,
        slots: tuple[int, ...],
        write: Callable[[Any], Any],
        step: Number,
        low: int,
        high: int,
    ) -> None: ...

class Term:
    def __init__(
        self, cell: Cell | None, variable: str | None, factor: int, stride: int, is_open: bool
    ) -> None: ...

class Equation:
    def __init__(
        self,
        argument: str,
        stand_in: Callable[[], Any] | None,
        times: int,
        per: int,
        cell: Cell | None = None,
        constant: int = 0,
        terms: tuple[Term, ...] = (),
        may_cut: bool = False,
    ) -> None: ...

class Stencil:
    def __init__(
        self,
        writer: MessageWriter,
        plan: Plan,
        equations: tuple[Equation, ...],
        cells: tuple[Cell, ...],
        constants: Values,
    ) -> None: ...
    def press(self, values: Values) -> bool: ...
    def connect(self, sink: Sink, example: object) -> None: ...

class Register:
    def __init__(self, source_has_own: bool, target_has_own: bool) -> None: ...
    def uses(self, book: int, id: Id) -> bool: ...

class Ticks:
    id: Id
    price_tick: int
    quantity_tick: int
    announced: bool
    taken: set[Id]

class Shortcut:
    def __init__(
        self,
        writer: MessageWriter,
        listings: Listings,
        orders: Orders,
        move: Callable[[int], int | None],
    ) -> None: ...
    def hand_back(self) -> int: ...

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
    is_waiting: bool
    def __init__(
        self,
        engine: Engine,
        shortcut: Shortcut,
        on_change: Callable[[Change], None],
        on_end: Callable[[int], None],
    ) -> None: ...
    @property
    def heard(self) -> int: ...
    def level(self, book: int, asks: bool, price: int) -> tuple[int, int | None, int]: ...
