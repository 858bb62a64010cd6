"""Messages as plain JSON values and back. Decimals are exact strings, and bytes are hex."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from enum import Enum
from functools import cache
from typing import Any, TypeAlias

from .errors import DecodeError, Violation, not_a_message, shown, unreadable
from .layout import Field, Layout, Member, Record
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
    return build(layout.messages[name], fields, extra_from_json)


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


def build(
    record: Record,
    fields: Mapping[str, Any],
    extra_from_json: ExtraFromJson | None = None,
) -> Any:
    """A message from JSON values. The error lists every field at fault.

    Without `extra_from_json` the values are from the wire, and unknown keys are kept.
    """
    builder = _Builder(extra_from_json)
    message = builder.instance(record, fields, "")
    if builder.faults:
        error = DecodeError(*builder.faults)
        error.message = record.name
        raise error
    return message


def loose_key(key: str) -> str:
    """A key in any case, with or without separators. A short one keeps its case: `p` is not `P`."""
    bare = _SEPARATORS.sub("", key)
    return bare.casefold() if len(bare) > 2 else key.strip()


@cache
def _by_loose_key(record: Record) -> dict[str, Member]:
    names = [loose_key(name) for name in record.by_name]
    pairs = zip(names, record.by_name.values(), strict=True)
    return {name: member for name, member in pairs if names.count(name) == 1}


def member_named(
    record: Record, key: str, *, attributes: bool = False
) -> Member | None:
    """With `attributes`, a key may also be a Python name."""
    exact = record.by_name.get(key) or (
        record.by_attribute.get(key) if attributes else None
    )
    return exact or _by_loose_key(record).get(loose_key(key))


class _Builder:
    def __init__(self, extra_from_json: ExtraFromJson | None) -> None:
        self.faults: list[Violation] = []
        self._extra_from_json = extra_from_json
        self._from_wire = extra_from_json is None

    def instance(self, record: Record, fields: Mapping[str, Any], path: str) -> Any:
        instance = object.__new__(record.cls)
        given, extra = self._sorted_out(record, fields, path)
        # Where the wire can lack any field, so can a message; the validator reports it.
        may_lack_any = record.layout.encoding.reject_reasons
        for member in record.members:
            field = member.field
            name, value = path + field.name, given.get(field.attribute)
            if value is not None:
                value = self._typed(field, value, name)
            else:
                if field.attribute not in given and not (
                    self._from_wire and member.nullable
                ):
                    value = field.coded(member.value)
                if value is None and not (member.nullable or may_lack_any):
                    self._add("missing-field", "a value is required", name, field.id)
            if member.presence != "constant":
                setattr(instance, field.attribute, value)
            elif value is not None and value != member.value:
                self._add("wrong-constant", f"expected {shown(member.value)}", name)
        if record.has_extra:
            instance.extra = extra or None
        return instance

    def _sorted_out(
        self, record: Record, fields: Mapping[str, Any], path: str
    ) -> tuple[dict[str, Any], Any]:
        """The values by attribute, and the record's `extra`."""
        given: dict[str, Any] = {}
        extra: Any = {}
        for key, value in fields.items():
            member = (
                None
                if key == _EXTRA
                else member_named(record, key, attributes=not self._from_wire)
            )
            if member and member.field.attribute in given:
                self._add(
                    "repeated-field", "it is given twice", path + member.field.name
                )
            elif member:
                given[member.field.attribute] = value
            elif self._extra_from_json is None:
                extra[key] = value
            elif key == _EXTRA and record.has_extra:
                try:
                    extra = self._extra_from_json(value, record)
                except (TypeError, ValueError) as error:
                    self._add("wrong-type", str(error), path + key)
            else:
                text = f"the spec has no such field{_hint(key, record.by_name)}"
                self._add("unknown-field", text, path + key)
        return given, extra

    def _typed(self, field: Field, value: Any, path: str) -> Any:
        is_list = field.kind == "group" and isinstance(value, list)
        if is_list and all(isinstance(entry, Mapping) for entry in value):
            return [
                self.instance(field.record, entry, f"{path}[{n}].")
                for n, entry in enumerate(value)
            ]
        converted = _scalar(field, value)
        if converted is None:
            got = "(hidden)" if field.secret else shown(value)
            rule, wanted = "wrong-type", f"expected {self._wanted(field, value)}"
            if field.kind in ("int", "decimal") and has_too_many_digits(value):
                rule, wanted = "limit", DIGIT_LIMIT
            self._add(rule, f"{wanted}, got {got}", path, field.id)
        return (
            None
            if converted is None or converted == field.null
            else field.coded(converted)
        )

    def _wanted(self, field: Field, value: Any) -> str:
        wanted = _WANTED[field.kind]
        if field.scale:
            return f"the value times 10**{field.scale} as an integer"
        if self._from_wire and field.kind == "group":
            if field.record.json.get("positional"):
                return "a list of arrays"
            if isinstance(value, list) and list in map(type, value):
                return f"{wanted} (for arrays, give the group `positional: true`)"
        return (
            f"{wanted} that is not a binary float"
            if isinstance(value, float)
            else wanted
        )

    def _add(self, rule: str, text: str, path: str, tag: int | None = None) -> None:
        self.faults.append(Violation(rule, text, path, tag=tag))


def _scalar(field: Field, value: Any) -> Any:
    """The value as the field holds it, or None where that would take a guess."""
    if isinstance(value, bool):
        return value if "bool" in (field.kind, *field.also) else None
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
