"""JSON Lines. Where no type vouches for a line, the native scanner must find its record again."""

from __future__ import annotations

import json
from functools import cache
from typing import Any, NamedTuple

from wirebook.runtime.core.layout import Record
from wirebook.runtime.jsonl.exact_json import dump
from wirebook.runtime.jsonl.writing import arranged, with_start

from .._patterns import automaton
from .._sinks import Spelling, Stencils, StencilWriter, Writer
from .pieces import Given, Pieces, Target, Unplanned, expect, expect_spelt

_VALUE = Spelling("json", words=(b"false", b"true"))


class _Hole(NamedTuple):
    before: str
    spelling: Spelling
    slot: int
    after: str


def writer(target: Target) -> Writer | None:
    layout = target.layout
    by_keys = layout.encoding.json.get("by_keys")
    if by_keys and layout.directions:
        return None

    @cache
    def stencils(record: Record) -> Stencils | None:
        return None if "starts" in record.json else target.stencils(record, plan)

    def hole(record: Record, slot: int) -> _Hole:
        field, start = record.members[slot].field, record.json["value_starts"][slot]
        if field.kind == "group":
            entries = Spelling("entries", entries=stencils(field.record), between=b", ")
            return _Hole("[", entries, slot, "]")
        expect_spelt(field)
        if start is None and field.kind != "text":
            return _Hole("", _VALUE, slot, "")
        return _Hole(json.dumps(start or "")[:-1], _VALUE, slot, '"')

    def plan(record: Record, given: Given) -> Pieces:
        pieces = Pieces()
        in_prefix = _add_prefix(pieces, record, given) if record.use == "message" else set()
        values: list[Any] = [None] * len(record.members)
        for slot, member in enumerate(record.members):
            if member.presence == "constant":
                values[slot] = with_start(record.json["value_starts"][slot], member.value)
            elif slot in given:
                values[slot] = hole(record, slot)
        filled = _add_value(pieces, arranged(record, values, {}))
        expect(filled | in_prefix == given.keys())
        return pieces

    read_as = (layout.direction_number(None),) if by_keys else None
    return StencilWriter(target.table, lambda n: stencils(layout.records[n]), read_as=read_as)


def _add_value(pieces: Pieces, value: Any) -> set[int]:
    """As `dump` would write it. Gives the slots of its holes."""
    if isinstance(value, _Hole):
        pieces.add(value.before.encode())
        pieces.hole(value.spelling, value.slot)
        pieces.add(value.after.encode())
        return {value.slot}
    if not isinstance(value, dict | list):
        pieces.add(dump(value).encode())
        return set()
    slots, is_object = set(), isinstance(value, dict)
    pieces.add(b"{" if is_object else b"[")
    for number, item in enumerate(value):
        pieces.add(b", " if number else b"")
        if is_object:
            pieces.add(f"{json.dumps(str(item))}: ".encode())
        slots |= _add_value(pieces, value[item] if is_object else item)
    pieces.add(b"}" if is_object else b"]")
    return slots


def _add_prefix(pieces: Pieces, record: Record, given: Given) -> set[int]:
    """Only a whole number and a blank, which no earlier form can be taken for. Gives its slot."""
    encoding = record.layout.encoding.json
    names = encoding.get("prefix_fields", ())
    slots = {
        member.field.name: slot
        for slot, member in enumerate(record.members)
        if member.field.name in names and (slot in given or member.presence == "constant")
    }
    if not slots:
        return set()
    for form in encoding["prefixes"]:
        if {value["field"] for value in form["values"]} - {None} != slots.keys():
            expect(form["lead"][:1].isalpha())
        elif form["lead"][:1].isalpha():
            break
        else:
            value, *others = form["values"]
            expect(not (form["lead"] or others or value["decimals"]))
            expect((value["kind"], value["after"]) == ("int", " "))
            slot = slots[value["field"]]
            expect(slot in given and not record.members[slot].field.also)
            pieces.hole(Spelling("text", automaton=automaton("[0-9]+")), slot)
            pieces.add(b" ")
            return {slot}
    raise Unplanned
