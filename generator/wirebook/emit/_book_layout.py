"""Writes a spec's book mapping as the `book` section of the layout (docs/layout-table.md).

Names are resolved here, once for each scenario of a message, so the native core looks nothing up.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from wirebook.runtime.core.layout import Json
from wirebook.runtime.core.mapping import Tree
from wirebook.spec.expressions import (
    Between,
    Binary,
    Exists,
    Expression,
    First,
    In,
    Literal,
    Path,
    PathStep,
    SideOf,
    Unary,
)
from wirebook.spec.internal import code_value
from wirebook.spec.mapping import Emit, ForEach, Step
from wirebook.spec.model import BASE_SCENARIO, Field, Kind

from ._conditions import constant
from ._plan import Attribute, Plan, RecordPlan

PRICES = ("price", "previous_price")
QUANTITIES = ("quantity", "previous_quantity")
# Score drops the fraction when it divides integers. In these, that would be a wrong amount.
EXACT = (*PRICES, *QUANTITIES, "price_tick", "quantity_tick")
MAX_DECIMALS = 18


def book_layout(plan: Plan) -> Json | None:
    """The section, or None if the spec has no book mapping."""
    book = plan.spec.book
    if book is None:
        return None
    messages: list[Json] = []
    emits: list[tuple[Emit, _Scope]] = []
    mappings = {mapping.message: mapping for mapping in book.messages}
    for record in plan.messages:
        message = record.message
        if mapping := mappings.get(message.name):
            scope = _Scope((record,))
            entry: Json = {"message": record.name}
            if message.scenario != BASE_SCENARIO:
                entry["scenario"] = message.scenario
            if mapping.more is not None:
                entry["more"] = scope.tree(mapping.more)
            messages.append({**entry, "steps": scope.steps(mapping.steps)})
            emits += scope.emits(mapping.steps)
    seldom = {
        "unique_order_ids": book.unique_order_ids,
        "empty_rows": book.empty_rows,
        "faults": list(book.faults),
    }
    return {
        "keys": list(book.keys),
        "layer_name": book.layer_name,
        "markers": [[name, format(price, "f")] for name, price in book.markers],
        "order_ids": book.order_ids,
        "batches": book.batches,
        "time_origin": book.time_origin,
        "time_zone": book.time_zone,
        "own_orders": book.own_orders,
        "restates_orders": book.restates_orders,
        "needs_definitions": book.needs_definitions,
        "starts_incomplete": book.starts_incomplete,
        "float_noise": book.float_noise,
        **{key: value for key, value in seldom.items() if value},
        "price_scale": _most_decimals(emits, PRICES),
        "quantity_scale": _most_decimals(emits, QUANTITIES),
        "events": sorted({emit.event for emit, _ in emits}),
        "messages": messages,
    }


def _most_decimals(emits: Sequence[tuple[Emit, _Scope]], names: tuple[str, ...]) -> int | None:
    most = _most(
        [
            scope.decimals(value)
            for emit, scope in emits
            for name, value in emit.arguments
            if name in names
        ]
    )
    return None if most is None else min(most, MAX_DECIMALS)


def _most(counts: Sequence[int | None]) -> int | None:
    return None if None in counts else max((count or 0 for count in counts), default=0)


@dataclass(frozen=True, slots=True)
class _Scope:
    """The records in sight: the message at level 0, then each entry that is open."""

    levels: tuple[RecordPlan | None, ...]
    loop: int = 0  # the level that `$index` counts
    exact: bool = False
    code_names: bool = False

    def within(self, entry: RecordPlan) -> _Scope:
        return replace(self, levels=(*self.levels, entry))

    def find(self, name: str, levels: Sequence[int] = ()) -> tuple[Tree, Attribute | None]:
        """The innermost member of that name. One scenario may lack a field that another has."""
        for level in levels or reversed(range(len(self.levels))):
            record = self.levels[level]
            for attribute in record.attributes if record else ():
                if record and attribute.slot.name == name:
                    return ["field", name, level, record.class_name], attribute
        return ["absent"], None

    def loop_over(self, step: ForEach) -> tuple[Tree, _Scope] | None:
        group, attribute = self.find(step.group)
        if attribute is None or attribute.entry is None:
            return None
        return group, replace(self.within(attribute.entry), loop=len(self.levels))

    def emits(self, steps: Sequence[Step]) -> Iterator[tuple[Emit, _Scope]]:
        for step in steps:
            if isinstance(step, Emit):
                yield step, self
            elif isinstance(step, ForEach) and (loop := self.loop_over(step)):
                yield from loop[1].emits(step.steps)

    def steps(self, steps: Sequence[Step]) -> list[Json]:
        written: list[Json] = []
        for step in steps:
            when = {} if step.when is None else {"when": self.tree(step.when)}
            if isinstance(step, Emit):
                arguments = {name: self.argument(name, value) for name, value in step.arguments}
                keys = {"keys": {name: self.tree(key) for name, key in step.keys}}
                emit = {"event": step.event, **when, "arguments": arguments}
                written.append(emit | keys if step.keys else emit)
            elif not isinstance(step, ForEach):
                written.append({"remember": step.name, **when, "value": self.tree(step.value)})
            elif loop := self.loop_over(step):
                written.append({"each": loop[0], **when, "steps": loop[1].steps(step.steps)})
        return written

    def argument(self, name: str, value: Expression) -> Tree:
        return replace(self, exact=name in EXACT, code_names=name == "status").tree(value)

    def tree(self, expression: Expression) -> Tree:
        plain = replace(self, code_names=False).tree
        match expression:
            case Literal(value):
                return constant(value)
            case Path((PathStep("index"),), "$") if self.loop:
                return ["index", self.loop]
            case Path((PathStep(name),), "$"):
                return ["variable", name]
            case Path(steps, root):
                return self.path(steps, [0] if root == "in" else [], self)[0]
            case First(options):
                return ["first", *map(self.tree, options)] if options else ["absent"]
            case Exists(path):
                return ["exists", plain(path)]
            case Unary("!", operand):
                return ["not", plain(operand)]
            case Unary(_, operand):
                return ["-", ["value", 0], plain(operand)]
            case Binary(operator, left, right):
                form = "//" if operator == "/" and not self.exact else operator
                return [form, plain(left), plain(right)]
            case In(subject, options):
                return ["in", plain(subject), *map(plain, options)]
            case Between(subject, low, high):
                return ["between", plain(subject), plain(low), plain(high)]
            case SideOf(Path() as bid, Unary("!", ask)) if ask == bid:  # absent is not an ask
                return ["side", plain(bid), ["==", plain(bid), ["value", False]]]
            case SideOf(bid, ask):
                return ["side", plain(bid), plain(ask)]
        raise ValueError(f"{expression} has no place in a book mapping")

    def path(
        self, steps: Sequence[PathStep], levels: Sequence[int], start: _Scope
    ) -> tuple[Tree, Field | None]:
        """The path's tree, and its field if it ends on one. Keys are read where it `start`s."""
        step, rest = steps[0], steps[1:]
        found, attribute = self.find(step.name, levels)
        if attribute is None:
            return found, None
        if attribute.entry is None:
            return self.value(found, attribute.field, rest), None if rest else attribute.field
        if step.index is None and step.key is None:
            return found, None
        inner, inside = self.within(attribute.entry), [len(self.levels)]
        result, field = inner.path(rest, inside, start) if rest else (["value", True], None)
        if step.key is None:
            return ["entry", found, ["value", (step.index or 0) - 1], result], field
        # The key's own entries open past this one, and it sees none of those on the way.
        hidden = (None,) * (len(inner.levels) - len(start.levels))
        key = replace(start, levels=start.levels + hidden, code_names=False).tree(step.key[1])
        return ["find", found, ["==", inner.find(step.key[0], inside)[0], key], result], field

    def value(self, found: Tree, field: Field, flag: Sequence[PathStep]) -> Tree:
        codes = field.code_set.codes if field.code_set else ()
        if flag:
            mask = next((int(code.value) for code in codes if code.name == flag[0].name), 0)
            return ["flag", found, ["value", mask]]
        if not (self.code_names and codes):
            return found
        named: Tree = ["name", found]
        for code in codes:
            if (value := code_value(code.value, field.type)) is not None:
                named += [constant(value), ["value", code.name]]
        return named

    def decimals(self, expression: Expression) -> int | None:
        """The most decimals that an amount can have, or None if the data decides."""
        match expression:
            case Literal(Decimal() as value):
                return len(format(value, "f").partition(".")[2])
            case Path((PathStep("index"),), "$") if self.loop:
                return 0
            case Path(_, "$"):
                return None
            case Path(steps, root):
                field = self.path(steps, [0] if root == "in" else [], self)[1]
                if field and Kind.DECIMAL in (field.type.kind, *field.type.also):
                    return None
                return (field and field.type.scale) or 0
            case First(options):
                return _most([self.decimals(option) for option in options])
            case Unary(_, operand):
                return self.decimals(operand)
            case Binary("/", left, Literal(int() | Decimal() as divisor)) if divisor:
                own = self.decimals(left)
                inverse = 1 / Fraction(divisor)
                ends = (n for n in range(MAX_DECIMALS) if (inverse * 10**n).denominator == 1)
                added = next(ends, None)
                return None if own is None or added is None else own + added
            case Binary("/"):
                return None
            case Binary(operator, left, right):
                one, other = self.decimals(left), self.decimals(right)
                if one is None or other is None:
                    return None
                return one + other if operator == "*" else max(one, other)
        return 0
