from collections.abc import Iterable
from typing import Any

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
