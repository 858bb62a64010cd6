"""Puts parts of the model into words, for the spec diff and the exported reference."""

from __future__ import annotations

from ._score import unparse
from .model import (
    BASE_SCENARIO,
    Element,
    FieldRef,
    GroupRef,
    Kind,
    Member,
    Placement,
    Role,
    Syntax,
    ValueType,
)

_UNITS = {1: "ns", 10**3: "us", 10**6: "ms", 10**9: "s"}
_PADS = {" ": "spaces", "\0": "NULs"}


def full_name(element: Element) -> str:
    """The name with its scenario, as generated packages have it."""
    base = element.scenario == BASE_SCENARIO
    return element.name if base else f"{element.name}_{element.scenario}"


def describe_presence(placement: Placement) -> list[str]:
    """What decides whether a member is on the wire."""
    notes = {
        "trailing": placement.trailing,
        f"since version {placement.since}": placement.since > 0,
        f"when {placement.when and unparse(placement.when)}": placement.when is not None,
        f"bit {placement.bit}": placement.bit is not None,
        f"tag {placement.tag}": placement.tag is not None,
    }
    return [note for note, applies in notes.items() if applies]


def describe_extent(member: Member) -> list[str]:
    """What decides where a member ends, beside its type."""
    notes, length = [], member.placement.length
    if isinstance(member, GroupRef):
        if member.count:
            is_fixed = isinstance(member.count, int)
            notes.append(f"{member.count} entries" if is_fixed else f"counted by {member.count}")
        if member.slots:
            notes.append(f"in {member.slots} slots")
    elif isinstance(member, FieldRef) and (tagging := member.tagging):
        header = [f"a {describe(tagging.length)} length", f"a {describe(tagging.tag)} tag"]
        header[0] += " that counts itself" * tagging.length_counts_itself
        notes.append(f"elements with {' and '.join(header[:: -1 if tagging.tag_first else 1])}")
        if tagging.count:
            notes.append(f"after a {describe(tagging.count)} count")
    elif isinstance(member, FieldRef) and member.role in (Role.BITMAP, Role.BITMAP_SIZE):
        notes.append("a bitmap" if member.role is Role.BITMAP else "then a bitmap of so many bytes")
    if length:
        given = length if isinstance(length, str) else f"a {describe(length)} in front"
        itself = " that counts itself" * member.placement.length_counts_itself
        notes.append(f"its length in {given}{itself}")
    return notes


def describe(type: ValueType) -> str:
    """Such as `u32 with 4 decimals`, in the words of the YAML spec language."""
    notes = []
    if type.clock:
        unit = _UNITS.get(type.clock.unit, f"units of {type.clock.unit} ns")
        notes.append(f"{unit} since {type.clock.origin}" if type.clock.origin else unit)
    if type.base != 10:
        notes.append(f"in base {type.base}")
    if type.byte_order:
        notes.append(f"{type.byte_order}-endian")
    if type.prefix:
        notes.append(f"after a {describe(type.prefix)} length")
    if type.charset not in ("ascii", "utf-8"):
        notes.append(f"in {type.charset}")
    if type.kind is Kind.TEXT and (type.pad, type.align) != (" ", "left"):
        side = "right" if type.align == "left" else "left"
        notes.append(f"{_PADS.get(type.pad, repr(type.pad))} on the {side}")
    if type.multiple:
        notes.append("several values")
    if type.also:
        notes.append(f"also {' or '.join(type.also)}")
    if type.null is not None:
        notes.append(f"{type.null} if absent")
    if type.nan_is_absent:
        notes.append("NaN if absent")
    notes += _span(type.minimum, type.maximum, "")
    if (type.min_length, type.max_length) != (None, type.size):
        notes += _span(type.min_length, type.max_length, " long")
    if type.pattern:
        notes.append(f"matching {type.pattern}")
    scale = f" with {type.scale} decimal{'s' * (type.scale != 1)}" if type.scale else ""
    if exponent := type.exponent:
        scale = f" with the {'decimals' if exponent.negated else 'exponent'} in {exponent.field}"
    return ", ".join([_stem(type) + scale, *notes])


def _stem(type: ValueType) -> str:
    if type.is_float and type.size:
        return f"f{8 * type.size}"
    if type.size_field:
        return f"{type.syntax or type.kind} of {type.size_field} bytes"
    if (type.kind is Kind.INT or type.exponent) and type.size:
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
