"""Restates a plan's solvers in whole numbers, for a native stencil to run."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from math import lcm
from typing import Any

from ._fields import NO_SPAN, Number, TargetField
from ._plan import Plan
from ._solvers import Assignment, Comparison, Solver, Sum, linear
from ._tap import Cell, Equation, Term


class _NoStencil(Exception):
    pass


def restated(plan: Plan) -> tuple[tuple[Equation, ...], tuple[Cell, ...]] | None:
    """None if solving the plan takes more than sums and assignments."""
    summed: set[TargetField] = set()
    try:
        cells = {
            field: Cell(
                field.key, plan.route.record.slots(field), field.write, field.step, *field.span
            )
            for field in plan.solved
        }
        equations = tuple(_equation(*solver, cells, summed) for solver in plan.solvers)
    except (_NoStencil, OverflowError):
        return None
    return equations, tuple(cells.values())


def common_span(fields: list[TargetField]) -> tuple[int, int]:
    """Whole numbers that fit all the fields as they are."""
    spans = [field.span if field.step == 1 else NO_SPAN for field in fields] or [NO_SPAN]
    return max(low for low, _ in spans), min(high for _, high in spans)


def _equation(
    argument: str,
    solver: Solver,
    stand_in: Callable[[], Any] | None,
    cells: dict[TargetField, Cell],
    summed: set[TargetField],
) -> Equation:
    """`summed` collects the fields whose steps a later sum may count."""
    if stand_in and argument == "trade":  # a serial number cannot be drawn and then put back
        raise _NoStencil
    if isinstance(solver, Assignment):
        per, times = Fraction(solver.field.step or 1).as_integer_ratio()
        return Equation(argument, stand_in, times, per, cells[solver.field])
    if isinstance(solver, Comparison) and (found := linear(solver.expression)):
        solver = Sum(found[0], list(found[1].items()), [], may_cut=False, may_stay=False)
    if not isinstance(solver, Sum) or not isinstance(solver.constant, int | Fraction):
        raise _NoStencil

    terms: list[tuple[Cell | None, str | None, Number, Number, bool]] = []
    for term, by in solver.known:
        if isinstance(term, str):
            terms.append((None, term, by, 0, False))
        elif term in summed:
            terms.append((cells[term], None, by * term.step, 0, False))
        else:
            raise _NoStencil
    for term, by, step in solver.unknown:
        if isinstance(term, str):
            terms.append((None, term, by, by * step, not solver.may_stay))
        else:
            terms.append((cells[term], None, by * (step or 1), by * step, True))
            if step:
                summed.add(term)
    numbers = [solver.constant, *(number for term in terms for number in term[2:4])]
    times = lcm(*(number.denominator for number in numbers))
    whole = tuple(
        Term(cell, variable, int(factor * times), int(stride * times), is_open)
        for cell, variable, factor, stride, is_open in terms
    )
    constant = int(solver.constant * times)
    return Equation(argument, stand_in, times, 1, None, constant, whole, solver.may_cut)
