"""Resolves components, groups and messages, each once and on demand.

A member that cannot be resolved is left out, with a finding. A borrowed structure is rebuilt, so
that wherever it names something that the document defines, the document's definition is used.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, TypeAlias

from ..model import (
    Component,
    ComponentRef,
    Field,
    FieldRef,
    Group,
    GroupRef,
    Kind,
    Member,
    Message,
    Presence,
    Spec,
)
from .catalog import Catalog
from .codes import misfit, spelling
from .draft import HEADER, MAX_NESTING, TRAILER, Draft, DraftLog, Node, refusal
from .lengths import Lengths
from .rules import Rules, presence_of
from .standard_types import COUNT
from .values import Values

Block: TypeAlias = Component | Group


class Structures:
    """`blocks` grows as components and groups are resolved or borrowed."""

    def __init__(
        self, draft: Draft, references: Sequence[Spec], values: Values, report: DraftLog
    ) -> None:
        self._values = values
        self._report = report
        self._rules = Rules(draft.expression_language, values, report)
        self._lengths = Lengths(values, report, stated=draft.states_lengths)
        self._catalogs: dict[str, Catalog[Block]] = {
            "component": Catalog(
                "component", draft, (c for spec in references for c in spec.components), report
            ),
            "group": Catalog(
                "group", draft, (g for spec in references for g in spec.groups), report
            ),
        }
        self._messages: Catalog[Message] = Catalog(
            "message", draft, (m for spec in references for m in spec.messages), report
        )
        self._open: list[tuple[str, str, str]] = []
        self.blocks: dict[tuple[str, str, str], Block] = {}
        self.uses = 0
        self.undefined: list[Node] = []

    def resolve_all(self, joined: Sequence[Message]) -> list[Message]:
        for kind, catalog in self._catalogs.items():
            for node in catalog.nodes:
                self._block(kind, node, node)
        messages = [replace(m, members=self._borrow_members(m.members)) for m in joined]
        messages += map(self._message, self._messages.nodes)
        self._lengths.tie_unused()
        return messages

    def _message(self, node: Node) -> Message:
        base, standard = self._messages.own(node.name), self._messages.borrowed(node.name)
        type = node.get("msgType") or (base and base.get("msgType"))
        return Message(
            **self._report.identity(node),
            type=type or (standard.type if standard else None),
            members=self._borrow_members(standard.members)
            if standard and not node.children
            else self._members(node),
            category=node.get("category"),
            direction=node.get("direction"),
            which=self._which(node),
            when=self._rules.of_scenario(node),
        )

    def _block(self, kind: str, found: Node | Block, use: Node | Member) -> Block | None:
        if not isinstance(found, Node):
            catalog = self._catalogs[kind]
            winner = catalog.own(found.name, found.scenario)
            found = winner or catalog.borrowed(found.name, found.scenario) or found
        if isinstance(found, Node) and not found.children:  # an overlay only names it
            found = self._catalogs[kind].borrowed(found.name, found.scenario) or found
        key = kind, found.name, found.scenario
        if key in self._open:
            path = " > ".join(name for _, name, _ in (*self._open[self._open.index(key) :], key))
            text = f"{kind} {found.name} contains itself ({path}); this use is left out"
            self._report.warn("cycle", text, use.location)
            return None
        if len(self._open) > MAX_NESTING:
            raise refusal("too-large", f"members nest more than {MAX_NESTING} deep", use.location)
        if key not in self.blocks:
            self._open.append(key)
            self.blocks[key] = (
                self._build(found) if isinstance(found, Node) else self._borrow(found)
            )
            self._open.pop()
        return self.blocks[key]

    def _build(self, node: Node) -> Block:
        identity, members = self._report.identity(node), self._members(node)
        category, which = node.get("category"), self._which(node)
        if node.kind == "component":
            return Component(**identity, members=members, category=category, which=which)
        if not members:
            text = f"group {node.name} has no member to start its entries, and is left out"
            self._report.warn("group-without-delimiter", text, node.location)
        counter = None
        for use in node.all("numInGroup"):
            if found := self._find_field(use):
                counter = self._values.as_used(self._values.field(found), use, node.name)
        if counter and counter.type.kind is not Kind.INT:
            text = f"{counter.name} is a {counter.type_name}, but is taken to count {node.name}"
            self._report.warn("bad-counter", text, node.location)
            counter = replace(counter, type_name="NumInGroup", type=COUNT, code_set=None)
        return Group(**identity, members=members, counter=counter, category=category, which=which)

    def _which(self, node: Node) -> Literal["oneOf", "anyOf"] | None:
        which = node.get("which")
        if which not in (None, "oneOf", "anyOf"):
            self._report.bad_value(node, "which", "oneOf or anyOf")
        return "oneOf" if which == "oneOf" else "anyOf" if which == "anyOf" else None

    def _members(self, owner: Node) -> tuple[Member, ...]:
        members: list[Member] = []
        for use in owner.children:
            member: Member | None = None
            if use.kind == "fieldRef":
                member = self._field_use(use, owner, members)
            elif use.kind in ("componentRef", "groupRef"):
                member = self._block_use(use)
            if member:
                members.append(member)
        return tuple(members)

    def _key(self, use: Node) -> int | str:
        number = self._report.whole(use, "id")
        return use.name if number is None else number

    def _find_field(self, use: Node) -> Node | Field | None:
        self.uses += 1
        catalog, key = self._values.catalog, self._key(use)
        found = catalog.find(key, use)
        if found and use.name and use.name != found.name:
            text = f"tag {key} is {found.name}, not {use.name}; the tag decides"
            self._report.warn("name-mismatch", text, use.location)
        if found:
            return found
        self.undefined.append(use)
        if use.name and (named := catalog.exact(use.name)):
            text = f"there is no tag {key}; the field called {use.name} is used"
            self._report.warn("dangling-reference", text, use.location)
            return named
        if use.name and isinstance(key, int):
            attributes = {"name": use.name, "id": str(key), "type": use.get("type") or "String"}
            catalog.add(Node("field", attributes, use.location))
            if not use.get("type"):
                text = f"field {use.name} ({key}) is not defined, and is read as text"
                self._report.warn("dangling-reference", text, use.location)
            return catalog.own(key)
        self._dangling(use, key, "field", catalog.hint(key))
        return None

    def _dangling(self, use: Node, key: int | str, noun: str, hint: str) -> None:
        text = f"{noun} {key!r} is not defined, and is left out{hint}"
        self._report.warn("dangling-reference", text, use.location)

    def _field_use(self, use: Node, owner: Node, before: list[Member]) -> FieldRef | None:
        found = self._find_field(use)
        if found is None:
            return None
        field = self._values.as_used(self._values.field(found), use, owner.name)
        if length_id := self._report.whole(use, "lengthId"):
            field = replace(field, length_id=length_id, location=use.location)
        field = self._lengths.tie(field, before)
        # What the use states overrides what the field's definition does.
        layers = (use, found) if isinstance(found, Node) else (use,)
        presences = (presence_of(layer, self._report) for layer in layers)
        presence = next(filter(None, presences), Presence.OPTIONAL)
        value = next(filter(None, (layer.attributes.get("value") for layer in layers)), None)
        return self._with_value(
            FieldRef(
                field=field,
                presence=presence,
                rules=tuple(
                    rule
                    for layer in layers
                    for rule in self._rules.of_member(layer, field.name, field)
                ),
                instance_name=use.get("instanceName"),
                deprecated=use.deprecated,
                doc=use.doc,
                location=use.location,
            ),
            value,
            use,
        )

    def _with_value(self, member: FieldRef, value: str | None, use: Node) -> FieldRef:
        field = member.field
        if value is not None:
            codes = field.code_set.codes if field.code_set else ()
            value = spelling(value.strip() or value, field.type)
            if all(code.value != value for code in codes):  # it may be given by name
                value = next((c.value for c in codes if c.name == value.removeprefix("^")), value)
            if not (expected := misfit(value, field.type)):
                return replace(member, value=value)
            text = f"the value {value!r} of {field.name} is not {expected}, and is ignored"
            self._report.warn("bad-value", text, use.location)
        elif member.presence is Presence.CONSTANT:
            text = f"constant {field.name} has no value, and is taken as required"
            self._report.warn("missing-attribute", text, use.location)
        constant = member.presence is Presence.CONSTANT
        return replace(member, presence=Presence.REQUIRED) if constant else member

    def _block_use(self, use: Node) -> ComponentRef | GroupRef | None:
        self.uses += 1
        kind, key = use.kind.removesuffix("Ref"), self._key(use)
        found = self._catalogs[kind].find(key, use)
        if found is None and isinstance(key, str):
            # One language's group is another's component.
            other = "group" if kind == "component" else "component"
            if found := self._catalogs[other].find(key, use):
                kind = other
        if found is None:
            self.undefined.append(use)
            self._dangling(use, key, kind, self._catalogs[kind].hint(key))
            return None
        block = self._block(kind, found, use)
        if block is None or (isinstance(block, Group) and not block.members):
            return None
        presence = presence_of(use, self._report)
        if presence is None and isinstance(found, Node):
            presence = presence_of(found, self._report)
        if presence is None and block.name in (HEADER, TRAILER):
            presence = Presence.REQUIRED
        member = (
            ComponentRef(component=self._assigned(block, use))
            if isinstance(block, Component)
            else self._group_use(block, use, found)
        )
        return replace(
            member,
            presence=Presence.REQUIRED
            if presence is Presence.CONSTANT
            else presence or Presence.OPTIONAL,
            rules=self._rules.of_member(use, block.name),
            instance_name=use.get("instanceName"),
            deprecated=use.deprecated,
            doc=use.doc,
            location=use.location,
        )

    def _group_use(self, group: Group, use: Node, found: Node | Block) -> GroupRef:
        if use.all("blockAssignment"):
            text = f"the values assigned to entries of {group.name} are not enforced"
            self._report.add("notice", "unenforced-rule", text, use.location)
        low, high = (
            self._report.whole(found if isinstance(found, Node) and not use.get(key) else use, key)
            for key in ("implMinOccurs", "implMaxOccurs")
        )
        return GroupRef(group=group, min_entries=low, max_entries=high)

    def _assigned(self, component: Component, use: Node) -> Component:
        """The component with the constants that this use assigns to its own fields."""
        members = list(component.members)
        for assignment in (a for block in use.all("blockAssignment") for a in block.children):
            key = self._key(assignment) if assignment.kind == "fieldRef" else None
            for index, member in enumerate(members):
                if isinstance(member, FieldRef) and key in (member.field.id, member.field.name):
                    presence = presence_of(assignment, self._report) or member.presence
                    rules = self._rules.of_member(assignment, member.field.name, member.field)
                    member = replace(member, presence=presence, rules=member.rules + rules)
                    value = assignment.get("value") or member.value
                    members[index] = self._with_value(member, value, assignment)
                    break
            else:
                text = f"this assignment is not enforced: it is not to a field of {component.name}"
                self._report.warn("unenforced-rule", text, assignment.location)
        return replace(component, members=tuple(members)) if use.children else component

    def _borrow(self, block: Block) -> Block:
        block = replace(block, members=self._borrow_members(block.members))
        if isinstance(block, Group) and block.counter:
            return replace(block, counter=self._values.field(block.counter))
        return block

    def _borrow_members(self, members: tuple[Member, ...]) -> tuple[Member, ...]:
        borrowed: list[Member] = []
        for member in members:
            if isinstance(member, FieldRef):
                field = self._values.field(member.field)
                borrowed.append(replace(member, field=self._lengths.tie(field, borrowed)))
            elif isinstance(member, ComponentRef):
                component = self._block("component", member.component, member)
                if isinstance(component, Component):
                    borrowed.append(replace(member, component=component))
            elif isinstance(group := self._block("group", member.group, member), Group):
                borrowed.append(replace(member, group=group))
        return tuple(borrowed)
