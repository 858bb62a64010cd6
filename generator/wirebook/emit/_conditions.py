"""Writes Score conditions as the trees that the runtime's `Scope` evaluates."""

from __future__ import annotations

from decimal import Decimal

from wirebook.runtime.core.mapping import Tree
from wirebook.spec import expressions as score
from wirebook.spec.model import Group, ValueType

from ._plan import Attribute, Plan, RecordPlan, Value


class Unenforceable(Exception):
    """The condition needs more than one message, or names something unknown."""


def constant(value: Value) -> Tree:
    if isinstance(value, bytes):
        raise Unenforceable("a condition cannot compare bytes")
    return ["decimal", format(value, "f")] if isinstance(value, Decimal) else ["value", value]


class Conditions:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        # A rule in a group may name a field of any message that uses the group.
        self._anywhere = {a.slot.name: a for record in plan.records for a in record.attributes}
        groups = (record.source for record in plan.records if isinstance(record.source, Group))
        self._counters = {group.counter.name for group in groups if group.counter}
        self._own: dict[str, Attribute] = {}

    def tree(self, expression: score.Expression, record: RecordPlan) -> Tree:
        self._own = {attribute.slot.name: attribute for attribute in record.attributes}
        return self._tree(expression)

    def _attribute(self, name: str) -> Attribute | None:
        return self._own.get(name) or self._anywhere.get(name)

    def _tree(self, node: score.Expression, beside: score.Expression | None = None) -> Tree:
        """`beside` is what it is compared with, which gives a code's name its meaning."""
        match node:
            case score.Literal(value):
                return constant(value)
            case score.CodeName(name):
                return self._code(name, beside)
            case score.Path():
                return ["path", *self._steps(node)]
            case score.Exists(path):
                return ["present", *self._steps(path)]
            case score.Unary("!", operand):
                return ["not", self._tree(operand)]
            case score.Unary(_, operand):
                return ["-", constant(0), self._tree(operand)]
            case score.Binary("and" | "or" as word, left, right):
                return [word, self._tree(left), self._tree(right)]
            case score.Binary(operator, left, right):
                form = "//" if operator == "/" else operator
                return [form, self._tree(left, right), self._tree(right, left)]
            case score.In(value, options):
                return ["in", self._tree(value), *(self._tree(each, value) for each in options)]
            case score.Between(value, low, high):
                above, below = score.Binary(">=", value, low), score.Binary("<=", value, high)
                return self._tree(score.Binary("and", above, below))
            case score.Assignment(target, value):  # in a condition, equality is what is meant
                return self._tree(score.Binary("==", target, value))
        raise Unenforceable("it is not a condition")

    def _steps(self, path: score.Path) -> list[Tree]:
        if path.root in ("$", "out"):
            raise Unenforceable("it needs state across messages")
        last = path.steps[-1].name
        if not (self._attribute(last) or last in self._counters or self._is_flag(path)):
            raise Unenforceable(f"no message has a field {last!r}")
        return [self._step(step) for step in path.steps]

    def _step(self, step: score.PathStep) -> Tree:
        if step.index is not None:
            return [step.name, step.index]
        if step.key is None:
            return [step.name]
        name, value = step.key
        return [step.name, name, self._tree(value, score.Path((score.PathStep(name),)))]

    def _is_flag(self, path: score.Path) -> bool:
        owner = self._attribute(path.steps[-2].name) if len(path.steps) > 1 else None
        codes = owner.enum.codes if owner and owner.enum else ()
        return any(code.name == path.steps[-1].name for code in codes)

    def _code(self, name: str, beside: score.Expression | None) -> Tree:
        found = self._attribute(beside.steps[-1].name) if isinstance(beside, score.Path) else None
        for code in found.enum.codes if found and found.enum else ():
            if found and code.name == name:
                return constant(_as_compared(code.value, found.type))
        raise Unenforceable(f"^{name} is not a code of the field that it is compared with")


def _as_compared(wire: Value, type: ValueType) -> Value:
    """A condition sees fixed point as its decimal value, and a time in nanoseconds."""
    if isinstance(wire, int) and type.scale:
        return Decimal(f"{wire}E-{type.scale}")
    return wire * type.clock.unit if isinstance(wire, int) and type.clock else wire
