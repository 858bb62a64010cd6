"""Finds, for one kind of message, the fields that a spec's conversation names."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from wirebook.runtime.core.layout import Json, Layout, Record


class Binding(NamedTuple):
    name: str
    meaning: str | None
    slots: dict[str, list[int]]  # by role
    keys: dict[str, list[int]]
    reports: list[tuple[int, dict[str, str]]]  # slots, each with its codes' meanings


def conversation_of(layout: Layout) -> Json | None:
    return layout.encoding.json.get("conversation")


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
