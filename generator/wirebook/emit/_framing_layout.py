"""A framing's part of the layout."""

from __future__ import annotations

from collections.abc import Callable

from wirebook.runtime.core.layout import Json
from wirebook.spec.model import Field, Framing

from ._plan import Plan


def framing_layout(framing: Framing, plan: Plan, field_key: Callable[[Field, str], str]) -> Json:
    """`field_key` enters a field in the layout, under an owner's name."""
    packet = framing.packet
    return {
        "name": framing.name,
        "length": framing.length.size if framing.length else 0,
        "byte_order": (framing.length and framing.length.byte_order) or framing.byte_order,
        "counts_itself": framing.length_counts_itself,
        "zero_length": framing.zero_length,
        "carriers": dict(framing.carriers),
        "messages": [record.class_name for record in plan.sessions[framing.name]],
        "packet": packet
        and {
            "header": [field_key(member.field, framing.name) for member in packet.header],
            "count": packet.count,
            "sequence": packet.sequence,
            "session": packet.session,
            "size": packet.size,
            "first_sequence": packet.first_sequence,
            "end_count": packet.end_count,
        },
    }
