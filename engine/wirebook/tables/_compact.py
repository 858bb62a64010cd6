"""Finds the columns that have a value somewhere, inside groups too, and drops the others."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeAlias

import pyarrow as pa

Used: TypeAlias = dict[str, "Used"]


def note_used(used: Used, names: Iterable[str], columns: Iterable[pa.Array]) -> None:
    for name, column in zip(names, columns, strict=True):
        if column.null_count < len(column):
            inner = used.setdefault(name, {})
            if pa.types.is_list(column.type):
                entries = column.flatten()
                note_used(inner, (field.name for field in entries.type), entries.flatten())


def used_fields(fields: Iterable[pa.Field], used: Used) -> list[pa.Field]:
    """At least one, since Parquet has no struct without a field."""
    fields = list(fields)
    return [_pruned(field, used) for field in [f for f in fields if f.name in used] or fields[:1]]


def _pruned(field: pa.Field, used: Used) -> pa.Field:
    if not pa.types.is_list(field.type):
        return field
    inner = used_fields(field.type.value_type, used.get(field.name, {}))
    return field.with_type(pa.list_(pa.struct(inner)))
