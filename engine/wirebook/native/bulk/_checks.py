"""Plans what `CheckSink` asks of each record.

Plain limits go to the native side. For any other value it asks the runtime's own `problems`, and
remembers the answer, so the rules are stated only once.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from functools import partial
from typing import Any, TypeAlias

from wirebook.runtime.core.expressions import compare
from wirebook.runtime.core.layout import Field, Json, Layout, Member, Record
from wirebook.runtime.core.validation import problems
from wirebook.runtime.core.values import is_blank, nonconformities, pattern_problem

from ._conditions import UNSURE, term_of, wire_limits
from ._keys import is_bare_integer, is_known
from ._patterns import automaton
from ._sinks import Checks, Clause, Term, Test

_Item: TypeAlias = tuple[int, bool, Test | None, Checks | None]

_UNSURE_VERDICT = -1
_MAX_VERDICTS = 1 << 16
_RESTATED = ("min", "max", "min_length", "max_length", "codes")  # by a conditional rule
_TIMES = (
    "iso-timestamp", "timestamp", "zoned-timestamp", "date", "time", "zoned-time", "compact-time",
)  # fmt: skip


class CheckPlans:
    """With `is_exact`, values get one verdict only if their faults have the same text too.

    `messages` and `codes` are those that have been checked, as an audit has them.
    """

    def __init__(self, layout: Layout, *, is_exact: bool) -> None:
        self.messages: set[str] = set()
        self.codes: set[tuple[int, object]] = set()
        self._layout, self._is_exact = layout, is_exact
        self._tests: dict[tuple[Field, str], Test] = {}
        self._verdicts: dict[object, int] = {}
        self._rules = str([r.json["rules"] for r in layout.records if "rules" in r.json])

    def wanted(self) -> dict[int, set[int]] | None:
        """For each record, the slots that its checks read. None stands for all of every record."""
        if not self._layout.encoding.fixed_layout:
            return None
        return {
            record.number: {s for s, m in enumerate(record.members) if self._can_fail(record, m)}
            for record in self._layout.records
        }

    def _can_fail(self, record: Record, member: Member) -> bool:
        """In a fixed layout, whatever bytes most integers have are right."""
        field = member.field
        return not (
            self._layout.encoding.fixed_layout
            and is_bare_integer(field)
            and member.presence != "forbidden"
            and (field.null is None or member.nullable)
            and not (record.json.get("rules") or record.json.get("blocks"))
            and repr(field.name) not in self._rules
        )

    def checks(self, *records: Record) -> Checks:
        """Of a message, or of the entries that the further records lead down to."""
        return Checks([], partial(self._make, records))

    def _make(self, records: tuple[Record, ...]) -> tuple[list[_Item], list[Clause], bool] | None:
        record = records[-1]
        if not is_known(record):
            return None
        self.messages.add(records[0].name)
        items: list[_Item] = []
        for slot, member in enumerate(record.members):
            field = member.field
            if not self._can_fail(record, member) and member.presence != "constant":
                continue
            if member.presence != "constant":
                entries = self.checks(*records, field.record) if field.kind == "group" else None
                items.append((slot, not member.nullable, self._test_of(member), entries))
            elif not self._layout.encoding.reject_reasons:  # whose audit sees only attributes
                self._note_codes(field, member.value)
        clauses = [each for block in record.json.get("blocks", ()) for each in _of(record, block)]
        clauses += (self._rule(records, rule) for rule in record.json.get("rules", ()))
        return items, clauses, record.forbidden

    def _test_of(self, member: Member) -> Test:
        def judge(value: Any) -> int:
            self._note_codes(member.field, value)
            return self._verdict(member, value)

        if "elements" in member.field.json:  # they may have tags that the spec lacks
            return Test(lambda value: _UNSURE_VERDICT if value else 0)
        key = member.field, member.presence
        if key not in self._tests:
            self._tests[key] = self._test(member, judge)
        return self._tests[key]

    def _test(self, member: Member, judge: Callable[[Any], int]) -> Test:
        field = member.field
        rows = automaton(field.pattern) if field.pattern else None
        if (
            member.presence == "forbidden"
            or field.code_set
            or field.union
            or field.multiple
            or field.syntax not in (None, *_TIMES)
            or (field.pattern and rows is None)
        ):
            return Test(judge)
        limits = _limits(field)
        is_rounded = limits[4:] != (field.minimum, field.maximum)  # so one past them may conform
        return Test(judge, limits, rows, is_coarse=not (self._is_exact or is_rounded))

    def _verdict(self, member: Member, value: Any) -> int:
        field = member.field
        if field.kind == "group":
            found = problems(member, [None] * value, True)
            if field.counter and field.counter.kind == "int":
                found += nonconformities(field.counter, value)
        else:
            found = problems(member, value, True)
        is_spelled = field.pattern and type(value) in (int, Decimal)  # if the number is quoted
        if is_spelled and pattern_problem(field, format(Decimal(value), "f")):
            return _UNSURE_VERDICT
        if not found:
            return 0
        key = tuple(found) if self._is_exact else (*(rule for rule, _ in found), len(set(found)))
        if len(self._verdicts) < _MAX_VERDICTS:
            self._verdicts.setdefault(key, len(self._verdicts) + 1)
        return self._verdicts.get(key, _UNSURE_VERDICT)

    def _note_codes(self, field: Field, value: Any) -> None:
        if field.code_set and field.code_names and value is not None:
            values = value.split(" ") if field.multiple else [value]
            if field.has_flags:
                values = [mask for mask in field.code_names if value & mask]
            self.codes.update((field.code_set.number, v) for v in values if v in field.code_names)

    def _rule(self, records: tuple[Record, ...], rule: Json) -> Clause:
        record, presence = records[-1], rule.get("presence")
        condition = term_of(rule["condition"], records)
        slots = _stored(record, rule["start"], rule["end"])
        items: list[_Item] = [
            (slot, False, test, None)
            for slot in slots
            for test in self._rule_tests(record.members[slot], rule)
        ]
        if len(slots) < rule["end"] - rule["start"]:  # a constant is always there
            asks_more = presence != "required" or any(key in rule for key in _RESTATED)
            condition = Term("and", condition, UNSURE) if asks_more else condition
        elif presence in ("required", "constant"):
            return Clause(items, condition, "some member", [slots])
        return Clause(items, condition, "anything", [])

    def _rule_tests(self, member: Member, rule: Json) -> Iterator[Test]:
        field, presence = member.field, rule.get("presence")
        if presence == "forbidden":
            is_group = field.kind == "group"
            yield Test(lambda value: bool(value) if is_group else not is_blank(member, value))
            return
        if presence == "constant":
            is_plain = field.kind != "group"
            yield Test(lambda v: not compare("==", v, rule.get("value")) if is_plain else v > 0)
        if field.kind != "group" and (limits := {k: rule[k] for k in _RESTATED if k in rule}):
            narrowed = Member(Field(field.layout, field.json | limits), "optional")
            yield self._test(narrowed, partial(self._verdict, narrowed))


def _limits(field: Field) -> tuple[int, int, int, int, Decimal | None, Decimal | None]:
    low, high = wire = wire_limits(field)
    if field.kind in ("text", "bytes"):
        low = max(low, field.min_length or 0)
        high = high if field.max_length is None else min(high, field.max_length)
    else:
        unit = 10 ** (field.scale or 0)
        if field.minimum is not None:
            low = max(low, math.ceil(Fraction(field.minimum) * unit))
        if field.maximum is not None:
            high = min(high, math.floor(Fraction(field.maximum) * unit))
    if field.kind != "decimal":
        return low, high, *wire, field.minimum, field.maximum
    return (
        low,
        high,
        *wire,
        _short(field.minimum, ROUND_CEILING),
        _short(field.maximum, ROUND_FLOOR),
    )


def _short(limit: Decimal | None, inwards: str) -> Decimal | None:
    """A limit that the core can hold. It asks Python about the values that rounding shuts out."""
    return None if limit is None else Context(prec=18, rounding=inwards).plus(limit)


def _stored(record: Record, start: int, end: int) -> list[int]:
    return [slot for slot in range(start, end) if record.members[slot].presence != "constant"]


def _of(record: Record, block: Json) -> Iterator[Clause]:
    """What a component, or the record itself, asks of its members."""
    always, whole = block.get("always", False), (block["start"], block["end"])
    if required := block.get("required"):
        items: list[_Item] = [(slot, True, None, None) for slot in required]
        yield Clause(items, None, "all if any", [_stored(record, *whole)], always=always)
    if "which" in block:
        parts, (start, end) = block["parts"], record.json.get("body", whole)
        if whole == (0, len(record.members)):  # a message's own choice is within its body
            always = always or (start, end) != whole
            parts = [part for part in parts if start <= part[0] < end or (start, end) == whole]
        counts = 1, 1 if block["which"] == "oneOf" else len(parts)
        yield Clause([], None, "choice", [_stored(record, *p) for p in parts], counts, always)
