"""Builds framings, and gives a spec those that it lists and those that its version implies."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from wirebook.encodings import FRAME_TRAITS

from .._builtin import builtin_framings
from .._values import folded
from .._walk import Rewriter, all_fields
from ..findings import FindingLog, SpecError
from ..model import (
    UNRESOLVED,
    ByteOrder,
    Field,
    FieldRef,
    Framing,
    Kind,
    Message,
    Packet,
    Presence,
    Spec,
    ValueType,
)
from .extending import is_file, read_file
from .language import FRAMING_FILE
from .members import Members, check_names, described
from .nodes import Map, where
from .types import Types

TYPE_FIELD = "message_type"
_NO_FRAMING = "none"
_TYPE_BYTE = Field(name=TYPE_FIELD, type_name="char", type=ValueType(kind=Kind.TEXT, size=1))


def with_framings(spec: Spec, listed: Iterable[Any], report: FindingLog) -> Spec:
    """`spec` with the `listed` framings, or else those it has, and then its built-in ones."""
    assert spec.encoding is not None
    order = spec.encoding.byte_order
    builtin = builtin_framings()
    framings: dict[str, Framing] = {}
    sources = list(spec.sources)
    for node in listed:
        if isinstance(node, Map):
            framing: Framing | None = _framing(node, "custom", order, report)
        elif node in builtin:
            framing = _from_file(builtin[node], order, report)
        elif is_file(path := Path(where(node).file).parent / node):
            sources.append(str(path))
            framing = _from_file(path, order, report)
        else:
            report.unknown("framing or framing file", node, builtin, where(node))
            # A length in front suits any message, so no further faults follow from this one.
            framing = Framing(name=str(node), length=ValueType(kind=Kind.INT, size=2, signed=False))
        if framing and framings.setdefault(framing.name, framing) is not framing:
            report.error("duplicate-name", f"two framings are named {framing.name!r}", where(node))
        elif framing:
            _check_carriers(framing, spec, node, report)
    framings = framings or {framing.name: framing for framing in spec.framings}
    names = [*builtin] if spec.builtin_framings is None else [*spec.builtin_framings]
    if not framings:
        names.append(_NO_FRAMING)
    for name in sorted(names, key=lambda name: name != _NO_FRAMING):
        if name not in framings and (framing := _from_file(builtin[name], order, report)):
            framings[name] = framing
    taken = {folded(each.name) for each in (*spec.messages, *spec.groups, *spec.code_sets)}
    renamed = tuple(_without_clashes(framing, taken) for framing in framings.values())
    return replace(spec, framings=renamed, sources=tuple(sources))


def _check_carriers(framing: Framing, spec: Spec, node: Any, report: FindingLog) -> None:
    carried = sorted({direction for _, direction in framing.carriers})
    for direction in spec.directions if carried else ():
        if direction not in carried:
            text = f"{framing.name} carries {' and '.join(carried)} messages, not {direction!r}"
            report.error("bad-direction", text, where(node))


def _from_file(path: Path, order: ByteOrder, report: FindingLog) -> Framing | None:
    try:
        tree = FRAMING_FILE.check(read_file(path, report), path.name, report)
    except SpecError as error:
        report.extend(error.findings)
        return None
    return _framing(tree["framing"], path.stem, order, report) if isinstance(tree, Map) else None


def _framing(node: Map, default_name: str, default_order: ByteOrder, report: FindingLog) -> Framing:
    order: Any = node.text("byte_order") or default_order
    types = Types(node, FRAME_TRAITS, report)
    members = Members(node, types, report)
    ordered = Rewriter(lambda field: _in_byte_order(field, order))
    messages = []
    for name, entry, location in node.entries("messages"):
        message = described(members.message(name, entry, location), entry)
        head = FieldRef(
            field=_TYPE_BYTE, presence=Presence.CONSTANT, value=message.type, location=location
        )
        messages.append(ordered(replace(message, members=(head, *message.members))))
        check_names(messages[-1], report)
    carriers = tuple((byte, str(direction)) for byte, direction, _ in node.entries("carriers"))
    for byte, _, location in node.entries("carriers"):
        if len(byte) != 1 or not byte.isascii():
            report.error("bad-value", f"a frame's type is one character, not {byte!r}", location)
        elif any(message.type == byte for message in messages):
            report.error("ambiguous-messages", f"a message has the type {byte!r} too", location)
    needs = {"carriers": "length", "messages": "carriers", "length_counts_itself": "length"}
    for key, needed in needs.items():
        if key in node and needed not in node:
            report.error("missing-key", f"a framing with {key} needs {needed!r}", node.at(key))
    zero_length: Any = node.text("zero_length") or "refuse"
    return Framing(
        name=node.text("name") or default_name,
        length=types.unsigned(node["length"], "a length") if "length" in node else None,
        byte_order=order,
        length_counts_itself=node.flag("length_counts_itself"),
        zero_length=zero_length,
        carriers=carriers,
        messages=tuple(messages),
        packet=_packet(node["packet"], members, order, report) if "packet" in node else None,
        doc=node.doc,
        location=node.location,
    )


def _in_byte_order(field: Field, order: ByteOrder) -> Field:
    """A framing's own integers keep its byte order, whatever the messages inside have."""
    value = field.type
    if value.byte_order or not (value.prefix or (value.kind is Kind.INT and not value.digits)):
        return field
    return replace(field, type=replace(value, byte_order=order))


def _packet(node: Map, members: Members, order: ByteOrder, report: FindingLog) -> Packet:
    header = {
        member.field.name: replace(member, field=_in_byte_order(member.field, order))
        for member in members.members(node["header"], "Packet")
        if isinstance(member, FieldRef)
    }
    for name, member in header.items():
        if member.field.type.size is None:
            report.error("missing-width", f"the header field {name} needs a size", member.location)
    for key in ("count", "sequence", "session", "size"):
        if key not in node:
            continue
        if node[key] not in header:
            report.unknown("header field", node[key], header, node.at(key))
            continue
        value = header[node[key]].field.type
        if key != "session" and value.kind is not Kind.INT and value != UNRESOLVED:
            report.error("bad-value", f"a packet's {key} must be an integer", node.at(key))
    first = node.integer("first_sequence")
    return Packet(
        header=tuple(header.values()),
        count=str(node["count"]),
        sequence=node.text("sequence"),
        session=node.text("session"),
        size=node.text("size"),
        first_sequence=1 if first is None else first,
        end_count=node.integer("end_count"),
    )


def _without_clashes(framing: Framing, taken: set[str]) -> Framing:
    """Puts `Session` in front of those of its names that are `taken`, and takes them all."""

    def free(name: str) -> str:
        while folded(name) in taken:
            name = "Session" + name
        taken.add(folded(name))
        return name

    used = (field.code_set for field in all_fields(framing.messages) if field.code_set)
    code_sets = {each.name: replace(each, name=free(each.name)) for each in dict.fromkeys(used)}

    def recoded(field: Field) -> Field:
        if field.code_set is None:
            return field
        code_set = code_sets[field.code_set.name]
        return replace(field, code_set=code_set, type_name=code_set.name)

    rewrite = Rewriter(recoded)
    messages: list[Message] = [replace(rewrite(m), name=free(m.name)) for m in framing.messages]
    return replace(framing, messages=tuple(messages))
