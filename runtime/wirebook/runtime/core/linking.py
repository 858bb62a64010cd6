"""Turns `layout.json`, in which everything goes by name, into the numbered table.

Names keep the file's diffs small. Numbers are what the native core reads.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

from .layout import Json

LAYOUT_FILE = "layout.json"
LAYOUT_VERSION = 2
_TABLE_VERSION = 1

# Adds an encoding's own keys to a record, given its members as the file has them.
LinkRecord: TypeAlias = Callable[[Json, list[Json], Callable[[str], int]], None]


class _Expansion(NamedTuple):
    """A record's or a component's members, with those of its components in place."""

    stored: list[Json]
    members: list[list[Any]]
    # Each with the depth of the component that it belongs to, and slots from 0.
    blocks: list[tuple[int, Json]]
    rules: list[tuple[int, Json]]


def link(stored: Json, link_record: LinkRecord | None = None) -> Json:
    if stored["version"] != LAYOUT_VERSION:
        text = f"version {stored['version']}, and its runtime reads {LAYOUT_VERSION}"
        raise ValueError(f"{LAYOUT_FILE} has {text}; regenerate the package")
    return _Linker(stored, link_record).table()


def _numbers(keys: Json) -> dict[str, int]:
    return {key: number for number, key in enumerate(keys)}


def _shifted(json: Json, by: int) -> Json:
    moved = json | {"start": json["start"] + by, "end": json["end"] + by}
    if "required" in json:
        moved["required"] = [slot + by for slot in json["required"]]
    if "parts" in json:
        moved["parts"] = [[start + by, end + by] for start, end in json["parts"]]
    return moved


def _outermost_first(items: list[tuple[int, Json]]) -> list[Json]:
    return [json for _, json in sorted(items, key=lambda item: item[0])]


class _Linker:
    def __init__(self, stored: Json, link_record: LinkRecord | None) -> None:
        self._stored = stored
        self._link_record = link_record
        self._field_numbers = _numbers(stored["fields"])
        self._record_numbers = _numbers(stored["records"])
        self._code_set_numbers = _numbers(stored["code_sets"])
        self._components: dict[str, _Expansion] = {}
        self._fields = [self._field(*pair) for pair in stored["fields"].items()]
        self._records = [self._record(*pair) for pair in stored["records"].items()]

    def table(self) -> Json:
        stored, records = self._stored, self._record_numbers
        encoding, book = stored["encoding"], stored["book"]
        table = stored | {
            "version": _TABLE_VERSION,
            "encoding": encoding
            | {
                "preamble": [records[key] for key in encoding["preamble"]],
                "first": records.get(encoding["first"]),
            },
            "framings": [self._framing(framing) for framing in stored["framings"]],
            "code_sets": [
                {"name": key} | item for key, item in stored["code_sets"].items()
            ],
            "fields": self._fields,
            "records": self._records,
            "book": book and book | {"messages": self._with_slots(book["messages"])},
        }
        del table["components"]
        return table

    def _field(self, key: str, stored: Json) -> Json:
        field = {"name": key} | stored
        if "codes" in field:
            field["codes"] = self._code_set_numbers[field["codes"]]
        if "record" in field:
            field["record"] = self._record_numbers[field["record"]]
        if "counter" in field:
            field["counter"] = self._field_numbers[field["counter"]]
        return field

    def _framing(self, framing: Json) -> Json:
        messages = [self._record_numbers[key] for key in framing["messages"]]
        linked = framing | {"messages": messages}
        for part in filter(framing.get, ("packet", "frame")):
            header = [self._field_numbers[key] for key in framing[part]["header"]]
            linked[part] = framing[part] | {"header": header}
        return linked

    def _record(self, key: str, stored: Json) -> Json:
        whole = self._expand(stored)
        record = {"name": key, "class": key} | stored | {"members": whole.members}
        record.pop("block", None)
        if whole.blocks:
            record["blocks"] = _outermost_first(whole.blocks)
        if whole.rules:
            record["rules"] = _outermost_first(whole.rules)
        if self._link_record:
            self._link_record(
                record, whole.stored, lambda name: self._slot(whole.members, name)
            )
        return record

    def _slot(self, members: list[list[Any]], name: str, key: str = "attribute") -> int:
        fields = self._fields
        return next(n for n, use in enumerate(members) if fields[use[0]][key] == name)

    def _component(self, key: str) -> _Expansion:
        if key not in self._components:
            self._components[key] = self._expand(self._stored["components"][key])
        return self._components[key]

    def _expand(self, owner: Json) -> _Expansion:
        stored, members, blocks, rules = whole = _Expansion([], [], [], [])
        parts = []
        for member in owner["members"]:
            start = len(members)
            if "component" in member:
                inner = self._component(member["component"])
                stored += inner.stored
                members += inner.members
                blocks += [(n + 1, _shifted(each, start)) for n, each in inner.blocks]
                # Members' own rules, at depth 0, come before those of any component.
                rules += [(n and n + 1, _shifted(r, start)) for n, r in inner.rules]
            else:
                stored.append(member)
                number = self._field_numbers[member["field"]]
                members.append([number, member.get("presence", "required")])
                if "value" in member:
                    members[-1].append(member["value"])
            parts.append([start, len(members)])
            for rule in member.get("rules", ()):
                linked = rule | {"start": start, "end": len(members)}
                if "codes" in rule:
                    linked["codes"] = self._code_set_numbers[rule["codes"]]
                rules.append((int("component" in member), linked))
        if "block" in owner:
            block = owner["block"] | {"start": 0, "end": len(members)}
            if "required" in block:
                block["required"] = [self._slot(members, a) for a in block["required"]]
            blocks.append((0, block | {"parts": parts} if "which" in block else block))
        return whole

    def _with_slots(self, node: Any) -> Any:
        """The file has `["field", name, level, record]`; the table has a slot last."""
        if isinstance(node, dict):
            return {key: self._with_slots(value) for key, value in node.items()}
        if not isinstance(node, list):
            return node
        if node[:1] != ["field"]:
            return [self._with_slots(item) for item in node]
        members = self._records[self._record_numbers[node[3]]]["members"]
        return [*node[:3], self._slot(members, node[1], "name")]
