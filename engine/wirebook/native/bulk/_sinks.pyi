from collections.abc import Callable
from decimal import Decimal
from typing import Any

from wirebook.native.core import EventSink, Sink, Table

FORMS: tuple[str, ...]
LEVELS: int

class Term:
    def __init__(
        self,
        form: str,
        left: Term | None = None,
        right: Term | None = None,
        inner: Term | None = None,
        *,
        value: object = None,
        level: int = 0,
        slot: int = 0,
        low: int = ...,
        high: int = ...,
    ) -> None: ...

class Test:
    def __init__(
        self,
        judge: Callable[[Any], int],
        limits: tuple[int, int, int, int, Decimal | None, Decimal | None] | None = None,
        automaton: bytes | None = None,
        is_coarse: bool = False,
    ) -> None: ...

class Clause:
    def __init__(
        self,
        items: list[Any],
        condition: Term | None,
        demand: str,
        spans: list[list[int]],
        counts: tuple[int, int] = ...,
        always: bool = False,
    ) -> None: ...

class Checks:
    def __init__(self, items: list[Any], make: Callable[[], object]) -> None: ...

class Definitions:
    is_ahead: bool
    def __init__(self, table: Table) -> None: ...
    def check(self, message: object) -> list[tuple[str, str]]: ...

class CheckSink(Sink):
    count: int
    follower: Sink | None
    events: Sink | None
    line_shift: int
    def __init__(
        self,
        table: Table,
        checks: list[Checks],
        definitions: Definitions | None,
        lists: bool,
        wanted: dict[int, set[int]] | None = None,
    ) -> None: ...
    @property
    def doubted(self) -> int: ...
    @property
    def is_unread(self) -> bool: ...
    @property
    def outside(self) -> tuple[str, ...]: ...
    def map(self, message: object, index: int, place: int) -> None: ...
    def learn(self, has_findings: bool, is_loss: bool) -> bool: ...
    def repeats_of(self, lesson: int) -> int: ...
    def take(self) -> list[tuple[int, int, int, int]]: ...

class ScenarioChooser:
    def __init__(self, table: Table) -> None: ...
    def set_up(
        self, trial: object, plan: Callable[[str], object], choose: Callable[[bytes], int]
    ) -> None: ...

class PrintSink(Sink):
    left: int
    prints_prefixes: bool
    def __init__(
        self, table: Table, plan: Callable[[int], object], left: int, watched: frozenset[int]
    ) -> None: ...
    def add(self, line: bytes) -> None: ...
    def take(self) -> str: ...

class Chooser(Sink):
    def __init__(self, table: Table, subjects: object, inner: Sink | None) -> None: ...
    @property
    def events(self) -> EventSink | None: ...
    @property
    def outside(self) -> tuple[str, ...]: ...
    def chooses(self, message: object, index: int) -> bool: ...

class Writer: ...

class PackedWriter(Writer):
    def __init__(self, table: Table, is_plain: Callable[[int], bool]) -> None: ...

class Spelling:
    def __init__(
        self,
        form: str,
        *,
        automaton: bytes | None = None,
        judge: Callable[[Any], bool] | None = None,
        words: tuple[bytes, bytes] = ...,
        entries: Stencils | None = None,
        between: bytes = b"",
        size: int = -1,
        little: bool = False,
        quoted_for: int = -1,
    ) -> None: ...

class Stencils:
    def __init__(
        self, plan: Callable[[dict[int, Any]], object], inlined: dict[int, bool] | None = None
    ) -> None: ...

class StencilWriter(Writer):
    def __init__(
        self,
        table: Table,
        plan: Callable[[int], Stencils | None],
        *,
        is_sealed: bool = False,
        read_as: tuple[object, ...] | None = None,
    ) -> None: ...

class WriteSink(Sink):
    count: int
    def __init__(self, table: Table, writer: Writer, is_text: bool) -> None: ...
    @property
    def unframed(self) -> tuple[int, bytes] | None: ...
    def put(self, message: object) -> bool: ...
    def learn(self, record: int, size: int, before: bytes, after: bytes) -> None: ...
    def take(self) -> bytes: ...
