"""Tells which message a row is by its type and its number of cells. There is no header."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from ..core.errors import DecodeError, unreadable
from ..core.layout import Layout
from .dialect import dialect_of
from .forms import Form, row_messages, type_in, type_slot
from .numbers import NumberStyle


class PlacedColumns:
    """The forms of every message, shortest first."""

    def __init__(self, layout: Layout, delimiter: str, direction: str | None) -> None:
        self.delimiter = delimiter
        self._layout = layout
        self._has_type = bool(layout.encoding.discriminator)
        self.style = NumberStyle(comma_is_free=delimiter != ",")
        self.forms = [
            Form(record, slots)
            for record in row_messages(layout, direction)
            for slots in record.json["forms"]
        ]
        self.forms.sort(key=lambda form: len(form.slots))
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
            tuple(form.shape() for form in self.forms),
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
        fitting = [form for form in forms if used <= len(form.slots) <= len(row)]
        whole = [
            form for form in fitting if all(column < used for column in form.needed)
        ]
        exact = [form for form in whole if len(form.slots) == len(row)]
        if not fitting:
            counts = " or ".join(str(len(form.slots)) for form in forms)
            name = forms[0].record.name if self._has_type else None
            raise unreadable(
                "malformed", f"expected {counts} cells, got {len(row)}", name
            )
        return (exact or whole or fitting)[0].read(row, self.style)


def placed_columns(
    layout: Layout, line: str, direction: str | None
) -> PlacedColumns | None:
    """The binding, if the line is a message under one of the delimiters."""
    for delimiter, row in dialect_of(layout).splittings(line):
        columns = PlacedColumns(layout, delimiter, direction)
        with suppress(DecodeError):
            if columns.candidates(row) and (
                len(row) > 1 or len(columns.forms[0].slots) == 1
            ):
                if not layout.encoding.discriminator:
                    columns.read(row, line)
                return columns
    return None
