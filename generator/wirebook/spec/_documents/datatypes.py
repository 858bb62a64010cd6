"""Judges what kind of value a declared datatype stands for.

The most exact evidence wins: a binary mapping, a FIX name, the base type, the XML mapping, a name
that speaks for itself, and last an example.
"""

from __future__ import annotations

import re
from dataclasses import replace
from decimal import Decimal

from .._extension import EXTENSION, parse_type
from .._values import pattern_fault
from ..model import Clock, Kind, Syntax, ValueType
from .draft import DraftLog, Node
from .standard_types import BYTES, CHAR, INT, STANDARD, TEXT, by_example, by_plain_name

_NANOSECONDS = {"second": 10**9, "millisecond": 10**6, "microsecond": 10**3, "nanosecond": 1}
_NOT_NEGATIVE = re.compile(r"(?i)\bmust be (positive|non-?negative)\b(?! or)")


def judge(
    node: Node, base: ValueType | None, report: DraftLog, *, is_fix: bool
) -> ValueType | None:
    """The datatype's value type, or None if nothing says what it is."""
    mappings = {
        (mapping.get("standard") or "").upper(): mapping for mapping in node.all("mappedDatatype")
    }
    if exported := mappings.get(EXTENSION.upper()):
        if exact_type := parse_type(exported.get("parameter") or ""):
            return exact_type
        report.bad_value(exported, "parameter", "a value type as `wirebook export` writes it")
    standard = STANDARD[node.name][1] if node.name in STANDARD else None
    iso = _from_iso(mappings["ISO11404"], report) if "ISO11404" in mappings else None
    sbe = _from_sbe(mappings["SBE"], report) if "SBE" in mappings else None
    if sbe and iso and sbe.kind is iso.kind:  # one has the width, and the other the meaning
        sbe = replace(sbe, scale=iso.scale, clock=iso.clock)
    for binary in filter(None, (sbe, iso)):
        # In tag=value a Price is decimal text, however the file maps it for other encodings.
        exact = not is_fix and (binary.size is not None or binary.scale is not None)
        if standard is None or (exact and standard.kind is not Kind.BOOL):
            return binary
    xml = mappings.get("XML")
    from_xml = by_plain_name(xml.get("base") or "") if xml else None
    if standard and (base is None or base.kind in (standard.kind, Kind.TEXT)):
        if from_xml and from_xml.size and standard == INT:
            return from_xml
        return _with_pattern(standard, xml, report)
    found = base or (None if from_xml == TEXT else from_xml) or by_plain_name(node.name) or from_xml
    if found in (None, TEXT):
        found = by_example(node.get("example") or "") or found
    if found is None:
        return None
    if found == INT and from_xml and from_xml.kind is Kind.INT:
        found = from_xml
    if found == INT and _NOT_NEGATIVE.search(node.doc):
        found = replace(found, minimum=Decimal(0))
    for mapping in mappings.values():
        found = with_limits(found, mapping, report)
    return _with_pattern(found, xml, report)


def counts_bits(node: Node) -> bool:
    """Whether the `implLength` of this datatype's fields is in bits."""
    return any(mapping.get("base") == "bitstring" for mapping in node.all("mappedDatatype"))


def with_limits(type: ValueType, node: Node, report: DraftLog, *, bits: bool = False) -> ValueType:
    """`type`, with the width and the limits that a field, a use or a mapping states."""
    if not any(key.startswith(("impl", "min", "max", "encoding")) for key in node.attributes):
        return type
    if length := report.whole(node, "implLength"):
        type = _with_length(type, length, node, report, bits)
    if (minimum := report.number(node, "minInclusive")) is not None:
        type = replace(type, minimum=minimum)
    if (maximum := report.number(node, "maxInclusive")) is not None:
        type = replace(type, maximum=maximum)
    if (min_length := report.whole(node, "implMinLength")) is not None:
        type = replace(type, min_length=min_length)
    if (max_length := report.whole(node, "implMaxLength")) is not None:
        type = replace(type, max_length=max_length)
    if type.kind not in (Kind.INT, Kind.DECIMAL) and (minimum, maximum) != (None, None):
        report.warn("bad-value", "bounds apply to numbers only, and are ignored", node.location)
        type = replace(type, minimum=None, maximum=None)
    if (node.get("encoding") or "").upper() in ("UTF-8", "UTF8") and type.kind is Kind.TEXT:
        type = replace(type, charset="utf-8")
    return type


def _with_length(
    type: ValueType, length: int, node: Node, report: DraftLog, bits: bool
) -> ValueType:
    if type.kind is Kind.INT and length > (64 if bits else 8):
        if type.size is not None or bits:
            report.bad_value(node, "implLength", "an integer of up to 8 bytes")
        return type  # otherwise it counts digits
    if bits:
        size = None if length % 8 else length // 8
        return replace(type, size=size, maximum=Decimal(2**length - 1))
    if type.kind in (Kind.TEXT, Kind.BYTES):
        syntax = None if type.syntax is Syntax.CHAR and length > 1 else type.syntax
        return replace(type, size=length, max_length=length, syntax=syntax)
    return replace(type, size=length) if type.kind is Kind.INT else type


def _with_pattern(type: ValueType, xml: Node | None, report: DraftLog) -> ValueType:
    """Text with a syntax of its own is already checked more closely than a pattern could."""
    pattern = xml.get("pattern") if xml else None
    if not xml or not pattern or type.kind is not Kind.TEXT or type.syntax or type.multiple:
        return type
    if fault := pattern_fault(pattern):
        text = f"the pattern {pattern!r} is not enforced: {fault}"
        report.warn("unenforced-rule", text, xml.location)
        return type
    if type in (STANDARD["Country"][1], STANDARD["Currency"][1]):
        type = TEXT  # the document's own word replaces the standard's length
    if fixed := re.fullmatch(r"\.\{([1-9][0-9]{0,3})\}", pattern):
        return replace(type, min_length=int(fixed[1]), max_length=int(fixed[1]))
    return type if pattern == ".*" else replace(type, pattern=pattern)


def _from_sbe(mapping: Node, report: DraftLog) -> ValueType | None:
    found = by_plain_name(mapping.get("base") or "")
    count = mapping.get("parameter") or ""
    size = int(count) if re.fullmatch(r"[0-9]{1,6}", count) else report.whole(mapping, "size")
    if found is None:
        return None
    if found == CHAR and size and size > 1:
        return ValueType(kind=Kind.TEXT, size=size, pad="\0")
    if found.size and size and size not in (1, found.size):  # an array of integers
        return replace(BYTES, size=size * found.size)
    return with_limits(found, mapping, report)


def _from_iso(mapping: Node, report: DraftLog) -> ValueType | None:
    base = (mapping.get("base") or "").lower()
    parameters = dict(re.findall(r"([\w-]+)\s*=\s*([^;,\s]+)", mapping.get("parameter") or ""))
    size = report.whole(mapping, "size")
    if base == "array" and mapping.get("element") == "character":
        return ValueType(kind=Kind.TEXT, size=size)
    if base == "bitstring":
        return ValueType(kind=Kind.INT, signed=False)
    if base == "time" and (unit := _NANOSECONDS.get(parameters.get("time-unit", ""))):
        return replace(_integer(mapping, size, report), clock=Clock(unit, "epoch"))
    if base == "scaled":
        factor = parameters.get("factor", "")
        if parameters.get("radix", "10") == "10" and re.fullmatch(r"[0-9]|1[0-8]", factor):
            sign = report.number(mapping, "minInclusive")
            signed = sign is None or sign < 0
            scaled = ValueType(kind=Kind.INT, size=size, signed=signed, scale=int(factor))
            return with_limits(scaled, mapping, report)
        return by_plain_name("decimal")
    if base in ("integer", "ordinal"):
        return _integer(mapping, size, report)
    found = by_plain_name(base)
    if found and size and found.kind in (Kind.TEXT, Kind.BYTES):
        return replace(found, size=size)
    return found


def _integer(mapping: Node, size: int | None, report: DraftLog) -> ValueType:
    """Bounds that are just those of a machine integer give its width."""
    bounded = with_limits(INT, mapping, report)
    for width in (size,) if size in range(1, 9) else range(1, 9):
        span = 256 ** (width or 0)
        if bounded.minimum == 0 and bounded.maximum == span - 1:
            return replace(INT, size=width, signed=False)
        if bounded.minimum == -span // 2 and bounded.maximum == span // 2 - 1:
            return replace(INT, size=width)
    if size in range(1, 9):
        return replace(bounded, size=size, signed=bounded.minimum is None or bounded.minimum < 0)
    return bounded
