"""What the plans of all encodings share.

A plan need not foresee what Python refuses for a message's shape alone, since Python writes the
first message of each shape. It must foresee all that depends on a value.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeAlias

from wirebook.native.core import Table
from wirebook.runtime.core.layout import Field, Layout, Record

from .._keys import is_known
from .._sinks import Spelling, Stencils

Given: TypeAlias = dict[int, Any]  # the values that are there, by slot: see `Stencils`

_ASCII = bytes(range(128))


class Unplanned(Exception):
    """Messages of this shape are left to Python."""


class Pieces:
    """A stencil in the making."""

    def __init__(self, start: bytes = b"") -> None:
        self._pieces: list[tuple[bytes, Spelling | None, int, int]] = []
        self._before = start

    def add(self, data: bytes) -> None:
        self._before += data

    def hole(self, spelling: Spelling, slot: int, scope: int = 0) -> None:
        self._pieces.append((self._before, spelling, slot, scope))
        self._before = b""

    def finished(self) -> list[tuple[bytes, Spelling | None, int, int]]:
        return [*self._pieces, (self._before, None, 0, 0)]


class Target(NamedTuple):
    """What is being written. `columns` are those of the header in force, if there is one."""

    table: Table
    layout: Layout
    takes_objects: bool
    columns: tuple[str, ...] | None

    def allows(self, record: Record) -> bool:
        """The core holds an object's text as UTF-8. From a line, it takes other text as ASCII."""
        charsets = {m.field.charset for m in record.members if m.field.kind == "text"}
        for charset in charsets - {"ascii", "utf-8"}:
            if self.takes_objects or _ASCII.decode().encode(charset) != _ASCII:
                return False
        is_ordinary = record.use != "session" and record not in self.layout.preamble
        return is_ordinary and is_known(record) and not (record.guarded or record.mistaken_for)

    def stencils(
        self,
        record: Record,
        plan: Callable[[Record, Given], Pieces],
        inlined: dict[int, bool] | None = None,
    ) -> Stencils | None:
        def pieces(given: Given) -> object:
            try:
                return plan(record, given).finished()
            except Unplanned:
                return None

        return Stencils(pieces, inlined) if self.allows(record) else None


def expect(condition: object) -> None:
    if not condition:
        raise Unplanned


def expect_spelt(field: Field) -> None:
    """That the core spells its values as text just as Python does."""
    expect(field.kind != "bytes" and not (field.is_float or field.digits))
    expect("exponent" not in field.json and not (field.also and field.null is not None))


def printable(but: Iterable[str]) -> str:
    """A pattern for one ASCII character."""
    return f"[{re.escape(''.join(sorted(set(map(chr, range(32, 127))) - set(but))))}]"
