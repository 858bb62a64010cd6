"""A JSON Schema of the lines that `wirebook decode` prints for data that conforms to the spec."""

from __future__ import annotations

import json
import math
from fractions import Fraction
from typing import Any, TypeAlias

from wirebook.encodings import traits_of
from wirebook.spec import Spec
from wirebook.spec.internal import Slot, flatten, full_name, integer_range
from wirebook.spec.model import Field, FieldRef, Group, Kind, Message, Presence, ValueType

Schema: TypeAlias = dict[str, Any]

_DECIMAL: Schema = {"type": "string", "pattern": r"^-?[0-9]+(\.[0-9]+)?$"}
_BOOL: Schema = {"type": "boolean"}
_UNKNOWN_MESSAGE: Schema = {
    "description": "A message of a type that the spec does not list.",
    "type": "object",
    "properties": {key: {"type": "string"} for key in ("type", "data", "direction")},
    "required": ["type", "data"],
}


def to_json_schema(spec: Spec) -> str:
    """A JSON Schema, in draft 2020-12, of the spec's messages."""
    definitions = _Definitions(_computed(spec))
    session = (message for framing in spec.framings for message in framing.messages)
    fields: dict[str, Schema] = {"UnknownMessage": _UNKNOWN_MESSAGE}
    for message in (*spec.messages, *session):
        name = full_name(message)
        while name in fields:
            name += "_"
        fields[name] = definitions.record(message)
    schema = {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": f"A decoded message of {spec.title or spec.name}",
        "type": "object",
        "properties": {"message": {"enum": list(fields)}, "fields": {"type": "object"}},
        "required": ["message", "fields"],
        "allOf": [
            {
                "if": {"properties": {"message": {"const": name}}, "required": ["message"]},
                "then": {"properties": {"fields": record}},
            }
            for name, record in fields.items()
        ],
        "$defs": definitions.schemas,
    }
    return json.dumps(schema, indent=2) + "\n"


def _computed(spec: Spec) -> set[str | None]:
    """The names of what the codec works out for itself, and so leaves out of a line."""
    if spec.encoding is None:
        return set()
    traits = traits_of(spec.encoding.kind)
    lengths = {field.length_id for field in spec.fields if traits.uses_tags} - {None}
    names = (field.name for field in spec.fields if field.id in lengths)
    type_name = spec.encoding.discriminator if traits.type_in_header else None
    return {*traits.computed_members, type_name, *names}


class _Definitions:
    """Each record and each field is defined once, and referred to."""

    def __init__(self, computed: set[str | None]) -> None:
        self._computed = computed
        self.schemas: dict[str, Schema] = {}
        self._records: dict[int, Schema] = {}
        self._fields: dict[int, Schema] = {}

    def _define(self, name: str, schema: Schema, doc: str) -> Schema:
        schema = {"description": doc, **schema} if doc else schema
        key = "".join(c if c.isascii() and c.isalnum() else "_" for c in name)
        stem, number = key, 1
        while self.schemas.setdefault(key, schema) != schema:
            number += 1
            key = f"{stem}_{number}"
        return {"$ref": f"#/$defs/{key}"}

    def record(self, record: Message | Group) -> Schema:
        if id(record) not in self._records:
            slots = flatten(record.members)
            properties: Schema = {"(extra)": {"description": "What the spec does not know."}}
            for slot in slots:
                properties.setdefault(slot.name, self._slot(slot))
            required = (slot.name for slot in slots if slot.presence is Presence.REQUIRED)
            schema = {
                "type": "object",
                "properties": properties,
                "required": [
                    name for name in dict.fromkeys(required) if name not in self._computed
                ],
                "additionalProperties": False,
            }
            self._records[id(record)] = self._define(full_name(record), schema, record.doc)
        return self._records[id(record)]

    def _slot(self, slot: Slot) -> Schema | bool:
        member = slot.member
        if slot.presence in (Presence.FORBIDDEN, Presence.IGNORED):
            return slot.presence is Presence.IGNORED
        if not isinstance(member, FieldRef):
            limits = {
                "minItems": member.min_entries,
                "maxItems": member.max_entries or member.slots,
            }
            if isinstance(member.count, int):
                limits = dict.fromkeys(limits, member.count)
            return {"type": "array", "items": self.record(member.group), **_stated(limits)}
        field = member.field
        if id(field) not in self._fields:
            self._fields[id(field)] = self._define(full_name(field), _field(field), field.doc)
        # An absent value is left out, unless leaving it out would mean the default.
        nullable = slot.presence is Presence.OPTIONAL and member.value is not None
        schema = self._fields[id(field)]
        return {"anyOf": [schema, {"type": "null"}]} if nullable else schema


def _stated(keywords: Schema) -> Schema:
    return {key: value for key, value in keywords.items() if value is not None}


def _field(field: Field) -> Schema:
    type, code_set = field.type, field.code_set
    schema = _value(type)
    listed = code_set and code_set.codes and not (code_set.open or code_set.flags or field.union)
    if code_set and listed and type.kind in (Kind.INT, Kind.TEXT) and not type.multiple:
        values = [code.value for code in code_set.codes if not code.forbidden]
        schema = {"enum": list(map(int, values)) if type.kind is Kind.INT else values}
    others = [_value(ValueType(kind=kind)) for kind in type.also]
    return {"anyOf": [schema, *others]} if others else schema


def _value(type: ValueType) -> Schema:
    if type.kind is Kind.INT:
        return {"type": "integer", **_bounds(type)}
    if type.kind is Kind.TEXT:
        limits = {"minLength": type.min_length, "maxLength": type.max_length or type.size}
        whole = type.pattern and f"^(?:{type.pattern})$"
        return {"type": "string", **_stated({**limits, "pattern": whole})}
    if type.kind is Kind.BYTES:
        count = f"{{{type.size}}}" if type.size else "*"
        return {"type": "string", "pattern": f"^([0-9a-f]{{2}}){count}$"}
    if type.is_float:
        return {"anyOf": [_DECIMAL, {"type": "string", "pattern": "^-?(NaN[0-9]*|Infinity)$"}]}
    return _DECIMAL if type.kind is Kind.DECIMAL else _BOOL


def _bounds(type: ValueType) -> Schema:
    """Of the wire integer, which is what a line holds."""
    held = integer_range(type)
    lows, highs = ([], []) if held is None else ([held.start], [held.stop - 1])
    factor = 10 ** (type.scale or 0)
    if type.minimum is not None:
        lows.append(math.ceil(Fraction(type.minimum) * factor))
    if type.maximum is not None:
        highs.append(math.floor(Fraction(type.maximum) * factor))
    return _stated({"minimum": max(lows, default=None), "maximum": min(highs, default=None)})
