"""Checks the names and types in an expression, and turns code names into constants.

Names are looked up in a chain of scopes, innermost first; a scope is `flatten(members)`. A part
that is at fault, or is state that we know nothing of, has the type UNKNOWN, which fits anything,
so that one mistake gives one finding.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from enum import StrEnum
from typing import TypeAlias

from ._flatten import Slot, flatten
from ._score import ARITHMETIC, LOOSE_DIVISION, unparse
from ._values import TRUTH, misfit, unpadded
from .expressions import (
    Assignment,
    Between,
    Binary,
    CodeName,
    Exists,
    Expression,
    First,
    In,
    Joined,
    Literal,
    Path,
    PathStep,
    SideOf,
    Unary,
    When,
)
from .findings import Finding, Location, suggestion
from .model import UNRESOLVED, Field, GroupRef, Kind, Syntax, ValueType

__all__ = ["Bound", "Scopes", "Type", "bind", "code_value", "lookup", "type_of"]

Scopes: TypeAlias = Sequence[Sequence[Slot]]

TIME_SYNTAXES = frozenset(Syntax) - {Syntax.MONTH_YEAR, Syntax.TENOR, Syntax.CHAR}
# Stands for an expression whose fault has been reported.
UNPARSED = CodeName("")


class Type(StrEnum):
    """What an expression gives. The values read well in a sentence."""

    INTEGER = "an integer"
    DECIMAL = "a decimal"
    TEXT = "text"
    BOOL = "a boolean"
    BYTES = "bytes"
    SIDE = "a side"
    UNKNOWN = "unknown"


NUMBERS = (Type.INTEGER, Type.DECIMAL)
KEY = (*NUMBERS, Type.TEXT)  # a strike price tells options apart
_LITERAL_TYPES = {bool: Type.BOOL, int: Type.INTEGER, Decimal: Type.DECIMAL, str: Type.TEXT}


@dataclass(frozen=True, slots=True)
class Bound:
    """A checked expression. `field` is set if it is just a field's value."""

    expression: Expression
    type: Type
    field: Field | None = None
    findings: tuple[Finding, ...] = ()


def bind(
    expression: Expression,
    scopes: Scopes,
    location: Location,
    *,
    variables: Mapping[str, Type] | None = None,
    expect: Sequence[Type] = (),
    padded: bool = False,
    outside: Mapping[str, Sequence[Slot]] | None = None,
    reads_digits: bool = False,
) -> Bound:
    """Checks `expression`, which must have one of the types in `expect`, if any are given.

    `variables` lists the `$names` that exist; without it, `$` and `out.` paths go unchecked. The
    findings are errors, under the rules `unknown-name`, `unknown-code` and `expression-type`.
    `padded` says that decoding strips text of its padding, so constants lose theirs too.
    `outside` has what is under the roots `header` and `file`. Only a book mapping gives it.
    With `reads_digits`, text is read as a number where one is expected.
    """
    binder = _Binder(scopes, location, variables, padded, outside, reads_digits)
    bound = binder.typed(expression, *expect) if expect else binder.bind(expression)
    return replace(bound, findings=tuple(binder.findings))


def lookup(name: str, scopes: Scopes) -> Slot | None:
    """The innermost slot of that name."""
    return next((slot for scope in scopes for slot in scope if slot.name == name), None)


def type_of(value: ValueType) -> Type:
    """What a field of this type gives: fixed point is a decimal, and a time is an integer."""
    if value == UNRESOLVED:
        return Type.UNKNOWN
    if value.kind is Kind.TEXT and value.syntax in TIME_SYNTAXES:
        return Type.INTEGER
    if value.kind is Kind.INT:
        return Type.DECIMAL if value.scale and not value.clock else Type.INTEGER
    return Type[value.kind.name]


def code_value(text: str, value: ValueType) -> bool | int | Decimal | str | None:
    """A wire value, as spelt in a spec, as an expression sees it. None if it does not fit."""
    if value.kind is not Kind.TEXT and misfit(text, value):
        return None
    if value.kind is Kind.BOOL:
        return TRUTH[text]
    if value.kind is Kind.INT:
        if value.clock:
            return int(text) * value.clock.unit
        return Decimal(f"{text}E{-value.scale}") if value.scale else int(text)
    return Decimal(text) if value.kind is Kind.DECIMAL else text


class _Binder:
    def __init__(
        self,
        scopes: Scopes,
        location: Location,
        variables: Mapping[str, Type] | None,
        padded: bool = False,
        outside: Mapping[str, Sequence[Slot]] | None = None,
        reads_digits: bool = False,
    ) -> None:
        self.outside = outside
        self.reads_digits = reads_digits
        self.padded = padded
        self.scopes = scopes
        self.location = location
        self.variables = variables
        self.findings: list[Finding] = []

    def fault(self, expression: Expression, text: str, rule: str = "expression-type") -> Bound:
        self.findings.append(Finding(rule, "error", text, self.location))
        return Bound(expression, Type.UNKNOWN)

    def needs_mapping(self, expression: Expression) -> None:
        if self.outside is None:
            self.fault(
                expression, f"{unparse(expression)} can be worked out only in a book mapping"
            )

    def typed(self, expression: Expression, *wanted: Type) -> Bound:
        if isinstance(expression, First) and {Type.TEXT, Type.INTEGER} <= {*wanted}:
            bound = self.first(expression, names=True)
        else:
            bound = self.bind(expression)
        if bound.type is Type.UNKNOWN or bound.type in wanted:
            return bound
        if self.reads_digits and bound.type is Type.TEXT and Type.INTEGER in wanted:
            return _as_number(bound)
        expected = "a number" if wanted == NUMBERS else " or ".join(wanted)
        if isinstance(expression, Binary) and expression.operator == "/" and Type.INTEGER in wanted:
            expected += "; div in place of / drops the fraction"
        return self.fault(expression, f"{unparse(expression)} is {bound.type}; expected {expected}")

    def bind(self, expression: Expression) -> Bound:
        match expression:
            case Literal(constant):
                return Bound(expression, _LITERAL_TYPES[type(constant)])
            case CodeName(""):
                return Bound(UNPARSED, Type.UNKNOWN)
            case CodeName(name):
                text = f"^{name} must be compared with a field that has codes"
                return self.fault(expression, text, "unknown-code")
            case Path():
                return self.path(expression)
            case Exists(path):
                found = self.path(path).expression
                return Bound(Exists(found if isinstance(found, Path) else path), Type.BOOL)
            case Unary(operator, operand):
                inner = self.typed(operand, *((Type.BOOL,) if operator == "!" else NUMBERS))
                return Bound(Unary(operator, inner.expression), inner.type)
            case Binary():
                return self.binary(expression)
            case In(value, options):
                subject = self.bind(value)
                bound = tuple(self.compared(subject, option, "==") for option in options)
                return Bound(In(subject.expression, bound), Type.BOOL)
            case Between(value, low, high):
                subject = self.bind(value)
                low, high = (self.compared(subject, limit, "<") for limit in (low, high))
                return Bound(Between(subject.expression, low, high), Type.BOOL)
            case Assignment(target, value):
                subject = self.path(target)
                assignment = Assignment(target, self.compared(subject, value, "=="))
                text = f"{unparse(expression)} assigns; to compare, write =="
                return self.fault(assignment, text)
            case First():
                return self.first(expression)
            case SideOf(bid, ask):
                bid, ask = (self.typed(test, Type.BOOL).expression for test in (bid, ask))
                return Bound(SideOf(bid, ask), Type.SIDE)
            case Joined(parts):
                return Bound(
                    Joined(tuple(self.typed(x, *KEY).expression for x in parts)), Type.TEXT
                )
            case When(condition, value):
                condition, inner = self.typed(condition, Type.BOOL).expression, self.bind(value)
                return Bound(When(condition, inner.expression), inner.type)

    def first(self, expression: First, names: bool = False) -> Bound:
        """With `names`, the options may mix text and numbers, since ids are compared as text."""
        options = [self.bind(option) for option in expression.options]
        if self.reads_digits and not names and any(option.type in NUMBERS for option in options):
            options = [_as_number(x) if x.type is Type.TEXT else x for x in options]
        types = {option.type for option in options}
        result = First(tuple(option.expression for option in options))
        if Type.UNKNOWN in types or not options:
            return Bound(result, Type.UNKNOWN)
        if types == set(NUMBERS):
            return Bound(result, Type.DECIMAL)
        if names and Type.TEXT in types and types <= {*KEY}:
            return Bound(result, Type.TEXT)
        if len(types) != 1:
            return self.fault(result, f"{unparse(expression)} mixes {' and '.join(sorted(types))}")
        return Bound(result, types.pop())

    def binary(self, expression: Binary) -> Bound:
        operator, left, right = expression.operator, expression.left, expression.right
        if operator in ("and", "or"):
            left, right = (self.typed(side, Type.BOOL).expression for side in (left, right))
            return Bound(Binary(operator, left, right), Type.BOOL)
        if operator in ARITHMETIC:
            return self.arithmetic(expression)
        if isinstance(left, CodeName | Literal) and not isinstance(right, CodeName | Literal):
            subject = self.bind(right)
            left, right = self.compared(subject, left, operator), subject.expression
        else:
            subject = self.bind(left)
            left, right = subject.expression, self.compared(subject, right, operator)
        return Bound(Binary(operator, left, right), Type.BOOL)

    def arithmetic(self, expression: Binary) -> Bound:
        operator, whole = expression.operator, (Type.INTEGER,)
        if operator in ("**", "div"):
            self.needs_mapping(expression)
        one = self.typed(expression.left, *(whole if operator == "div" else NUMBERS))
        other = self.typed(expression.right, *(whole if operator in ("**", "div") else NUMBERS))
        if operator in ("/", "%", "div", LOOSE_DIVISION) and expression.right == Literal(0):
            return self.fault(expression, f"{unparse(expression)} divides by zero")
        types = {one.type, other.type}
        if operator == LOOSE_DIVISION:
            operator = "/" if Type.DECIMAL in types else "div"
        elif operator == "/" and self.outside is not None:
            types.add(Type.DECIMAL)
        widest = next(each for each in (Type.UNKNOWN, Type.DECIMAL, Type.INTEGER) if each in types)
        return Bound(Binary(operator, one.expression, other.expression), widest)

    def compared(self, subject: Bound, other: Expression, operator: str) -> Expression:
        """`other`, bound for a comparison with `subject`."""
        if isinstance(other, CodeName):
            return self.code(subject, other)
        if isinstance(other, Literal) and subject.field:
            other = _in_kind_of(other, subject)
            if self.padded and isinstance(other.value, str):
                other = Literal(unpadded(other.value, subject.field.type))
        bound = self.bind(other)
        types = {subject.type, bound.type}
        ordered = operator not in ("==", "!=")
        fits = types <= set(NUMBERS) or types == {Type.TEXT} or (len(types) == 1 and not ordered)
        if not fits and Type.UNKNOWN not in types:
            self.fault(
                other,
                f"{unparse(subject.expression)} is {subject.type}, and cannot be "
                f"{'ordered against' if ordered else 'compared with'} {unparse(other)}, "
                f"which is {bound.type}",
            )
        return bound.expression

    def code(self, subject: Bound, code: CodeName) -> Expression:
        if subject.type is Type.UNKNOWN:
            return code
        if subject.field is None or subject.field.code_set is None:
            text = f"{unparse(subject.expression)} has no codes, so ^{code.name} means nothing"
            return self.fault(code, text, "unknown-code").expression
        codes = {each.name: each.value for each in subject.field.code_set.codes}
        if code.name not in codes:
            text = f"{unparse(subject.expression)} has no code {code.name!r}"
            return self.fault(code, text + suggestion(code.name, codes), "unknown-code").expression
        value = code_value(codes[code.name], subject.field.type)
        if value is None:
            text = f"the value of ^{code.name}, {codes[code.name]!r}, is not {subject.type}"
            return self.fault(code, text).expression
        return Literal(value)

    def path(self, path: Path) -> Bound:
        if path.root in ("$", "out"):
            return self.state(path)
        scopes = self.scopes[-1:] if path.root == "in" else self.scopes
        if path.root in ("header", "file"):
            if self.outside is None:
                return Bound(path, Type.UNKNOWN)
            scopes = [self.outside[path.root]]
        steps: list[PathStep] = []
        for position, step in enumerate(path.steps):
            slot = lookup(step.name, scopes)
            if slot is None:
                names = (each.name for scope in scopes for each in scope)
                within = f" in {steps[-1].name}" if steps else ""
                if path.root in ("header", "file"):
                    within = " in a header" if path.root == "header" else " in encoding.file_name"
                text = f"there is no field {step.name!r}{within}{suggestion(step.name, names)}"
                return self.fault(path, text, "unknown-name")
            rest = path.steps[position + 1 :]
            chosen = step.index is not None or step.key is not None or bool(step.at)
            if not isinstance(slot.member, GroupRef):
                if chosen:
                    return self.fault(path, f"{step.name} is not a group, and has no entries")
                return self.leaf(Path((*steps, step, *rest), path.root), slot.member.field, rest)
            if rest and not chosen:
                text = f"{unparse(path)} must choose an entry: {step.name}[1], or by [Field == ...]"
                return self.fault(path, text)
            scopes = [flatten(slot.member.group.members)]
            if step.key:
                key = _Binder(scopes, self.location, self.variables)
                subject = key.path(Path((PathStep(step.key[0]),)))
                self.findings += key.findings
                step = replace(step, key=(step.key[0], self.compared(subject, step.key[1], "==")))
            if step.at:
                self.needs_mapping(path)
                if len(step.at) > 1:
                    return self.fault(path, f"{unparse(path)}: an entry has one position")
                step = replace(step, at=(self.typed(step.at[0], Type.INTEGER).expression,))
            steps.append(step)
        whole_group = steps[-1] == PathStep(steps[-1].name)
        return Bound(Path(tuple(steps), path.root), Type.INTEGER if whole_group else Type.BOOL)

    def leaf(self, path: Path, field: Field, rest: Sequence[PathStep]) -> Bound:
        if not rest or field.type == UNRESOLVED:
            return Bound(path, type_of(field.type), field)
        if not (field.code_set and field.code_set.flags) or list(rest) != [PathStep(rest[0].name)]:
            return self.fault(path, f"{unparse(path)}: {field.name} has no parts", "unknown-name")
        flags = [code.name for code in field.code_set.codes]
        if rest[0].name not in flags:
            text = f"{field.name} has no flag {rest[0].name!r}{suggestion(rest[0].name, flags)}"
            return self.fault(path, text, "unknown-code")
        return Bound(path, Type.BOOL)

    def state(self, path: Path) -> Bound:
        if self.variables is None:
            return Bound(path, Type.UNKNOWN)
        name, keys = path.steps[0].name, path.steps[0].at
        if path == Path((PathStep(name, at=keys),), "$") and name in self.variables:
            keys = tuple(self.typed(key, *KEY).expression for key in keys)
            return Bound(Path((PathStep(name, at=keys),), "$"), self.variables[name])
        hint = suggestion("$" + name, ("$" + known for known in self.variables))
        return self.fault(path, f"nothing sets {unparse(path)}{hint}", "unknown-name")


def _as_number(text: Bound) -> Bound:
    """Only the data can say whether it is whole, so it gets the type that fits everywhere."""
    return Bound(Unary("+", text.expression), Type.INTEGER)


def _in_kind_of(literal: Literal, subject: Bound) -> Literal:
    """Specs write `OrdType == 3` for a character, and `Flag == 'Y'` for a boolean."""
    value = literal.value
    if subject.type is Type.TEXT and type(value) is int:
        return Literal(str(value))
    if subject.type is Type.BOOL and str(value) in TRUTH:
        return Literal(TRUTH[str(value)])
    coded = subject.field is not None and subject.field.code_set is not None
    if coded and subject.type is Type.INTEGER and isinstance(value, str):
        return Literal(int(value)) if re.fullmatch(r"-?[0-9]{1,40}", value) else literal
    return literal
