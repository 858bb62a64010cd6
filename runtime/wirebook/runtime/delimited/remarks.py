"""Messages that are a whole line with a known start, such as a version or a comment."""

from __future__ import annotations

from functools import cache
from typing import Any

from ..core.errors import shown, unreadable
from ..core.layout import Layout, Record
from .dialect import dialect_of
from .forms import Form
from .numbers import NumberStyle


@cache
def _starts(layout: Layout) -> list[tuple[str, Record]]:
    """The longest start wins."""
    starts = ((r.json["starts"], r) for r in layout.records if "starts" in r.json)
    return sorted(starts, key=lambda pair: -len(pair[0]))


def read_remark(layout: Layout, line: str) -> Any:
    """The line's message, or None if it is no remark."""
    if not (starts := _starts(layout)):
        return None
    dialect, line = dialect_of(layout), line.strip()
    if line.startswith('"'):  # a spreadsheet has quoted it
        line = next(
            (row[0] for _, row in dialect.splittings(line) if not any(row[1:])), line
        )
    if (bare := line.rstrip("".join(dialect.delimiters))) in dialect.opening:
        line = bare
    for start, record in starts:
        if line.startswith(start):
            return _remark(record, line[len(start) :])
    return None


def _remark(record: Record, rest: str) -> Any:
    for delimiter in dialect_of(record.layout).delimiters:
        if rest.endswith(delimiter * 2):  # a spreadsheet pads every line to the widest
            rest = rest.rstrip(delimiter)
    field = record.members[0].field if record.members else None
    if field and field.kind == "text" and not record.guarded:
        return record.cls(**{field.attribute: rest})  # free text stays as it is written
    if rest and not field:
        raise unreadable("malformed", f"{shown(rest)} follows its end", record.name)
    return Form(record, [0] if field else []).read([rest.strip()], NumberStyle())
