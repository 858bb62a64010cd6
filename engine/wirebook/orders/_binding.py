"""Finds, for one kind of message, the fields that a spec's conversation names."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal
from enum import Enum
from typing import Any, NamedTuple

from wirebook.runtime.core import times
from wirebook.runtime.core.layout import Json, Record

# The roles that a ledger keeps. In those that name something, a placeholder counts as no value.
_NAMES = ("venue_order", "instrument")
_TEXTS = (
    "order", "previous_order", "side", "price", "quantity", "text", "trade", "previous_trade",
    "trade_price", "trade_quantity",
)  # fmt: skip


class Binding(NamedTuple):
    name: str
    meaning: str | None
    slots: dict[str, list[int]]  # by role
    keys: dict[str, list[int]]
    reports: list[tuple[int, dict[str, str]]]  # slots, each with its codes' meanings


def bind(conversation: Json, record: Record) -> Binding:
    stored = (
        (slot, each) for slot, each in enumerate(record.members) if each.presence != "constant"
    )
    places = {each.field.name: slot for slot, each in stored if each.field.kind != "group"}

    def slots(names: Iterable[str]) -> list[int]:
        return [places[name] for name in names if name in places]

    meanings = conversation["messages"]
    return Binding(
        record.name,
        meanings.get(record.name) or meanings.get(record.type),
        {role: slots(names) for role, names in conversation["fields"].items()},
        {key: slots(names) for key, names in conversation["keys"].items()},
        [(places[name], codes) for name, codes in conversation["reports"] if name in places],
    )


class RoleReader:
    """Reads the values of one kind of message by role. Of several fields, the first one counts."""

    def __init__(self, conversation: Json, record: Record) -> None:
        binding, placeholders = bind(conversation, record), conversation["placeholders"]
        fields = [member.field for member in record.members]
        self._roles = [
            (role, fields[slot].attribute, placeholders if role in _NAMES else ())
            for role in (*_NAMES, *_TEXTS)
            for slot in binding.slots.get(role, ())
        ]
        self._keys = [
            (key, fields[slot].attribute, ())
            for key, slots in binding.keys.items()
            for slot in slots
        ]
        self._times = [fields[slot] for slot in binding.slots.get("time", ())]

    def texts(self, message: object) -> dict[str, str]:
        return _texts(message, self._roles)

    def keys(self, message: object) -> dict[str, str]:
        return _texts(message, self._keys)

    def time(self, message: object) -> int | None:
        for field in self._times:
            if field.syntax and (value := getattr(message, field.attribute, None)) is not None:
                with suppress(ValueError):
                    return times.nanoseconds(value, field.syntax)
        return None


def _texts(message: object, wanted: list[tuple[str, str, Any]]) -> dict[str, str]:
    found = {}
    for name, attribute, placeholders in wanted:
        if name not in found and (value := getattr(message, attribute, None)) is not None:
            text = value if type(value) is str else _text(value)
            if text not in placeholders:
                found[name] = text
    return found


def _text(value: object) -> str:
    """A number has no needless zero."""
    if isinstance(value, Decimal):
        digits = f"{value:f}"
        return digits.rstrip("0").rstrip(".") if "." in digits else digits
    return str(value.value if isinstance(value, Enum) else value)
