"""Binds a header's columns to members, and tells which message a row is.

Names match in any case, with or without separators. Without a discriminator, a row is the message
that has a place for all its filled cells.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from difflib import get_close_matches
from typing import Any

from ..core.errors import DecodeError, shown, unreadable
from ..core.layout import Layout, Record
from .cells import Cell, cells_of, folded, tag_name
from .dialect import dialect_of
from .forms import (
    SPREAD,
    TAG,
    UNUSED,
    Form,
    column_of,
    row_messages,
    type_in,
    type_slot,
)
from .numbers import NumberStyle
from .spread import EntryColumn, entry_titles, named_entries


class NamedColumns:
    """One header. `named` counts its columns that are members', and `unknown` lists the strays."""

    def __init__(
        self, layout: Layout, delimiter: str, header: list[str], direction: str | None
    ) -> None:
        self.delimiter = delimiter
        self.header = header
        self.changes = 0  # to its shape
        self._layout = layout
        self._dialect = dialect_of(layout)
        self.style = NumberStyle(comma_is_free=delimiter != ",")
        self._keys = [folded(title) for title in header]
        titles = [
            title if title and title not in header[:n] else f"column {n + 1}"
            for n, title in enumerate(header)
        ]
        self.forms = [
            self._form(record, titles) for record in row_messages(layout, direction)
        ]
        named = {
            n
            for form in self.forms
            for n, slot in enumerate(form.slots)
            if slot != UNUSED
        }
        self.named = len(named)
        self._bind_tags(named)
        self._owners = [
            sum(
                1 << bit
                for bit, form in enumerate(self.forms)
                if form.slots[n] != UNUSED
            )
            for n in range(len(header))
        ]
        self.unknown = [
            title
            for title, own in zip(header, self._owners, strict=True)
            if title and not own
        ]
        self._type_column = -1
        if (
            layout.encoding.discriminator
            and type_slot(self.forms[0].record) in self.forms[0].slots
        ):
            self._type_column = self.forms[0].slots.index(
                type_slot(self.forms[0].record)
            )
        self._by_type: dict[object, Form] = {
            form.record.type: form for form in reversed(self.forms)
        }

    def _form(self, record: Record, titles: list[str]) -> Form:
        cells = [
            (slot, cell)
            for slot, cell in enumerate(cells_of(record))
            if not cell.holds_tags
        ]
        places = {folded(name): slot for slot, cell in cells for name in cell.columns}
        # Only the first column may go without a name, as a data frame's index does.
        slots = [
            places.get(key, UNUSED) if key or not column else UNUSED
            for column, key in enumerate(self._keys)
        ]
        spread = [
            each
            for slot, cell in cells
            if cell.is_spread
            for each in named_entries(cell, slot, self._keys)
            if slots[each.column] == UNUSED
        ]
        bound = {*slots, *(each.slot for each in spread)}
        partly_bound = {slot for slot, _ in _missing_entry_columns(record, spread)}
        for each in spread:
            slots[each.column] = SPREAD
        lacking = [
            slot
            for slot, cell in cells
            if slot in partly_bound
            or (slot not in bound and _needs_column(record, slot, cell))
        ]
        return Form(record, slots, titles, spread=spread, lacking=lacking)

    def _bind_tags(self, named: set[int]) -> None:
        """Gives each other column to the open sets whose prefix is the longest that it has."""
        sets = [
            (len(folded(prefix)), _after(prefix), form, slot, cell)
            for form in self.forms
            for slot, cell in enumerate(form.cells)
            if cell.holds_tags
            for prefix in cell.columns
        ]
        for column, title in enumerate(self.header):
            fits = [
                each
                for each in sets
                if column not in named and each[1].fullmatch(title)
            ]
            for length, pattern, form, slot, cell in fits:
                if (
                    length == max(each[0] for each in fits)
                    and form.slots[column] == UNUSED
                ):
                    form.slots[column] = TAG
                    form.tags.append(
                        (column, slot, tag_name(cell, pattern.sub(r"\1", title)))
                    )
        for form in self.forms:
            form.tags.sort(key=lambda tag: (tag[1], tag[2].casefold(), tag[2]))

    def check(self) -> None:
        """Raises DecodeError unless rows can be read by this header."""
        for form in self.forms:
            seen: dict[object, int] = {}
            members = [(n, slot) for n, slot in enumerate(form.slots) if slot >= 0]
            for column, key in (
                *members,
                *((n, (slot, name)) for n, slot, name in form.tags),
                *((each.column, each[:3]) for each in form.spread),
            ):
                if (first := seen.setdefault(key, column)) != column:
                    title = shown(self.header[first])
                    text = f"columns {first + 1} and {column + 1} are both {title}"
                    raise unreadable("repeated-field", text)
        self._check_entries()
        for form in self.forms:  # a default would hide a misspelt column
            for slot, cell in enumerate(form.cells):
                has_default = (
                    cell.member.presence == "required" and cell.member.value is not None
                )
                if (
                    has_default
                    and slot not in form.slots
                    and (hint := self._hint(column_of(cell)))
                ):
                    text = f"the header has no column {column_of(cell)}{hint}"
                    raise unreadable("missing-field", text, form.record.name)
        if all(form.lacking for form in self.forms):
            form = min(
                self.forms, key=lambda form: len(form.lacking) - len(form.needed)
            )
            names = [column_of(form.cells[slot]) for slot in form.lacking]
            text = f"the header has no column {', '.join(names)}{''.join(map(self._hint, names))}"
            raise unreadable("missing-field", text, form.record.name)

    def _check_entries(self) -> None:
        """Some message that has entries in the header has a column for all that they need."""
        forms = [form for form in self.forms if form.spread]
        missing = [list(_missing_entry_columns(f.record, f.spread)) for f in forms]
        if forms and all(missing):
            form, [(_, name), *_] = min(
                zip(forms, missing, strict=True), key=lambda pair: len(pair[1])
            )
            text = f"the header has no column {name}{self._hint(name)}"
            raise unreadable("missing-field", text, form.record.name)

    def _hint(self, name: str) -> str:
        strays = {folded(title): title for title in self.unknown}
        close = get_close_matches(folded(name), strays, n=1, cutoff=0.8)
        return "".join(f"; is {shown(strays[key])} meant for {name}?" for key in close)

    def may_be_row(self, line: str) -> bool:
        """Whether a line above the header is too like data to pass for a title."""
        widths = [
            len(row)
            for mark, row in self._dialect.splittings(line)
            if mark == self.delimiter
        ]
        return not self._dialect.is_prose(line) and widths == [len(self.header)]

    def shape(self) -> tuple[object, ...]:
        forms = tuple(form.shape() for form in self.forms)
        return self.delimiter, self.header[0], self._type_column, forms

    def read(self, row: list[str], line: str) -> Any:
        if len(row) != len(self.header):
            text = (
                f"expected {len(self.header)} cells, as in the header, got {len(row)}"
            )
            raise unreadable("malformed", text)
        form = self.choose(row)
        if isinstance(form, str):
            lines = map(self._dialect.join, (self.header, row))
            return self._layout.unknown_message(form, "\n".join(lines).encode())
        return form.read(row, self.style)

    def choose(self, row: list[str]) -> Form | str:
        """The row's form, or else a name for its unknown type."""
        if self._layout.encoding.discriminator:
            kind = type_in(self.forms[0], row, self._type_column)
            return self._by_type.get(kind) or str(kind)
        filled = [n for n, text in enumerate(row) if text and self._owners[n]]
        fitting = self._fitting(filled)
        # Some writers put false, not nothing, in the flags of other messages.
        if not fitting:
            unset = [
                n
                for n in filled
                if any(form.is_false(n, row[n]) for form in self.forms)
            ]
            fitting = self._fitting([n for n in filled if n not in unset])
            for column in unset:
                if len(fitting) == 1 and fitting[0].slots[column] == UNUSED:
                    row[column] = ""
        if len(fitting) == 1:
            return fitting[0]
        whole = [f for f in fitting if not f.lacking and all(row[n] for n in f.needed)]
        if len(whole) == 1:
            return whole[0]
        strays = [n for n, text in enumerate(row) if text and not self._owners[n]]
        if strays and len(fitting) == len(self.forms) and not whole:
            return self.forms[0].titles[strays[0]]
        raise self._undecided(whole or fitting, filled)

    def _fitting(self, filled: list[int]) -> list[Form]:
        owners = -1
        for column in filled:
            owners &= self._owners[column]
        return [form for bit, form in enumerate(self.forms) if owners >> bit & 1]

    def _undecided(self, fitting: list[Form], filled: list[int]) -> DecodeError:
        if fitting:
            names = " or ".join(
                form.record.name + _lack(form, filled) for form in fitting
            )
            return unreadable(
                "ambiguous-message",
                f"its filled cells do not tell whether it is {names}",
            )
        last = next(
            n
            for count, n in enumerate(filled)
            if not self._fitting(filled[: count + 1])
        )
        rival = next(
            (n for n in filled if not self._owners[n] & self._owners[last]), filled[0]
        )
        places = f"{self.forms[0].place(rival)}, and {self.forms[0].place(last)},"
        return unreadable(
            "ambiguous-message", f"{places} are both filled, and no message has both"
        )


def _lack(form: Form, filled: list[int]) -> str:
    slots = [*form.lacking, *(form.slots[n] for n in form.needed if n not in filled)]
    return f" (which needs {column_of(form.cells[slots[0]])})" if slots else ""


def _after(prefix: str) -> re.Pattern[str]:
    """Matches a column of an open set, and captures the tag's name."""
    letters = r"[\W_]*".join(map(re.escape, filter(str.isalnum, prefix)))
    return re.compile(
        rf"\A[\W_]*{letters}[\W_]+(.+)" if letters else r"\A(.+)",
        re.IGNORECASE | re.DOTALL,
    )


def named_columns(
    layout: Layout, line: str, direction: str | None
) -> NamedColumns | None:
    """The binding, if the line is a header. One that names too little may belong to any format."""
    known = {
        folded(name)
        for record in row_messages(layout, direction)
        for cell in cells_of(record)
        if not cell.holds_tags
        for name in ([column_of(cell)] if cell.is_spread else cell.columns)
        if name
    }
    widest = max((len(r.members) for r in row_messages(layout, direction)), default=1)
    counted = [
        (len(known & set(map(folded, row))), mark, row)
        for mark, row in dialect_of(layout).splittings(line)
    ]
    count, delimiter, row = max(counted, key=lambda each: each[0], default=(0, "", []))
    if count < min(2, len(known), widest) or not count:
        return None
    columns = NamedColumns(layout, delimiter, row, direction)
    columns.check()
    return columns


def _needs_column(record: Record, slot: int, cell: Cell) -> bool:
    is_required = (cell.member.presence, cell.member.value) == ("required", None)
    return is_required or slot == type_slot(record)


def _missing_entry_columns(
    record: Record, spread: list[EntryColumn]
) -> Iterator[tuple[int, str]]:
    """Of entries that have some column: the group's slot, and the name of one it needs."""
    bound = {each[:3] for each in spread}
    for slot, entry in dict.fromkeys(each[:2] for each in spread):
        for entry_slot, cell in enumerate(cells_of(record.members[slot].field.record)):
            if cell.needed and (slot, entry, entry_slot) not in bound:
                yield slot, entry_titles(cell, entry)[0]
