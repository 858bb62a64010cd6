"""From a record to a JSON object."""

from __future__ import annotations

from typing import Any

from ..core.dicts import member_named
from ..core.layout import Record


def object_of(record: Record, instance: object) -> dict[str, Any]:
    fields = {}
    for member in record.members:
        field, value = member.field, member.get(instance)
        if field.kind == "group" and value is not None:
            value = [_entry_of(field.record, entry) for entry in value]
        if value is not None:
            fields[field.name] = value
    for key, value in dict(getattr(instance, "extra", None) or {}).items():
        if member_named(record, key):
            raise ValueError(f"{key!r} is a field's name")
        fields[key] = value
    return fields


def _entry_of(record: Record, instance: object) -> dict[str, Any] | list[Any]:
    fields = object_of(record, instance)
    if not record.json.get("positional"):
        return fields
    items = [fields.pop(name, None) for name in record.by_name]
    while not fields and items and items[-1] is None:
        items.pop()
    return [*items, *fields.values()]
