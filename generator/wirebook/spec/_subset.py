"""Cuts a spec down to some of its messages, and what those need."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from ._score import walk
from ._walk import all_fields, all_members
from .expressions import Path
from .findings import FindingLog, Location, SpecError
from .mapping import MessageMapping, Remember, all_steps, expressions_of
from .model import ComponentRef, GroupRef, Spec


def subset(spec: Spec, message_names: Iterable[str]) -> Spec:
    """`spec` with only these messages, given by name or by type, and what they use.

    A preamble stays, and so does a message that sets a value which their book steps read.
    """
    names = _with_prerequisites(spec, _chosen(spec, message_names))
    messages = tuple(
        replace(each, acknowledged_by=tuple(a for a in each.acknowledged_by if a.message in names))
        for each in spec.messages
        if each.name in names
    )
    members = list(all_members(messages))
    used = list(all_fields(messages))
    lengths = {field.length_id for field in used} - {None}
    keys = {(field.name, field.scenario) for field in used}
    fields = tuple(f for f in spec.fields if (f.name, f.scenario) in keys or f.id in lengths)
    coded = [field.code_set for field in (*used, *fields)]
    coded += [rule.code_set for member in members for rule in member.rules]
    code_sets = {(each.name, each.scenario): each for each in coded if each}
    components = {
        (m.component.name, m.component.scenario) for m in members if isinstance(m, ComponentRef)
    }
    groups = {(m.group.name, m.group.scenario) for m in members if isinstance(m, GroupRef)}
    types = {field.type_name for field in (*used, *fields)}
    types |= {code_set.type_name for code_set in code_sets.values()}
    types |= {field.union.name for field in fields if field.union}
    while bases := {d.base for d in spec.datatypes if d.name in types and d.base} - types:
        types |= bases
    book = spec.book
    if book:
        kept = tuple(each for each in book.messages if each.message in names)
        book = replace(book, messages=kept) if any(each.steps for each in kept) else None
    return replace(
        spec,
        messages=messages,
        fields=fields,
        datatypes=tuple(each for each in spec.datatypes if each.name in types),
        code_sets=tuple(each for each in spec.code_sets if (each.name, each.scenario) in code_sets),
        components=tuple(c for c in spec.components if (c.name, c.scenario) in components),
        groups=tuple(each for each in spec.groups if (each.name, each.scenario) in groups),
        book=book,
        partial=spec.partial or len(messages) < len(spec.messages),
    )


def _chosen(spec: Spec, wanted: Iterable[str]) -> set[str]:
    known = dict.fromkeys(message.name for message in spec.messages)
    report = FindingLog()
    names: set[str] = set()
    for name in [wanted] if isinstance(wanted, str) else wanted:
        found = {name} & known.keys() or {each.name for each in spec.messages if each.type == name}
        if not found:
            report.unknown("message", name, known, Location(next(iter(spec.sources), spec.name)))
        names |= found
    if report.findings:
        raise SpecError(report.findings)
    return names


def _with_prerequisites(spec: Spec, names: set[str]) -> set[str]:
    if spec.encoding:
        names |= {*spec.encoding.preamble, *filter(None, [spec.encoding.first])}
    names |= {message.name for message in spec.messages if message.starts}
    mappings = spec.book.messages if spec.book else ()
    while True:
        read = {name for each in mappings if each.message in names for name in _variables(each)}
        setters = {
            each.message
            for each in mappings
            for step in all_steps(each.steps)
            if isinstance(step, Remember) and step.name in read
        }
        if setters <= names:
            return names
        names |= setters


def _variables(mapping: MessageMapping) -> Iterator[str]:
    for expression in expressions_of(mapping):
        for part in walk(expression):
            if isinstance(part, Path) and part.root == "$":
                yield part.steps[0].name
