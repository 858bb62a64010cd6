"""A decoded message for people: a field per line, with tags, code names, decimals and groups."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from typing import Any

from wirebook.runtime.protocols import Field, Format, Record, in_base, layout_of

from ._output import safe


class PrettyPrinter:
    def __init__(self, format: Format) -> None:
        self._layout = layout_of(format)

    def lines(self, message: dict[str, Any]) -> Iterator[str]:
        """`message` is what `to_dict` gives, with its secrets hidden."""
        yield safe(" ".join(filter(None, (message.get("prefix"), message["message"]))))
        record = self._layout.messages.get(message["message"])
        yield from self._fields(record, message["fields"], "  ")

    def _fields(self, record: Record | None, values: dict[str, Any], margin: str) -> Iterator[str]:
        members = record.by_name if record else {}
        fields = {name: members[name].field for name in values if name in members}
        labels = {name: _label(name, fields.get(name)) for name in values}
        width = max(map(len, labels.values()), default=0)
        for name, value in values.items():
            field = fields.get(name)
            if field and field.kind == "group" and isinstance(value, list):
                yield f"{margin}{labels[name]}"
                for number, entry in enumerate(value):
                    yield f"{margin}  [{number}]"
                    yield from self._fields(field.record, entry, margin + "    ")
            elif name == "(extra)" and (tags := self._layout.encoding.tag_names):
                yield f"{margin}{name}"
                for tag, text in value:
                    known = tags.get(str(tag))
                    yield safe(f"{margin}  {f'{known} ({tag})' if known else tag}  {text}")
            else:
                shown = _shown(field, value) if field else value
                yield f"{margin}{labels[name]:<{width}}  {safe(shown)}"


def _label(name: str, field: Field | None) -> str:
    return safe(f"{name} ({field.id})" if field and field.id is not None else name)


def _shown(field: Field, value: Any) -> str:
    if field.secret:
        return "(hidden)"
    if field.code_set:
        names = _code_names(field, value)
        return f"{value} ({', '.join(names)})" if names else str(value)
    if type(value) is int and field.base != 10:
        return in_base(value, field.base)
    if type(value) is int and field.scale is not None:
        return format(Decimal(f"{value}E{-field.scale}"), "f")
    if type(value) is int and field.origin and field.unit:
        return _time(value * field.unit, field.origin)
    return str(value)


def _code_names(field: Field, value: Any) -> list[str]:
    code_set = field.code_set
    assert code_set
    if code_set.flags and isinstance(value, int):
        return [name for name, mask in code_set.codes if value & mask]
    tokens = str(value).split(" ") if field.multiple else [value]
    return [name for token in tokens for name, code in code_set.codes if code == token]


def _time(nanoseconds: int, origin: str) -> str:
    seconds, fraction = divmod(nanoseconds, 10**9)
    if origin == "midnight" and seconds >= 0:
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}.{fraction:09}"
    if origin == "midnight" or not 0 <= seconds < 10**11:
        return f"{nanoseconds} ns"
    moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds)
    return f"{moment:%Y-%m-%dT%H:%M:%S}.{fraction:09}Z"
