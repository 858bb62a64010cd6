"""Groups that are spread over a row, with a cell for each value of each entry."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from ..core.limits import MAX_GROUP_ENTRIES
from .cells import Cell, cells_of, folded
from .numbers import BadCell

_FIRST_NUMBER = re.compile(r"\{(\d+)\}")


class EntryColumn(NamedTuple):
    """A column that holds one value of an entry of the group in `slot`."""

    slot: int
    entry: int
    entry_slot: int
    column: int


def entry_titles(cell: Cell, entry: int) -> list[str]:
    """The names of a value's column. `bid_{00}` is `bid_00`, then `bid_01`."""
    return [
        _FIRST_NUMBER.sub(lambda m: str(int(m[1]) + entry).zfill(len(m[1])), name)
        for name in cell.columns or [cell.field.name + "_{0}"]
    ]


def named_entries(group: Cell, slot: int, keys: list[str]) -> Iterator[EntryColumn]:
    """The group's columns among a header's folded names, up to an entry that has none."""
    columns: dict[str, list[int]] = {}
    for column, key in enumerate(keys):
        columns.setdefault(key, []).append(column)
    for entry in range(MAX_GROUP_ENTRIES):
        found = [
            EntryColumn(slot, entry, entry_slot, column)
            for entry_slot, cell in enumerate(cells_of(group.field.record))
            for key in dict.fromkeys(map(folded, entry_titles(cell, entry)))
            for column in columns.get(key, ())
        ]
        if not found:
            return
        yield from found


def placed_entries(group: Cell, slot: int, start: int, stop: int) -> list[EntryColumn]:
    """The columns from `start` on, where there is no header."""
    size = len(group.field.record.members)
    return [
        EntryColumn(slot, *divmod(column - start, size), column)
        for column in range(start, stop)
    ]


def written_entries(group: Cell, entries: Any) -> Iterator[tuple[str, str]]:
    """Each value's column and cell. Raises BadCell if they would be read otherwise."""
    cells = cells_of(group.field.record)
    texts = [
        [cell.write(cell.member.get(entry)) for cell in cells]
        for entry in entries or ()
    ]
    if texts and not any(texts[-1]):
        raise BadCell("bad-text", "its last entry is empty, and would not be read back")
    for number, row in enumerate(texts):
        for cell, text in zip(cells, row, strict=True):
            yield entry_titles(cell, number)[0], text
