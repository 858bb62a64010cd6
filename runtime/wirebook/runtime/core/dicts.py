"""Messages as plain JSON values and back. Decimals are exact strings, and bytes are hex."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from enum import Enum
from functools import cache
from typing import Any, TypeAlias

from . import floats
from .errors import (
    DecodeError,
    Violation,
    not_a_message,
    shown,
    too_many_entries,
    unreadable,
)
from .layout import Field, Layout, Member, Record
from .limits import MAX_GROUP_ENTRIES
from .numbers import DIGIT_LIMIT, fits_digit_limit, has_too_many_digits, parse_decimal

ExtraToJson: TypeAlias = Callable[[Any], object]
ExtraFromJson: TypeAlias = Callable[[Any, Record], Any]

_EXTRA = "(extra)"  # no field's name can clash with it
_SEPARATORS = re.compile(r"[\s_-]")
_WANTED = {
    "int": "an integer",
    "decimal": "a decimal number",
    "text": "text",
    "bool": "true or false",
    "bytes": "hex digits",
    "group": "a list of objects",
}


def to_dict(layout: Layout, message: Any, extra_to_json: ExtraToJson) -> dict[str, Any]:
    if record := layout.record_of(message):
        return {
            "message": record.name,
            "fields": _fields_of(record, message, extra_to_json),
        }
    if not isinstance(message, layout.resolve("UnknownMessage")):
        raise TypeError(not_a_message(message).text)
    fields = {"type": message.type, "data": message.data.hex()}
    direction = {"direction": message.direction} if message.direction else {}
    return {"message": "UnknownMessage", "fields": fields | direction}


def _fields_of(
    record: Record, instance: object, extra_to_json: ExtraToJson
) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for field, _, default in record.stored:
        value = getattr(instance, field.attribute, None)
        if type(value) is int or type(value) is str:
            fields[field.name] = value
        elif isinstance(value, list):
            fields[field.name] = [
                _fields_of(field.record, entry, extra_to_json) for entry in value
            ]
        elif value is not None or default is not None:
            fields[field.name] = _plain(value)
    if extra := getattr(instance, "extra", None):
        fields[_EXTRA] = extra_to_json(extra)
    return fields


def _plain(value: Any) -> Any:
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, Decimal):
        return format(value, "f")
    return value.hex() if isinstance(value, bytes) else value


def from_dict(
    layout: Layout, data: Mapping[str, Any], extra_from_json: ExtraFromJson
) -> Any:
    name, fields = data.get("message"), data.get("fields", {})
    if not isinstance(name, str) or not isinstance(fields, Mapping):
        raise unreadable("malformed", 'expected {"message": NAME, "fields": {...} }')
    if name == "UnknownMessage":
        return _unknown(layout, fields)
    if name not in layout.messages:
        text = f"no message {shown(name)}{_hint(name, layout.messages)}"
        raise unreadable("unknown-message", text)
    builder = _DictBuilder(extra_from_json)
    message = builder.entry(layout.messages[name], fields, "")
    builder.raise_faults(layout.messages[name])
    return message


def _unknown(layout: Layout, fields: Mapping[str, Any]) -> Any:
    try:
        data, direction = bytes.fromhex(fields["data"]), fields.get("direction")
        return layout.unknown_message(
            str(fields["type"]), data, direction and str(direction)
        )
    except (KeyError, TypeError, ValueError):
        raise unreadable(
            "malformed", "expected type, and data in hex", "UnknownMessage"
        ) from None


def _hint(name: str, known: Mapping[str, object]) -> str:
    from difflib import get_close_matches

    return "".join(
        f"; did you mean {close!r}?" for close in get_close_matches(name, known, n=1)
    )


def loose_key(key: str) -> str:
    """A key in any case, with or without separators. A short one keeps its case: `p` is not `P`."""
    bare = _SEPARATORS.sub("", key)
    return bare.casefold() if len(bare) > 2 else key.strip()


@cache
def _by_loose_key(record: Record) -> dict[str, Member]:
    names = [loose_key(name) for name in record.by_name]
    pairs = zip(names, record.by_name.values(), strict=True)
    return {name: member for name, member in pairs if names.count(name) == 1}


def _member_named(record: Record, key: str) -> Member | None:
    exact = record.by_name.get(key) or record.by_attribute.get(key)
    return exact or _by_loose_key(record).get(loose_key(key))


class Builder:
    """Gives members their values from JSON, and notes every field at fault."""

    def __init__(self) -> None:
        self.faults: list[Violation] = []

    def entry(self, record: Record, value: Any, path: str) -> Any:
        raise NotImplementedError

    def are_entries(self, record: Record, values: list[Any]) -> bool:
        return all(isinstance(value, Mapping) for value in values)

    def wanted(self, field: Field, value: Any) -> str:
        if field.scale:
            return f"the value times 10**{field.scale} as an integer"
        is_float = isinstance(value, float)
        return _WANTED[field.kind] + " that is not a binary float" * is_float

    def set(
        self,
        instance: object,
        member: Member,
        value: Any,
        path: str,
        *,
        takes_default: bool,
    ) -> None:
        field = member.field
        name = path + field.name
        if value is not None:
            value = self._typed(field, value, name)
        else:
            value = field.coded(member.value) if takes_default else None
            # Where the wire can lack any field, so can a message; the validator reports it.
            may_lack = member.nullable or field.layout.encoding.reject_reasons
            if value is None and not may_lack:
                self.add("missing-field", "a value is required", name, field.id)
        if member.presence != "constant":
            setattr(instance, field.attribute, value)
        elif value is not None and value != member.value:
            self.add("wrong-constant", f"expected {shown(member.value)}", name)

    def add(self, rule: str, text: str, path: str, tag: int | None = None) -> None:
        self.faults.append(Violation(rule, text, path, tag=tag))

    def raise_faults(self, record: Record) -> None:
        if self.faults:
            error = DecodeError(*self.faults)
            error.message = record.name
            raise error

    def _typed(self, field: Field, value: Any, path: str) -> Any:
        if field.kind == "group" and isinstance(value, list):
            if len(value) > MAX_GROUP_ENTRIES:
                self.faults += too_many_entries(path).faults
                return None
            if self.are_entries(field.record, value):
                return [
                    self.entry(field.record, entry, f"{path}[{n}].")
                    for n, entry in enumerate(value)
                ]
        converted = scalar(field, value)
        if converted is None:
            got = "(hidden)" if field.secret else shown(value)
            rule, wanted = "wrong-type", f"expected {self.wanted(field, value)}"
            if field.kind in ("int", "decimal") and has_too_many_digits(value):
                rule, wanted = "limit", DIGIT_LIMIT
            self.add(rule, f"{wanted}, got {got}", path, field.id)
        if converted is None or (field.kind == "int" and converted == field.null):
            return None
        return field.coded(converted)


class _DictBuilder(Builder):
    """Reads what `to_dict` gives. Fields may also go by their Python names."""

    def __init__(self, extra_from_json: ExtraFromJson) -> None:
        super().__init__()
        self._extra_from_json = extra_from_json

    def entry(self, record: Record, value: Any, path: str) -> Any:
        instance = object.__new__(record.cls)
        given, extra = self._sorted_out(record, value, path)
        for member in record.members:
            name = member.field.attribute
            left_out = name not in given
            self.set(instance, member, given.get(name), path, takes_default=left_out)
        if record.has_extra:
            instance.extra = extra or None
        return instance

    def _sorted_out(
        self, record: Record, fields: Mapping[str, Any], path: str
    ) -> tuple[dict[str, Any], Any]:
        """The values by attribute, and the record's `extra`."""
        given: dict[str, Any] = {}
        extra = None
        for key, value in fields.items():
            member = None if key == _EXTRA else _member_named(record, key)
            if member and member.field.attribute in given:
                name = path + member.field.name
                self.add("repeated-field", "it is given twice", name)
            elif member:
                given[member.field.attribute] = value
            elif key == _EXTRA and record.has_extra:
                try:
                    extra = self._extra_from_json(value, record)
                except (TypeError, ValueError) as error:
                    self.add("wrong-type", str(error), path + key)
            else:
                text = f"the spec has no such field{_hint(key, record.by_name)}"
                self.add("unknown-field", text, path + key)
        return given, extra


def scalar(field: Field, value: Any) -> Any:
    """The value as the field holds it, or None where that would take a guess."""
    if isinstance(value, bool):
        return value if "bool" in (field.kind, *field.also) else None
    if field.is_float:
        return floats.from_json(value)
    if field.kind == "text":
        text = str(value) if type(value) is int else value
        return text if isinstance(text, str) else None
    if field.kind == "bytes":
        try:
            return bytes.fromhex(value)
        except (TypeError, ValueError):
            return None
    if field.kind not in ("int", "decimal"):
        return None
    if isinstance(value, int):
        return value if field.kind == "int" else Decimal(value)
    number = parse_decimal(value.strip()) if isinstance(value, str) else value
    if not isinstance(number, Decimal) or not fits_digit_limit(number):
        return None
    if field.kind == "decimal" or "decimal" in field.also:
        return number
    # 150.0 in a fixed-point field is a price and not a wire integer; 1.2E+15 has lost digits.
    exponent = int(number.as_tuple().exponent)
    if exponent > 0 or (exponent < 0 and field.scale) or number != int(number):
        return None
    return int(number)
