"""A decoded message for people: a field per line, with tags, code names, decimals and groups."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from typing import Any, TypeAlias

from ._output import safe

Json: TypeAlias = dict[str, Any]


class PrettyPrinter:
    def __init__(self, layout: Json) -> None:
        self._layout = layout
        self._messages = {r["name"]: r for r in layout["records"] if r["use"] != "entry"}
        self._secrets = {field["name"] for field in layout["fields"] if field.get("secret")}

    def lines(self, message: Json) -> Iterator[str]:
        """`message` is what `to_dict` gives."""
        yield safe(message["message"])
        record = self._messages.get(message["message"], {})
        yield from self._fields(record, message["fields"], "  ")

    def _fields(self, record: Json, values: Json, margin: str) -> Iterator[str]:
        listed = (self._layout["fields"][member[0]] for member in record.get("members", ()))
        fields = {field["name"]: field for field in listed}
        labels = {name: _label(name, fields.get(name, {})) for name in values}
        width = max(map(len, labels.values()), default=0)
        for name, value in values.items():
            field = fields.get(name, {})
            if field.get("kind") == "group" and isinstance(value, list):
                yield f"{margin}{labels[name]}"
                entries = self._layout["records"][field["record"]]
                for number, entry in enumerate(value):
                    yield f"{margin}  [{number}]"
                    yield from self._fields(entries, entry, margin + "    ")
            elif name == "(extra)" and (tags := self._layout["encoding"].get("tags")):
                yield f"{margin}{name}"
                for tag, text in value:
                    known = tags.get(str(tag))
                    shown = "(hidden)" if known in self._secrets else text
                    yield safe(f"{margin}  {f'{known} ({tag})' if known else tag}  {shown}")
            else:
                yield f"{margin}{labels[name]:<{width}}  {safe(self._shown(field, value))}"

    def _shown(self, field: Json, value: Any) -> str:
        if field.get("secret"):
            return "(hidden)"
        if "codes" in field:
            names = _code_names(self._layout["code_sets"][field["codes"]], field, value)
            return f"{value} ({', '.join(names)})" if names else str(value)
        if type(value) is int and "scale" in field:
            return format(Decimal(f"{value}E{-field['scale']}"), "f")
        if type(value) is int and "origin" in field:
            return _time(value * field["unit"], field["origin"])
        return str(value)


def _label(name: str, field: Json) -> str:
    return safe(f"{name} ({field['id']})" if "id" in field else name)


def _code_names(code_set: Json, field: Json, value: Any) -> list[str]:
    if code_set.get("flags") and isinstance(value, int):
        return [name for name, mask in code_set["codes"] if value & mask]
    tokens = str(value).split(" ") if field.get("multiple") else [value]
    return [name for token in tokens for name, code in code_set["codes"] if code == token]


def _time(nanoseconds: int, origin: str) -> str:
    seconds, fraction = divmod(nanoseconds, 10**9)
    if origin == "midnight" and seconds >= 0:
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}.{fraction:09}"
    if origin == "midnight" or not 0 <= seconds < 10**11:
        return f"{nanoseconds} ns"
    moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds)
    return f"{moment:%Y-%m-%dT%H:%M:%S}.{fraction:09}Z"
