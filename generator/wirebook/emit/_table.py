"""Builds the layout table that docs/layout-table.md describes."""

from __future__ import annotations

import json
from collections.abc import Iterator
from decimal import Decimal
from itertools import groupby
from typing import Any, TypeAlias

from wirebook.spec._scenarios import shadowed_text, shadowing
from wirebook.spec._score import unparse
from wirebook.spec._wording import full_name
from wirebook.spec.findings import Finding
from wirebook.spec.model import (
    BASE_SCENARIO,
    ComponentRef,
    Field,
    Framing,
    GroupRef,
    Message,
    Presence,
    Rule,
    ValueType,
)

from ._book_table import book_table
from ._conditions import Conditions, Unenforceable
from ._naming import snake_name
from ._plan import Attribute, Plan, RecordPlan, Value

TABLE_VERSION = 1
Json: TypeAlias = dict[str, Any]

_DEFAULTS: Json = {
    "signed": True,
    "pad": " ",
    "align": "left",
    "charset": "ascii",
    "scenario": BASE_SCENARIO,
}


def _lean(**keys: object) -> Json:
    """Leaves out what a reader would assume."""
    return {
        key: value
        for key, value in keys.items()
        if value is not None
        and (value != _DEFAULTS[key] if key in _DEFAULTS else value is not False and value != [])
    }


def json_value(value: Value | None) -> bool | int | str | None:
    if isinstance(value, Decimal):
        return format(value, "f")
    return value.hex() if isinstance(value, bytes) else value


class TableBuilder:
    """`table` is the result; `conditions` and `findings` are what building it turned up."""

    def __init__(self, plan: Plan, places: str) -> None:
        self.plan = plan
        self.conditions = Conditions(plan)
        self.findings: dict[Finding, None] = {}
        self._unenforced: dict[str, None] = {}
        self._fields: list[Json] = []
        self._field_numbers: dict[str, int] = {}
        spec, encoding = plan.spec, plan.encoding
        numbers = {record.source.name: record.index for record in reversed(plan.messages)}
        self.table: Json = {
            "version": TABLE_VERSION,
            "name": spec.name,
            "title": spec.title,
            "files": list(spec.file_patterns),
            "encoding": {
                "kind": encoding.kind,
                "places": places,
                "byte_order": encoding.byte_order,
                "discriminator": encoding.discriminator,
                "keeps_surplus": encoding.keeps_surplus,
                "preamble": [numbers[name] for name in encoding.preamble],
                "first": numbers.get(encoding.first or ""),
            },
            "directions": list(spec.directions),
            "records": [self._record(record) for record in plan.records],
            "framings": [self._framing(framing) for framing in spec.framings],
            "fields": self._fields,
            "book": self._book(),
        }

    def _book(self) -> Json | None:
        """Its messages go by their records' names, which include the scenario."""
        book = book_table(self.plan.spec)
        names = {(r.source.name, r.source.scenario): r.name for r in self.plan.messages}
        for mapped in book["messages"] if book else ():
            mapped["message"] = names[mapped["message"], mapped.get("scenario", BASE_SCENARIO)]
        return book

    def finish(self) -> Json:
        """Lists the code sets last, because adding a field may add one."""
        self.table["code_sets"] = [
            {
                "name": enum.code_set.name,
                "class": enum.class_name,
                "codes": [[code.name, json_value(code.value)] for code in enum.codes],
                **_lean(flags=enum.code_set.flags, open=enum.code_set.open),
            }
            for enum in self.plan.enums
        ]
        self.table |= _lean(unenforced=list(self._unenforced))
        return self.table

    def field(self, field: Field, name: str | None = None, attribute: str | None = None) -> int:
        """The index of a field, which is listed once however many records use it."""
        return self._number(
            name=name or field.name,
            attribute=attribute or snake_name(field.name),
            id=field.id,
            **_value_type(field.type),
            length_id=field.length_id,
            codes=self.plan.enum_for(field.code_set).index if field.code_set else None,
            union=_lean(name=field.union.name, **_value_type(field.union.type))
            if field.union
            else None,
            secret=field.secret,
        )

    def _number(self, **keys: object) -> int:
        entry = _lean(**keys)
        number = self._field_numbers.setdefault(repr(entry), len(self._fields))
        if number == len(self._fields):
            self._fields.append(entry)
        return number

    def _member(self, attribute: Attribute) -> list[object]:
        slot, member = attribute.slot, attribute.slot.member
        if isinstance(member, GroupRef):
            assert attribute.entry
            counter = member.group.counter
            number = self._number(
                name=slot.name,
                attribute=attribute.name,
                kind="group",
                record=attribute.entry.index,
                counter=self.field(counter) if counter else None,
                min_entries=member.min_entries,
                max_entries=member.max_entries,
            )
        else:
            number = self.field(member.field, slot.name, attribute.name)
        presence = slot.presence
        if presence is Presence.CONSTANT and not attribute.constant:
            presence = Presence.REQUIRED
        value = [] if attribute.value is None else [json_value(attribute.value)]
        return [number, presence.value, *value]

    def _record(self, record: RecordPlan) -> Json:
        source = record.source
        entry = {"name": record.name, "class": record.class_name, "use": record.use}
        rest = _lean(
            scenario=source.scenario,
            blocks=list(_blocks(record)),
            rules=list(self._rules(record)),
        )
        if isinstance(source, Message):
            own = self._message(record)
        else:
            own = _lean(keyed=source.keyed, positional=source.positional)
        return {**entry, **own, "members": [self._member(a) for a in record.attributes], **rest}

    def _message(self, record: RecordPlan) -> Json:
        message = record.message
        key = self.plan.encoding.discriminator
        constants = [a.value for a in record.attributes if a.slot.name == key and a.constant]
        requirement, guard = message.requirement, None
        if requirement:
            text = unparse(requirement.condition)
            number = self.conditions.add(requirement.condition, text, record)
            guard = {"condition": number, "refusal": requirement.refusal}
        return _lean(
            type=json_value(constants[0])
            if constants and record.use == "message"
            else message.type,
            direction=message.direction,
            role=message.role,
            bare=message.bare,
            mistaken_for=self._mistaken_for(record),
            guarded=guard is not None,
            guard=guard,
            when=self._condition(message.when, record) if message.when else None,
            acknowledged_by=[[ack.message, list(ack.fields)] for ack in message.acknowledged_by],
        )

    def _mistaken_for(self, record: RecordPlan) -> str | None:
        first = shadowing(self.plan.spec, record.message)
        if first is None:
            return None
        text = shadowed_text(record.message, first)
        self.findings[Finding("scenario-layout", "warning", text, record.message.location)] = None
        return full_name(first)

    def _rules(self, record: RecordPlan) -> Iterator[Json]:
        owners = [(a.slot.member.rules, n, n + 1) for n, a in enumerate(record.attributes)]
        owners += [(ref.rules, start, end) for ref, _, start, end in _components(record)]
        for rules, start, end in owners:
            for rule in rules:
                if (condition := self._condition(rule, record)) is not None:
                    yield _lean(
                        name=rule.name,
                        text=rule.text,
                        condition=condition,
                        start=start,
                        end=end,
                        presence=rule.presence.value if rule.presence else None,
                        value=rule.value,
                        codes=self.plan.enum_for(rule.code_set).index if rule.code_set else None,
                        **_limits(rule),
                    )

    def _condition(self, rule: Rule, record: RecordPlan) -> int | None:
        if rule.when is None or rule.unenforced:
            self._pass_over(rule, rule.unenforced or "its condition does not parse")
            return None  # the loader has said so
        try:
            return self.conditions.add(rule.when, rule.text, record)
        except Unenforceable as reason:
            text = self._pass_over(rule, reason)
            self.findings[Finding("unenforced-rule", "warning", text, rule.location)] = None
            return None

    def _pass_over(self, rule: Rule, reason: object) -> str:
        text = f"rule {rule.name!r} is not enforced: {reason}"
        self._unenforced[text] = None
        return text

    def _framing(self, framing: Framing) -> Json:
        packet = framing.packet
        return {
            "name": framing.name,
            "length": framing.length.size if framing.length else 0,
            "byte_order": (framing.length and framing.length.byte_order) or framing.byte_order,
            "counts_itself": framing.length_counts_itself,
            "zero_length": framing.zero_length,
            "carriers": dict(framing.carriers),
            "messages": [record.index for record in self.plan.sessions[framing.name]],
            "packet": packet
            and {
                "header": [self.field(member.field) for member in packet.header],
                "count": packet.count,
                "sequence": packet.sequence,
                "session": packet.session,
                "size": packet.size,
                "first_sequence": packet.first_sequence,
                "end_count": packet.end_count,
            },
        }


def _limits(limited: ValueType | Rule) -> Json:
    return {
        "min": json_value(limited.minimum),
        "max": json_value(limited.maximum),
        "min_length": limited.min_length,
        "max_length": limited.max_length,
    }


def _value_type(type: ValueType) -> Json:
    return {
        "kind": type.kind.value,
        "size": type.size,
        "signed": type.signed,
        "byte_order": type.byte_order,
        "digits": type.digits,
        "prefix": type.prefix and _lean(size=type.prefix.size, byte_order=type.prefix.byte_order),
        "pad": type.pad,
        "align": type.align,
        "charset": type.charset,
        "scale": type.scale,
        "null": type.null,
        "unit": type.clock and type.clock.unit,
        "origin": type.clock and type.clock.origin,
        "syntax": type.syntax and type.syntax.value,
        "multiple": type.multiple,
        "also": [kind.value for kind in type.also],
        **_limits(type),
    }


def _components(record: RecordPlan) -> Iterator[tuple[ComponentRef, int, int, int]]:
    """Each use of a component, with its depth and its run of slots."""
    paths = [attribute.slot.through for attribute in record.attributes]
    for depth in range(max(map(len, paths), default=0)):
        start = 0
        for key, run in groupby(tuple(map(id, path[: depth + 1])) for path in paths):
            end = start + len(list(run))
            if len(key) > depth:
                yield paths[start][depth], depth + 1, start, end
            start = end


def _blocks(record: RecordPlan) -> Iterator[Json]:
    slots = [attribute.slot for attribute in record.attributes]

    def parts(depth: int, start: int, end: int) -> list[list[int]]:
        """The slot runs of a component's direct members."""
        runs = groupby(range(start, end), lambda n: id((*slots[n].through, slots[n])[depth]))
        return [[numbers[0], numbers[-1] + 1] for numbers in (list(run) for _, run in runs)]

    if which := record.source.which:
        everything = {"start": 0, "end": len(slots), "parts": parts(0, 0, len(slots))}
        yield {"name": record.name, "which": which, "always": True, **everything}
    for reference, depth, start, end in _components(record):
        which = reference.component.which
        required = [
            number
            for number in range(start, end)
            if reference.presence is Presence.OPTIONAL
            and all(
                inner.presence is Presence.REQUIRED
                for inner in (*slots[number].through[depth:], slots[number].member)
            )
        ]
        if required or which:
            outer = slots[start].through[:depth]
            yield _lean(
                name=reference.component.name,
                start=start,
                end=end,
                required=required,
                which=which,
                parts=parts(depth, start, end) if which else None,
                always=bool(which) and all(ref.presence is Presence.REQUIRED for ref in outer),
            )


def table_text(table: Json) -> str:
    """JSON with a line per list item, free of anything that could end a raw Python string."""

    def dump(value: object, depth: int) -> str:
        margin = "\n" + "  " * depth
        if isinstance(value, dict) and (depth == 0 or (depth == 1 and "messages" in value)):
            items = [f"{json.dumps(key)}: {dump(item, depth + 1)}" for key, item in value.items()]
        elif isinstance(value, dict) and depth == 2 and value:
            items = [f"{json.dumps(key)}: {json.dumps(item)}" for key, item in value.items()]
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            return f"[{margin}  " + f",{margin}  ".join(map(json.dumps, value)) + f"{margin}]"
        else:
            return json.dumps(value)
        return f"{{{margin}  " + f",{margin}  ".join(items) + f"{margin}}}"

    return dump(table, 0).replace("'", "\\u0027")
