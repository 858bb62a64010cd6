"""Evaluates expressions, exactly. A comparison with an absent value is false.

An expression is a sequence that starts with its form, as in `["<", x, y]`. The caller
evaluates the forms that are not known here, such as those that name a field.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any, TypeAlias

from .numbers import parse_decimal

Expression: TypeAlias = Sequence[Any]

_COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def _number(value: Any) -> Any:
    number = parse_decimal(value) if isinstance(value, str) else value
    return Fraction(number) if isinstance(number, Decimal) else number


def compare(symbol: str, left: Any, right: Any) -> bool:
    if left is None or right is None:
        return False
    if isinstance(left, bool) and right in ("Y", "N"):
        right = right == "Y"
    elif isinstance(left, str) != isinstance(right, str):  # as in `OrdType == 3`
        left, right = _number(left), _number(right)
        if left is None or right is None:
            return symbol == "!="
    try:
        return bool(_COMPARISONS[symbol](left, right))
    except TypeError:
        return False


def _exact_quotient(left: Any, right: Any) -> Any:
    whole, rest = divmod(left, right)
    return Fraction(left, right) if rest else whole


def _quotient(left: Any, right: Any) -> Any:
    """Dividing integers rounds toward zero."""
    quotient = Fraction(left, right)
    are_integers = isinstance(left, int) and isinstance(right, int)
    return int(quotient) if are_integers else quotient


_ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _exact_quotient,
    "//": _quotient,
    "%": lambda left, right: left - int(Fraction(left, right)) * right,
}


def _calculate(symbol: str, left: Any, right: Any) -> Any:
    if type(left) is not int or type(right) is not int:
        left, right = _number(left), _number(right)
        if not all(isinstance(side, int | Fraction) for side in (left, right)):
            return None
    try:
        return _ARITHMETIC[symbol](left, right)
    except ZeroDivisionError:
        return None


def _code_name(value: Any, *pairs: Any) -> Any:
    return dict(zip(pairs[::2], pairs[1::2], strict=True)).get(value, value)


_OPERATIONS: dict[str, Callable[..., Any]] = {
    **{symbol: partial(compare, symbol) for symbol in _COMPARISONS},
    **{symbol: partial(_calculate, symbol) for symbol in _ARITHMETIC},
    "absent": lambda: None,
    "between": lambda x, low, high: compare(">=", x, low) and compare("<=", x, high),
    "exists": lambda x: x is not None,
    "first": lambda *options: next((x for x in options if x is not None), None),
    "flag": lambda x, mask: isinstance(x, int) and bool(x & mask),
    "if": lambda test, then, otherwise: then if test else otherwise,
    "in": lambda x, *options: any(compare("==", x, option) for option in options),
    "name": _code_name,
    "not": operator.not_,
    "side": lambda bid, ask: "bid" if bid else "ask" if ask else None,
}


def evaluate(expression: Expression, look_up: Callable[[Expression], Any]) -> Any:
    form = expression[0]
    if form == "value":
        return expression[1]
    if operation := _OPERATIONS.get(form):
        return operation(*[evaluate(operand, look_up) for operand in expression[1:]])
    if form in ("and", "or"):
        operands = (evaluate(operand, look_up) for operand in expression[1:])
        return all(operands) if form == "and" else any(operands)
    return Decimal(expression[1]) if form == "decimal" else look_up(expression)
