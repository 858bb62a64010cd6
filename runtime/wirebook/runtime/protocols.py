"""What the engine may ask of a generated package, whichever release wrote it.

A vendored package has classes of its own, so these are protocols, and messages are
`Any`. This module is not vendored.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from types import ModuleType
from typing import Any, Protocol, TypeAlias, cast

from .core.layout import Field, Json, Layout, Record
from .core.numbers import in_base

__all__ = [
    "Audit",
    "Collector",
    "Encoder",
    "Field",
    "Format",
    "FramedParser",
    "Hook",
    "Layout",
    "Package",
    "PacketReader",
    "Parser",
    "Record",
    "Sink",
    "as_format",
    "in_base",
    "layout_of",
]


class Sink(Protocol):
    """Where a parser puts messages. It may also have `scan` and `watch`.

    A gap from 0 to 0 is a loss that has no numbers. If the sink has `new_session()`, that
    says that every session so far has ended, and that another begins. If it has
    `skip(place, index)`, a feed tells it of each bad message that is passed over.
    """

    @property
    def full(self) -> bool: ...

    def put(self, message: Any, index: int, place: int, /) -> object: ...

    def gap(self, first: int, last: int, /) -> object: ...


class Collector(Sink, Protocol):
    """A sink for message objects."""

    def take(self) -> list[Any]: ...


class Audit(Sink, Protocol):
    """A sink that validates. Give the parser its `on_error` and `on_notice` too."""

    @property
    def count(self) -> int: ...

    @property
    def messages(self) -> Counter[str]: ...

    @property
    def codes(self) -> set[tuple[int, object]]:
        """The codes that occurred: a code set's number, and a wire value."""

    def take(self) -> Sequence[tuple[Any, str | None, int, int | None, int | None]]:
        """Each violation, with its message's name, index, offset and line."""

    def on_error(self, error: Any, /) -> None: ...

    def on_notice(self, notice: Any, /) -> None: ...


class PacketReader(Protocol):
    """A parser's state within a packet."""

    left: int  # frames still to come
    repeats: int  # how many of those have been seen before
    end: int | None  # its stream offset, if the header gives a size


class Parser(Protocol):
    """Holds a stream's unread bytes, `data[at:]`. It does no I/O."""

    data: bytes
    at: int
    base: int  # the stream offset of data[0]
    line: int
    index: int
    start: tuple[int, int]  # the offset and line of the message in hand
    ended: bool
    counts_lines: bool
    failure: Any  # the DecodeError that it cannot get past, or None
    on_error: Callable[[Any], object] | None
    on_notice: Callable[[Any], object] | None

    @property
    def framing_number(self) -> int:
        """Among the layout's framings, or -1."""

    def push(self, chunk: bytes | bytearray | memoryview, /) -> None: ...

    def end(self) -> None: ...

    def drain(self, sink: Any, /) -> bool:
        """Moves messages into the sink. True if it is full, False if bytes run out."""

    def shape(self) -> tuple[object, ...] | None:
        """What a native scanner must know about the stream."""


class FramedParser(Parser, Protocol):
    """The parser of a format that has framings."""

    @property
    def packet(self) -> PacketReader | None: ...

    def read_frame(self, frame: bytes, /) -> Any: ...


class Hook(Protocol):
    """A package's `__wirebook__`."""

    @property
    def layout(self) -> Json:
        """The numbered table. `layout_of` gives it as typed objects."""

    @property
    def table(self) -> Any:
        """The native core's `Table`, or None if the core cannot read this one."""

    @property
    def native(self) -> bool:
        """Whether bytes are scanned natively."""

    def resolve(self, name: str, /) -> Any: ...

    def parser(
        self,
        *,
        framing: str | None = None,
        direction: str | None = None,
        on_error: Callable[[Any], object] | None = None,
        on_notice: Callable[[Any], object] | None = None,
        name: str | None = None,
    ) -> Parser: ...

    def collector(self) -> Collector: ...

    def audit(
        self, also: Callable[[Any], Iterable[tuple[str, str]]] | None = None, /
    ) -> Audit: ...

    def explain(
        self, parser: Any, frame: bytes, /
    ) -> Iterator[tuple[int, int, str, str]]: ...


class Encoder(Protocol):
    def feed(self, message: Any, /) -> bytes: ...

    def close(self) -> bytes: ...


class Format(Protocol):
    """A generated package, such as `wirebook.formats.ore`."""

    @property
    def __wirebook__(self) -> Hook: ...

    @property
    def __name__(self) -> str: ...

    @property
    def __path__(self) -> Sequence[str]: ...

    # Classes. They are the package's own, so they can only be `Any` here.
    @property
    def Error(self) -> Any: ...

    @property
    def DecodeError(self) -> Any: ...

    @property
    def EncodeError(self) -> Any: ...

    @property
    def Notice(self) -> Any: ...

    @property
    def Violation(self) -> Any: ...

    @property
    def UnknownMessage(self) -> Any: ...

    @property
    def Encoder(self) -> Callable[..., Encoder]: ...

    @property
    def decode(self) -> Callable[..., Any]: ...

    @property
    def encode(self) -> Callable[[Any], bytes]: ...

    @property
    def read(self) -> Callable[..., Iterator[Any]]: ...

    @property
    def write(self) -> Callable[..., int]: ...

    @property
    def validate(self) -> Callable[[Any], Sequence[Any]]: ...

    @property
    def to_dict(self) -> Callable[[Any], dict[str, Any]]: ...

    @property
    def from_dict(self) -> Callable[[Mapping[str, Any]], Any]: ...


# What a public function takes: a format that was imported by name is only a module.
Package: TypeAlias = Format | ModuleType

_LAYOUTS: dict[Hook, Layout] = {}


def as_format(package: Package) -> Format:
    """Raises TypeError for anything that wirebook did not generate."""
    if not hasattr(package, "__wirebook__"):
        wanted = "a generated package, such as wirebook.formats.ore"
        raise TypeError(f"expected {wanted}, and got {package!r}")
    return cast(Format, package)


def layout_of(package: Package) -> Layout:
    hook = as_format(package).__wirebook__
    if hook not in _LAYOUTS:
        _LAYOUTS[hook] = Layout(hook.layout, hook.resolve)
    return _LAYOUTS[hook]
