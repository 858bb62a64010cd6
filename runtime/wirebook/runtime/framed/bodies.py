"""What the framing code needs of an encoding."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, Protocol

from ..core.layout import Layout, Record


class Body(Protocol):
    """One kind of message on the wire."""

    @property
    def size(self) -> int | None:
        """None if it varies."""

    @property
    def read(self) -> Callable[[bytes, int], Any]:
        """Of one with a size: the message at an offset. It may raise anything."""

    @property
    def open_ended(self) -> bool:
        """Whether only a frame can say where it ends."""


class Bodies(Protocol):
    """A format's messages, without their frames. A type is given as its bytes."""

    layout: Layout
    type_offset: int
    type_size: int

    @property
    def wires(self) -> Mapping[Record, Body]: ...

    def __hash__(self) -> int: ...

    def routes(self, direction: str | None) -> Mapping[bytes, Record]: ...

    def type_at(self, data: bytes, at: int = 0) -> bytes: ...

    def whole_type_at(self, data: bytes, at: int = 0) -> bytes: ...

    def type_text(self, raw: bytes) -> str: ...

    def read_at(self, record: Record, data: bytes, at: int) -> tuple[Any, int]:
        """The message that starts at `at`, and its end."""

    def read_whole(self, record: Record, body: bytes) -> Any: ...

    def read_body(self, body: bytes, direction: str | None) -> Any: ...
