"""A record's conditions, which the typed layout does not have."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from wirebook.runtime.core.layout import Record


class Conditions(NamedTuple):
    rule_names: list[str]
    has_when: bool  # it is a scenario that a reader chooses by a condition
    choices: list[tuple[str, list[list[int]]]]  # a component with `which`, and each part's slots

    @classmethod
    def of(cls, record: Record) -> Conditions:
        json = record.json
        return cls(
            [rule["name"] for rule in json.get("rules", ())],
            "when" in json,
            [(each["name"], each["parts"]) for each in json.get("blocks", ()) if "which" in each],
        )


def demanded(condition: list[Any]) -> dict[str, Any]:
    """The values that a condition asks for outright, as in `action == "snapshot"`."""
    match condition:
        case ["and", left, right]:
            return demanded(left) | demanded(right)
        case ["==" | "in" | ">=" | "<=", ["path", [name]], ["value", value], *_]:
            return {name: value}
    return {}


def can_conform(record: Record) -> bool:
    """In a fixed layout, a `oneOf` cannot be met if two of its parts are always written."""
    return not any(
        len(always_written(record, block["parts"])) > 1
        for block in record.json.get("blocks", ())
        if block.get("which") == "oneOf"
    )


def always_written(record: Record, parts: list[list[int]]) -> list[list[int]]:
    """Those parts of a choice that have a member which cannot be absent."""
    return [
        [start, end]
        for start, end in parts
        if record.layout.encoding.fixed_layout
        and any(m.presence != "constant" and not m.nullable for m in record.members[start:end])
    ]


def with_entries(record: Record) -> Iterator[Record]:
    """The record, and those of its groups at any depth."""
    yield record
    for member in record.members:
        if member.field.kind == "group":
            yield from with_entries(member.field.record)
