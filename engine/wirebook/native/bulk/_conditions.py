"""Binds a condition's names to slots, as the runtime's `Scope` looks them up."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from functools import partial, reduce
from typing import Any, TypeAlias

from wirebook.runtime.core.expressions import Expression
from wirebook.runtime.core.layout import Field, Record
from wirebook.runtime.core.scopes import Scope

from ._sinks import FORMS, LEVELS, Term

# The records in which a name is sought, outermost first, each with the level that holds its values
# and whether it is loose.
_Chain: TypeAlias = Sequence[tuple[Record, int, bool]]

UNSURE = Term("value", value=...)
_MAX_OPERANDS = 500  # since they are nested, and evaluated by recursion


def term_of(condition: Expression, records: Sequence[Record], *, is_loose: bool = False) -> Term:
    """`records` are the message's, and then those of the entries down to the one in hand.

    In a loose entry, as in a search, what is absent, an empty group too, is sought further
    out. There, `["any", group, x]` holds if `x` does in one of the group's entries.
    """
    if not isinstance(condition, list | tuple):  # the first release numbers its Python functions
        return UNSURE
    chain = [(record, level, is_loose) for level, record in enumerate(records)]
    return _Binder(len(records)).term(condition, chain)


def wire_limits(field: Field) -> tuple[int, int]:
    """Of the integers that the field can hold, or of the sizes of its text or bytes."""
    if field.kind not in ("text", "bytes"):
        return field.integer_range
    room = field.prefix.integer_range[1] if field.prefix else field.size
    return (field.size or 0) if field.kind == "bytes" else 0, 2**63 if room is None else room


class _Binder:
    def __init__(self, levels: int) -> None:
        self._levels = levels

    def term(self, expression: Expression, chain: _Chain) -> Term:
        form, *operands = expression
        if form in ("value", "decimal"):
            return Term("value", value=operands[0] if form == "value" else Decimal(operands[0]))
        if form in ("path", "present"):
            return self._path(operands, chain, chain, form == "present")
        if form == "any" and self._levels < LEVELS:
            (record, level, _), slot = chain[-1], _slot_named(chain[-1][0], operands[0])
            assert slot is not None
            inside = self._inside(chain, record.members[slot].field, is_loose=True)
            group, test = Term("field", level=level, slot=slot), self.term(operands[1], inside)
            return Term("find", group, test, Term("value", value=True), level=inside[-1][1])
        if form == "in":
            tests = [["==", operands[0], option] for option in operands[1:]]
            return self.term(["or", ["value", False], *tests], chain)
        if form not in FORMS[FORMS.index("not") :] or len(operands) > _MAX_OPERANDS:
            return UNSURE
        terms = [self.term(operand, chain) for operand in operands]
        return reduce(partial(Term, form), terms) if form in ("and", "or") else Term(form, *terms)

    def _path(self, steps: list[Any], chain: _Chain, origin: _Chain, asks_presence: bool) -> Term:
        """`origin` is where the whole path starts, and where a key's value is worked out."""
        if not steps:  # it ends at an entry
            return Term("value", value=asks_presence or None)
        (name, *choice), *rest = steps
        nowhere = False if asks_presence else None
        while chain and (slot := _slot_named(chain[-1][0], name)) is None:
            chain = chain[:-1]
        if not chain:
            return Term("value", value=nowhere)
        assert slot is not None
        record, level, is_loose = chain[-1]
        if is_loose and any(_slot_named(outer, name) is not None for outer, *_ in chain[:-1]):
            return UNSURE
        field, presence = record.members[slot][:2]
        if presence == "constant":
            constant = Scope(record, None)[name]
            value = constant.exists if asks_presence else constant.value
            return UNSURE if choice or rest else Term("value", value=value)
        low, high = (min(max(limit, -(2**63)), 2**63 - 1) for limit in wire_limits(field))
        at = partial(Term, level=level, slot=slot, low=low, high=high)
        is_count = field.kind == "group" and not (choice or rest or asks_presence)
        if is_count and is_loose and len(chain) > 1:
            spare = self._inside(chain, field)[-1][1]
            first = Term("entry", at("field"), inner=at("field"), level=spare, low=1)
            return first if spare < LEVELS else UNSURE
        if not choice and not rest:
            return at("present" if asks_presence else "field")
        if not choice and field.has_flags and len(rest) == len(rest[0]) == 1:
            masks = [mask for mask, known in field.code_names.items() if known == rest[0][0]]
            flag = at("flag", value=masks[0]) if len(masks) == 1 and masks[0] < 2**63 else UNSURE
            return Term("not", Term("not", flag)) if asks_presence else flag
        if not choice or field.kind != "group" or self._levels >= LEVELS:
            return UNSURE
        inside = self._inside(chain, field)
        inner = self._path(rest, inside, origin, asks_presence)
        entry = partial(Term, inner=inner, value=nowhere, level=inside[-1][1])
        if len(choice) == 1:
            return entry("entry", at("field"), low=min(max(choice[0], 0), 2**62))
        key = self._path([[choice[0]]], inside, origin, False)
        return entry("find", at("field"), Term("==", key, self.term(choice[1], origin)))

    def _inside(self, chain: _Chain, group: Field, *, is_loose: bool = False) -> _Chain:
        self._levels += 1
        return [*chain, (group.record, self._levels - 1, is_loose)]


def _slot_named(record: Record, name: str) -> int | None:
    """A counter's name stands for its group."""
    fields = list(enumerate(member.field for member in record.members))
    own = [slot for slot, field in fields if field.name == name]
    counted = [slot for slot, field in fields if field.counter and field.counter.name == name]
    return max(own or counted, default=None)
