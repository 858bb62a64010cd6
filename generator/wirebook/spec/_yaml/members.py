"""Builds fields, components, groups and messages from a checked tree."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from .._binding import Scopes, Type, bind, lookup
from .._flatten import Slot, flatten, wire_slots
from .._score import ScoreError, parse
from ..expressions import Expression
from ..findings import FindingLog, Location
from ..model import (
    UNRESOLVED,
    Acknowledgement,
    CellList,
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
    Requirement,
    Rule,
    Spec,
)
from .nodes import Invalid, Map, Remove, to_integer, where
from .placement import PLACEMENT_KEYS, bitmap, placed_member, tagged
from .types import MAX_NESTING, Resolved, Types

MAX_MEMBERS = 20_000  # of one message or component, expanded
_MAX_ENTRIES = 65_535
_COMPONENT_KEYS = {
    "type", "prefixed", "optional", "rules", "deprecated", "doc", "after", "at", "prefix",
    *PLACEMENT_KEYS,
}  # fmt: skip


def parsed(text: str, report: FindingLog) -> Expression | None:
    """The expression in a scalar, or None after reporting why there is none."""
    try:
        return parse(str(text))
    except ScoreError as error:
        report.error("expression-syntax", f"{text[:80]!r}: {error}", where(text))
        return None


def unresolved(name: str, location: Location) -> FieldRef:
    """Stands for a member whose fault has been reported."""
    field = Field(name=name, type_name="", type=UNRESOLVED, location=location)
    return FieldRef(field=field, location=location)


class Members:
    """Builds members with the tree's types and components, over those of a `base`."""

    def __init__(
        self, tree: Map, types: Types, report: FindingLog, base: Spec | None = None
    ) -> None:
        self.types = types
        self.report = report
        self.nodes: Map = tree.get("components", Map())
        self.built = {each.name: each for each in reversed(base.components)} if base else {}
        for name in self.nodes:
            if name in self.built:
                text = f"the extended spec already has a component {str(name)!r}"
                report.error("duplicate-name", text, where(name))
        self.extents: dict[int, tuple[Component | Group, int, int]] = {}
        self.depth = 0
        self.pending: list[str] = []
        self.groups: dict[str, Group] = {}

    def components(self) -> tuple[Component, ...]:
        found = [self.component(str(name), where(name)) for name in self.nodes]
        return tuple(component for component in found if component)

    def component(self, name: str, location: Location) -> Component | None:
        if name in self.built:
            return self.built[name]
        if name in self.pending:
            chain = " -> ".join([*self.pending[self.pending.index(name) :], name])
            self.report.error("cycle", f"a component holds itself: {chain}", location)
            return None
        if isinstance(self.nodes[name], Invalid):
            return None
        self.pending.append(name)
        members = self.members(self.nodes[name], name)
        self.pending.pop()
        self.built[name] = Component(name=name, members=members, location=self.nodes.at(name))
        return self.built[name]

    def members(self, node: Map, owner: str) -> tuple[Member, ...]:
        if self.depth < MAX_NESTING:
            self.depth += 1
            members = tuple(
                self.member(str(name), value, owner, where(name))
                for name, value in node.items()
                if not isinstance(value, Remove)
            )
            self.depth -= 1
            total, height = self.extent(members)
            if total <= MAX_MEMBERS and height <= MAX_NESTING:
                return members
        text = f"{owner} has more than {MAX_MEMBERS} members, or nests more than {MAX_NESTING} deep"
        self.report.error("too-large", text, node.location)
        return (unresolved(owner, node.location),)

    def extent(self, members: tuple[Member, ...]) -> tuple[int, int]:
        """How many members there are once expanded, and how deep they nest."""
        total, height = len(members), 1
        for member in members:
            if not isinstance(member, FieldRef):
                inner = member.group if isinstance(member, GroupRef) else member.component
                if id(inner) not in self.extents:
                    self.extents[id(inner)] = inner, *self.extent(inner.members)
                _, count, below = self.extents[id(inner)]
                total, height = total + count, max(height, below + 1)
        return total, height

    def member(self, name: str, node: Map | Invalid, owner: str, location: Location) -> Member:
        if isinstance(node, Invalid):
            return unresolved(name, location)
        member: Member
        if "fields" in node:
            member = self.group(name, node, owner, location)
        elif "bitmap" in node:
            member = bitmap(name, node, self.types, location)
        elif "tagged" in node:
            member = tagged(name, node, self.types, location)
        elif node["type"] in self.nodes or (
            node["type"] in self.built and node["type"] not in self.types.inherited
        ):
            for key in node.keys() - _COMPONENT_KEYS:
                self.report.error("bad-value", f"{key} does not apply to a component", where(key))
            component = self.component(str(node["type"]), location)
            if component is None:
                return unresolved(name, location)
            prefix = name if node.flag("prefixed") else None
            member = ComponentRef(component=component, instance_name=prefix)
        else:
            member = self.field_ref(name, node, location)
        when = parsed(node["when"], self.report) if "when" in node else None
        placed = placed_member(member, node, when, self.types, self.report)
        if placed is None or ("when" in node and when is None):
            return unresolved(name, location)
        optional = node.flag("optional") and member.presence is Presence.REQUIRED
        return replace(
            placed,
            presence=Presence.OPTIONAL if optional else member.presence,
            rules=self.rules(node),
            columns=node.texts("column"),
            at=node.texts("at"),
            deprecated=node.flag("deprecated"),
            doc=node.doc,
            location=location,
        )

    def field(self, name: str, resolved: Resolved, node: Map, location: Location) -> Field:
        return Field(
            name=name,
            id=node.integer("id"),
            type_name=resolved.name,
            type=resolved.type,
            code_set=resolved.code_set,
            length_id=node.integer("length_id"),
            secret=node.flag("secret"),
            deprecated=node.flag("deprecated"),
            doc=resolved.doc,
            location=location,
        )

    def field_ref(self, name: str, node: Map, location: Location) -> FieldRef:
        resolved = self.types.resolve(node)
        if "prefixed" in node and resolved.type != UNRESOLVED:
            self.report.error("bad-value", "only a component can be prefixed", node.at("prefixed"))
        if "constant" in node and ("default" in node or node.flag("optional")):
            text = f"{name} is a constant, so it has no default and is not optional"
            self.report.error("bad-value", text, location)
        presence = Presence.REQUIRED
        if "constant" in node:
            presence = Presence.CONSTANT
        elif resolved.reserved:
            presence = Presence.IGNORED
        elif resolved.type.has_absent:
            presence = Presence.OPTIONAL
        value = node.get("constant", node.get("default"))
        return FieldRef(
            field=self.field(name, resolved, node, location),
            presence=presence,
            value=None if value is None else self.types.wire(value, resolved.type),
            offset=node.integer("offset"),
            starts=node.text("starts") or "",
            location=location,
        )

    def group(self, name: str, node: Map, owner: str, location: Location) -> GroupRef:
        made = owner + "".join(word[0].upper() + word[1:] for word in re.findall(r"[^\W_]+", name))
        entry = node.text("entry") or made + "Entry"
        counter, count = None, self.count(node)
        if count is None and ("count" in node or "id" in node):
            counted = self.types.resolve(node["count"]) if "count" in node else None
            counted = counted or self.types.undeclared("int", location)
            if counted.type.kind is not Kind.INT and counted.type != UNRESOLVED:
                self.report.error("bad-value", "a count must be an integer", node.at("count"))
            counter = self.field(node.text("counter") or f"{name}_count", counted, node, location)
        group = Group(
            name=entry,
            members=self.members(node["fields"], entry.removesuffix("Entry")),
            counter=counter,
            keyed=node.flag("keyed"),
            positional=node.flag("positional"),
            cell=CellList(
                brackets=str(node.get("brackets", "" if "between" in node else "[]")),
                separator=str(node.get("separator", ",")),
                between=str(node.get("between", "")),
                spread=node.flag("spread"),
            ),
            tags=node.flag("tags"),
            doc=node.doc,
            location=location,
        )
        if not group.members:
            self.report.error(
                "group-without-delimiter", f"the group {name} has no fields", location
            )
        known = self.groups.setdefault(entry, group)
        if replace(known, counter=counter) != group:
            text = f"another group, at {known.location}, has entries called {entry}"
            self.report.error("duplicate-name", text, node.at("entry"))
        fewest, most = node.integer("min_entries"), node.integer("max_entries")
        if most is not None and (fewest or 0) > most:
            self.report.error("bad-value", "min_entries is greater than max_entries", location)
        if "slots" in node and ("count" not in node or isinstance(count, int)):
            text = "slots needs a count that says how many are used: a type, or an earlier field"
            self.report.error("bad-value", text, node.at("slots"))
        return GroupRef(
            group=group,
            instance_name=name,
            min_entries=fewest,
            max_entries=most,
            count=count,
            slots=node.integer("slots"),
        )

    def count(self, node: Map) -> int | str | None:
        """A group's count, unless that is the type of a counter in front."""
        if len(node.get("count", ())) != 1:
            return None
        text = node["count"]["type"]
        if (number := to_integer(text)) is not None:
            if not 1 <= number <= _MAX_ENTRIES:
                reason = f"a fixed count must be 1 to {_MAX_ENTRIES}"
                self.report.error("bad-value", reason, node.at("count"))
            return number
        return (
            str(text) if self.types.traits.fixed_layout and not self.types.is_type(text) else None
        )

    def rules(self, node: Map) -> tuple[Rule, ...]:
        return tuple(
            Rule(
                name=str(rule["name"]),
                text=str(rule["when"]),
                when=parsed(rule["when"], self.report),
                presence=Presence(rule["presence"]) if "presence" in rule else None,
                minimum=Decimal(rule["min"]) if "min" in rule else None,
                maximum=Decimal(rule["max"]) if "max" in rule else None,
                location=rule.location,
            )
            for rule in node.get("rules", ())
        )

    def message(self, name: str, node: Map | Invalid, location: Location) -> Message:
        """A message with its members. `described` adds the rest."""
        members = (
            (unresolved(name, location),)
            if isinstance(node, Invalid)
            else self.members(node.get("fields", Map()), name)
        )
        return Message(name=name, type=None, members=members, location=location)


def described(message: Message, node: Map | Invalid) -> Message:
    """`message`, with what the node says beside its fields."""
    if isinstance(node, Invalid):
        return message
    return replace(
        message,
        type=node.text("type") if "type" in node else message.type,
        direction=node.text("direction") or message.direction,
        length=node.integer("length") if "length" in node else message.length,
        bare=node.flag("bare") or message.bare,
        partial=node.flag("partial") or message.partial,
        role="remark" if "starts" in node else node.text("role") or message.role,
        column_prefix=node.text("column_prefix") or message.column_prefix,
        starts=node.text("starts") or message.starts,
        deprecated=node.flag("deprecated") or message.deprecated,
        doc=node.doc or message.doc,
    )


def with_conditions(message: Message, node: Map, spec: Spec, report: FindingLog) -> Message:
    """`message`, with the parts that name its fields: those are known only once it is encoded."""
    slots = flatten(message.members)
    if "when" in node and (condition := parsed(node["when"], report)):
        location = node.at("when")
        bound = bind(condition, [slots], location, variables={}, expect=[Type.BOOL])
        report.extend(bound.findings)
        rule = Rule(name="when", text=str(node["when"]), when=bound.expression, location=location)
        message = replace(message, when=rule)
    if "require" in node and (condition := parsed(node["require"]["that"], report)):
        location = node["require"].at("that")
        bound = bind(condition, [slots], location, variables={}, expect=[Type.BOOL])
        report.extend(bound.findings)
        refusal = node["require"]["else"]
        for name in re.findall(r"\{(\w+)\}", refusal):
            _require_field(name, message, where(refusal), report)
        message = replace(message, requirement=Requirement(bound.expression, str(refusal)))
    messages = {each.name: each for each in spec.messages}
    replies = []
    for reply, names, location in node.entries("acknowledged_by"):
        if reply not in messages:
            report.unknown("message", reply, messages, location)
            continue
        for name in names:
            for holder in (message, messages[reply]):
                _require_field(name, holder, location, report)
        replies.append(Acknowledgement(reply, tuple(map(str, names))))
    return replace(message, acknowledged_by=tuple(replies) or message.acknowledged_by)


def _require_field(name: str, message: Message, location: Location, report: FindingLog) -> None:
    slots = flatten(message.members)
    if lookup(name, [slots]) is None:
        report.unknown(f"field of {message.name} called", name, (s.name for s in slots), location)


def check_names(message: Message, report: FindingLog) -> None:
    """Reports members that share a name, and rules that name what is not there."""
    for members, scopes in _records(message.members, ()):
        seen: dict[str, Slot] = {}
        for slot in wire_slots(members):
            first = seen.setdefault(slot.name, slot)
            if first is not slot:
                hint = "; use prefixed: true on a component" if slot.through else ""
                text = f"{message.name} has two members named {slot.name!r}{hint}"
                report.error("duplicate-member", text, (*slot.through, slot.member)[0].location)
            for rule in (rule for each in (*slot.through, slot.member) for rule in each.rules):
                if rule.when is not None:
                    bound = bind(rule.when, scopes, rule.location, variables={}, expect=[Type.BOOL])
                    report.extend(bound.findings)


def _records(
    members: tuple[Member, ...], outer: Scopes
) -> Iterator[tuple[tuple[Member, ...], Scopes]]:
    scopes = (flatten(members), *outer)
    yield members, scopes
    for slot in scopes[0]:
        if isinstance(slot.member, GroupRef):
            yield from _records(slot.member.group.members, scopes)
