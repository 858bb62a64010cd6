"""Turns a member's `when` into a test of earlier fields' wire values."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

from ._flatten import Slot
from ._stages import Test
from ._values import TRUTH, misfit, unpadded
from .expressions import (
    Between,
    Binary,
    CodeName,
    Exists,
    Expression,
    In,
    Literal,
    Path,
    Unary,
)
from .findings import suggestion
from .model import Field, FieldRef, Kind

# Gives a field's name in the test and its slot, or None once it has reported a fault.
Finder: TypeAlias = Callable[[str], tuple[str, Slot] | None]

_FORMS = "compare an earlier field with constants, as in kind == 'A', size > 0 or flags.Last"
_ORDERINGS = ("<", "<=", ">", ">=")


class Untestable(Exception):
    """Says why, unless that has been reported."""


def presence_test(condition: Expression, find: Finder) -> Test:
    match condition:
        case Binary("and" | "or" as operator, left, right):
            return [operator, presence_test(left, find), presence_test(right, find)]
        case Unary("!", operand):
            return ["not", presence_test(operand, find)]
        case Between(value, low, high):
            bounds = Binary("and", Binary(">=", value, low), Binary("<=", value, high))
            return presence_test(bounds, find)
        case Exists(Path((_,)) as path):
            return ["exists", _field(path, find)[0]]
        case In(Path((_,)) as path, options):
            name, field = _field(path, find)
            return ["in", name, *(_constant(option, field) for option in options)]
        case Binary(operator, Path((_,)) as path, other) if operator in ("==", "!=", *_ORDERINGS):
            name, field = _field(path, find)
            if operator in _ORDERINGS and field.type.kind is not Kind.INT:
                raise Untestable(f"{field.name} is not an integer, so use ==, != or in")
            return [operator, name, _constant(other, field)]
        case Path((_, flag)):
            name, field = _field(condition, find)
            if not (field.code_set and field.code_set.flags):
                raise Untestable(f"{field.name} has no flags")
            return ["flag", name, _constant(CodeName(flag.name), field)]
        case Path((_,)):
            name, field = _field(condition, find)
            if field.type.kind is Kind.BOOL:
                return ["==", name, ["value", True]]
    raise Untestable(_FORMS)


def _field(path: Path, find: Finder) -> tuple[Test, Field]:
    if path.root or any(step.index is not None or step.key for step in path.steps):
        raise Untestable(_FORMS)
    found = find(path.steps[0].name)
    if found is None:
        raise Untestable
    name, slot = found
    assert isinstance(slot.member, FieldRef)
    value = slot.member.field.type
    if value.kind in (Kind.DECIMAL, Kind.BYTES) or value.scale or value.clock:
        raise Untestable(f"{name} must be a plain integer, text or a bool")
    return ["path", [name]], slot.member.field


def _constant(expression: Expression, field: Field) -> Test:
    value = field.type
    match expression:
        case CodeName(name):
            codes = {c.name: c.value for c in (field.code_set.codes if field.code_set else ())}
            if name not in codes:
                raise Untestable(f"{field.name} has no code {name!r}{suggestion(name, codes)}")
            text = codes[name]
        case Literal(bool(truth)):
            text = str(truth).lower()
        case Literal(constant):
            text = unpadded(str(constant), value)
        case Unary("-", Literal(constant)):
            text = f"-{constant}"
        case _:
            raise Untestable(_FORMS)
    if reason := misfit(text, value):
        raise Untestable(f"{field.name}: {reason}")
    if value.kind is Kind.TEXT:
        return ["value", text]
    return ["value", TRUTH[text] if value.kind is Kind.BOOL else int(text)]
