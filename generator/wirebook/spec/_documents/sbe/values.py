"""Primitive types, and what a type's or a field's attributes make of them."""

from __future__ import annotations

import codecs
import math
import struct
from dataclasses import replace
from decimal import Decimal

from ..._values import integer_range
from ...model import Clock, Kind, ValueType
from ..draft import Node
from .nodes import TEXT, Reader, integer

CHAR = ValueType(kind=Kind.TEXT, size=1, pad="\0")
PRIMITIVES = {
    "char": CHAR,
    "float": ValueType(kind=Kind.DECIMAL, size=4, is_float=True),
    "double": ValueType(kind=Kind.DECIMAL, size=8, is_float=True),
    **{
        f"{sign}int{8 * size}": ValueType(kind=Kind.INT, size=size, signed=not sign)
        for sign in ("", "u")
        for size in (1, 2, 4, 8)
    },
}
_DIGITS_OF_UNITS = {"second": 0, "millisecond": 3, "microsecond": 6, "nanosecond": 9}
_SPELLINGS_OF_NUL = ("0", "\\0", "0x0", "0x00")
_NOT_CHARSETS = ("idna", "punycode", "raw-unicode-escape", "undefined", "unicode-escape")


def is_char(value: ValueType) -> bool:
    return value.kind is Kind.TEXT and value.size == 1


def charset(node: Node, reader: Reader) -> str | None:
    """Python's name for its characterEncoding."""
    if (given := node.get("characterEncoding")) is None:
        return None
    try:
        name = codecs.lookup(given.replace("_", "-")).name
        if name not in _NOT_CHARSETS and "A".encode(name):
            return name
    except (LookupError, ValueError):
        pass
    reader.bad_value(node, "characterEncoding", "a character set, such as UTF-8")
    return "ascii"


def default_null(value: ValueType) -> int | None:
    """None for a float, whose null is any NaN, and for what has no null."""
    if is_char(value):
        return 0
    if value.kind is Kind.INT and (held := integer_range(value)):
        return held[0] if value.signed else held[-1]
    return None


def stated_null(node: Node, value: ValueType, reader: Reader) -> int | None:
    """The wire integer of its nullValue."""
    if (text := node.get("nullValue")) is None:
        return None
    number = integer(text)
    if value.is_float:
        try:
            raw = struct.pack(">f" if value.size == 4 else ">d", float(text))
            return None if math.isnan(float(text)) else int.from_bytes(raw)
        except (ValueError, OverflowError):
            reader.bad_value(node, "nullValue", "a number that the type holds")
    elif is_char(value):
        if text in _SPELLINGS_OF_NUL:
            return 0
        if len(text) == 1 and text.isascii():
            return ord(text)
        if number is not None and 0 <= number <= 255:
            return number
        reader.bad_value(node, "nullValue", "one character")
    elif value.kind is Kind.INT:
        return held_integer(node, "nullValue", value, reader)
    return None


def held_integer(node: Node, attribute: str, value: ValueType, reader: Reader) -> int | None:
    number, held = integer(node.get(attribute) or ""), integer_range(value)
    assert held is not None
    if number is None or number not in held:
        reader.bad_value(node, attribute, f"an integer from {held[0]} to {held[-1]}")
        return None
    return number


def with_limits(node: Node, value: ValueType, reader: Reader) -> ValueType:
    if value.kind not in (Kind.INT, Kind.DECIMAL) or value.exponent:
        return value
    low, high = (reader.report.number(node, name) for name in ("minValue", "maxValue"))
    return replace(
        value,
        minimum=value.minimum if low is None else scaled(low, value.scale),
        maximum=value.maximum if high is None else scaled(high, value.scale),
    )


def scaled(limit: Decimal | None, scale: int | None) -> Decimal | None:
    return Decimal(f"{limit:f}E-{scale}") if scale and limit is not None else limit


def constant_text(node: Node, value: ValueType) -> str | None:
    """An element's text as a wire value. A lone blank can be a character."""
    text = node.get(TEXT)
    if text is None:
        return " " if value.kind is Kind.TEXT and node.attributes[TEXT] == " " else None
    if value.kind is Kind.INT and (number := integer(text)) is not None:
        return str(number)
    if value.is_float and (digits := _finite(text)) is not None:
        return f"{digits:f}"
    return text


def _finite(text: str) -> Decimal | None:
    try:
        return Decimal(repr(float(text))) if math.isfinite(float(text)) else None
    except ValueError:
        return None


def clock(node: Node, digits: int) -> Clock:
    """Of a time in units of 10**-digits seconds. Its type's semantics or name give the origin."""
    words = f"{node.get('semanticType')} {node.name}".lower()
    if "timestamp" in words and (node.get("epoch") or "unix") == "unix":
        return Clock(10 ** (9 - digits), "epoch")
    return Clock(10 ** (9 - digits), "midnight" if "utctimeonly" in words else None)


def with_stated_clock(node: Node, value: ValueType) -> ValueType:
    """A bare 64-bit UTCTimestamp counts nanoseconds, unless timeUnit says otherwise."""
    is_time = (node.get("semanticType") or "").lower() == "utctimestamp"
    digits = _DIGITS_OF_UNITS.get(node.get("timeUnit") or "nanosecond")
    is_plain = value.kind is Kind.INT and value.size == 8 and value.scale is None
    is_news = value.clock is None or node.get("timeUnit")
    if is_time and is_plain and is_news and digits is not None:
        return replace(value, clock=clock(node, digits))
    return value
