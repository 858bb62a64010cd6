"""Builds what makes a member depend on others: its placement, bitmaps and tagged elements."""

from __future__ import annotations

from dataclasses import replace

from ..expressions import Expression
from ..findings import FindingLog, Location
from ..model import (
    UNRESOLVED,
    Field,
    FieldRef,
    Kind,
    Member,
    Placement,
    Role,
    Tagging,
    ValueType,
)
from .language.values import MAX_SIZE
from .nodes import Map, to_integer, where
from .types import Types

PLACEMENT_KEYS = frozenset({"when", "bit", "tag", "trailing", "length", "length_counts_itself"})
_BYTES = ValueType(kind=Kind.BYTES)


def placed_member(
    member: Member, node: Map, when: Expression | None, types: Types, report: FindingLog
) -> Member | None:
    """`member`, with the placement that the node states. None if that cannot be made out."""
    if not types.traits.fixed_layout:
        for key in node.keys() & {*PLACEMENT_KEYS, "slots", "bitmap", "tagged"}:
            report.error("bad-value", f"{key} applies only to binary", where(key))
        return member
    if len(node.keys() & {"when", "bit", "tag"}) > 1:
        report.error("bad-value", "give only one of when, bit and tag", node.location)
    length: str | ValueType | None = node.text("length")
    counts_itself = node.flag("length_counts_itself")
    if isinstance(member, FieldRef) and not member.role:
        value = member.field.type
        is_unsized = value.kind in (Kind.TEXT, Kind.BYTES) and not (value.size or value.size_field)
        if length and value != UNRESOLVED and (value.prefix or not is_unsized):
            text = "length applies to text and bytes that have no size and no prefix"
            report.error("bad-value", text, node.at("length"))
        elif value.prefix and counts_itself:
            length, field = value.prefix, replace(member.field, type=replace(value, prefix=None))
            member = replace(member, field=field)
    elif "prefix" in node:
        if length:
            report.error("bad-value", "give a prefix or a length, not both", node.at("length"))
        length = types.unsigned(node["prefix"], "a prefix")
    if isinstance(length, str) and (types.is_type(length) or to_integer(length) is not None):
        key = "prefix" if types.is_type(length) else "size"
        text = f"length names an earlier field; did you mean {key}: {length}?"
        report.error("bad-value", text, node.at("length"))
        return None
    if counts_itself and not length:
        text = "length_counts_itself needs a prefix or a length"
        report.error("bad-value", text, node.at("length_counts_itself"))
    placement = Placement(
        when=when,
        bit=node.integer("bit"),
        tag=node.integer("tag"),
        trailing=node.flag("trailing"),
        length=length,
        length_counts_itself=counts_itself,
    )
    return None if length == UNRESOLVED else replace(member, placement=placement)


def bitmap(name: str, node: Map, types: Types, location: Location) -> FieldRef:
    """A bitmap of a fixed size, or the count of bytes in front of one."""
    size = to_integer(node["bitmap"])
    if size is None:
        value = types.unsigned(node["bitmap"], "the count of a bitmap's bytes")
        if "byte_order" in node:
            text = "a counted bitmap starts with its lowest bits, so it has no byte order"
            types.report.error("bad-value", text, node.at("byte_order"))
        doc = f"The least number of bytes to write in {name}."
        return _with_role(f"{name}_size", value, Role.BITMAP_SIZE, doc, location)
    value = ValueType(kind=Kind.BYTES, size=size)
    if not 1 <= size <= MAX_SIZE:
        types.report.error("bad-value", f"a bitmap has 1 to {MAX_SIZE} bytes", node.at("bitmap"))
        value = UNRESOLVED
    elif node.text("byte_order") == "big":
        value = replace(value, byte_order="big")
    return _with_role(name, value, Role.BITMAP, "", location)


def tagged(name: str, node: Map, types: Types, location: Location) -> FieldRef:
    header: Map = node["tagged"]
    tagging = Tagging(
        tag=types.unsigned(header["tag"], "a tag"),
        length=types.unsigned(header["length"], "a length"),
        tag_first=next(key for key in header if key in ("tag", "length")) == "tag",
        length_counts_itself=header.flag("length_counts_itself"),
        count=types.unsigned(node["count"], "a count") if "count" in node else None,
    )
    value = UNRESOLVED if UNRESOLVED in (tagging.tag, tagging.length, tagging.count) else _BYTES
    doc = "The tagged elements as they were read, if the other attributes do not say it all."
    return replace(_with_role(name, value, Role.TAGGED, doc, location), tagging=tagging)


def _with_role(name: str, value: ValueType, role: Role, doc: str, location: Location) -> FieldRef:
    type_name = f"u{8 * (value.size or 0)}" if value.kind is Kind.INT else "bytes"
    field = Field(name=name, type_name=type_name, type=value, doc=doc, location=location)
    return FieldRef(field=field, role=role, location=location)
