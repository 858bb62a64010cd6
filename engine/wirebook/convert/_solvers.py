"""Solves one argument's expression for the fields and variables in it.

A sum is filled from its coarsest term to its finest, which splits a time into a date, a time of day
and a fraction, or into a remembered second and an offset.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeAlias

from ._expressions import Expression, evaluate, is_constant
from ._fields import Number, TargetField, Unfit, ratio, shown

Term: TypeAlias = TargetField | str  # a field, or a variable's `$name`
Values: TypeAlias = dict[str, Any]
# Takes the argument's value, and adds to the values as meant and as on the wire. The result is
# true if it had to cut the value short.
Solver: TypeAlias = Callable[[Any, Values, Values], bool | None]


def linear(expression: Expression) -> tuple[Number, dict[Term, Number]] | None:
    """The expression as a constant and each term's factor. A remainder is taken to be zero."""
    form, *operands = expression
    if form == "field" and operands[0].constant:
        return operands[0].preset, {}
    if form in ("field", "variable"):
        return 0, {operands[0]: 1}
    if is_constant(expression):
        value = evaluate(expression, {})
        return None if value is None or isinstance(value, str) else (value, {})
    if form == "%":
        return 0, {}
    if form not in ("+", "-", "*", "/", "//"):
        return None
    left, right = linear(operands[0]), linear(operands[1])
    if left is None or right is None:
        return None
    if form in ("+", "-"):
        sign = 1 if form == "+" else -1
        terms = {t: left[1].get(t, 0) + sign * right[1].get(t, 0) for t in left[1] | right[1]}
        return left[0] + sign * right[0], {term: by for term, by in terms.items() if by}
    if form == "*" and not left[1]:
        left, right = right, left
    if right[1] or not right[0]:
        return None
    factor = right[0] if form == "*" else ratio(1, right[0])
    return left[0] * factor, {term: by * factor for term, by in left[1].items()}


def reach(factor: Number, step: Number) -> Number:
    """How far one step of a term moves the sum."""
    return max(factor, -factor) * step


class Solvers:
    """Compiles the solvers of one message, each of which may rely on those before it."""

    def __init__(self, variable_steps: Mapping[str, Number]) -> None:
        self._variable_steps = variable_steps  # of those that another message can set
        self.solved: list[Term] = []

    def compile(self, expression: Expression, *, may_cut: bool = False) -> Solver | None:
        form, *operands = expression
        if form == "first":
            return self._first(operands, may_cut)
        if form == "name":
            return self._named(operands)
        if is_constant(expression) or (form == "field" and not self.is_open(operands[0])):
            return Comparison(expression)
        if form == "field" and not may_cut:
            self.solved.append(operands[0])
            return Assignment(operands[0])
        found = linear(expression)
        return None if found is None else self._sum(*found, may_cut)

    def is_open(self, term: Term) -> bool:
        settable = term in self._variable_steps if isinstance(term, str) else not term.constant
        return settable and term not in self.solved

    def _first(self, choices: list[Expression], may_cut: bool) -> Solver | None:
        solve = next(filter(None, (self.compile(x, may_cut=may_cut) for x in choices)), None)
        first, last = choices[0], choices[-1]
        usual = last[1] if len(choices) == 2 and last[0] == "value" else None
        if solve and usual is not None and first[0] == "field" and first[1].optional:
            return lambda value, meant, wire: value != usual and solve(value, meant, wire)
        return solve

    def _named(self, operands: list[Expression]) -> Solver | None:
        solve = self.compile(operands[0])
        codes = {
            name[1]: code[1] for code, name in zip(operands[1::2], operands[2::2], strict=True)
        }
        if solve is None:
            return None
        return lambda value, meant, wire: solve(codes.get(value, value), meant, wire)

    def _sum(self, constant: Number, factors: dict[Term, Number], may_cut: bool) -> Solver:
        def step(term: Term) -> Number:
            return self._variable_steps[term] if isinstance(term, str) else term.step

        known = [(term, by) for term, by in factors.items() if not self.is_open(term)]
        unknown = [(term, by, step(term)) for term, by in factors.items() if self.is_open(term)]
        unknown.sort(key=lambda each: (-reach(each[1], each[2]), isinstance(each[0], TargetField)))
        self.solved += [term for term, _, _ in unknown]
        # A variable that is no coarser than the offset from it stays, while the offset fits.
        sizes = {reach(by, size) for _, by, size in unknown}
        may_stay = len(unknown) > 1 and len(sizes) == 1
        return Sum(constant, known, unknown, may_cut and bool(unknown), may_stay)


@dataclass(frozen=True, slots=True)
class Sum:
    """Each term comes with its factor, and one that is to be solved for also with its step."""

    constant: Number
    known: list[tuple[Term, Number]]
    unknown: list[tuple[Term, Number, Number]]
    may_cut: bool
    may_stay: bool

    def __call__(self, value: Any, meant: Values, wire: Values) -> bool:
        if isinstance(value, str):
            raise Unfit(f"{value!r} is not a number")
        if self.may_stay:
            with suppress(Unfit):
                return self._spread(value, meant, wire, stay=True)
        return self._spread(value, meant, wire, stay=False)

    def _spread(self, value: Any, meant: Values, wire: Values, *, stay: bool) -> bool:
        rest = value - self.constant
        for term, by in self.known:
            key = term if isinstance(term, str) else term.key
            if meant.get(key) is None:
                raise Unfit(f"{key} has no value yet")
            rest -= by * meant[key]
        for term, by, size in self.unknown:
            part = rest // (by * size) * size if size else ratio(rest, by)
            if isinstance(term, str):
                part = meant[term] = meant.get(term, part) if stay else part
            else:
                wire[term.key] = term.write(part)
                meant[term.key] = part
            rest -= by * part
        if rest and not self.may_cut:
            raise Unfit(f"it cannot hold {shown(value)} without rounding")
        return bool(rest)


@dataclass(frozen=True, slots=True)
class Assignment:
    field: TargetField

    def __call__(self, value: Any, meant: Values, wire: Values) -> None:
        wire[self.field.key] = self.field.write(value)
        meant[self.field.key] = value


@dataclass(frozen=True, slots=True)
class Comparison:
    """For a constant, or a field that an earlier argument has filled."""

    expression: Expression

    def __call__(self, value: Any, meant: Values, wire: Values) -> None:
        if (fixed := evaluate(self.expression, meant)) != value:
            raise Unfit(f"it can only say {shown(fixed)}, and not {shown(value)}")
