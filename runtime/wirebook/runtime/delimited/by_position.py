"""Tells which message a row is by its type and its number of cells. There is no header."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from ..core.errors import DecodeError, unreadable
from ..core.layout import Layout, Record
from ..core.limits import MAX_GROUP_ENTRIES
from .cells import cells_of
from .dialect import dialect_of
from .forms import SPREAD, Form, row_messages, type_in, type_slot
from .numbers import NumberStyle
from .spread import placed_entries


class PlacedColumns:
    """The forms of every message, shortest first.

    One that ends in a spread group is there without entries, and as wide as its latest row.
    """

    def __init__(self, layout: Layout, delimiter: str, direction: str | None) -> None:
        self.delimiter = delimiter
        self._layout = layout
        self._has_type = bool(layout.encoding.discriminator)
        self.style = NumberStyle(comma_is_free=delimiter != ",")
        self.forms = [
            Form(record, [slot for slot in slots if slot != _spread_slot(record)])
            for record in row_messages(layout, direction)
            for slots in record.json["forms"]
        ]
        self.forms.sort(key=lambda form: len(form.slots))
        self._widened: dict[int, Form] = {}  # by the id of the form without entries
        self.changes = 0  # to its shape
        self._by_type: dict[object, list[Form]] = {}
        for form in self.forms:
            self._by_type.setdefault(form.record.type, []).append(form)
        first = self.forms[0]
        self._type_column = (
            first.slots.index(type_slot(first.record)) if self._has_type else -1
        )

    def shape(self) -> tuple[object, ...]:
        return (
            self.delimiter,
            None,
            self._type_column,
            tuple(form.shape() for form in (*self.forms, *self._widened.values())),
        )

    def candidates(self, row: list[str]) -> list[Form]:
        kind = (
            type_in(self.forms[0], row, self._type_column) if self._has_type else None
        )
        return self._by_type.get(kind, [])

    def read(self, row: list[str], line: str) -> Any:
        forms = self.candidates(row)
        if not forms:
            dialect = dialect_of(self._layout)
            text = line if self.delimiter == dialect.delimiter else dialect.join(row)
            return self._layout.unknown_message(row[self._type_column], text.encode())
        # A spreadsheet pads every row to the widest, so empty cells at the end may not count.
        used = max((n + 1 for n, text in enumerate(row) if text), default=0)
        widest = (self._with_entries(form, used, len(row)) for form in forms)
        fitting = [form for form in widest if used <= len(form.slots) <= len(row)]
        whole = [
            form for form in fitting if all(column < used for column in form.needed)
        ]
        exact = [form for form in whole if len(form.slots) == len(row)]
        if not fitting:
            counts = " or ".join(map(_cell_count, forms))
            name = forms[0].record.name if self._has_type else None
            raise unreadable(
                "malformed", f"expected {counts} cells, got {len(row)}", name
            )
        return (exact or whole or fitting)[0].read(row, self.style)

    def _with_entries(self, form: Form, used: int, width: int) -> Form:
        """The form with as many whole entries as fit, if it has a spread group."""
        slot, start = _spread_slot(form.record), len(form.slots)
        if slot < 0:
            return form
        size = len(form.cells[slot].field.record.members)
        stop = start + min((width - start) // size, MAX_GROUP_ENTRIES) * size
        if stop <= start or stop < used:
            return form
        known = self._widened.get(id(form))
        if known is None or len(known.slots) != stop:
            slots = form.slots + [SPREAD] * (stop - start)
            spread = placed_entries(form.cells[slot], slot, start, stop)
            known = self._widened[id(form)] = Form(form.record, slots, spread=spread)
            self.changes += 1
        return known


def _spread_slot(record: Record) -> int:
    """That of the spread group, which is last, or -1."""
    cells = cells_of(record)
    return len(cells) - 1 if cells[-1].is_spread else -1


def _cell_count(form: Form) -> str:
    if _spread_slot(form.record) < 0:
        return str(len(form.slots))
    size = len(form.cells[-1].field.record.members)
    return f"{len(form.slots)} + {size}n" if form.slots else f"{size}n"


def placed_columns(
    layout: Layout, line: str, direction: str | None
) -> PlacedColumns | None:
    """The binding, if the line is a message under one of the delimiters."""
    for delimiter, row in dialect_of(layout).splittings(line):
        columns = PlacedColumns(layout, delimiter, direction)
        with suppress(DecodeError):
            if columns.candidates(row) and (
                len(row) > 1 or len(columns.forms[0].slots) <= 1
            ):
                if not layout.encoding.discriminator:
                    columns.read(row, line)
                return columns
    return None
