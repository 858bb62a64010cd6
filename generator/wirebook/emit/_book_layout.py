"""Writes a spec's book mapping as the `book` section of the layout (docs/layout-table.md).

Names are resolved here, once for each scenario of a message, so the native core looks nothing up.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from decimal import Decimal
from fractions import Fraction

from wirebook.runtime.core.layout import Json
from wirebook.runtime.core.mapping import Tree
from wirebook.runtime.events import AMOUNTS
from wirebook.spec.expressions import (
    Between,
    Binary,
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
from wirebook.spec.internal import code_value
from wirebook.spec.mapping import Block, Emit, ForEach, Remember, Step
from wirebook.spec.model import BASE_SCENARIO, Field, Kind

from ._conditions import constant
from ._plan import Attribute, Plan, RecordPlan

MAX_DECIMALS = 18


def book_layout(plan: Plan) -> Json | None:
    """The section, or None if the spec has no book mapping."""
    book = plan.spec.book
    if book is None:
        return None
    messages: list[Json] = []
    emits: list[tuple[Emit, _Scope]] = []
    mappings = {mapping.message: mapping for mapping in book.messages}
    framings = reversed(plan.spec.framings)  # the default's fields come last, and so win
    headers = {f"header.{x.field.name}": x.field for each in framings for x in each.header_fields}
    for record in plan.messages:
        message = record.message
        if mapping := mappings.get(message.name):
            scope = _Scope((record,), headers)
            entry: Json = {"message": record.name}
            if message.scenario != BASE_SCENARIO:
                entry["scenario"] = message.scenario
            if mapping.more is not None:
                entry["more"] = scope.tree(mapping.more)
            if mapping.same_update is not None:
                entry["same_update"] = scope.tree(mapping.same_update)
            messages.append({**entry, "steps": scope.steps(mapping.steps)})
            emits += scope.emits(mapping.steps)
    seldom = {
        "unique_order_ids": book.unique_order_ids,
        "empty_rows": book.empty_rows,
        "joins_midstream": book.joins_midstream,
        "order_id_base": None if book.order_id_base == 10 else book.order_id_base,
        "checksum": book.checksum
        and {key: value for key, value in asdict(book.checksum).items() if value is not None},
        "outside": list(book.outside),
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
        "price_scale": _most_decimals(emits, AMOUNTS["price"]),
        "quantity_scale": _most_decimals(emits, AMOUNTS["quantity"]),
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
    headers: Mapping[str, Field]
    loop: int = 0  # the level that `$index` counts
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
            elif isinstance(step, Block):
                yield from self.emits(step.steps)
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
            elif isinstance(step, Remember):
                per = {"per": [self.tree(key) for key in step.per]} if step.per else {}
                kept = {"value": self.tree(step.value), "lasts": step.lasts}
                written.append({"remember": step.name, **when, **per, **kept})
            elif isinstance(step, Block):
                chooses = {"chooses": True} if step.chooses else {}
                written.append({**when, **chooses, "steps": self.steps(step.steps)})
            elif loop := self.loop_over(step):
                written.append({"each": loop[0], **when, **loop[1].body(step)})
            elif when:  # in a choice, it still keeps the later steps from running
                written.append({**when, "steps": []})
        return written

    def body(self, loop: ForEach) -> Json:
        found = (self.find(name, [self.loop]) for name in loop.inherit)
        options = {
            "inherit": [tree for tree, attribute in found if attribute],
            "unless": loop.unless and self.tree(loop.unless),
            "sorted_by": loop.sorted_by and self.tree(loop.sorted_by),
        }
        return {key: x for key, x in options.items() if x} | {"steps": self.steps(loop.steps)}

    def argument(self, name: str, value: Expression) -> Tree:
        return replace(self, code_names=name == "status").tree(value)

    def tree(self, expression: Expression) -> Tree:
        plain = replace(self, code_names=False).tree
        match expression:
            case Literal(value):
                return constant(value)
            case Path((PathStep("index"),), "$") if self.loop:
                return ["index", self.loop]
            case Path((PathStep(name, at=keys),), "$"):
                return ["variable", name, *map(plain, keys)]
            case Path((PathStep(name), *flag), "header" | "file" as root):
                return self.outside_value(f"{root}.{name}", flag)
            case Path(steps, root):
                return self.path(steps, [0] if root == "in" else [], self)[0]
            case First(options):
                return ["first", *map(self.tree, options)] if options else ["absent"]
            case When(condition, value):
                return ["if", plain(condition), self.tree(value), ["absent"]]
            case Joined(parts):
                return ["join", *map(plain, parts)]
            case Exists(path):
                return ["exists", plain(path)]
            case Unary("!", operand):
                return ["not", plain(operand)]
            case Unary("+", operand):
                return ["number", plain(operand)]
            case Unary(_, operand):
                return ["-", ["value", 0], plain(operand)]
            case Binary(operator, left, right):
                return ["//" if operator == "div" else operator, plain(left), plain(right)]
            case In(subject, options):
                return ["in", plain(subject), *map(plain, options)]
            case Between(subject, low, high):
                return ["between", plain(subject), plain(low), plain(high)]
            case SideOf(Path() as bid, Unary("!", ask)) if ask == bid:  # absent is not an ask
                return ["side", plain(bid), ["==", plain(bid), ["value", False]]]
            case SideOf(bid, ask):
                return ["side", plain(bid), plain(ask)]
        raise ValueError(f"{expression} has no place in a book mapping")

    def outside_value(self, name: str, flag: Sequence[PathStep]) -> Tree:
        """Its cell holds the wire value."""
        field = self.headers.get(name)
        found: Tree = ["outside", name]
        if field is None:  # a channel's number, or a part of a file's name
            return found
        if field.type.scale:
            found = ["*", found, constant(Decimal(1).scaleb(-field.type.scale))]
        if field.type.clock and field.type.clock.unit > 1:
            found = ["*", found, ["value", field.type.clock.unit]]
        return self.value(found, field, flag)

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
        if step.index is None and step.key is None and not step.at:
            return found, None
        inner, inside = self.within(attribute.entry), [len(self.levels)]
        result, field = inner.path(rest, inside, start) if rest else (["value", True], None)
        if step.index is not None:
            return ["entry", found, ["value", step.index - 1], result], field
        # The key's own entries open past this one, and it sees none of those on the way.
        hidden = (None,) * (len(inner.levels) - len(start.levels))
        chooser = replace(start, levels=start.levels + hidden, code_names=False)
        if step.key is None:
            return ["entry", found, ["-", chooser.tree(step.at[0]), ["value", 1]], result], field
        key = chooser.tree(step.key[1])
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
            case Path(_, "$" | "header" | "file") | Unary("+") | Binary("**"):
                return None
            case Path(steps, root):
                field = self.path(steps, [0] if root == "in" else [], self)[1]
                if field and Kind.DECIMAL in (field.type.kind, *field.type.also):
                    return None
                return (field and field.type.scale) or 0
            case First(options):
                return _most([self.decimals(option) for option in options])
            case Unary(_, operand) | When(_, operand):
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
