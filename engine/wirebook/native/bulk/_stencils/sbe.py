"""SBE, in the schema's newest version. Floats and decimals with an exponent are left to Python."""

from __future__ import annotations

from functools import cache

from wirebook.runtime.core.layout import Field, Record
from wirebook.runtime.sbe import values
from wirebook.runtime.sbe.blocks import Header, block_of, dimensions_of, has_null

from .._patterns import automaton
from .._sinks import Spelling, Stencils, StencilWriter, Writer
from .pieces import Given, Pieces, Target, expect

_VALUE = Spelling("binary")


def writer(target: Target) -> Writer:
    planner = _Planner(target)
    return StencilWriter(target.table, lambda n: planner.stencils(target.layout.records[n]))


class _Planner:
    def __init__(self, target: Target) -> None:
        self._encoding = encoding = target.layout.encoding
        self._header = Header(encoding.json["header"], encoding.byte_order)
        newest: int = encoding.json["schema_version"]
        self._version = self._header.constants.get("version", newest)
        self._target = target
        self._made: dict[Record, Stencils | None] = {}

    def stencils(self, record: Record) -> Stencils | None:
        if record not in self._made:
            self._made[record] = self._target.stencils(record, self._plan)
        return self._made[record]

    def _numbers(self, header: Header, record: Record) -> dict[str, int]:
        block = block_of(record)
        return {"blockLength": block.length, **block.counts(self._version), **header.constants}

    def _plan(self, record: Record, given: Given) -> Pieces:
        block, pieces, at, header = block_of(record), Pieces(), 0, b""
        slots = {member.field: slot for slot, member in enumerate(record.members)}
        expect(len(slots) == len(record.members))
        expect(all(p.since <= self._version for p in (*block.fields, *block.groups, *block.data)))
        if record.use == "message":
            numbers = self._numbers(self._header, record) | {
                "templateId": int(record.type or 0),
                "schemaId": self._encoding.json["schema_id"],
                "version": self._version,
            }
            header = _written(self._header, numbers)
        blank = header + bytes(block.length)
        for part in sorted(block.fields, key=lambda part: part.offset):
            field, start = part.field, len(header) + part.offset  # a header may have fields too
            expect(at <= start and part.end <= block.length)
            pieces.add(blank[at:start])
            at = start + part.size
            if slots[field] in given:
                pieces.hole(self._in_block(field), slots[field])
            else:
                expect(has_null(field))
                pieces.add(values.to_bytes(field, None))
        pieces.add(blank[at:])
        for field, *_ in block.groups:
            self._add_group(pieces, field, slots[field])
        for field, *_ in block.data:
            expect(field.prefix and field.prefix.byte_order in (None, self._encoding.byte_order))
            expect(field.size is None and field.null is None and not field.byte_order)
            pieces.hole(_VALUE, slots[field])
        return pieces

    def _in_block(self, field: Field) -> Spelling:
        if field.kind == "group":  # an array of numbers
            return Spelling(
                "entries", entries=self.stencils(field.record), size=field.max_entries or 0
            )
        expect(field.size and not (field.digits or field.prefix or "exponent" in field.json))
        if field.kind != "text":
            expect(field.kind == "int" or (field.kind == "bytes" and field.null is None))
            return _VALUE
        expect(field.pad == "\0" and field.align == "left")
        return _padded_text(None if field.null is None else values.to_bytes(field, None))

    def _add_group(self, pieces: Pieces, field: Field, slot: int) -> None:
        header = dimensions_of(field)
        raw = _written(header, self._numbers(header, field.record) | {"numInGroup": 0})
        expect("numInGroup" in header.places)
        place, little = header.places["numInGroup"], header.order == "little"
        pieces.add(raw[: place.start])
        pieces.hole(Spelling("count", size=place.stop - place.start, little=little), slot)
        pieces.add(raw[place.stop :])
        pieces.hole(Spelling("entries", entries=self.stencils(field.record)), slot)


def _written(header: Header, numbers: dict[str, int]) -> bytes:
    expect(all(numbers[n] < 256 ** (at.stop - at.start) for n, at in header.places.items()))
    return bytes(header.write(numbers))


@cache
def _padded_text(null: bytes | None) -> Spelling:
    """It may hold no NUL, and may not come to the bytes that mean absent."""
    absent = None if null is None else null.rstrip(b"\0")

    def judge(text: str) -> bool:
        return "\0" not in text and text.encode("utf-8", "surrogateescape") != absent

    pattern = {None: r"[^\0]*", b"": r"[^\0]+"}.get(absent)
    return Spelling("binary", automaton=automaton(pattern) if pattern else None, judge=judge)
