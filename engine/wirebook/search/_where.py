"""Asks a condition of a message. A field of a group's entries is asked of each entry in turn."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import Any

from wirebook.runtime.core.expressions import Expression
from wirebook.runtime.core.scopes import Scope, Term
from wirebook.runtime.protocols import Field, Layout, Record


class Question:
    def __init__(self, layout: Layout, condition: Expression) -> None:
        self._layout, self._condition = layout, condition
        self._names = frozenset(_names_in(condition))
        self._groups = cache(self._groups_asked_about)

    def holds(self, message: object) -> bool:
        record = self._layout.record_of(message)
        return record is not None and self._holds(_LooseScope(record, message), self._names)

    def condition_of(self, record: Record, unmet: frozenset[str] | None = None) -> Expression:
        """`holds` as a tree, in which ["any", group, x] asks x of each entry."""
        unmet = (self._names if unmet is None else unmet).difference(record.by_name)
        groups = self._groups(record)
        own = [self._condition] * all(unmet.isdisjoint(names) for _, names in groups)
        inner = (["any", g.name, self.condition_of(g.record, unmet)] for g, _ in groups)
        return ["or", *own, *inner]

    def tags(self) -> set[int]:
        """Those that it looks for in `extra`."""
        known = self._layout.encoding.tag_names.items()
        tags = [*self._names, *(tag for tag, name in known if name in self._names)]
        return {int(tag) for tag in tags if tag.isdecimal()}

    def _holds(self, scope: Scope, unmet: frozenset[str]) -> bool:
        """`unmet` are the names that the records around this one lack."""
        unmet = unmet.difference(scope.record.by_name)
        groups = self._groups(scope.record)
        if all(unmet.isdisjoint(names) for _, names in groups) and scope.holds(self._condition):
            return True
        return any(
            self._holds(_LooseScope(group.record, entry, scope), unmet)
            for group, _ in groups
            for entry in getattr(scope.instance, group.attribute) or ()
        )

    def _groups_asked_about(self, record: Record) -> list[tuple[Field, set[str]]]:
        """Each with the condition's names that it has, at any depth. Any may have a custom tag."""
        found = []
        for group in (member.field for member in record.members if member.field.kind == "group"):
            names = set(self._names.intersection(group.record.by_name))
            names.update(*(inner for _, inner in self._groups(group.record)))
            if names or any(map(str.isdigit, self._names)):
                found.append((group, names))
        return found


class _LooseScope(Scope):
    """A number names a tag in `extra`, and what an entry has no value for is looked for outside."""

    def __getitem__(self, name: str) -> Term:
        term = super().__getitem__(name)
        if term.exists:
            return term
        extra: Any = getattr(self.instance, "extra", None)
        tags = self.record.layout.encoding.tag_names
        for tag, text in extra if isinstance(extra, list) else ():
            if name in (str(tag), tags.get(str(tag))):
                term = Term()
                term.exists, term.value = True, text
                return term
        return self.outer[name] if self.outer else term


def _names_in(tree: Any) -> Iterator[str]:
    if tree[0] in ("path", "present"):
        yield tree[1][0]
    else:
        for operand in tree[1:]:
            yield from _names_in(operand) if isinstance(operand, list) else ()
