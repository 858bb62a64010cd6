"""From a message to a line."""

from __future__ import annotations

import re
from typing import Any

from ..core.errors import Violation, unwritable
from ..core.layout import Record
from .exact_json import dump
from .places import Place, paths_of, places_of
from .prefixes import prefixes_of, split_prefix
from .reading import remark_field

_POSITION = re.compile(r"\[(-?[0-9]{1,6})\]")


class _Part(dict[str | int, Any]):
    """An object or an array that is being put together."""


def line_of(record: Record, message: object) -> str:
    prefix = _prefix_of(record, message)
    if "starts" in record.json:
        name = remark_field(record)
        rest = name and record.by_name[name].get(message)
        return f"{prefix}{record.json['starts']}{rest or ''}"
    try:
        return prefix + dump(_value_of(record, message))
    except (TypeError, ValueError) as error:
        fault = Violation("wrong-type", str(error), "extra")
        raise unwritable(record.name, fault) from None


def _prefix_of(record: Record, message: object) -> str:
    names = record.layout.encoding.json.get("prefix_fields", ())
    pairs = ((name, record.by_name[name].get(message)) for name in names)
    fields = {name: value for name, value in pairs if value is not None}
    if not fields:
        return ""
    prefixes = prefixes_of(record.layout)
    for prefix in prefixes:
        if prefix.names == fields.keys():
            text = prefix.write(fields)
            if split_prefix(prefixes, text) == (fields, len(text)):
                return text
    text = f"no form of a line's prefix can hold just this {' and '.join(fields)}"
    raise unwritable(record.name, Violation("framing", text, list(fields)[-1]))


def _value_of(record: Record, instance: object) -> Any:
    values = []
    for member, start in zip(record.members, record.json["value_starts"], strict=True):
        value = member.get(instance)
        if value is not None and member.field.kind == "group":
            value = [_value_of(member.field.record, entry) for entry in value]
        elif value is not None:
            value = with_start(start, value)
        values.append(value)
    return arranged(record, values, dict(getattr(instance, "extra", None) or {}))


def with_start(start: str | None, value: Any) -> Any:
    """A value that has a `starts` is text, whatever its kind."""
    if start is None:
        return value
    return start + (value if isinstance(value, str) else dump(value))


def arranged(record: Record, values: list[Any], extra: dict[Any, Any]) -> Any:
    """The object or array that has each slot's value in its place."""
    root, place = _Part(), places_of(record)
    for value, paths in zip(values, paths_of(record), strict=True):
        if value is not None and paths:
            part, (*steps, last) = root, paths[0]
            for step in steps:
                part = part.setdefault(step, _Part())
            part[last] = value
    _add_extra(root, place, extra)
    return _finished(root, place)


def _is_array(place: Place) -> bool:
    return bool(place.head or (place.items and not place.keys))


def _add_extra(part: _Part, place: Place, extra: dict[Any, Any]) -> None:
    for key, value in extra.items():
        step, inner = key, None
        if not _is_array(place):
            inner = place.under(key)
        elif position := _POSITION.fullmatch(key):
            step = int(position[1])
            inner = place.items.get(step)
        else:
            step = max(place.head, *(n + 1 for n in [-1, *map(int, part)]))
        if inner and inner.slot is None and isinstance(value, dict):
            _add_extra(part.setdefault(step, _Part()), inner, value)
        elif step in part or (inner and inner.slot is not None):
            raise ValueError(f"{key!r} is a field's name")
        else:
            part[step] = value


def _finished(part: _Part, place: Place) -> Any:
    values = {
        step: _finished(value, _inner(place, step)) if type(value) is _Part else value
        for step, value in part.items()
    }
    if not _is_array(place):
        return values
    # An item that is counted from the end must not slip into an absent one's place.
    head = max(place.head if place.tail else 0, *(int(n) + 1 for n in [-1, *values]))
    return [values.get(n) for n in (*range(head), *range(-place.tail, 0))]


def _inner(place: Place, step: str | int) -> Place:
    inner = place.items[step] if isinstance(step, int) else place.under(step)
    assert inner
    return inner
