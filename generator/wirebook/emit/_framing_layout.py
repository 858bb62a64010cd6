"""A framing's part of the layout."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import fields

from wirebook.runtime.core.layout import Json
from wirebook.spec.internal import TRUTH
from wirebook.spec.model import Field, Framing, Header, Kind, Packet, Presence

from ._plan import Plan

_PACKET_KEYS = ("count", "sequence", "session", "size", "first_sequence", "end_count")


def framing_layout(framing: Framing, plan: Plan, field_key: Callable[[Field, str], str]) -> Json:
    """`field_key` enters a field in the layout, under an owner's name."""

    def header(header: Header) -> Json:
        keys = [field_key(member.field, framing.name) for member in header.header]
        return {"header": keys} | _roles(header) | _values(header)

    layout = {
        "name": framing.name,
        "length": framing.length.size if framing.length else 0,
        "byte_order": (framing.length and framing.length.byte_order) or framing.byte_order,
        "counts_itself": framing.length_counts_itself,
        "zero_length": framing.zero_length,
        "carriers": dict(framing.carriers),
        "messages": [record.class_name for record in plan.sessions[framing.name]],
        "packet": framing.packet and header(framing.packet),
    }
    if framing.frame:
        layout["frame"] = header(framing.frame)
    if framing.terminator is not None:
        layout["terminator"] = framing.terminator
    if size := framing.preamble_length:
        rule = {"size": size.field, "size_unit": size.unit, "size_add": size.add}
        layout["preamble_length"] = rule
    return layout


def _roles(header: Header) -> Json:
    """Every packet has its first few keys. Any other is left out if it has its default."""
    always = _PACKET_KEYS if isinstance(header, Packet) else ()
    stated = [each.name for each in fields(header) if getattr(header, each.name) != each.default]
    names = [*always, *(name for name in stated if name not in ("header", "conditions"))]
    return {name: getattr(header, name) for name in names}


def _values(header: Header) -> Json:
    kinds = {member.field.name: member.field.type.kind for member in header.header}

    def typed(name: str, value: str) -> int | str | bool:
        if kinds[name] is Kind.BOOL:
            return TRUTH[value]
        return int(value) if kinds[name] is Kind.INT else value

    keys: Json = {}
    for member in header.header:
        if member.value is not None:
            name = member.field.name
            key = "constants" if member.presence is Presence.CONSTANT else "defaults"
            keys.setdefault(key, {})[name] = typed(name, member.value)
    for each in header.conditions:
        values = [typed(each.field, value) for value in each.values]
        test = {"values": values} if each.flag is None else {"flag": each.flag}
        when = {"field": each.field, **test, "holds": each.holds}
        keys.setdefault("when", {})[each.optional] = when
    return keys
