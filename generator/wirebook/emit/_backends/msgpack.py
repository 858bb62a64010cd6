"""MessagePack: an array per message, in the spec's order."""

from __future__ import annotations

from decimal import Decimal

from wirebook.runtime.core.layout import Json
from wirebook.spec.model import Group, Kind, Presence

from .._backend import Backend
from .._naming import literal
from .._plan import Attribute, RecordPlan


def _keyed(record: RecordPlan) -> bool:
    return isinstance(record.source, Group) and record.source.keyed


def _optional(attribute: Attribute) -> bool:
    return attribute.slot.presence is not Presence.REQUIRED and not attribute.constant


def _conversion(attribute: Attribute) -> str:
    """Source that turns the local `value` into the attribute, or raises."""
    name = literal(attribute.slot.name)
    if attribute.entry:
        return f"wire.entries(value, {name}, read_{attribute.entry.function})"
    type = attribute.type
    if type.kind is Kind.DECIMAL:
        source = f"wire.decimal(value, {name})"
    else:
        python = {Kind.INT: "int", Kind.TEXT: "str", Kind.BOOL: "bool", Kind.BYTES: "bytes"}
        others = f"wire.refuse(value, {name}, {python[type.kind]})"
        if Kind.DECIMAL in type.also:
            others = f"wire.decimal(value, {name})"
        if Kind.BOOL in type.also:
            others = f"(value if type(value) is bool else {others})"
        found = "value"
        if attribute.enum and attribute.enum_class:
            flags = attribute.enum.code_set.flags
            codes = f"_BY_VALUE_{attribute.enum_class}.get(value, value)"
            found = f"enums.{attribute.enum_class}(value)" if flags else codes
        if type.null is not None:
            found = f"(None if value == {type.null} else {found})"
        source = f"{found} if type(value) is {python[type.kind]} else {others}"
    return source


def _wire_constant(attribute: Attribute) -> object:
    value = attribute.value
    return format(value, "f") if isinstance(value, Decimal) else value


class MessagePack(Backend):
    folders = ("msgpack",)
    runtime = ("msgpack",)

    def extra(self, record: RecordPlan) -> str:
        return "dict[object, object]" if _keyed(record) else "list[object]"

    def variables(self) -> dict[str, object]:
        return {
            "keyed": _keyed,
            "may_be_nil": _optional,
            "conversion": _conversion,
            "wire_constant": _wire_constant,
        }

    def encoding_keys(self) -> Json:
        discriminators = (
            (position, attribute.type.kind)
            for record in self.plan.messages
            for position, attribute in enumerate(record.attributes)
            if attribute.slot.name == self.plan.encoding.discriminator
        )
        position, kind = next(discriminators, (0, Kind.INT))
        return {
            "integer_range": [-(2**63), 2**64 - 1],
            "type_position": position,
            "type_is_integer": kind is Kind.INT,
        }


BACKEND = MessagePack
