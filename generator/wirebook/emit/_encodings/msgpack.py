"""MessagePack: an array per message, in the spec's order."""

from __future__ import annotations

from decimal import Decimal

from wirebook.spec.model import Group, Kind, Presence

from .._naming import literal
from .._plan import Attribute, Plan, RecordPlan
from .._table import TableBuilder
from . import Backend


def _keyed(record: RecordPlan) -> bool:
    return isinstance(record.source, Group) and record.source.keyed


def _extra(plan: Plan, record: RecordPlan) -> str:
    return "dict[object, object]" if _keyed(record) else "list[object]"


def _optional(attribute: Attribute) -> bool:
    return attribute.slot.presence is not Presence.REQUIRED and not attribute.constant


def _conversion(attribute: Attribute) -> str:
    """Source that turns the local `value` into the attribute, or raises."""
    name = literal(attribute.slot.name)
    if attribute.entry:
        return f"_read.entries(value, {name}, read_{attribute.entry.function})"
    type = attribute.type
    if type.kind is Kind.DECIMAL:
        source = f"_read.decimal(value, {name})"
    else:
        python = {Kind.INT: "int", Kind.TEXT: "str", Kind.BOOL: "bool", Kind.BYTES: "bytes"}
        others = f"_read.refuse(value, {name}, {python[type.kind]})"
        if Kind.DECIMAL in type.also:
            others = f"_read.decimal(value, {name})"
        if Kind.BOOL in type.also:
            others = f"(value if type(value) is bool else {others})"
        found = "value"
        if attribute.enum and attribute.enum_class:
            flags = attribute.enum.code_set.flags
            codes = f"_CODES_{attribute.enum.index}.get(value, value)"
            found = f"_enums.{attribute.enum_class}(value)" if flags else codes
        if type.null is not None:
            found = f"(None if value == {type.null} else {found})"
        source = f"{found} if type(value) is {python[type.kind]} else {others}"
    return source


def _wire_constant(attribute: Attribute) -> object:
    value = attribute.value
    return format(value, "f") if isinstance(value, Decimal) else value


def _context(plan: Plan, builder: TableBuilder) -> dict[str, object]:
    discriminators = [
        (position, attribute.type.kind)
        for record in plan.messages
        for position, attribute in enumerate(record.attributes)
        if attribute.slot.name == plan.encoding.discriminator
    ]
    position, kind = discriminators[0] if discriminators else (0, Kind.INT)
    return {
        "keyed": _keyed,
        "may_be_nil": _optional,
        "conversion": _conversion,
        "wire_constant": _wire_constant,
        "type_position": position,
        "type_class": "int" if kind is Kind.INT else "str",
    }


BACKEND = Backend(folders=("msgpack",), places="offset", extra=_extra, context=_context)
