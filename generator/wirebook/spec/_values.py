"""Judges the wire values that a spec spells out: codes, defaults, constants and message types."""

from __future__ import annotations

import re
import warnings

from .model import Kind, ValueType

__all__ = ["TRUTH", "folded", "integer_range", "misfit", "unpadded"]

TRUTH = {"true": True, "Y": True, "1": True, "false": False, "N": False, "0": False}


def folded(name: str) -> str:
    """A name without its case and separators, which headers and class names do not keep."""
    return "".join(filter(str.isalnum, name)).casefold()


def integer_range(value: ValueType) -> range | None:
    """The integers that a type holds, if it has a size."""
    if value.size is None:
        return None
    if value.digits:
        return range(10**value.size)
    bits = 8 * value.size
    return range(-(1 << bits - 1), 1 << bits - 1) if value.signed else range(1 << bits)


def unpadded(text: str, value: ValueType) -> str:
    """`text` as binary decoding gives it."""
    if value.kind is not Kind.TEXT or value.size is None:
        return text
    return text.rstrip(value.pad) if value.align == "left" else text.lstrip(value.pad)


def misfit(text: str, value: ValueType) -> str | None:
    """Why `text` is no value of this type, or None if it is one. Bytes are spelt in hex."""
    size = len(text.encode(errors="replace"))
    match value.kind:
        case Kind.INT:
            if not re.fullmatch(r"-?[0-9]{1,40}", text):
                scaled = " (the wire integer, before scale)" if value.scale else ""
                return f"{text!r} is not an integer{scaled}"
            held = integer_range(value)
            if held is not None and int(text) not in held:
                return f"{text} is outside {held.start} to {held.stop - 1}"
        case Kind.DECIMAL:
            if not re.fullmatch(r"-?([0-9]+\.?[0-9]*|\.[0-9]+)", text):
                return f"{text!r} is not a decimal number"
        case Kind.BOOL:
            if text not in TRUTH:
                return f"{text!r} is neither true nor false"
        case Kind.BYTES:
            if not re.fullmatch(r"([0-9a-fA-F]{2})*", text):
                return f"{text!r} is not bytes in hex"
            if value.size not in (None, size // 2):
                return f"{text!r} is not {value.size} bytes"
        case Kind.TEXT:
            if value.size is not None and size > value.size:
                return f"{text!r} is longer than {value.size} byte{'s' * (value.size > 1)}"
            if value.size is not None and value.charset == "ascii" and not text.isascii():
                return f"{text!r} is not ASCII"
    return None


def pattern_fault(pattern: str) -> str | None:
    """Why a text is not a regular expression that Python reads as its author meant it."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        try:
            re.compile(pattern)
        except (
            re.error,
            FutureWarning,
            DeprecationWarning,
            OverflowError,
            RecursionError,
        ) as error:
            return str(error)
    return (
        "it subtracts a class of characters"
        if re.search(r"(?<!\\)\[[^]]*[^]\\]-\[", pattern)
        else None
    )
