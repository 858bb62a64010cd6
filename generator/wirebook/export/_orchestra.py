"""Writes a spec as an Orchestra v1.0 repository.

Orchestra defines each field once and refers to it by id, so definitions are collected as messages
reach them. It cannot state an encoding, a framing or a book mapping, and those are left out.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeVar

from lxml import etree

from wirebook.spec import Spec
from wirebook.spec.internal import (
    TRUTH,
    all_fields,
    all_members,
    describe_extent,
    describe_presence,
    own_name,
)
from wirebook.spec.model import (
    BASE_SCENARIO,
    CodeSet,
    Component,
    ComponentRef,
    Element,
    Field,
    FieldRef,
    Group,
    GroupRef,
    Kind,
    Member,
    Message,
    Presence,
    Rule,
    ValueType,
)

from ._orchestra_xml import (
    NAMESPACE,
    TERMS,
    Identities,
    Xml,
    element,
    legal_name,
    legal_text,
    mappings,
    text_element,
)

E = TypeVar("E", bound=Element)
_VERSION = re.compile(r"FIX\.4\.[0-4]|FIXT\.1\.1|[0-9]+\.[0-9]+|[0-9]{8}")
_UNIONS = ("Qty", "Reserved100Plus", "Reserved1000Plus", "Reserved4000Plus", "Tenor")
_SECTIONS = (
    "categories", "sections", "datatypes", "codeSets", "fields", "components", "groups", "messages",
)  # fmt: skip


def to_orchestra(spec: Spec) -> str:
    """The spec as FIX Orchestra XML."""
    root = _Repository(spec).root()
    etree.cleanup_namespaces(root, top_nsmap={"dcterms": TERMS})
    body = etree.tostring(root, encoding="unicode", pretty_print=True)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{body}'


def beyond_orchestra(spec: Spec) -> list[str]:
    """Says what `to_orchestra` cannot carry over, in a sentence for each kind of loss."""
    names: dict[str, dict[str, None]] = {}
    for member in all_members(spec.messages):
        value = member.field.type if isinstance(member, FieldRef) else None
        lost = {
            "what decides the presence of": describe_presence(member.placement),
            "what decides the size of": describe_extent(member) or (value and value.size_field),
            "the power of ten of": value and value.exponent,
            "the offset of": spec.encoding and spec.encoding.schema and member.offset is not None,
            "the character set of": value and value.charset not in ("ascii", "utf-8"),
            "the place in a line of": member.at or (isinstance(member, FieldRef) and member.starts),
        }
        for what in filter(lost.get, lost):
            names.setdefault(what, {})[own_name(member)] = None
    return [
        f"Orchestra cannot state {what} {', '.join(list(found)[:3])}"
        + f" and {len(found) - 3} more" * (len(found) > 3)
        for what, found in names.items()
    ]


class _Repository:
    def __init__(self, spec: Spec) -> None:
        self._spec = spec
        self._version = spec.version if _VERSION.fullmatch(spec.version) else "1.0"
        self._parts: dict[str, list[Xml]] = {section: [] for section in _SECTIONS}
        self._identities = {
            "codeSets": Identities(spec.code_sets),
            "fields": Identities((*spec.fields, *all_fields(spec.messages))),
            "components": Identities(spec.components),
            "groups": Identities(spec.groups),
            "messages": Identities(spec.messages),
        }
        self._defined: dict[tuple[str, str], list[tuple[Element, dict[str, object]]]] = {}
        self._datatypes: dict[tuple[str, ValueType], str] = {}
        self._type_names: set[str] = set()  # datatypes and code sets share one name space
        self._code_set_names = {code_set.name for code_set in spec.code_sets}
        self._owner = "Other"

    def root(self) -> Xml:
        spec = self._spec
        for datatype in spec.datatypes:
            self._datatype(datatype.name, datatype.type, datatype.doc, datatype.base)
        for code_set in spec.code_sets:
            self._code_set(code_set)
        for field in spec.fields:
            self._field(field)
        for message in spec.messages:
            self._message(message)
        blocks: list[Component | Group] = [*spec.components, *spec.groups]
        for block in blocks:
            self._block(block)
        self._classification()
        if not self._parts["codeSets"]:
            placeholder = "Orchestra needs a code set, and this format has none."
            text = ValueType(kind=Kind.TEXT)
            self._code_set(CodeSet(name="NoCodes", type_name="text", type=text, doc=placeholder))
        root = etree.Element(f"{{{NAMESPACE}}}repository", nsmap={None: NAMESPACE})  # type: ignore[dict-item]
        root.set("name", legal_text(spec.name))
        root.set("version", self._version)
        terms = {"title": spec.title, "abstract": spec.doc}
        metadata = (text_element(term, text, TERMS) for term, text in terms.items() if text)
        root.append(element("metadata", children=metadata))
        root.extend(element(name, children=parts) for name, parts in self._parts.items() if parts)
        return root

    def _classification(self) -> None:
        for section in self._spec.sections:
            node = element("section", {"name": section.name}, doc=section.doc)
            self._parts["sections"].append(node)
        for category in self._spec.categories:
            kind = category.component_type
            attributes = {
                "name": category.name,
                "section": category.section,
                "componentType": kind if kind in ("Field", "Message") else None,
            }
            self._parts["categories"].append(element("category", attributes, doc=category.doc))

    def _status(self, item: Element | Member) -> dict[str, object]:
        is_forbidden = isinstance(item, Element) and item.forbidden
        return {
            "deprecated": self._version if item.deprecated else None,
            "supported": "forbidden" if is_forbidden else None,
        }

    def _once(
        self, section: str, item: E, build: Callable[[E, dict[str, object]], Xml]
    ) -> dict[str, object]:
        """Defines `item` unless it has been. Returns the attributes that refer to it."""
        variants = self._defined.setdefault((section, item.name), [])
        identity = next(
            (known for other, known in variants if other is item or other == item), None
        )
        if identity is None:
            identity = self._identities[section].claim(item, self._owner)
            variants.append((item, identity))
            node = build(item, identity | self._status(item))
            self._parts[section].append(node)
        return identity

    def _type_name(self, wanted: str, avoid: set[str]) -> str:
        stem = name = legal_name(re.sub(r"[()]", "", wanted))
        number = 1
        while name in self._type_names or name in avoid:
            number += 1
            name = f"{stem}_{number}"
        self._type_names.add(name)
        return name

    def _datatype(self, name: str, type: ValueType, doc: str = "", base: str | None = None) -> str:
        if (name, type) not in self._datatypes:
            legal = self._datatypes[name, type] = self._type_name(name, self._code_set_names)
            declared = any(other.name == base for other in self._spec.datatypes)
            attributes = {"name": legal, "baseType": base if declared else None}
            self._parts["datatypes"].append(
                element("datatype", attributes, mappings(type), doc=doc)
            )
        return self._datatypes[name, type]

    def _code_set(self, code_set: CodeSet) -> str:
        # The v1.0 XSD keys code sets by name alone, so a scenario of one needs a name of its own.
        variants = self._defined.setdefault(("codeSets", code_set.name), [])
        for other, identity in variants:
            if other is code_set or other == code_set:
                return str(identity["name"])
        suffix = "" if code_set.scenario == BASE_SCENARIO else f"_{code_set.scenario}"
        name = self._type_name(code_set.name + suffix, set())
        plain = replace(code_set, name=name, scenario=BASE_SCENARIO)
        identity = self._identities["codeSets"].claim(plain)
        variants.append((code_set, identity))
        identities = Identities(code_set.codes)
        codes = [
            element(
                "code",
                identities.claim(code)
                | {"value": _spelt(code.value, code_set.type)}
                | self._status(code),
                doc=code.doc,
            )
            for code in code_set.codes
        ]
        type_name = self._datatype(code_set.type_name, code_set.type)
        attributes = identity | {"type": type_name} | self._status(code_set)
        beyond = {key: "true" for key in ("open", "flags") if getattr(code_set, key)}
        node = element("codeSet", attributes, codes, doc=code_set.doc, beyond=beyond)
        self._parts["codeSets"].append(node)
        return name

    def _field(self, field: Field) -> dict[str, object]:
        return _reference(self._once("fields", field, self._field_definition))

    def _field_definition(self, field: Field, attributes: dict[str, object]) -> Xml:
        if field.code_set:
            attributes["type"] = self._code_set(replace(field.code_set, type=field.type))
        else:
            attributes["type"] = self._datatype(field.type_name, field.type)
        union = self._datatype(field.union.name, field.union.type) if field.union else None
        attributes |= {"lengthId": field.length_id}
        attributes |= {"unionDataType": union if union in _UNIONS else None}
        beyond = {
            "unionDataType": None if union in _UNIONS else union,
            "secret": "true" if field.secret else None,
        }
        return element("field", attributes, doc=field.doc, beyond=beyond)

    def _block(self, block: Component | Group) -> dict[str, object]:
        section = "groups" if isinstance(block, Group) else "components"
        return _reference(self._once(section, block, self._block_definition))

    def _block_definition(self, block: Component | Group, attributes: dict[str, object]) -> Xml:
        attributes |= {"category": block.category, "which": block.which}
        children = list(self._members(block.members))
        if isinstance(block, Component):
            return element("component", attributes, children, doc=block.doc)
        if block.counter:
            children.insert(0, element("numInGroup", self._field(block.counter)))
        return element("group", attributes, children, doc=block.doc)

    def _message(self, message: Message) -> None:
        self._owner = message.name
        fits = message.type is not None and 1 <= len(message.type) <= 2
        attributes = self._identities["messages"].claim(message) | self._status(message)
        attributes |= {"msgType": message.type if fits else None, "category": message.category}
        structure = element("structure", {"which": message.which}, self._members(message.members))
        beyond = {
            "msgType": None if fits else message.type,
            "direction": message.direction,
            "when": message.when.text if message.when else None,
        }
        node = element("message", attributes, [structure], doc=message.doc, beyond=beyond)
        self._parts["messages"].append(node)

    def _members(self, members: tuple[Member, ...]) -> Iterator[Xml]:
        for member in members:
            attributes: dict[str, object]
            field = None
            if isinstance(member, FieldRef):
                kind, field, attributes = "fieldRef", member.field, self._field(member.field)
                attributes["value"] = _spelt(member.value, field.type)
            elif isinstance(member, ComponentRef):
                kind, attributes = "componentRef", self._block(member.component)
            else:
                kind, attributes = "groupRef", self._block(member.group)
            if isinstance(member, GroupRef):
                fixed = member.count if isinstance(member.count, int) else None
                attributes["implMinOccurs"] = fixed or member.min_entries
                attributes["implMaxOccurs"] = fixed or member.max_entries
            presence = member.presence
            if presence is Presence.REQUIRED and describe_presence(member.placement):
                presence = Presence.OPTIONAL
            optional = presence is Presence.OPTIONAL and field is not None
            attributes["presence"] = None if optional else presence
            attributes |= {"instanceName": member.instance_name} | self._status(member)
            rules = [self._rule(rule, field) for rule in member.rules if _is_condition(rule)]
            yield element(kind, attributes, rules, doc=member.doc)

    def _rule(self, rule: Rule, field: Field | None) -> Xml:
        attributes: dict[str, object] = {"name": rule.name, "presence": rule.presence}
        if field:
            attributes |= {
                "value": _spelt(rule.value, field.type),
                "minInclusive": rule.minimum,
                "maxInclusive": rule.maximum,
                "implMinLength": rule.min_length,
                "implMaxLength": rule.max_length,
                "type": self._code_set(rule.code_set) if rule.code_set else None,
            }
        return element("rule", attributes, [text_element("when", rule.text)])


def _is_condition(rule: Rule) -> bool:
    """The model does not keep what a rule assigns or holds unique, so such a rule is left out."""
    return rule.when is not None and (rule.unenforced is None or rule.presence is not None)


def _reference(identity: dict[str, object]) -> dict[str, object]:
    return {"id": identity["id"], "scenario": identity["scenario"]}


def _spelt(value: str | None, type: ValueType) -> str | None:
    if type.kind is Kind.BOOL and value in TRUTH:
        return "Y" if TRUTH[value] else "N"
    return value
