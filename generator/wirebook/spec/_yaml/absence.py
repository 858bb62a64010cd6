"""Simplifies an expression, given that names which a message lacks are always absent."""

from __future__ import annotations

from collections.abc import Iterator

from .._binding import Scopes, bind, lookup
from .._score import ARITHMETIC, children, rebuilt
from ..expressions import (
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
    SideOf,
    Unary,
    When,
)
from ..findings import Location

TRUE, FALSE = Literal(True), Literal(False)
ABSENT = First(())  # the first of nothing


def field_names(expression: Expression) -> Iterator[str]:
    """The names that the expression looks up in its scopes."""
    inner = children(expression)
    if isinstance(expression, Path):
        inner = tuple(x for step in expression.steps for x in step.at)
        if expression.root in ("", "in", "this"):
            yield expression.steps[0].name
    for child in inner:
        yield from field_names(child)


def applicable(expression: Expression, scopes: Scopes) -> Expression | None:
    """The expression if all its fields are there; of a list, the options for which they are."""
    if isinstance(expression, First):
        return _first([applicable(option, scopes) for option in expression.options])
    return expression if all(lookup(name, scopes) for name in field_names(expression)) else None


def pruned(expression: Expression, scopes: Scopes) -> Expression | None:
    """What is left without missing fields and codes. None is a value that is never there."""
    match expression:
        case Path():
            if expression.root in ("", "in") and not lookup(expression.steps[0].name, scopes):
                return None  # binding would find so too, and then search for a name to suggest
            expression = rebuilt(expression, lambda part: pruned(part, scopes) or ABSENT)
            findings = bind(expression, scopes, Location()).findings
            return None if any(each.rule.startswith("unknown") for each in findings) else expression
        case Exists(path):
            found = pruned(path, scopes)
            return Exists(found) if isinstance(found, Path) else FALSE
        case Unary(operator, operand):
            inner = pruned(operand, scopes)
            if operator == "!" and (inner is None or _is(inner, FALSE)):
                return TRUE
            return inner and Unary(operator, inner)
        case Binary("and" | "or" as operator, left, right):
            left, right = (pruned(side, scopes) or FALSE for side in (left, right))
            if not (_is(left, FALSE) or _is(right, FALSE)):
                return Binary(operator, left, right)
            return FALSE if operator == "and" else (right if _is(left, FALSE) else left)
        case Binary(operator, left, right):
            one, other = pruned(left, scopes), pruned(right, scopes)
            if one is None or other is None:
                return None if operator in ARITHMETIC else FALSE
            for value, code in ((one, other), (other, one)):
                if _lacks_code(value, code, scopes):
                    return Exists(value) if operator == "!=" and isinstance(value, Path) else FALSE
            return Binary(operator, one, other)
        case In(value, options):
            subject = pruned(value, scopes)
            kept = [
                option
                for option in (pruned(each, scopes) for each in options)
                if subject and option and not _lacks_code(subject, option, scopes)
            ]
            return In(subject, tuple(kept)) if subject and kept else FALSE
        case Between():
            parts = [part for each in children(expression) if (part := pruned(each, scopes))]
            return Between(*parts) if len(parts) == 3 else FALSE
        case First(options):
            return _first([pruned(option, scopes) for option in options])
        case SideOf(bid, ask):
            bid, ask = (pruned(test, scopes) or FALSE for test in (bid, ask))
            return None if _is(bid, FALSE) and _is(ask, FALSE) else SideOf(bid, ask)
        case Joined():
            return rebuilt(expression, lambda part: pruned(part, scopes) or ABSENT)
        case When(condition, value):
            condition, inner = pruned(condition, scopes) or FALSE, pruned(value, scopes)
            return None if inner is None or _is(condition, FALSE) else When(condition, inner)
    return expression


def _is(expression: Expression, constant: Literal) -> bool:
    return isinstance(expression, Literal) and expression.value is constant.value


def _first(options: list[Expression | None]) -> Expression | None:
    kept = tuple(option for option in options if option)
    return First(kept) if len(kept) > 1 else next(iter(kept), None)


def _lacks_code(value: Expression, code: Expression, scopes: Scopes) -> bool:
    if not isinstance(code, CodeName):
        return False
    findings = bind(Binary("==", value, code), scopes, Location()).findings
    return any(finding.rule == "unknown-code" for finding in findings)
