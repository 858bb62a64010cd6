"""Builds `layout.json`, which docs/layout-table.md describes.

Everything goes by name and stands once, so that a change to a spec changes few lines.
"""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import groupby

from wirebook.runtime.core.layout import Json
from wirebook.runtime.core.linking import LAYOUT_VERSION
from wirebook.spec.findings import Finding
from wirebook.spec.internal import full_name, shadowed_text, shadowing
from wirebook.spec.model import (
    BASE_SCENARIO,
    CodeSet,
    ComponentRef,
    Field,
    GroupRef,
    Message,
    Presence,
    Rule,
    ValueType,
)

from ._backend import Backend
from ._book_layout import book_layout
from ._conditions import Conditions, Unenforceable
from ._framing_layout import framing_layout
from ._naming import snake_name
from ._plan import Attribute, EnumPlan, RecordPlan, Value

_DEFAULTS: Json = {
    "signed": True,
    "base": 10,
    "pad": " ",
    "align": "left",
    "charset": "ascii",
    "scenario": BASE_SCENARIO,
    "presence": "required",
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


class _Section:
    """Things by key, each listed once however many use it."""

    def __init__(self) -> None:
        self._items: Json = {}
        self._keys: dict[tuple[str, str], str] = {}

    def key(self, name: str, owner: str, item: Json) -> str:
        """Its name, or where another thing has that, its name and its first owner's."""
        identity = name, repr(item)
        if identity not in self._keys:
            key = name
            while key in self._items:
                key += f"@{owner}"
            self._keys[identity] = key
            self._items[key] = item if key == name else {"name": name} | item
        return self._keys[identity]

    def sorted(self) -> Json:
        return dict(sorted(self._items.items()))


class LayoutBuilder:
    """`layout` is the result, and `findings` are what building it turned up."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._plan = plan = backend.plan
        self._conditions = Conditions(plan)
        self.findings: dict[Finding, None] = {}
        self._unenforced: dict[str, None] = {}
        self._fields, self._components, self._code_sets = _Section(), _Section(), _Section()
        self._code_set_keys: dict[EnumPlan, str] = {}
        # A dictionary uses a field many times. Each is held, so that no other can take its id.
        self._field_keys: dict[object, tuple[str, Field]] = {}
        spec = plan.spec
        records = {record.class_name: self._record(record) for record in plan.records}
        framings = [framing_layout(each, plan, self._field) for each in spec.framings]
        self.layout: Json = {
            "version": LAYOUT_VERSION,
            "name": spec.name,
            "title": spec.title,
            "files": list(spec.file_patterns),
            "directions": list(spec.directions),
            "encoding": self._encoding(),
            "framings": framings,
            "records": records,
            "components": self._components.sorted(),
            "fields": self._fields.sorted(),
            "code_sets": self._code_sets.sorted(),
            "book": book_layout(plan),
            **_lean(partial=spec.partial, unenforced=list(self._unenforced)),
        }

    def _encoding(self) -> Json:
        encoding, traits = self._plan.encoding, self._plan.traits
        classes = {r.source.name: r.class_name for r in reversed(self._plan.messages)}
        return {
            "kind": encoding.kind,
            "places": traits.places,
            "is_text": traits.is_text,
            "fixed_layout": traits.fixed_layout,
            "byte_order": encoding.byte_order,
            "discriminator": encoding.discriminator,
            "keeps_surplus": encoding.keeps_surplus,
            "preamble": [classes[name] for name in encoding.preamble],
            "first": classes.get(encoding.first or ""),
            **self._backend.encoding_keys(),
        }

    def _code_set(self, code_set: CodeSet | None) -> str | None:
        if code_set is None:
            return None
        enum = self._plan.enum_for(code_set)
        if enum not in self._code_set_keys:
            forbidden = [code.name for code in code_set.codes if code.forbidden]
            item = {
                "class": enum.class_name,
                **_lean(flags=code_set.flags, open=code_set.open, forbidden=forbidden),
                "codes": [[code.name, json_value(code.value)] for code in enum.codes],
            }
            self._code_set_keys[enum] = self._code_sets.key(code_set.name, code_set.scenario, item)
        return self._code_set_keys[enum]

    def _field(
        self, field: Field, owner: str, attribute: Attribute | None = None, **keys: object
    ) -> str:
        name = attribute.slot.name if attribute else field.name
        identity = id(field), name, attribute and attribute.name, repr(keys)
        if identity not in self._field_keys:
            item = self._field_item(field, attribute, keys)
            self._field_keys[identity] = self._fields.key(name, owner, item), field
        return self._field_keys[identity][0]

    def _field_item(self, field: Field, attribute: Attribute | None, keys: Json) -> Json:
        type = field.type
        if type.exponent and not self._plan.traits.fixed_layout:  # then it is any decimal
            type = replace(type, size=None, signed=True, digits=False, null=None, exponent=None)
        return _lean(
            attribute=attribute.name if attribute else snake_name(field.name),
            id=field.id,
            **_value_type(type),
            length_id=field.length_id,
            codes=self._code_set(field.code_set),
            union=field.union and _lean(name=field.union.name, **_value_type(field.union.type)),
            secret=field.secret,
            **keys,
        )

    def _group(self, group: GroupRef, owner: str, attribute: Attribute, **keys: object) -> str:
        assert attribute.entry
        fixed = group.count if isinstance(group.count, int) else None
        counter = group.group.counter
        item = _lean(
            attribute=attribute.name,
            id=counter.id if counter and self._plan.traits.uses_tags else None,
            kind="group",
            record=attribute.entry.class_name,
            counter=counter and self._field(counter, owner),
            min_entries=fixed or group.min_entries,
            max_entries=fixed or (group.slots if group.max_entries is None else group.max_entries),
            **keys,
        )
        return self._fields.key(attribute.slot.name, owner, item)

    def _record(self, record: RecordPlan) -> Json:
        source = record.source
        if isinstance(source, Message):
            own = self._message(record)
        else:
            own = _lean(keyed=source.keyed, positional=source.positional)
        block = source.which and {"name": record.name, "which": source.which, "always": True}
        return {
            **({} if record.name == record.class_name else {"name": record.name}),
            "use": record.use,
            **own,
            **_lean(scenario=source.scenario, block=block),
            **self._backend.record_keys(record),
            "members": list(self._members(record, record.attributes, 0)),
        }

    def _members(
        self, record: RecordPlan, attributes: Sequence[Attribute], depth: int
    ) -> Iterator[Json]:
        """Those that lie directly in a record, or in the component at this depth."""
        for _, run in groupby(attributes, lambda a: id((*a.slot.through, a.slot)[depth])):
            inner = list(run)
            if len(inner[0].slot.through) > depth:
                yield self._component(record, inner, depth)
            else:
                yield self._member(record, inner[0])

    def _member(self, record: RecordPlan, attribute: Attribute) -> Json:
        member, owner = attribute.slot.member, record.class_name
        keys = self._backend.field_keys(record, attribute)
        if self._plan.traits.fixed_layout and self._plan.may_be_absent(attribute):
            keys["nullable"] = attribute.slot.omissible or attribute.type.null is None
        if isinstance(member, GroupRef):
            key = self._group(member, owner, attribute, **keys)
        else:
            key = self._field(member.field, owner, attribute, **keys)
        presence = attribute.slot.presence
        if presence is Presence.CONSTANT and not attribute.constant:
            presence = Presence.REQUIRED
        return {
            **_lean(field=key, presence=presence.value),
            **({} if attribute.value is None else {"value": json_value(attribute.value)}),
            **_lean(rules=list(self._rules(member.rules, record))),
            **self._backend.member_keys(record, attribute),
        }

    def _component(self, record: RecordPlan, attributes: list[Attribute], depth: int) -> Json:
        use = attributes[0].slot.through[depth]
        item = {
            **_lean(block=_block(use, attributes, depth)),
            "members": list(self._members(record, attributes, depth + 1)),
        }
        key = self._components.key(use.component.name, record.class_name, item)
        return _lean(component=key, rules=list(self._rules(use.rules, record)))

    def _message(self, record: RecordPlan) -> Json:
        message = record.message
        key = self._plan.encoding.discriminator
        constants = [a.value for a in record.attributes if a.slot.name == key and a.constant]
        requirement, guard = message.requirement, None
        if requirement:
            condition = self._conditions.tree(requirement.condition, record)
            guard = {"condition": condition, "refusal": requirement.refusal}
        is_typed = constants and record.use == "message"
        return _lean(
            type=json_value(constants[0]) if is_typed else message.type,
            direction=message.direction,
            role=message.role,
            forbidden=message.forbidden,
            bare=message.bare,
            mistaken_for=self._mistaken_for(record),
            guarded=guard is not None,
            guard=guard,
            when=self._condition(message.when, record) if message.when else None,
            acknowledged_by=[[ack.message, list(ack.fields)] for ack in message.acknowledged_by],
        )

    def _mistaken_for(self, record: RecordPlan) -> str | None:
        first = shadowing(self._plan.spec, record.message)
        if first is None:
            return None
        text = shadowed_text(record.message, first)
        self.findings[Finding("scenario-layout", "warning", text, record.message.location)] = None
        return full_name(first)

    def _rules(self, rules: Sequence[Rule], record: RecordPlan) -> Iterator[Json]:
        for rule in rules:
            if (condition := self._condition(rule, record)) is not None:
                yield {
                    **_lean(name=rule.name, text=rule.text, condition=condition, value=rule.value),
                    **({"presence": rule.presence.value} if rule.presence else {}),
                    **_lean(codes=self._code_set(rule.code_set), **_limits(rule)),
                }

    def _condition(self, rule: Rule, record: RecordPlan) -> list[object] | None:
        if rule.when is None or rule.unenforced:
            self._pass_over(rule, rule.unenforced or "its condition does not parse")
            return None  # the loader has said so
        try:
            return self._conditions.tree(rule.when, record)
        except Unenforceable as reason:
            text = self._pass_over(rule, reason)
            self.findings[Finding("unenforced-rule", "warning", text, rule.location)] = None
            return None

    def _pass_over(self, rule: Rule, reason: object) -> str:
        text = f"rule {rule.name!r} is not enforced: {reason}"
        self._unenforced[text] = None
        return text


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
        "exponent": type.exponent and type.exponent.field,
        "float": type.is_float,
        "nan_is_absent": type.nan_is_absent,
        "base": type.base,
        "size_field": type.size_field,
        "null": type.null,
        "unit": type.clock and type.clock.unit,
        "origin": type.clock and type.clock.origin,
        "syntax": type.syntax and type.syntax.value,
        "pattern": type.pattern,
        "multiple": type.multiple,
        "also": [kind.value for kind in type.also],
        **_limits(type),
    }


def _block(use: ComponentRef, attributes: list[Attribute], depth: int) -> Json | None:
    """A component's own conditions: what it requires once it is present, and its choice."""
    which = use.component.which
    required = [
        attribute.name
        for attribute in attributes
        if use.presence is Presence.OPTIONAL
        and all(
            inner.presence is Presence.REQUIRED
            for inner in (*attribute.slot.through[depth + 1 :], attribute.slot.member)
        )
    ]
    if not required and not which:
        return None
    path = attributes[0].slot.through[: depth + 1]
    always = bool(which) and all(each.presence is Presence.REQUIRED for each in path)
    return _lean(name=use.component.name, required=required, which=which, always=always)


# These have an item per line. So have the sections at the top, and whatever holds one of these.
_SPREAD = {"members", "codes", "stages", "steps", "tags", "data", "nests"}


def layout_text(layout: Json) -> str:
    def holds_spread(value: object) -> bool:
        if isinstance(value, list):
            return any(isinstance(item, dict) and holds_spread(item) for item in value)
        return isinstance(value, dict) and any(
            (key in _SPREAD and isinstance(item, list | dict)) or holds_spread(item)
            for key, item in value.items()
        )

    def dump(value: object, key: str, depth: int) -> str:
        is_section = depth < 2 and key not in ("files", "directions")
        is_spread = is_section or (key in _SPREAD and depth > 1) or holds_spread(value)
        if not (value and isinstance(value, dict | list) and is_spread):
            return json.dumps(value)
        margin = "\n" + "  " * depth
        if isinstance(value, list):
            opening, items, closing = "[", [dump(item, "", depth + 1) for item in value], "]"
        else:
            # The keys within a section are names from the spec, which mean nothing here.
            named = depth == 1 and key != "encoding"
            items = [
                f"{json.dumps(name)}: {dump(item, '' if named else name, depth + 1)}"
                for name, item in value.items()
            ]
            opening, closing = "{", "}"
        return f"{opening}{margin}  " + f",{margin}  ".join(items) + f"{margin}{closing}"

    return dump(layout, "", 0) + "\n"
