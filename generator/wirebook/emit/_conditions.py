"""Compiles Score conditions into Python expressions over a `scope` (see `_score.py.j2`)."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal

from wirebook.spec import expressions as score
from wirebook.spec.model import Field, Group, ValueType

from ._naming import literal
from ._plan import Plan, RecordPlan, Value

_COMPARISONS = {"==", "!=", "<", "<=", ">", ">="}


class Unenforceable(Exception):
    """The condition needs more than one message, or names something unknown."""


@dataclass(frozen=True)
class Condition:
    text: str
    source: str


class Conditions:
    """The distinct conditions of a package, numbered as the layout table refers to them."""

    def __init__(self, plan: Plan) -> None:
        self.compiled: list[Condition] = []
        self._numbers: dict[str, int] = {}
        self._plan = plan
        # A rule in a group may name a field of any message that uses the group.
        self._anywhere = {a.slot.name: a for record in plan.records for a in record.attributes}
        groups = (record.source for record in plan.records if isinstance(record.source, Group))
        self._counters = {group.counter.name for group in groups if group.counter}

    def add(self, expression: score.Expression, text: str, record: RecordPlan) -> int:
        self._attributes = self._anywhere | {a.slot.name: a for a in record.attributes}
        source = self._source(expression)
        source = source[1:-1] if source.startswith("(") else source
        if source not in self._numbers:
            self._numbers[source] = len(self.compiled)
            self.compiled.append(Condition(text, source))
        return self._numbers[source]

    def _source(self, node: score.Expression, beside: score.Expression | None = None) -> str:
        match node:
            case score.Literal(value):
                return literal(value)
            case score.CodeName(name):
                return self._code(name, beside)
            case score.Path():
                return f"{self._path(node)}.value"
            case score.Exists(path):
                return f"{self._path(path)}.exists"
            case score.Unary("!", operand):
                return f"(not {self._source(operand)})"
            case score.Unary(_, operand):
                return f"_score.calculate(0, '-', {self._source(operand)})"
            case score.Binary("and" | "or" as word, left, right):
                return f"({self._source(left)} {word} {self._source(right)})"
            case score.Binary(operator, left, right):
                function = "compare" if operator in _COMPARISONS else "calculate"
                sides = self._source(left, right), self._source(right, left)
                return f"_score.{function}({sides[0]}, {literal(operator)}, {sides[1]})"
            case score.In(value, options):
                listed = "".join(f", {self._source(option, value)}" for option in options)
                return f"_score.among({self._source(value)}{listed})"
            case score.Between(value, low, high):
                above, below = score.Binary(">=", value, low), score.Binary("<=", value, high)
                return self._source(score.Binary("and", above, below))
            case score.Assignment(target, value):  # in a condition, equality is what is meant
                return self._source(score.Binary("==", target, value))
        raise Unenforceable("it is not a condition")

    def _path(self, path: score.Path) -> str:
        if path.root in ("$", "out"):
            raise Unenforceable("it needs state across messages")
        last = path.steps[-1].name
        if last not in self._attributes and last not in self._counters and not self._flag(path):
            raise Unenforceable(f"no message has a field {last!r}")
        source = "scope"
        for step in path.steps:
            source += f"[{literal(step.name)}]"
            if step.index is not None:
                source += f".entry({step.index})"
            elif step.key:
                name, value = step.key
                key = score.Path((score.PathStep(name),))
                source += f".where({literal(name)}, {self._source(value, key)})"
        return source

    def _flag(self, path: score.Path) -> bool:
        owner = self._attributes.get(path.steps[-2].name) if len(path.steps) > 1 else None
        codes = owner.enum.codes if owner and owner.enum else ()
        return any(code.name == path.steps[-1].name for code in codes)

    def _code(self, name: str, beside: score.Expression | None) -> str:
        field = self._field(beside)
        if field and field.code_set:
            for code in self._plan.enum_for(field.code_set).codes:
                if code.name == name:
                    return literal(_as_compared(code.value, field.type))
        raise Unenforceable(f"^{name} is not a code of the field that it is compared with")

    def _field(self, node: score.Expression | None) -> Field | None:
        found = self._attributes.get(node.steps[-1].name) if isinstance(node, score.Path) else None
        return found.field if found and not found.entry else None


def _as_compared(wire: Value, type: ValueType) -> Value:
    """A condition sees fixed point as its decimal value, and a time in nanoseconds."""
    if isinstance(wire, int) and type.scale:
        return Decimal(f"{wire}E-{type.scale}")
    return wire * type.clock.unit if isinstance(wire, int) and type.clock else wire
