"""Rows of delimited text, by position or under the header that Python has written."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache, partial
from typing import Any, NamedTuple

from wirebook.runtime.core.layout import Record
from wirebook.runtime.delimited.cells import Cell, cells_of
from wirebook.runtime.delimited.dialect import dialect_of
from wirebook.runtime.delimited.forms import column_of, row_messages, type_slot
from wirebook.runtime.delimited.held_rows import column_key
from wirebook.runtime.delimited.numbers import BadCell
from wirebook.runtime.delimited.spread import entry_titles

from .._patterns import automaton
from .._sinks import Spelling, Stencils, StencilWriter, Writer
from .pieces import Given, Pieces, Target, Unplanned, expect, expect_spelt, printable

_WITHOUT_EXPONENT = r"-?([1-9][0-9]{0,6}(\.[0-9]+)?|0(\.0{0,2}[1-9][0-9]*|\.0+)?)"


class _Place(NamedTuple):
    """A cell of the row. Its value is in the message, or in one of the inlined entries."""

    column: str
    cell: Cell
    slot: int
    scope: int
    is_given: bool


def writer(target: Target) -> Writer | None:
    dialect = dialect_of(target.layout)
    if len(dialect.delimiter.encode()) != 1 or (dialect.has_header and not target.columns):
        return None
    planner = _Planner(target)
    return StencilWriter(target.table, lambda n: planner.stencils(target.layout.records[n]))


class _Planner:
    def __init__(self, target: Target) -> None:
        self._target, self._layout = target, target.layout
        self._dialect = dialect_of(target.layout)
        self._spellings: dict[tuple[Cell, str], Spelling] = {}
        json, records = target.layout.encoding.json, target.layout.records
        starts = [json["comment"] or "", *(record.json.get("starts", "") for record in records)]
        # With one of these, a cell may need more than quotes, or its row may pass for a remark.
        self._special = {*'"\r\n', *(json["terminator"] or ""), *(s[0] for s in starts if s)}

    def stencils(self, record: Record) -> Stencils | None:
        if "starts" in record.json or self._dialect.delimiter in self._special:
            return None
        cells = enumerate(cells_of(record))
        inlined = {slot: c.holds_tags for slot, c in cells if c.holds_tags or c.is_spread}
        return self._target.stencils(record, self._row, inlined)

    def _row(self, record: Record, given: Given) -> Pieces:
        pieces = Pieces()
        row = self._by_header if self._dialect.has_header else self._by_position
        for number, place in enumerate(row(record, given)):
            pieces.add(self._dialect.delimiter.encode() if number else b"")
            if place and place.is_given:
                pieces.hole(self._spelling(place.cell, ""), place.slot, place.scope)
            elif place:
                pieces.add(self._dialect.join([self._fixed(place.cell)]).encode())
        return pieces

    def _by_position(self, record: Record, given: Given) -> list[_Place | None]:
        cells = cells_of(record)
        filled = {*given, *(n for n, c in enumerate(cells) if c.member.presence == "constant")}
        forms: list[list[int]] = record.json["forms"]
        form = next((form for form in forms if filled.issubset(form)), [])
        expect(form and not any(c.holds_tags for c in cells))
        expect(not any(cell.is_spread for cell in cells[:-1]))
        places = list(self._places(record, given))
        own = {place.slot: place for place in places if not place.scope}
        return [*(own[slot] for slot in form if slot in own), *(p for p in places if p.scope)]

    def _by_header(self, record: Record, given: Given) -> list[_Place | None]:
        """Which message a row is must follow from which of its cells are filled."""
        key = partial(column_key, self._layout)
        expect(type_slot(record) not in given)
        places = {key(place.column): place for place in self._places(record, given)}
        row = [places.pop(key(column), None) for column in self._target.columns or ()]
        expect(not places)
        return row

    def _places(self, record: Record, given: Given) -> Iterator[_Place]:
        scope = 0
        for slot, cell in enumerate(cells_of(record)):
            if not (cell.holds_tags or cell.is_spread):
                column = column_of(cell) if self._dialect.has_header else ""
                yield _Place(column, cell, slot, 0, slot in given)
                continue
            inner = cells_of(cell.field.record)
            expect(self._target.allows(cell.field.record) and not cell.field.counter)
            expect(all(each.field.kind != "group" for each in inner))
            for number, entry in enumerate(given.get(slot, ())):
                scope += 1
                if cell.holds_tags:
                    yield _Place(self._tag_column(cell, entry[0]), inner[1], 1, scope, 1 in entry)
                    continue
                for at, each in enumerate(inner):
                    yield _Place(entry_titles(each, number)[0], each, at, scope, at in entry)

    def _tag_column(self, tags: Cell, name: str) -> str:
        """It must not be a member's, or a false flag in it could change the row's message."""
        column = column_of(tags, name)
        cells = (c for record in row_messages(self._layout, None) for c in cells_of(record))
        taken = {column_key(self._layout, column_of(c)) for c in cells if not c.holds_tags}
        expect(column_key(self._layout, column) not in taken)
        return column

    def _fixed(self, cell: Cell) -> str:
        """The text of a constant, or of a value that is left out."""
        try:
            text = cell.write(cell.member.value if cell.member.presence == "constant" else None)
        except BadCell:
            raise Unplanned from None
        expect(self._special.isdisjoint(text))
        return text

    def _spelling(self, cell: Cell, marks: str) -> Spelling:
        """`marks` are those of the list that the value is in, which is quoted only as a whole."""
        if (cell, marks) not in self._spellings:
            quoted_for = -1 if marks else ord(self._dialect.delimiter)
            if cell.field.kind == "group":
                expect(not marks)
                spelling = self._list(cell, quoted_for)
            else:
                expect_spelt(cell.field)
                limits = _limits(cell, self._special | set(marks))
                spelling = Spelling("text", quoted_for=quoted_for, **limits)
            self._spellings[cell, marks] = spelling
        return self._spellings[cell, marks]

    def _list(self, group: Cell, quoted_for: int) -> Spelling:
        brackets, separator, between = (group.json[k] for k in ("brackets", "separator", "between"))
        marks = brackets + separator + between
        expect(marks and self._special.isdisjoint(marks))

        def plan(record: Record, given: Given) -> Pieces:
            pieces, cells = Pieces(brackets[:1].encode()), cells_of(record)
            filled = [n for n, cell in enumerate(cells) if n in given or self._fixed(cell)]
            for slot, cell in enumerate(cells[: max(filled, default=-1) + 1]):
                pieces.add(separator.encode() if slot else b"")
                if slot in given:
                    pieces.hole(self._spelling(cell, marks), slot)
                else:
                    pieces.add(self._fixed(cell).encode())
            pieces.add(brackets[1:].encode())
            return pieces

        entries = self._target.stencils(group.field.record, plan)
        return Spelling("entries", entries=entries, between=between.encode(), quoted_for=quoted_for)


def _limits(cell: Cell, banned: set[str]) -> dict[str, Any]:
    """What keeps a `Spelling` to the values that are read back as they were written."""
    field = cell.field

    def is_kept(value: Any) -> bool:
        text = (
            value if isinstance(value, str) else format(value, "d" if type(value) is int else "f")
        )
        try:
            return cell.write(value) == text and banned.isdisjoint(text)
        except BadCell:
            return False

    if field.kind == "bool":
        words = cell.write(False), cell.write(True)
        expect(all(word and banned.isdisjoint(word) for word in words))
        return {"words": tuple(word.encode() for word in words)}
    if field.kind == "text":
        if cell.words or field.syntax in ("date", "compact-time"):
            return {"judge": lru_cache(1024)(is_kept)}
        # A spreadsheet's 1E+12 and 12.0 are not taken as they are.
        doubted = banned | set("+." if cell.json.get("identifier") else "+")
        edge, inner = printable(doubted | {" "}), printable(doubted)
        return {"automaton": automaton(f"{edge}({inner}*{edge})?"), "judge": is_kept}
    expect(banned.isdisjoint("0123456789.-"))
    has_exponents = cell.json.get("exponents") and "decimal" in (field.kind, *field.also)
    if ("decimal" in field.also and (field.size or field.scale)) or (
        has_exponents and cell.sentinels
    ):
        return {"judge": is_kept}
    if has_exponents:
        return {"automaton": automaton(_WITHOUT_EXPONENT), "judge": is_kept}
    return {"judge": lambda value: value not in cell.sentinels} if cell.sentinels else {}
