"""Lays a YAML tree over a spec that is already a model, as an Orchestra file is.

`types`, `codes` and `fields` retype the base's fields wherever they are used. `messages` describe,
change, add or remove messages.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from .._flatten import flatten
from .._walk import Rewriter
from ..findings import FindingLog, Location
from ..model import (
    CodeSet,
    ComponentRef,
    Datatype,
    Field,
    FieldRef,
    GroupRef,
    Member,
    Message,
    Presence,
    Spec,
    ValueType,
)
from .members import Members
from .nodes import Invalid, Map, Remove, where
from .types import Types
from .versions import defaults_of


def retyped(base: Spec, tree: Map, types: Types, report: FindingLog) -> Spec:
    """`base` with the tree's types. In a fixed layout, only `absent` makes a member optional."""
    if not (tree.keys() & {"types", "codes", "fields"} or types.traits.fixed_layout):
        return base
    retyper = _Retyper(base, tree, types, report)
    rewrite = Rewriter(retyper.field, retyper.member)
    datatypes = {each.name: each for each in types.datatypes()}
    known = {each.name for each in (*base.datatypes, *base.code_sets)}
    spec = replace(
        base,
        datatypes=(
            *map(retyper.datatype, base.datatypes),
            *(each for name, each in datatypes.items() if name not in known),
        ),
        fields=tuple(map(retyper.field, base.fields)),
        components=tuple(rewrite(each) for each in base.components),
        groups=tuple(rewrite(each) for each in base.groups),
        messages=tuple(rewrite(each) for each in base.messages),
    )
    used = {(f.code_set.name, f.code_set.scenario): f.code_set for f in spec.fields if f.code_set}
    code_sets = [used.get((s.name, s.scenario)) or retyper.code_set(s) for s in base.code_sets]
    code_sets += [each for each in types.code_sets() if each.name not in known]
    return replace(spec, code_sets=tuple(code_sets))


class _Retyper:
    def __init__(self, base: Spec, tree: Map, types: Types, report: FindingLog) -> None:
        self.types = types
        self.report = report
        self.nodes: Map = tree.get("fields", Map())
        self.bases = {each.name: each.base for each in base.datatypes}
        self.code_sets: dict[tuple[int, ValueType | None], tuple[CodeSet, CodeSet]] = {}
        names = {field.name for field in base.fields}
        for name in self.nodes:
            if name not in names:
                report.unknown("field", name, names, where(name))

    def new_type(self, name: str | None) -> ValueType | None:
        """What the tree makes of a datatype, or of the nearest one that it rests on."""
        for _ in range(len(self.bases) + 1):
            if name is None:
                break
            if name in self.types.types:
                return self.types.named(name, Location()).type
            name = self.bases.get(name)
        return None

    def datatype(self, datatype: Datatype) -> Datatype:
        return replace(datatype, type=_keeping(datatype.type, self.new_type(datatype.name)))

    def code_set(self, old: CodeSet, value: ValueType | None = None) -> CodeSet:
        if (id(old), value) not in self.code_sets:
            new = None
            if old.name in self.types.codes:
                new = self.types.named(old.name, old.location).code_set
            if new is None:
                named = self.new_type(old.name) or self.new_type(old.type_name)
                new = replace(old, type=_keeping(old.type, named))
            self.code_sets[id(old), value] = old, replace(new, type=value or new.type)
        return self.code_sets[id(old), value][1]

    def field(self, field: Field) -> Field:
        if field.name in self.nodes:
            node: Map = self.nodes[field.name]
            resolved = self.types.resolve(node)
            value = _keeping(field.type, resolved.type)
            code_set = resolved.code_set
            if code_set is None and field.code_set:
                code_set = self.code_set(field.code_set, resolved.type)
            return replace(
                field,
                type=value,
                type_name=code_set.name if code_set else resolved.name,
                code_set=code_set,
                id=node.integer("id") or field.id,
                secret=node.flag("secret") or field.secret,
                doc=node.doc or field.doc,
            )
        if field.code_set is None:
            return replace(field, type=_keeping(field.type, self.new_type(field.type_name)))
        code_set = self.code_set(field.code_set)
        same = code_set.type == field.code_set.type
        return replace(field, code_set=code_set, type=field.type if same else code_set.type)

    def member(self, member: Member) -> Member:
        presence = member.presence
        if presence is Presence.OPTIONAL and self.types.traits.fixed_layout:
            nullable = isinstance(member, FieldRef) and member.field.type.has_absent
            presence = presence if nullable else Presence.REQUIRED
        if isinstance(member, FieldRef) and member.field.name in self.nodes:
            node: Map = self.nodes[member.field.name]
            if "absent" in node or "optional" in node:
                optional = "absent" in node or node.flag("optional")
                presence = Presence.OPTIONAL if optional else Presence.REQUIRED
            if (value := node.get("constant", node.get("default"))) is not None:
                member = replace(member, value=self.types.wire(value, member.field.type))
                presence = Presence.CONSTANT if "constant" in node else presence
            member = replace(member, columns=node.texts("column") or member.columns)
            for key in node.keys() & {"rules", "after", "offset", "prefixed"}:
                text = f"{key} belongs on a message's own field, not under the top-level fields"
                self.report.error("bad-value", text, where(key))
        return replace(member, presence=presence)


def _keeping(old: ValueType, new: ValueType | None) -> ValueType:
    """`new`, with those limits of `old` that it does not state and that still mean the same."""
    if new is None:
        return old
    names = ["minimum", "maximum"] if new.kind.value in ("int", "decimal") else []
    if new.kind is old.kind:
        names += ["min_length", "max_length", "pattern", "syntax"]
    if (new.kind, new.size, new.signed) == (old.kind, old.size, old.signed):
        names.append("null")
    return replace(
        new, **{name: getattr(old, name) for name in names if getattr(new, name) is None}
    )


def overlaid_messages(base: Spec, tree: Map, members: Members, report: FindingLog) -> list[Message]:
    """The base's messages with the tree's changes to their members, and then the tree's own."""
    nodes: Map = tree.get("messages", Map())
    names = {message.name for message in base.messages}
    editor = _Editor(members, report, defaults_of(tree).merges_groups)
    messages = [
        editor.message(message, nodes.get(message.name))
        for message in base.messages
        if not isinstance(nodes.get(message.name), Remove)
    ]
    for name, node, location in tree.entries("messages"):
        if name in names:
            continue
        if isinstance(node, Invalid) or (isinstance(node, Map) and ("fields" in node or not names)):
            messages.append(members.message(name, node, location))
        else:
            report.unknown("message", name, names, location)
    return messages


def _name(member: Member) -> str:
    if isinstance(member, ComponentRef):
        return member.instance_name or member.component.name
    target = member.group if isinstance(member, GroupRef) else member.field
    return member.instance_name or target.name


@dataclass
class _Editor:
    """Adds, replaces and removes members, in a message or in one of its groups."""

    builder: Members
    report: FindingLog
    merges_groups: bool

    def message(self, message: Message, node: object) -> Message:
        if not isinstance(node, Map):
            return message
        return replace(message, members=self.members(message.members, node, message.name))

    def members(self, old: tuple[Member, ...], node: Map, owner: str) -> tuple[Member, ...]:
        members = list(old)
        for name, entry, location in node.entries("fields"):
            is_group = isinstance(entry, Map) and "fields" in entry
            if is_group and (group := _group_called(name, tuple(members))):
                if self.merges_groups:
                    members = list(_swapped(tuple(members), group, self.grown(group[-1], entry)))
                    continue
                text = (
                    f"this replaces the group {name}, with all of its fields; "
                    "with `wirebook: 2` it would add to them"
                )
                self.report.warning("replaced-group", text, location)
            names = [_name(member) for member in members]
            place = names.index(name) if name in names else len(names)
            del members[place : place + 1], names[place : place + 1]
            if isinstance(entry, Remove):
                if name not in map(_name, old):
                    self.report.unknown("member", name, names, location)
                continue
            if isinstance(entry, Map) and "after" in entry:
                if entry["after"] in names:
                    place = names.index(entry["after"]) + 1
                else:
                    self.report.unknown("member", entry["after"], names, entry.at("after"))
            members.insert(place, self.builder.member(name, entry, owner, location))
        return tuple(members)

    def grown(self, use: Member, node: Map) -> Member:
        assert isinstance(use, GroupRef)
        group = use.group
        use = replace(
            use, group=replace(group, members=self.members(group.members, node, group.name))
        )
        if "optional" in node:
            use = replace(
                use, presence=Presence.OPTIONAL if node.flag("optional") else Presence.REQUIRED
            )
        if node.keys() - {"fields", "optional", "id", "doc"}:  # it is laid out anew
            fresh = self.builder.member(_name(use), node, group.name, node.location)
            if isinstance(fresh, GroupRef):
                return replace(fresh, group=replace(fresh.group, members=use.group.members))
        return use


def _group_called(name: str, members: tuple[Member, ...]) -> tuple[Member, ...]:
    """The components that lead to it, and the group. It may go by the name of its counter."""
    for slot in flatten(members):
        if isinstance(slot.member, GroupRef):
            counter = slot.member.group.counter
            if name in (slot.name, counter and counter.name):
                return (*slot.through, slot.member)
    return ()


def _swapped(
    members: tuple[Member, ...], path: tuple[Member, ...], new: Member
) -> tuple[Member, ...]:
    if isinstance(old := path[0], ComponentRef):
        inner = _swapped(old.component.members, path[1:], new)
        new = replace(old, component=replace(old.component, members=inner))
    return tuple(new if member is path[0] else member for member in members)
