"""From a message to its cells."""

from __future__ import annotations

from typing import Any

from ..core.errors import Violation, shown, unwritable
from ..core.layout import Layout, Record
from ..core.limits import MAX_MESSAGE_BYTES
from .cells import Cell, cells_of, is_kept_whole
from .dialect import dialect_of
from .forms import column_of
from .numbers import BadCell, NumberStyle
from .remarks import read_remark
from .spread import written_entries


def _written(cell: Cell, value: Any, record: Record) -> str:
    try:
        return cell.write(value)
    except BadCell as error:
        rule, cause = error.args
        raise unwritable(record.name, Violation(rule, cause, cell.field.name)) from None


def _spread_out(cell: Cell, entries: Any, record: Record) -> list[tuple[str, str]]:
    try:
        return list(written_entries(cell, entries))
    except BadCell as error:
        rule, cause = error.args
        raise unwritable(record.name, Violation(rule, cause, cell.field.name)) from None


def remark_line(record: Record, message: object) -> str:
    """The line of a message that has a `starts`."""
    line: str = record.json["starts"]
    for cell in cells_of(record):
        value = cell.member.get(message)
        line += value if isinstance(value, str) else _written(cell, value, record)
    if "\n" in line or "\r" in line or not _reads_back(line, record, message):
        text = f"{shown(line)} would be read back as something else"
        raise unwritable(record.name, Violation("bad-text", text))
    return line


def _reads_back(line: str, record: Record, message: object) -> bool:
    """It compares values, since the message may be of a subclass."""
    read = read_remark(record.layout, line)
    return type(read) is record.cls and all(
        member.get(read) == member.get(message) for member in record.members
    )


def row_line(layout: Layout, row: list[str], name: str | None) -> bytes:
    line = dialect_of(layout).join(row)
    try:
        data = line.encode()
    except UnicodeEncodeError:
        raise unwritable(
            name, Violation("bad-text", "it has text that is not Unicode")
        ) from None
    if len(data) > MAX_MESSAGE_BYTES or line.count("\n") >= 100:
        raise unwritable(
            name, Violation("limit", "the row is too long to be read back")
        )
    if not any(row) or read_remark(layout, line):
        raise unwritable(
            name, Violation("bad-text", f"{shown(line)} would not be read as a row")
        )
    return data


def cells_by_column(record: Record, message: object) -> dict[str, str]:
    pairs = []
    for cell in cells_of(record):
        value = cell.member.get(message)
        if cell.is_spread:
            pairs += _spread_out(cell, value, record)
            continue
        if not cell.holds_tags:
            pairs.append((column_of(cell), _written(cell, value, record)))
            continue
        names, values = cells_of(cell.field.record)
        for tag in value or ():
            column = column_of(cell, _written(names, names.member.get(tag), record))
            pairs.append((column, _written(values, values.member.get(tag), record)))
    for column, text in dict(getattr(message, "extra", None) or {}).items():
        if not all(
            isinstance(each, str) and is_kept_whole(each) for each in (column, text)
        ):
            fault = Violation(
                "bad-text", "expected text with no blanks around it", "extra"
            )
            raise unwritable(record.name, fault)
        pairs.append((column, text))
    cells: dict[str, str] = {}
    for column, text in pairs:
        if column in cells:
            raise unwritable(
                record.name, Violation("repeated-field", "it is given twice", column)
            )
        cells[column] = text
    return cells


def cells_in_order(record: Record, message: object) -> list[str]:
    """The cells of the shortest form that has a place for every value, and every cell read."""
    cells = cells_of(record)
    values = [cell.member.get(message) for cell in cells]
    spelling: dict[int, str] = getattr(message, "_spelling", {})
    given = {
        *spelling,
        *(slot for slot, value in enumerate(values) if value is not None),
    }
    slots = next(form for form in record.json["forms"] if given.issubset(form))
    kept = {
        slot: text
        for slot, text in spelling.items()
        if _spells(cells[slot], text, values[slot])
    }
    row = [
        kept[slot] if slot in kept else _written(cells[slot], values[slot], record)
        for slot in slots
        if not cells[slot].is_spread
    ]
    if cells[-1].is_spread:
        row += [text for _, text in _spread_out(cells[-1], values[-1], record)]
    return row


def _spells(cell: Cell, text: str, value: Any) -> bool:
    """Whether the text that was read can be written again. A spreadsheet's marks are not kept."""
    if not text:
        return value is None
    if "," in text or (
        value is not None and cell.field.kind not in ("decimal", "bool")
    ):
        return False
    return bool(cell.read(text, NumberStyle()) == value)
