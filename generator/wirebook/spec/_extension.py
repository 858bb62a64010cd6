"""What wirebook adds to an Orchestra file, so that an exported spec loads back without loss.

A `mappedDatatype` of this standard has the exact value type as JSON in its `parameter`. An
`appinfo` of this purpose has a JSON object of attributes that Orchestra lacks or restricts.
"""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import asdict, replace
from decimal import Decimal
from typing import Any

from ._values import pattern_fault
from .model import Clock, Kind, Syntax, ValueType

EXTENSION = "wirebook-1"


def dump_type(type: ValueType) -> str:
    if type.charset != "ascii":  # only an SBE schema has further ones
        type = replace(type, charset="utf-8")
    return json.dumps(_stated(asdict(type)), default=str)


def _stated(values: dict[str, Any]) -> dict[str, Any]:
    defaults = asdict(ValueType(kind=Kind.INT))
    stated = {
        k: v for k, v in values.items() if k == "kind" or (k in _READERS and v != defaults[k])
    }
    return stated | {"prefix": _stated(stated["prefix"])} if "prefix" in stated else stated


def parse_type(text: str) -> ValueType | None:
    """None if the text is not a value type."""
    try:
        return _type(json.loads(text))
    except (ValueError, TypeError, KeyError, AttributeError, ArithmeticError, RecursionError):
        return None


def parse_attributes(text: str) -> dict[str, str] | None:
    try:
        values = json.loads(text)
    except (ValueError, RecursionError):
        return None
    sound = isinstance(values, dict) and all(isinstance(v, str) for v in values.values())
    return values if sound else None


def _type(values: Any) -> ValueType:
    type = ValueType(**{key: _READERS[key](value) for key, value in values.items()})
    if type.kind is Kind.INT and (type.size or 0) > (40 if type.digits else 8):
        raise ValueError(type.size)
    if (type.is_float or type.nan_is_absent) and not (
        type.is_float and type.kind is Kind.DECIMAL and type.size in (4, 8)
    ):
        raise ValueError(type.size)
    return type


def _only(holds: Callable[[Any], bool]) -> Callable[[Any], Any]:
    def checked(value: Any) -> Any:
        if not holds(value):
            raise ValueError(value)
        return value

    return checked


def _integer(low: int, high: int) -> Callable[[Any], Any]:
    return _only(lambda value: type(value) is int and low <= value <= high)


def _one_of(*options: object) -> Callable[[Any], Any]:
    return _only(lambda value: value in options)


def _decimal(value: Any) -> Any:
    return _only(lambda number: number.is_finite() and abs(number.adjusted()) < 100)(Decimal(value))


def _clock(value: Any) -> Clock:
    return Clock(
        _integer(1, 10**18)(value["unit"]), _one_of("epoch", "midnight", None)(value["origin"])
    )


_READERS: dict[str, Callable[[Any], Any]] = {
    "kind": Kind,
    "size": _integer(1, 2**20),
    "scale": _integer(0, 38),
    "base": _one_of(10, 16, 36),
    "byte_order": _one_of("big", "little"),
    "pad": _only(lambda value: isinstance(value, str) and len(value) == 1 and value.isascii()),
    "align": _one_of("left", "right"),
    "charset": _one_of("ascii", "utf-8"),
    "prefix": _type,
    "null": _integer(-(2**63), 2**64),
    "clock": _clock,
    "syntax": Syntax,
    "pattern": _only(lambda value: isinstance(value, str) and not pattern_fault(value)),
    "also": lambda kinds: tuple(map(Kind, kinds)),
    **dict.fromkeys(
        ("signed", "digits", "multiple", "is_float", "nan_is_absent"),
        _only(lambda value: type(value) is bool),
    ),
    **dict.fromkeys(("minimum", "maximum"), _decimal),
    **dict.fromkeys(("min_length", "max_length"), _integer(0, 10**18)),
}
