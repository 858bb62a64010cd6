"""Builds framings, and gives a spec those that it lists and those that its version implies."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from itertools import takewhile
from pathlib import Path
from typing import Any

from wirebook.encodings import FRAME_TRAITS

from .._builtin import builtin_framings
from .._flatten import Slot, flatten
from .._values import folded, misfit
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
    Presence,
    Spec,
    ValueType,
)
from .extending import is_file, read_file
from .headers import frame_header, in_byte_order, packet_header, require, size_of
from .language import FRAMING_FILE
from .members import Members, check_names, described
from .nodes import Map, where
from .types import Types
from .versions import UNLISTED_FRAMINGS

TYPE_FIELD = "message_type"
_NO_FRAMING = "none"
_ANY_DIRECTION = "any"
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
            _check_header_type(framing, spec, report)
            _check_preamble_length(framing, spec, report)
    framings = framings or {framing.name: framing for framing in spec.framings}
    names = list(UNLISTED_FRAMINGS if spec.builtin_framings is None else spec.builtin_framings)
    if not framings:
        names.append(_NO_FRAMING)
    for name in sorted(names, key=lambda name: name != _NO_FRAMING):
        if name not in framings and (framing := _from_file(builtin[name], order, report)):
            framings[name] = framing
    taken = {folded(each.name) for each in (*spec.messages, *spec.groups, *spec.code_sets)}
    renamed = tuple(_without_clashes(framing, taken) for framing in framings.values())
    return replace(spec, framings=renamed, sources=tuple(sources))


def _check_carriers(framing: Framing, spec: Spec, node: Any, report: FindingLog) -> None:
    carried = sorted({direction or "" for _, direction in framing.carriers})
    for direction in spec.directions if carried and all(carried) else ():
        if direction not in carried:
            text = f"{framing.name} carries {' and '.join(carried)} messages, not {direction!r}"
            report.error("bad-direction", text, where(node))


def _check_header_type(framing: Framing, spec: Spec, report: FindingLog) -> None:
    """A message's type in a frame's header stands for the first field of every message."""
    assert spec.encoding is not None
    name = framing.frame.type if framing.frame and not framing.carriers else None
    member = next((each for each in framing.header_fields if each.field.name == name), None)
    typed = (message for message in spec.messages if message.type is not None)
    slots = next((flatten(message.members) for message in typed), ())
    if member is None or member.field.type == UNRESOLVED:
        return
    first = slots[0].member if slots and slots[0].name == spec.encoding.discriminator else None
    own = member.field.type
    if isinstance(first, FieldRef):
        theirs = in_byte_order(first.field, spec.encoding.byte_order).type
        same_order = own.size == 1 or own.byte_order == theirs.byte_order
        if (own.kind, own.size) == (theirs.kind, theirs.size) and same_order:
            return
    text = f"{name} holds the message's type, so the encoding needs a `type` just like it"
    report.error("bad-discriminator", text, member.location)


def _check_preamble_length(framing: Framing, spec: Spec, report: FindingLog) -> None:
    assert spec.encoding is not None
    if (size := framing.preamble_length) is None:
        return
    if not spec.encoding.preamble:
        text = "a framing with preamble_length needs a 'preamble' in the encoding"
        report.error("missing-key", text, framing.location)
    for message in spec.messages:
        if message.name in spec.encoding.preamble:
            values = {slot.name: _fixed_type(slot) for slot in flatten(message.members)}
            leading = dict(takewhile(lambda pair: pair[1], values.items()))
            if not ((value := leading.get(size.field)) and value.kind is Kind.INT):
                text = f"{message.name} needs an integer {size.field!r} at a fixed place"
                report.error("bad-value", f"{text}, as its preamble_length", message.location)


def _fixed_type(slot: Slot) -> ValueType | None:
    if not isinstance(slot.member, FieldRef) or slot.member.field.type.size is None:
        return None
    value = slot.member.field.type
    return value if value.kind in (Kind.INT, Kind.TEXT, Kind.BYTES) else None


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
    _check_keys(node, report)
    frame = frame_header(node, members, order) if "header" in node else None
    packet = packet_header(node["packet"], members, order) if "packet" in node else None
    typed = (m.field for m in (frame.header if frame else ()) if m.field.name == node.get("type"))
    kind = replace(next(typed, _TYPE_BYTE), name=TYPE_FIELD)
    ordered = Rewriter(lambda field: in_byte_order(field, order))
    messages = []
    for name, entry, location in node.entries("messages"):
        message = described(members.message(name, entry, location), entry)
        own = types.wire(message.type or "", kind.type)
        head = FieldRef(field=kind, presence=Presence.CONSTANT, value=own, location=location)
        messages.append(ordered(replace(message, type=own, members=(head, *message.members))))
        check_names(messages[-1], report)
    carriers: dict[str, str | None] = {}
    for given, direction, location in node.entries("carriers"):
        byte = given if kind.type.kind is Kind.TEXT else types.wire(given, kind.type)
        carriers[byte] = None if direction == _ANY_DIRECTION else str(direction)
        if kind.type.size != 1 and kind.type != UNRESOLVED:
            report.error("unsupported", "with carriers, a frame's type is one byte", location)
        elif kind.type.kind is Kind.TEXT and (len(byte) != 1 or not byte.isascii()):
            report.error("bad-value", f"a frame's type is one character, not {byte!r}", location)
        elif kind.type != UNRESOLVED and (reason := misfit(byte, kind.type)):
            report.error("bad-value", f"a frame's type: {reason}", location)
        elif any(message.type == byte for message in messages):
            report.error("ambiguous-messages", f"a message has the type {byte!r} too", location)
    zero_length: Any = node.text("zero_length") or "refuse"
    has_lone_length = "length" in node and not frame
    framing = Framing(
        name=node.text("name") or default_name,
        length=types.unsigned(node["length"]["field"], "a length") if has_lone_length else None,
        byte_order=order,
        length_counts_itself=node.flag("length_counts_itself"),
        zero_length=zero_length,
        frame=frame,
        terminator=node.integer("terminator"),
        carriers=tuple(carriers.items()),
        messages=tuple(messages),
        packet=packet,
        preamble_length=size_of(node["preamble_length"]) if "preamble_length" in node else None,
        doc=node.doc,
        location=node.location,
    )
    seen: set[str] = set()
    for member in framing.header_fields:
        if member.field.name in seen:
            text = f"the packet's header has a field {member.field.name!r} too"
            report.error("duplicate-name", text, member.location)
        seen.add(member.field.name)
    return framing


def _check_keys(node: Map, report: FindingLog) -> None:
    """Reports keys that lack another, and those that exclude each other."""
    needs = dict.fromkeys(("type", "sequence", "session", "channel"), "header")
    needs |= {"messages": "carriers", "length_counts_itself": "length"}
    needs |= {"first_sequence": "sequence"}
    if "terminator" not in node:
        needs |= {"carriers": "length", "type": "header" if "length" in node else "length"}
        needs |= {"sequence": "header" if "length" in node else "length"}
    require(node, needs, "a framing", report)
    clashes = [
        ("header", "length_counts_itself", "with a header, a length counts the whole frame"),
        ("header", "zero_length", "only a length with no header can be left to the type"),
        ("terminator", "zero_length", "a frame with a terminator has no length"),
        ("terminator", "length", "a frame has a length or a terminator, and not both"),
    ]
    for one, other, text in clashes:
        if one in node and other in node:
            report.error("bad-value", text, node.at(other))
    if "header" not in node and len(node.get("length", ())) > 1:
        text = "a length with a unit or an add names a field, so the framing needs 'header'"
        report.error("missing-key", text, node.at("length"))
    if "sequence" in node and "sequence" in node.get("packet", ()):
        text = "the sequence is in the frames or in the packets, and not in both"
        report.error("bad-value", text, node.at("sequence"))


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
