"""Combines a FIX application file with a session file, which has the header and the trailer."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from ..model import Component, FieldRef, Message, Presence, Spec
from .draft import HEADER, TRAILER, Draft, DraftLog, Node

_SESSION_TYPES = frozenset("012345An")
_LEAST = {
    HEADER: (
        ("8", "BeginString", "String"),
        ("9", "BodyLength", "Length"),
        ("35", "MsgType", "String"),
    ),
    TRAILER: (("10", "CheckSum", "String"),),
}


def _only_session(types: Iterable[str | None]) -> bool:
    found = set(types)
    return "A" in found and found <= _SESSION_TYPES


def is_session(spec: Spec) -> bool:
    return _only_session(message.type for message in spec.messages)


def joined_messages(draft: Draft, references: Sequence[Spec]) -> list[Message]:
    """The messages of the other half, whichever half the document is. Its own ones win."""
    own = [node for node in draft.definitions if node.kind == "message"]
    types = {node.get("msgType") for node in own}
    names = {node.name for node in own}
    lacks_application = _only_session(types)
    joined: list[Message] = []
    for spec in references:
        is_application = all(message.type != "A" for message in spec.messages)
        if is_session(spec) or (lacks_application and is_application):
            joined += [m for m in spec.messages if m.type not in types and m.name not in names]
            types |= {message.type for message in joined}
    return joined


def complete_envelope(draft: Draft, references: Sequence[Spec], report: DraftLog) -> None:
    """An empty header or trailer gives way to a reference's, or gets what framing needs."""
    offered = {component.name for spec in references for component in spec.components}
    tags = {node.get("id") for node in draft.definitions if node.kind == "field"}
    for node in list(draft.definitions):
        if node.kind != "component" or node.name not in _LEAST or node.children:
            continue
        if node.name in offered:
            draft.definitions.remove(node)
            continue
        for tag, name, type in _LEAST[node.name]:
            use = {"id": tag, "presence": "required"}
            node.children.append(Node("fieldRef", use, node.location))
            if tag not in tags:
                field = {"id": tag, "name": name, "type": type}
                draft.definitions.append(Node("field", field, node.location))
        if node.name == HEADER:
            text = "the header is empty; name the session file, as in --reference FIXT11.xml"
            report.warn("empty-header", text, node.location)


def begin_string(version: str, header: Component | None, references: Sequence[Spec]) -> str:
    """The BeginString, where it can be known; otherwise the document's own version."""
    for member in header.members if header else ():
        fixed = isinstance(member, FieldRef) and member.presence is Presence.CONSTANT
        if fixed and isinstance(member, FieldRef) and member.field.id == 8 and member.value:
            return member.value
    sessions = [spec.version for spec in references if is_session(spec)]
    others = [spec.version for spec in references if header]
    for candidate in (*sessions, version, *others):
        if classic := re.match(r"FIX\.?([2-4])\.([0-9])", candidate):
            return f"FIX.{classic[1]}.{classic[2]}"
        if re.match(r"FIXT|FIX\.?(5|Latest)", candidate):
            return "FIXT.1.1"
    return version
