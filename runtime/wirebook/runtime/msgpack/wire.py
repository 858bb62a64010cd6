"""Checks that MessagePack values have the types that the spec gives them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from decimal import Decimal
from typing import Any, NoReturn, TypeVar

import msgpack  # type: ignore[import-untyped,import-not-found,unused-ignore]

from ..core.errors import DecodeError, shown, unreadable
from ..core.limits import MAX_GROUP_ENTRIES
from ..core.numbers import DIGIT_LIMIT, has_too_many_digits, parse_decimal

_T = TypeVar("_T")
_NAMES = {
    int: "an integer",
    str: "a string",
    bool: "a boolean",
    bytes: "binary data",
    list: "an array",
    dict: "a map",
    Decimal: "an integer or a decimal string",
}
FAULTS = (ValueError, TypeError, OverflowError, msgpack.UnpackException)


def _map(pairs: Iterable[tuple[Any, Any]]) -> dict[Any, Any]:
    result = {}
    for key, value in pairs:
        if key in result:
            raise unreadable("repeated-field", f"a map has {shown(key)} twice")
        result[key] = value
    return result


OPTIONS = {
    "strict_map_key": False,
    "unicode_errors": "surrogateescape",
    "object_pairs_hook": _map,
}


def unpack(data: bytes) -> Any:
    try:
        return msgpack.unpackb(data, **OPTIONS)
    except DecodeError:
        raise
    except FAULTS as error:
        raise unreadable(
            "malformed", f"it is not MessagePack: {error or type(error).__name__}"
        ) from None


def pack(value: object) -> bytes:
    packed: bytes = msgpack.packb(value, unicode_errors="surrogateescape")
    return packed


def unpacker(data: bytes, **limits: int) -> Any:
    reader = msgpack.Unpacker(
        read_size=len(data) + 1, max_buffer_size=len(data) + 1, **(OPTIONS | limits)
    )
    reader.feed(data)
    return reader


def refuse(value: object, name: str | None, wanted: type) -> NoReturn:
    if value is None:
        raise unreadable(
            "missing-field", f"expected {_NAMES[wanted]}, got nothing", field=name
        )
    got = _NAMES[type(value)] if isinstance(value, list | dict) else shown(value)
    raise unreadable("wrong-type", f"expected {_NAMES[wanted]}, got {got}", field=name)


def constant(value: object, name: str, wanted: object) -> None:
    if value != wanted or type(value) is not type(wanted):
        raise unreadable(
            "wrong-constant",
            f"expected {shown(wanted)}, got {shown(value)}",
            field=name,
        )


def decimal(value: object, name: str) -> Decimal:
    if type(value) is int:
        return Decimal(value)
    number = parse_decimal(value) if type(value) is str else None
    if number is None and has_too_many_digits(value):
        raise unreadable("limit", f"{DIGIT_LIMIT}, got {shown(value)}", field=name)
    return refuse(value, name, Decimal) if number is None else number


def entries(value: object, name: str, read: Callable[[Any], _T]) -> list[_T]:
    if type(value) is not list:
        refuse(value, name, list)
    if len(value) > MAX_GROUP_ENTRIES:
        raise unreadable(
            "limit",
            f"there are more entries than the limit of {MAX_GROUP_ENTRIES}",
            field=name,
        )
    result = []
    for number, item in enumerate(value):
        try:
            result.append(read(item))
        except DecodeError as error:
            path = ".".join(filter(None, (f"{name}[{number}]", error.field)))
            raise DecodeError(replace(error.faults[0], field=path)) from None
    return result
