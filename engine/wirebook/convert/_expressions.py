"""A mapping's expressions (see docs/layout-table.md), bound to slots and evaluated forwards.

Values come from a dict, by a slot's key or by `$name`. A group has at most one entry here.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeAlias

from ._slots import Slot, ratio

Expression: TypeAlias = tuple[Any, ...]

TRUE: Expression = ("value", True)
ABSENT: Expression = ("value", None)


def _truncated(x: Any, y: Any) -> Any:
    return int(ratio(x, y)) if isinstance(x, int) and isinstance(y, int) else ratio(x, y)


_ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": ratio,
    "//": _truncated,
    "%": lambda x, y: x - y * int(ratio(x, y)),
}
_TESTS: dict[str, Callable[..., Any]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "in": lambda x, *choices: x in choices,
    "between": lambda x, low, high: low <= x <= high,
    "flag": lambda x, mask: bool(x & mask),
}
_OTHERS: dict[str, Callable[..., Any]] = {
    "not": operator.not_,
    "and": lambda x, y: bool(x and y),
    "or": lambda x, y: bool(x or y),
    "exists": lambda x: x is not None,
    "first": lambda *values: next((value for value in values if value is not None), None),
    "side": lambda bid, ask: "bid" if bid else "ask" if ask else None,
    "if": lambda test, then, otherwise: then if test else otherwise,
    "name": lambda x, *pairs: dict(zip(pairs[::2], pairs[1::2], strict=True)).get(x, x),
}


def evaluate(expression: Expression, values: Mapping[str, Any]) -> Any:
    form = expression[0]
    if form == "value":
        return expression[1]
    if form == "field":
        return values.get(expression[1].key, expression[1].preset)
    if form == "variable":
        return values.get(expression[1])
    operands = [evaluate(operand, values) for operand in expression[1:]]
    if form in _OTHERS:
        return _OTHERS[form](*operands)
    nothing = False if form in _TESTS else None
    if any(operand is None for operand in operands):
        return nothing
    try:
        return (_TESTS.get(form) or _ARITHMETIC[form])(*operands)
    except (TypeError, ZeroDivisionError):
        return nothing


def parts(expression: Expression) -> Iterator[Expression]:
    """The expression, and all those within it."""
    yield expression
    if expression[0] not in ("value", "field", "variable"):
        for operand in expression[1:]:
            yield from parts(operand)


def slots_in(expression: Expression) -> list[Slot]:
    return list(dict.fromkeys(part[1] for part in parts(expression) if part[0] == "field"))


def is_constant(expression: Expression) -> bool:
    return not any(part[0] in ("field", "variable") for part in parts(expression))
