"""From a JSON object to a message."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import Any, TypeAlias

from ..core.codec import Codec
from ..core.dicts import build, loose_key, member_named
from ..core.errors import DecodeError, Violation, shown, unreadable
from ..core.layout import Layout, Record
from ..core.rules import applies, enforce_requirement
from ..core.values import pattern_problem
from .exact_json import load_object

Routes: TypeAlias = dict[str, list[Record]]  # by type, which scenarios share


@cache
def routes(layout: Layout, direction: str | None) -> Routes:
    """With no direction, the default one's messages come first."""
    table: Routes = {}
    for wanted in [None, direction] if direction else [None, *layout.directions]:
        found: Routes = {}
        for record in layout.records:
            if record.use == "message" and record.direction == wanted:
                found.setdefault(str(record.type), []).append(record)
        table = found | table
    return table


def fields_in(layout: Layout, text: str) -> dict[str, Any]:
    return _flattened(layout, load_object(text))


def read_line(
    codec: Codec[Any], text: str, fields: dict[str, Any], table: Routes
) -> Any:
    """`fields` are those in the text."""
    layout = codec.layout
    kind = None
    if discriminator := layout.encoding.discriminator:
        named = [key for key in fields if loose_key(key) == loose_key(discriminator)]
        # As `to_dict` gives it.
        if not named and fields.keys() == {"message", "fields"}:
            return codec.from_dict(fields)
        kind = fields.get(discriminator, fields[named[0]]) if named else None
        if type(kind) not in (str, int):
            rule = "missing-field" if kind is None else "wrong-type"
            raise unreadable(
                rule, f"expected a message type, got {shown(kind)}", field=discriminator
            )
    records = table.get(str(kind))
    if records is None:
        return layout.unknown_message(str(kind), text.encode())
    if len(records) == 1:
        return _read_as(records[0], fields)
    return _in_best_scenario(codec, records, fields)


def misspelt_numbers(
    record: Record, fields: dict[str, Any], path: str = ""
) -> Iterator[Violation]:
    """Those in strings that miss their pattern. The message cannot show that."""
    for key, value in fields.items():
        if not isinstance(value, str | list) or not (
            member := member_named(record, key)
        ):
            continue
        field = member.field
        if isinstance(value, list):
            for n, entry in enumerate(value):
                entry = _flat_entry(field.record, entry)
                yield from misspelt_numbers(
                    field.record, entry, f"{path}{field.name}[{n}]."
                )
        elif field.kind != "text" and (problem := pattern_problem(field, value)):
            yield Violation(*problem, path + field.name)


def _read_as(record: Record, fields: dict[str, Any]) -> Any:
    message = build(record, _with_flat_entries(record, fields))
    enforce_requirement(record, message)
    return message


def _in_best_scenario(
    codec: Codec[Any], records: list[Record], fields: dict[str, Any]
) -> Any:
    """The first scenario whose condition holds; else the one with the fewest faults, base first."""
    readings = {}
    errors = []
    for record in sorted(records, key=lambda record: record.scenario is not None):
        try:
            readings[record] = _read_as(record, fields)
        except DecodeError as error:
            errors.append(error)
    for record, message in readings.items():
        if applies(record, message):
            return message
    fitting = [
        message for record, message in readings.items() if "when" not in record.json
    ]
    if errors and not fitting:
        raise errors[0]
    fitting = fitting or list(readings.values())
    if len(fitting) == 1:
        return fitting[0]
    return min(fitting, key=lambda message: len(codec.validate(message)))


def _flattened(layout: Layout, fields: dict[str, Any]) -> dict[str, Any]:
    """Some writers nest a component's members under its name."""
    for name, prefix in layout.encoding.json["nests"].items():
        if isinstance(fields.get(name), dict):
            for key, value in _flattened(layout, dict(fields.pop(name))).items():
                if prefix + key in fields:
                    raise unreadable(
                        "repeated-field", "it is given twice", field=prefix + key
                    )
                fields[prefix + key] = value
    return fields


def _with_flat_entries(record: Record, fields: dict[str, Any]) -> dict[str, Any]:
    result = dict(fields)
    for key, entries in fields.items():
        member = member_named(record, key) if isinstance(entries, list) else None
        if member and member.field.kind == "group":
            result[key] = [_flat_entry(member.field.record, entry) for entry in entries]
    return result


def _flat_entry(record: Record, entry: Any) -> Any:
    """What is neither an object nor a positional entry is left as it is, to be refused."""
    if isinstance(entry, list) and record.json.get("positional"):
        names = [
            *record.by_name,
            *(f"[{at}]" for at in range(len(record.by_name), len(entry))),
        ]
        entry = dict(zip(names, entry, strict=False))
    if not isinstance(entry, dict):
        return entry
    return _with_flat_entries(record, _flattened(record.layout, dict(entry)))
