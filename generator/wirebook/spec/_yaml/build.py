"""Builds a whole spec from a checked tree, over an empty spec or over the one that it extends."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from wirebook.encodings import Traits, default_kind, kinds, traits_of

from .._builtin import builtin_framings
from .._discriminator import encoded
from .._flatten import flatten
from .._walk import all_fields, all_members
from ..findings import FindingLog
from ..model import Dialect, Encoding, FieldRef, Message, Presence, Spec
from .book import build_book
from .framing import TYPE_FIELD, with_framings
from .members import Members, check_names, described, with_conditions
from .nodes import Map
from .overlay import overlaid_messages, retyped
from .types import Types
from .versions import defaults_of


def build(
    tree: Map,
    base: Spec | None,
    name: str,
    sources: tuple[str, ...],
    kind: str | None,
    report: FindingLog,
) -> Spec:
    """The spec, in the encoding `kind` if that is given. With no `name`, it has the base's."""
    spec = base or Spec(name=name)
    stated: Map = tree.get("encoding", Map())
    own_kind = stated.text("kind") or (spec.encoding.kind if spec.encoding else None)
    types = Types(tree, traits_of(own_kind or kind or _default_kind(spec)), report, base)
    if base:
        spec = retyped(base, tree, types, report)
    else:
        spec = replace(spec, datatypes=types.datatypes(), code_sets=types.code_sets())
        if "fields" in tree:
            text = "fields at the top retype an Orchestra file's; a message lists its own"
            report.error("bad-value", text, tree.at("fields"))
    members = Members(tree, types, report, spec if base else None)
    nodes = {name: node for name, node, _ in tree.entries("messages")}
    components = members.components()
    messages = [
        described(message, nodes[message.name]) if message.name in nodes else message
        for message in overlaid_messages(spec, tree, members, report)
    ]
    if not messages and not base:
        hint = "; a mapping alone needs the venue's spec, with --reference or `extends`"
        text = f"the spec has no messages{hint if 'book' in tree else ''}"
        report.error("no-messages", text, tree.location)
    for group in members.groups.values():
        if any(group.name == each.name for each in (*messages, *spec.code_sets)):
            text = f"entries are called {group.name}, as a message or a code set is"
            report.error("duplicate-name", text, group.location)
    spec = replace(
        spec,
        name=tree.text("name") or name or spec.name,
        sources=sources,
        title=tree.text("title") or spec.title,
        version=tree.text("version") or spec.version,
        doc=tree.doc or spec.doc,
        components=spec.components + components,
        groups=spec.groups + tuple(members.groups.values()),
        messages=tuple(messages),
        directions=_directions(tree, spec, messages, report),
        builtin_framings=_builtin_framings(tree, spec),
        partial=tree.flag("partial") if "partial" in tree else spec.partial,
        file_patterns=tree.texts("files") or spec.file_patterns,
    )
    schema = spec.encoding and spec.encoding.schema
    if stated and not (schema and list(stated) == ["kind"]):  # a schema has said all the rest
        spec = _with_stated_encoding(spec, stated, members, report)
    spec = _with_paths(spec, nodes, own_kind or _default_kind(spec), report)
    spec = encoded(spec, kind or own_kind or _default_kind(spec), report)
    assert spec.encoding is not None
    if traits_of(spec.encoding.kind).can_be_framed:
        spec = with_framings(spec, tree.get("framing", ()), report)
    elif "framing" in tree and not (own_kind and traits_of(own_kind).can_be_framed):
        text = f"only a {_kinds_with(lambda traits: traits.can_be_framed)} encoding has a framing"
        report.error("bad-value", text, tree.at("framing"))
    spec = _with_own_messages_checked(spec, nodes, base, report)
    book = build_book(tree["book"], spec, report) if "book" in tree else spec.book
    return replace(spec, book=book)


def _builtin_framings(tree: Map, base: Spec) -> tuple[str, ...] | None:
    if base.encoding and base.encoding.schema and "framing" not in tree:
        return base.builtin_framings
    if defaults_of(tree).all_builtin_framings:
        return None
    return tuple(name for name in builtin_framings() if name in tree.get("framing", ()))


def _default_kind(spec: Spec) -> str:
    return default_kind([component.name for component in spec.components])


def _kinds_with(test: Callable[[Traits], bool]) -> str:
    return " or ".join(kind for kind in kinds() if test(traits_of(kind)))


def _check_encoding_key(key: str, node: Map, report: FindingLog) -> None:
    takers = _kinds_with(lambda traits: key in traits.keys)
    if takers and key not in traits_of(node["kind"]).keys:
        report.error("bad-value", f"{key} applies only to {takers}", node.at(key))


def _directions(
    tree: Map, spec: Spec, messages: list[Message], report: FindingLog
) -> tuple[str, ...]:
    listed = tuple(dict.fromkeys(tree.texts("directions")))
    used = {message.direction: message for message in messages if message.direction}
    for direction, message in used.items():
        if listed and direction not in listed:
            report.unknown("direction", direction, listed, message.location)
    return listed or tuple(dict.fromkeys((*spec.directions, *used)))


def _with_stated_encoding(spec: Spec, node: Map, members: Members, report: FindingLog) -> Spec:
    kind = str(node["kind"])
    for key in node:
        _check_encoding_key(key, node, report)
    names = [message.name for message in spec.messages]
    for key in ("preamble", "first"):
        for name in node.texts(key) if key == "preamble" else filter(None, [node.text(key)]):
            if name not in names:
                report.unknown("message", name, names, node.at(key))
    discriminator = node.text("discriminator")
    messages = spec.messages
    if "type" in node:
        if discriminator:
            report.error("bad-value", "give type or discriminator, not both", node.at("type"))
        discriminator = TYPE_FIELD
        head = members.field_ref(TYPE_FIELD, node["type"], node.at("type"))
        messages = tuple(_with_head(message, head, report) for message in messages)
    if discriminator:
        messages = tuple(_with_wire_type(each, discriminator, members.types) for each in messages)
    prefix: Map = node.get("prefix", Map())
    heads = tuple(
        replace(members.field_ref(name, field, location), presence=Presence.OPTIONAL, doc=field.doc)
        for name, field, location in prefix.entries("fields")
        if isinstance(field, Map)
    )
    messages = tuple(replace(each, members=heads + each.members) for each in messages)
    byte_order: Any = node.text("byte_order") or "big"
    encoding = Encoding(
        kind=kind,
        discriminator=discriminator,
        byte_order=byte_order,
        keeps_surplus=node.text("surplus") == "keep",
        preamble=node.texts("preamble"),
        first=node.text("first"),
        dialect=Dialect(
            delimiter=str(node.get("delimiter", ",")).replace("tab", "\t"),
            header=node.flag("header") or "header" not in node,
            comment=node.text("comment"),
            terminator=node.text("terminator"),
            opening=node.texts("opening"),
            keeps_spelling=node.flag("keeps_spelling"),
            file_name=node.text("file_name"),
            side_by_side=node.texts("side_by_side"),
        ),
        by_keys=node.flag("by_keys"),
        prefixes=tuple(str(form) for _, form, _ in prefix.entries("forms")),
        prefix_fields=tuple(head.field.name for head in heads),
        location=node.at("discriminator"),
    )
    return replace(spec, messages=messages, encoding=encoding)


def _with_paths(spec: Spec, nodes: dict[str, Any], kind: str, report: FindingLog) -> Spec:
    """Refuses the keys of a tree where there is none. A message's `when` implies `by_keys`."""
    own = [node for node in nodes.values() if isinstance(node, Map)]
    if not traits_of(kind).has_paths:
        used = [(key, node.at(key)) for node in own for key in ("when", "partial") if key in node]
        for member in all_members(spec.messages):
            used += [("at", member.location)] * bool(member.at)
            used += [("starts", member.location)] * bool(getattr(member, "starts", ""))
        for key, location in used:
            takers = _kinds_with(lambda traits: traits.has_paths)
            report.error("bad-value", f"{key} applies here only to {takers}", location)
    elif any("when" in node for node in own):
        encoding = spec.encoding or Encoding(kind=kind, location=own[0].location)
        return replace(spec, encoding=replace(encoding, by_keys=True))
    return spec


def _with_head(message: Message, head: FieldRef, report: FindingLog) -> Message:
    if message.type is None:
        return message
    for slot in flatten(message.members):
        if slot.name == TYPE_FIELD:
            text = f"encoding.type already adds {TYPE_FIELD}; drop this field, or use discriminator"
            report.error("duplicate-member", text, slot.member.location)
            return message
    head = replace(head, presence=Presence.CONSTANT, location=message.location)
    return replace(message, members=(head, *message.members))


def _with_wire_type(message: Message, discriminator: str, types: Types) -> Message:
    """Spells the message's type as its field does. A constant there may stand for the type."""
    for slot in flatten(message.members):
        if slot.name == discriminator and isinstance(member := slot.member, FieldRef):
            constant = member.value if member.presence is Presence.CONSTANT else None
            written = constant if message.type is None else message.type
            if written is not None:
                return replace(message, type=types.wire(written, member.field.type))
    return message


def _with_own_messages_checked(
    spec: Spec, nodes: dict[str, Any], base: Spec | None, report: FindingLog
) -> Spec:
    messages = []
    for message in spec.messages:
        node = nodes.get(message.name)
        if isinstance(node, Map):
            if base is None or all(message.name != each.name for each in base.messages):
                check_names(message, report)
            message = with_conditions(message, node, spec, report)
        messages.append(message)
    known = {field.name for field in spec.fields}
    added = (
        field for field in all_fields((*spec.components, *messages)) if field.name not in known
    )
    return replace(spec, messages=tuple(messages), fields=(*spec.fields, *dict.fromkeys(added)))
