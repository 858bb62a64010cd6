"""From a record to the value that MessagePack packs."""

from __future__ import annotations

from decimal import Decimal
from typing import Any

from ..core.layout import Field, Record


def value_of(record: Record, instance: object) -> Any:
    items = [_plain(member.field, member.get(instance)) for member in record.members]
    extra: Any = getattr(instance, "extra", None)
    if record.json.get("keyed"):
        pairs = zip(record.by_name, items, strict=True)
        return {name: item for name, item in pairs if item is not None} | (extra or {})
    if record.json.get("bare"):
        return items[0]
    while not extra and items and items[-1] is None:
        items.pop()
    return items + (extra or [])


def _plain(field: Field, value: Any) -> Any:
    if value is None:
        return field.null
    if field.kind == "group":
        return [value_of(field.record, entry) for entry in value]
    return format(value, "f") if isinstance(value, Decimal) else value
