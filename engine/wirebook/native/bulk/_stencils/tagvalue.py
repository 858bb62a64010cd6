"""FIX tag=value, where nothing would make Python read the message back to be sure of it."""

from __future__ import annotations

from functools import cache, lru_cache

from wirebook.runtime.core.layout import Record
from wirebook.runtime.fix.spelling import spelled, to_bytes
from wirebook.runtime.fix.tags import ANY_TYPE, TaggedMember, TaggedRecord, dictionary_of, tagged
from wirebook.runtime.tagvalue.frames import patterns_of

from .._patterns import automaton
from .._sinks import Spelling, Stencils, StencilWriter, Writer
from .pieces import Given, Pieces, Target, expect, expect_spelt

_PLAIN = Spelling("text", words=(b"N", b"Y"))
_COUNT = Spelling("count")


def _is_one_value(text: str) -> bool:
    return bool(text) and not ("\x01" in text or "\r" in text or "\n" in text)


_TEXT = Spelling("text", automaton=automaton("[ -~]+"), judge=_is_one_value)


def writer(target: Target) -> Writer:
    dictionary = dictionary_of(target.layout)

    @cache
    def stencils(record: Record) -> Stencils | None:
        return target.stencils(record, plan)

    @lru_cache(64)
    def is_begin_string(text: str) -> bool:
        begins = patterns_of(dictionary).begin.fullmatch(b"8=" + to_bytes(text))
        return bool(begins) and _is_one_value(text)

    @lru_cache(256)
    def is_other_type(text: str) -> bool:
        return (text == ANY_TYPE or text not in dictionary.routes) and _is_one_value(text)

    judged = {dictionary.type_tag: Spelling("text", judge=is_other_type)}
    if dictionary.framed:
        judged[8] = Spelling("text", judge=is_begin_string)

    def plan(record: Record, given: Given) -> Pieces:
        pieces = Pieces()
        for member in _written(tagged(record), given):
            pieces.add(b"%d=" % member.tag)
            if member.is_group:
                entries = stencils(member.field.record)
                pieces.hole(_COUNT, member.position)
                pieces.add(b"\x01")
                pieces.hole(Spelling("entries", entries=entries), member.position)
                continue
            if member.is_constant:
                pieces.add(to_bytes(spelled(member.value)))
            else:
                is_text = member.field.kind == "text"
                expect_spelt(member.field)
                expect(is_text or member.tag not in judged)
                pieces.hole(judged.get(member.tag, _TEXT if is_text else _PLAIN), member.position)
            pieces.add(b"\x01")
        return pieces

    records = target.layout.records
    return StencilWriter(target.table, lambda n: stencils(records[n]), is_sealed=dictionary.framed)


def _written(record: TaggedRecord, given: Given) -> list[TaggedMember]:
    """In order. No tag may be one that the group in front of it would take for its own."""
    dictionary, is_entry = record.dictionary, record.untagged.use == "entry"
    members = [record.members[slot] for slot in given]
    members += record.constants({member.attribute: None for member in members})
    members.sort(key=lambda member: member.position)
    expect(record.is_plain and members)
    expect(members[0].position == 0 or not (is_entry or dictionary.framed))
    expect(dictionary.framing_tags.isdisjoint(member.tag for member in members))
    following = [*members[1:], members[0] if is_entry else None]
    for member, after in zip(members, following, strict=True):
        expect(not (member.is_group and after and after.tag in member.inner_tags))
    return members
