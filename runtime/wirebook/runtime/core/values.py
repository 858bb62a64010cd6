"""What can be wrong with one value: that it cannot be encoded, or that it does not conform."""

from __future__ import annotations

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, TypeAlias

from . import floats, times
from .errors import shown
from .layout import Field, Member
from .numbers import DIGIT_LIMIT, fits_digit_limit, parse_decimal

Problem: TypeAlias = tuple[str, str]  # a rule, and what was expected

_TYPES = {
    "int": int,
    "decimal": Decimal,
    "text": str,
    "bool": bool,
    "bytes": bytes,
    "group": list,
}


def is_blank(member: Member, value: Any) -> bool:
    """In a fixed layout, what cannot be absent is left out by leaving it zero or empty."""
    if not member.field.layout.encoding.fixed_layout or member.nullable:
        return False
    return not any(value) if isinstance(value, bytes) else not value


def refusal(field: Field, value: object) -> Problem | None:
    """Why a value cannot be written, if it cannot."""
    # The usual case.
    if type(value) is int and field.kind == "int" and value != field.null:
        low, high = field.integer_range
        if low <= value <= high:
            return None
    kinds = [field.kind, *field.also, *(["int"] if field.kind == "decimal" else [])]
    if not any(isinstance(value, _TYPES[kind]) for kind in kinds) or (
        isinstance(value, bool) and "bool" not in kinds
    ):
        wanted = f"the value times 10**{field.scale} as an int" if field.scale else None
        wanted = wanted or _TYPES[field.kind].__name__
        return (
            "wrong-type",
            f"expected {wanted}, got {type(value).__name__} {_show(field, value)}",
        )
    if field.is_float and field.layout.encoding.fixed_layout:
        return _float_refusal(field, value)
    if isinstance(value, Decimal) and not fits_digit_limit(value):
        return "out-of-range", f"{DIGIT_LIMIT}, got {shown(value)}"
    if isinstance(value, int) and not (field.kind == "decimal" and field.size):
        low, high = field.integer_range
        if not low <= value <= high:
            return (
                "out-of-range",
                f"expected {low} to {high}, got {_show(field, value)}",
            )
        if value == field.null:
            return "out-of-range", f"{value} is the wire value for absent; use None"
    return _size_refusal(field, value) if isinstance(value, str | bytes) else None


def _float_refusal(field: Field, value: Any) -> Problem | None:
    if "nan_is_absent" in field.json and Decimal(value).is_nan():
        return "out-of-range", "NaN is the wire value for absent; use None"
    try:
        floats.to_bits(value, field.size or 8)
    except ValueError as error:
        return "out-of-range", f"{error}, got {_show(field, value)}"
    return None


def _size_refusal(field: Field, value: str | bytes) -> Problem | None:
    try:
        charset = field.charset if field.layout.encoding.fixed_layout else "utf-8"
        size = len(
            value.encode(charset, "surrogateescape")
            if isinstance(value, str)
            else value
        )
    except UnicodeEncodeError:
        return "bad-text", f"expected {field.charset} text, got {_show(field, value)}"
    room = field.prefix.integer_range[1] if field.prefix else field.size
    if room is not None and size > room:
        return (
            "too-long",
            f"expected at most {room} bytes, got {size}: {_show(field, value)}",
        )
    if field.kind == "bytes" and field.size is not None and size < field.size:
        return "too-short", f"expected {field.size} bytes, got {size}"
    return None


def nonconformities(field: Field, value: Any) -> Iterator[Problem]:
    """What the spec forbids about a value that could be written."""
    if isinstance(value, str):
        only_ascii = field.layout.encoding.fixed_layout and field.charset == "ascii"
        if not value.isascii() and (only_ascii or _is_escaped(value)):
            yield (
                "bad-text",
                f"expected {field.charset} text, got {_show(field, value)}",
            )
        for token in value.split(" ") if field.multiple else [value]:
            yield from _unlisted(field, token)
    else:
        yield from _unlisted(field, value)
    yield from beyond_limits(field, value)


def beyond_limits(field: Field, value: Any) -> Iterator[Problem]:
    if isinstance(value, str | bytes):
        if field.max_length is not None and len(value) > field.max_length:
            yield (
                "too-long",
                f"expected a length of at most {field.max_length}, got {len(value)}",
            )
        if field.min_length is not None and len(value) < field.min_length:
            yield (
                "too-short",
                f"expected a length of at least {field.min_length}, got {len(value)}",
            )
    elif isinstance(value, Decimal) and value.is_nan():
        if (field.minimum, field.maximum) != (None, None):
            yield "out-of-range", "expected a number within its limits, got NaN"
    elif isinstance(value, int | Decimal):
        if field.minimum is not None and field.scaled(value) < field.minimum:
            yield (
                "out-of-range",
                f"expected at least {field.minimum}, got {field.scaled(value)}",
            )
        if field.maximum is not None and field.scaled(value) > field.maximum:
            yield (
                "out-of-range",
                f"expected at most {field.maximum}, got {field.scaled(value)}",
            )


def _unlisted(field: Field, value: Any) -> Iterator[Problem]:
    for name in field.code_set.forbidden if field.code_set else ():
        codes = (code for code, known in field.code_names.items() if known == name)
        if any(
            int(value) & code if field.has_flags else value == code for code in codes
        ):
            yield "forbidden-code", f"the spec forbids the code {name}"
    if field.has_flags:
        if unknown := int(value) & ~sum(field.code_names):
            yield "unknown-code", f"the bits 0x{unknown:X} have no meaning"
    elif value in field.code_names or (field.union and _fits(field.union, value)):
        return
    elif problem := _bad_syntax(field, value):
        yield problem
    elif field.code_set and field.code_names and not field.code_set.open:
        listed = [shown(code) for code in field.code_names]
        wanted = (
            ", ".join(listed)
            if len(listed) <= 12
            else f"the {len(listed)} listed codes"
        )
        yield "unknown-code", f"expected one of {wanted}, got {_show(field, value)}"


def _fits(union: Field, value: Any) -> bool:
    if union.kind != "text" and isinstance(value, str):
        value = parse_decimal(value)
        if value is None or (union.kind == "int" and value != int(value)):
            return False
    return not _bad_syntax(union, value) and not any(beyond_limits(union, value))


def pattern_problem(field: Field, text: str) -> Problem | None:
    if not field.pattern or re.fullmatch(field.pattern, text):
        return None
    wanted = f"expected text that matches {field.pattern}"
    return "bad-format", f"{wanted}, got {_show(field, text)}"


def _bad_syntax(field: Field, value: Any) -> Problem | None:
    # In a padded field, no text at all is a blank.
    if not isinstance(value, str) or (not value and field.layout.encoding.fixed_layout):
        return None
    if problem := pattern_problem(field, value):
        return problem
    if field.syntax:
        try:
            times.nanoseconds(value, field.syntax)
        except ValueError as error:
            return "bad-format", f"{error}, got {_show(field, value)}"
    return None


def _is_escaped(text: str) -> bool:
    return any("\udc80" <= character <= "\udcff" for character in text)


def _show(field: Field, value: object) -> str:
    return "(hidden)" if field.secret else shown(value)
