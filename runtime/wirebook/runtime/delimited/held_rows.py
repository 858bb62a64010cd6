"""Writes rows under a header. They are held back, so that it can name their tags too."""

from __future__ import annotations

from functools import cache, lru_cache
from typing import Any

from ..core.errors import DecodeError, Violation, unwritable
from ..core.layout import Layout, Record
from .by_header import NamedColumns
from .cells import cells_of, folded
from .dialect import OpenQuote, dialect_of
from .forms import column_of, row_messages
from .spread import entry_titles
from .writing import cells_by_column, row_line

_MAX_HELD_ROWS = 10_000


@cache
def _known_columns(layout: Layout) -> dict[str, str]:
    """The spec's columns and listed tags, by key."""
    names = []
    for record in row_messages(layout, None):
        for cell in cells_of(record):
            tags = (
                cell.field.record.members[0].field.code_names
                if cell.holds_tags
                else [""]
            )
            names += [column_of(cell, tag) for tag in tags]
            if cell.is_spread:  # its first entry
                inner = cells_of(cell.field.record)
                names += [entry_titles(each, 0)[0] for each in inner]
    return {column_key(layout, name): name for name in names}


@lru_cache(maxsize=4096)
def column_key(layout: Layout, column: str) -> str:
    """The same for every name and spelling of one column."""
    for record in row_messages(layout, None):
        for cell in cells_of(record):
            if not cell.holds_tags and folded(column) in map(folded, cell.columns):
                return folded(column_of(cell))
    return folded(column) or column


@lru_cache(maxsize=256)
def _reader(
    layout: Layout, direction: str | None, columns: tuple[str, ...]
) -> NamedColumns:
    """For a header of those columns, and then the rest that the spec knows."""
    header = _known_columns(layout) | {column_key(layout, c): c for c in columns}
    names = [*columns, *(name for name in header.values() if name not in columns)]
    reader = NamedColumns(layout, dialect_of(layout).delimiter, names, direction)
    reader.check()
    if len(header) != len(names):
        raise DecodeError(Violation("repeated-field", "two columns have one name"))
    return reader


class HeldRows:
    """Rows that wait for their header."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._dialect = dialect_of(layout)
        self._header = dict(_known_columns(layout))
        self._written: list[str] = []
        self._titles: tuple[str, ...] | None = None  # of `_written`
        self._waiting: list[dict[str, str]] = []

    @property
    def columns(self) -> tuple[str, ...] | None:
        return None if self._waiting else self._titles

    @property
    def is_due(self) -> bool:
        return len(self._waiting) >= _MAX_HELD_ROWS or len(self._written) == len(
            self._header
        )

    def add(self, message: Any, record: Record | None) -> None:
        """`record` is None for a message of an unknown type."""
        name = record.name if record else None
        try:
            if record is None:
                header, _, row = message.data.decode().partition("\n")
                split, delimiter = self._dialect.split, self._dialect.delimiter
                cells = dict(
                    zip(split(header, delimiter), split(row, delimiter), strict=True)
                )
            else:
                cells = cells_by_column(record, message)
                self._check_reading(record, cells)
        except (OpenQuote, DecodeError, UnicodeError) as error:
            raise unwritable(
                name,
                Violation("ambiguous-message", f"it could not be read back: {error}"),
            ) from None
        row_line(self._layout, list(cells.values()), name)
        filled = {}
        for column, text in cells.items():
            key = column_key(self._layout, column)
            if text:
                filled[key] = text
            if text or record:  # an entry's columns stay together
                self._header.setdefault(key, column)
        self._waiting.append(filled)

    def _check_reading(self, record: Record, cells: dict[str, str]) -> None:
        reader = _reader(self._layout, record.direction, tuple(cells))
        form = reader.choose(
            [*cells.values(), *[""] * (len(reader.header) - len(cells))]
        )
        if isinstance(form, str) or form.record is not record:
            raise DecodeError(
                Violation("ambiguous-message", "its cells are another message's")
            )

    def take(self) -> bytes:
        lines, join = [], self._dialect.join
        if len(self._written) != len(self._header):
            self._written = list(self._header)
            self._titles = tuple(self._header.values())
            lines.append(join(self._titles))
        lines += [
            join([cells.get(key, "") for key in self._written])
            for cells in self._waiting
        ]
        self._waiting = []
        return "".join(line + "\n" for line in lines).encode()
