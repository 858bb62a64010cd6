"""Binary records whose members follow each other, with fixed counts and trailing parts."""

from __future__ import annotations

from functools import cache
from typing import Any

from wirebook.runtime.core.layout import Record

from .._keys import is_plain
from .._sinks import Spelling, Stencils, StencilWriter, Writer
from .pieces import Given, Pieces, Target, expect

_VALUE = Spelling("binary")


def writer(target: Target) -> Writer:
    @cache
    def stencils(record: Record) -> Stencils | None:
        return target.stencils(record, plan) if is_plain(record, "stages", "nullable") else None

    def plan(record: Record, given: Given) -> Pieces:
        pieces = Pieces()
        for slot, count in _written(record, given):
            field = record.members[slot].field
            if field.kind != "group":
                expect(count < 0)
                pieces.hole(_VALUE, slot)
                continue
            if counter := field.counter:
                expect(count < 0 and counter.size and not counter.digits)
                little = (counter.byte_order or target.layout.encoding.byte_order) == "little"
                pieces.hole(Spelling("count", size=counter.size or 0, little=little), slot)
            pieces.hole(Spelling("entries", entries=stencils(field.record), size=count), slot)
        return pieces

    return StencilWriter(target.table, lambda number: stencils(target.layout.records[number]))


def _written(record: Record, given: Given) -> list[tuple[int, int]]:
    """The slots up to the last part that has a value, each with its fixed count or -1."""
    if "stages" not in record.json:
        return [(slot, -1) for slot in range(len(record.members))]
    slots = {member.field.name: slot for slot, member in enumerate(record.members)}
    written: list[tuple[int, int]] = []
    waiting: list[tuple[int, int]] = []
    for stage in record.json["stages"]:
        is_trailing = isinstance(stage, dict) and stage.keys() == {"trailing", "stages"}
        part = [_taken(each, slots) for each in (stage["stages"] if is_trailing else [stage])]
        waiting += part
        if not is_trailing or any(slot in given for slot, _ in part):
            written, waiting = written + waiting, []
    expect(len(written) + len(waiting) == len(record.members))
    return written


def _taken(stage: Any, slots: dict[str, int]) -> tuple[int, int]:
    if isinstance(stage, str):
        return slots[stage], -1
    expect(stage.keys() == {"take", "count"} and type(stage["count"]) is int)
    return slots[stage["take"]], stage["count"]
