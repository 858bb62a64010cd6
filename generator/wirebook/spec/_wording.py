"""Puts parts of the model into words, for the spec diff and the exported reference."""

from __future__ import annotations

from ._flatten import flatten
from ._packed import width
from .model import BASE_SCENARIO, Element, Kind, Member, Syntax, ValueType

_UNITS = {1: "ns", 10**3: "us", 10**6: "ms", 10**9: "s"}
_PADS = {" ": "spaces", "\0": "NULs"}


def full_name(element: Element) -> str:
    """The name with its scenario, as generated packages have it."""
    base = element.scenario == BASE_SCENARIO
    return element.name if base else f"{element.name}_{element.scenario}"


def fixed_size(members: tuple[Member, ...]) -> int | None:
    """The bytes that the members take in a fixed layout, if that never varies."""
    widths = [width(slot) for slot in flatten(members)]
    return None if None in widths else sum(filter(None, widths))


def describe(type: ValueType) -> str:
    """Such as `u32 with 4 decimals`, in the words of the YAML spec language."""
    notes = []
    if type.clock:
        unit = _UNITS.get(type.clock.unit, f"units of {type.clock.unit} ns")
        notes.append(f"{unit} since {type.clock.origin}" if type.clock.origin else unit)
    if type.byte_order:
        notes.append(f"{type.byte_order}-endian")
    if type.prefix:
        notes.append(f"after a {describe(type.prefix)} length")
    if type.kind is Kind.TEXT and (type.pad, type.align) != (" ", "left"):
        side = "right" if type.align == "left" else "left"
        notes.append(f"{_PADS.get(type.pad, repr(type.pad))} on the {side}")
    if type.multiple:
        notes.append("several values")
    if type.also:
        notes.append(f"also {' or '.join(type.also)}")
    if type.null is not None:
        notes.append(f"{type.null} if absent")
    notes += _span(type.minimum, type.maximum, "")
    if (type.min_length, type.max_length) != (None, type.size):
        notes += _span(type.min_length, type.max_length, " long")
    if type.pattern:
        notes.append(f"matching {type.pattern}")
    scale = f" with {type.scale} decimal{'s' * (type.scale != 1)}" if type.scale else ""
    return ", ".join([_stem(type) + scale, *notes])


def _stem(type: ValueType) -> str:
    if type.kind is Kind.INT and type.size:
        sign = "i" if type.signed else "u"
        return f"digits({type.size})" if type.digits else f"{sign}{8 * type.size}"
    if type.syntax is Syntax.CHAR or (type.kind is Kind.TEXT and type.size == 1):
        return "char"
    size = f"({type.size})" if type.size and type.kind is not Kind.BOOL else ""
    return f"{type.syntax or type.kind}{size}"


def _span(low: object, high: object, unit: str) -> list[str]:
    if low is None:
        return [] if high is None else [f"at most {high}{unit}"]
    if high is None:
        return [f"at least {low}{unit}"]
    return [f"{low}{unit}" if low == high else f"{low} to {high}{unit}"]
