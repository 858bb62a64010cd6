from collections.abc import Callable, Iterable
from typing import Any

VERSIONS: tuple[int, ...]

class Table:
    def __init__(self, layout: dict[str, Any], resolve: Callable[[str], type]) -> None: ...
    @property
    def layout(self) -> dict[str, Any]: ...
    @property
    def resolve(self) -> Callable[[str], type]: ...
    @property
    def kind(self) -> str: ...
    @property
    def scannable(self) -> bool: ...

KINDS: tuple[str, ...]
SIDES: tuple[str | None, ...]
FLAGS: dict[str, int]

class EventBatch:
    @property
    def first_index(self) -> int: ...
    def __len__(self) -> int: ...
    def __getitem__(self, position: int) -> dict[str, Any]: ...
    def clear(self) -> None: ...
    def append(
        self,
        kind: str,
        *,
        instrument: int | None = None,
        layer: int = 0,
        side: str | None = None,
        order: int | str | None = None,
        ref: int | str | None = None,
        price: int | None = None,
        price_scale: int = 0,
        quantity: int | None = None,
        quantity_scale: int = 0,
        time: int | None = None,
        venue_time: int | None = None,
        flags: Iterable[str] = (),
        place: int = 0,
        same_message: bool = False,
    ) -> None: ...

class Sink:
    @property
    def table(self) -> Table: ...
    @property
    def full(self) -> bool: ...
    def gap(self, first: int, last: int) -> None: ...
    def scan(
        self,
        data: bytes | bytearray | memoryview,
        start: int,
        most: int,
        shape: tuple[object, ...],
        index: int,
        base: int,
        line: int,
    ) -> tuple[int, int, int]: ...

class ObjectSink(Sink):
    def __init__(
        self, table: Table, *, places: bool = False, batch_size: int | None = None
    ) -> None: ...
    @property
    def messages(self) -> list[Any]: ...
    @property
    def places(self) -> list[int] | None: ...
    def put(self, message: object, index: int = 0, place: int = 0) -> None: ...
    def take(self) -> list[Any]: ...

class MappingError(ValueError):
    index: int
    place: int
    def __init__(self, text: str, index: int = 0, place: int = 0) -> None: ...

class EventSink(Sink):
    def __init__(
        self, table: Table, *, limit: int | None = None, batch_size: int = 4096
    ) -> None: ...
    @property
    def count(self) -> int: ...
    @property
    def done(self) -> bool: ...
    def put(self, message: object, index: int | None = None, place: int = 0) -> None: ...
    def take(self, reuse: EventBatch | None = None) -> EventBatch: ...

class CheckSink(Sink):
    def __init__(self, table: Table) -> None: ...
    def take_usage(self) -> tuple[dict[int, int], list[tuple[int, object]]]: ...

class MessageSink(Sink):
    def __init__(self, table: Table) -> None: ...
    def take(self) -> list[Any]: ...
