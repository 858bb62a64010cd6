"""A form says which cell of a row holds which member of a message. Rows are read through it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import groupby
from operator import attrgetter
from typing import Any

from ..core.errors import DecodeError, Violation
from ..core.layout import Layout, Record
from ..core.rules import unmet_requirement
from .cells import Cell, assembled, cells_of
from .dialect import dialect_of
from .numbers import BadCell, NumberStyle
from .spread import EntryColumn, entry_titles

UNUSED = -1  # in `slots`: a column that is not this message's
TAG = -2
SPREAD = -3


@dataclass
class Form:
    """`slots` has an item per column. `tags` are (column, slot, name), in the order of names."""

    record: Record
    slots: list[int]
    titles: list[str] = field(default_factory=list)
    tags: list[tuple[int, int, str]] = field(default_factory=list)
    spread: list[EntryColumn] = field(default_factory=list)  # in the order of entries
    # Required slots that have no column.
    lacking: list[int] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._keeps_spelling = dialect_of(self.record.layout).keeps_spelling
        self.cells = cells_of(self.record)
        self.needed = [
            n
            for n, slot in enumerate(self.slots)
            if slot >= 0 and self.cells[slot].needed
        ]
        self._assumed = tuple(
            (slot, cell.without_column)
            for slot, cell in enumerate(self.cells)
            if cell.without_column and slot not in self.slots
        )

    def shape(self) -> tuple[object, ...]:
        """The form, for a native scanner."""
        slots, tags = tuple(self.slots), tuple(self.tags)
        spread = tuple(map(tuple, self.spread))
        return self.record.number, slots, tags, not self.lacking, self._assumed, spread

    def place(self, column: int) -> str:
        return f"column {column + 1}" + (
            f", {self.titles[column]}" if self.titles else ""
        )

    def is_false(self, column: int, text: str) -> bool:
        slot = self.slots[column]
        return slot >= 0 and self.cells[slot].words.get(text) is False

    def read(self, row: list[str], style: NumberStyle) -> Any:
        """The row's message. The error lists every cell at fault."""
        values: dict[int, Any] = {}
        for slot, text in self._assumed:
            values[slot] = self.cells[slot].read(text, NumberStyle())
        faults = [
            Violation(
                "missing-field",
                f"the header has no column {column_of(self.cells[slot])}",
                self.cells[slot].field.name,
            )
            for slot in self.lacking
        ]

        def value_of(cell: Cell, column: int, name: str) -> Any:
            try:
                value = cell.read(row[column], style) if row[column] else None
                if fault := cell.fault(value):
                    raise BadCell(*fault)
            except BadCell as error:
                rule, cause = error.args
                faults.append(
                    Violation(rule, f"in {self.place(column)}: {cause}", name)
                )
                return None
            return value

        extra = {}
        for column, slot in enumerate(self.slots):
            if slot >= 0 and (row[column] or self.cells[slot].needed):
                values[slot] = value_of(
                    self.cells[slot], column, self.cells[slot].field.name
                )
            elif slot == UNUSED and row[column]:
                extra[self.titles[column]] = row[column]
        for column, slot, name in self.tags:
            if row[column]:
                group = self.cells[slot].field
                key, cell = cells_of(group.record)
                pair = {0: key.field.coded(name), 1: value_of(cell, column, group.name)}
                values.setdefault(slot, []).append(assembled(group.record, pair))
        for slot, columns in groupby(self.spread, key=attrgetter("slot")):
            values[slot] = self._entries(slot, list(columns), row, value_of)
        message = assembled(self.record, values)
        if self.record.has_extra:
            message.extra = extra or None
        faults = faults or unmet_requirement(self.record, message)
        if faults:
            error = DecodeError(*faults)
            error.message = self.record.name
            raise error
        if self._keeps_spelling:
            pairs = zip(self.slots, row, strict=False)
            message._spelling = {slot: text for slot, text in pairs if slot != SPREAD}
        return message

    def _entries(
        self,
        slot: int,
        columns: list[EntryColumn],
        row: list[str],
        value_of: Callable[[Cell, int, str], Any],
    ) -> list[Any] | None:
        """A spread group, which ends with the last entry that has a filled cell."""
        group = self.cells[slot].field
        cells = cells_of(group.record)
        count = max((each.entry + 1 for each in columns if row[each.column]), default=0)
        entries: list[dict[int, Any]] = [{} for _ in range(count)]
        for _, entry, entry_slot, column in columns:
            if entry < count:
                cell = cells[entry_slot]
                entries[entry][entry_slot] = value_of(cell, column, group.name)
        return [assembled(group.record, values) for values in entries] or None


def column_of(cell: Cell, tag: str = "") -> str:
    """The name under which a member, or one of an open set's tags, is written."""
    if cell.is_spread:
        return entry_titles(cells_of(cell.field.record)[0], 0)[0]
    name = cell.columns[0]
    return f"{name}_{tag}" if tag and name[-1:].isalnum() else name + tag


def row_messages(layout: Layout, direction: str | None) -> list[Record]:
    """The records that a row can be. With no direction, the default one's come first."""
    order = [None, direction] if direction else [None, *layout.directions]
    rows = [r for r in layout.records if r.use == "message" and "starts" not in r.json]
    return [record for wanted in order for record in rows if record.direction == wanted]


def type_slot(record: Record) -> int:
    """The slot of the discriminator, or -1."""
    names = [member.field.name for member in record.members]
    discriminator = record.layout.encoding.discriminator
    return names.index(discriminator) if discriminator in names else -1


def type_in(form: Form, row: list[str], column: int) -> object:
    """What the row's discriminator says, which may be no type that the spec lists."""
    cell = form.cells[type_slot(form.record)]
    try:
        if column >= len(row) or not row[column]:
            raise BadCell("missing-field", "a message type is required")
        kind = cell.read(row[column], NumberStyle())
        if isinstance(kind, str) and len(kind) > (cell.field.size or len(kind)):
            raise BadCell("malformed", f"expected a message type, got {kind[:40]!r}")
    except BadCell as error:
        rule, cause = error.args
        raise DecodeError(
            Violation(rule, f"in {form.place(column)}: {cause}", cell.field.name)
        ) from None
    return kind
