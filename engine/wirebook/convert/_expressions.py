"""A mapping's expressions (see docs/layout-table.md), bound to the target's fields.

Values come from a dict, by a field's key or by `$name`. A group has at most one entry here.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from wirebook.runtime.core import expressions

from ._fields import TargetField

Expression: TypeAlias = tuple[Any, ...]

TRUE: Expression = ("value", True)
ABSENT: Expression = ("value", None)


def evaluate(expression: Expression, values: Mapping[str, Any]) -> Any:
    def look_up(leaf: Sequence[Any]) -> Any:
        if leaf[0] == "variable":
            return values.get(leaf[1])
        return values.get(leaf[1].key, leaf[1].preset)

    return expressions.evaluate(expression, look_up)


def parts(expression: Expression) -> Iterator[Expression]:
    """The expression, and all those within it."""
    yield expression
    if expression[0] not in ("value", "field", "variable"):
        for operand in expression[1:]:
            yield from parts(operand)


def fields_in(expression: Expression) -> list[TargetField]:
    return list(dict.fromkeys(part[1] for part in parts(expression) if part[0] == "field"))


def is_constant(expression: Expression) -> bool:
    return not any(part[0] in ("field", "variable") for part in parts(expression))
