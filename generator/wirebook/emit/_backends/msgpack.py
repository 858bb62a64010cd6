"""MessagePack: an array per message, in the spec's order."""

from __future__ import annotations

from decimal import Decimal
from typing import NamedTuple

from wirebook.runtime.core.layout import Json
from wirebook.spec.model import Group, Kind, Presence

from .._backend import Backend
from .._declarations import PYTHON_TYPES
from .._naming import literal
from .._plan import Attribute, RecordPlan


def _keyed(record: RecordPlan) -> bool:
    return isinstance(record.source, Group) and record.source.keyed


def _optional(attribute: Attribute) -> bool:
    return attribute.slot.presence is not Presence.REQUIRED and not attribute.constant


class _Reading(NamedTuple):
    """How the local `value` becomes an attribute. Each part is source."""

    type: str  # the usual one
    usual: str | None  # what converts a value of that type, if anything does
    unless: list[str]  # the tests that a value of another type must pass to need `otherwise`
    otherwise: str  # what converts or refuses that value


def _whole(attribute: Attribute) -> str | None:
    """The call that both checks and converts `value`, for the members that have one."""
    name = literal(attribute.slot.name)
    if attribute.entry:
        return f"wire.entries(value, {name}, read_{attribute.entry.function})"
    return f"wire.decimal(value, {name})" if attribute.type.kind is Kind.DECIMAL else None


def _reading(attribute: Attribute) -> _Reading:
    name, type = literal(attribute.slot.name), attribute.type
    python, usual = PYTHON_TYPES[type.kind], None
    if attribute.enum and attribute.enum_class:
        usual = f"_BY_VALUE_{attribute.enum_class}.get(value, value)"
        if attribute.enum.code_set.flags:
            usual = f"enums.{attribute.enum_class}(value)"
    if type.null is not None:
        usual = f"None if value == {type.null} else {usual or 'value'}"
    unless = ["value is not None"] * _optional(attribute)
    unless += ["type(value) is not bool"] * (Kind.BOOL in type.also)
    otherwise = f"wire.refuse(value, {name}, {python})"
    if Kind.DECIMAL in type.also:
        otherwise = f"value = wire.decimal(value, {name})"
    return _Reading(python, usual, unless, otherwise)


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
            "whole": _whole,
            "reading": _reading,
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
