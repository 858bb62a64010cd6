"""Reads a QuickFIX data dictionary into a draft, in the shape that Orchestra gives the same thing.

The header and the trailer become components of every message, values become code sets, and a
component that only wraps a group becomes that group.
"""

from __future__ import annotations

import re

from ..findings import Location, suggestion
from .draft import HEADER, TRAILER, Draft, DraftLog, Node
from .standard_types import STANDARD
from .xml_input import XmlDocument, XmlElement, local_name

_TYPE_NAMES = {name.upper(): name for name in STANDARD} | {"TIME": "UTCTimestamp"}
_TYPE_NAMES["DATE"] = "LocalMktDate"
_MEMBERS = ("field", "component", "group")


def read_quickfix(document: XmlDocument, report: DraftLog) -> Draft:
    return _Reader(document, report).draft()


class _Reader:
    def __init__(self, document: XmlDocument, report: DraftLog) -> None:
        self._document = document
        self._report = report
        self._definitions: list[Node] = []
        self._wrapped: dict[str, XmlElement] = {}
        self._groups_by_shape: dict[object, Node] = {}
        self._owners: dict[Node, str] = {}
        self._inline_uses: list[tuple[Node, Node]] = []

    def draft(self) -> Draft:
        root = self._document.root
        version = f"{root.get('type') or 'FIX'}.{root.get('major')}.{root.get('minor')}"
        if root.get("servicepack", "0") not in ("", "0"):
            version += f"SP{root.get('servicepack')}"
        if not root.get("major"):
            version = ""
        self._children(root, ("header", "trailer", "messages", "components", "fields"))
        for element in self._section("fields", "field"):
            self._field(element, chars_are_text=version in ("FIX.4.0", "FIX.4.1"))
        components = self._section("components", "component")
        for element in components:
            if len(element) == 1 and local_name(element[0]) == "group":
                self._wrapped.setdefault(element.get("name", ""), element[0])
        for tag, name in (("header", HEADER), ("trailer", TRAILER)):
            found = root.find(f"{{*}}{tag}")
            node = Node("component", {"name": name}, self._locate(root if found is None else found))
            node.children = [] if found is None else self._members(found, name)
            self._definitions.append(node)
        for element in components:
            self._component(element)
        for element in self._section("messages", "message"):
            self._message(element)
        self._name_inline_groups()
        return Draft(
            name=version,
            version=version,
            location=self._locate(root),
            sources=self._document.sources,
            definitions=self._definitions,
            limits_iso_codes=False,  # QuickFIX takes any text, and venues send USDT
        )

    def _locate(self, element: XmlElement) -> Location:
        return self._document.locate(element)

    def _node(self, kind: str, element: XmlElement, **attributes: str) -> Node:
        return Node(kind, {"name": element.get("name", ""), **attributes}, self._locate(element))

    def _section(self, section: str, kind: str) -> list[XmlElement]:
        sections = self._document.root.iterfind(f"{{*}}{section}")
        return [child for found in sections for child in self._children(found, (kind,))]

    def _children(self, parent: XmlElement, allowed: tuple[str, ...]) -> list[XmlElement]:
        children = []
        for child in parent.iterchildren("*"):
            kind = local_name(child)
            if kind in allowed:
                children.append(child)
            else:
                text = f"<{kind}> does not belong here, and is left out{suggestion(kind, allowed)}"
                self._report.warn("unknown-element", text, self._locate(child))
        return children

    def _field(self, element: XmlElement, chars_are_text: bool) -> None:
        written = element.get("type", "").strip()
        type_name = _TYPE_NAMES.get(written.upper(), written)
        if chars_are_text and type_name == "char":  # before FIX 4.2, CHAR meant any text
            type_name = "String"
        field = self._node("field", element, id=element.get("number", ""), type=type_name)
        self._definitions.append(field)
        if values := self._children(element, ("value",)):
            name = field.attributes["type"] = f"{field.name}CodeSet"
            code_set = self._node("codeSet", element, name=name, type=type_name)
            code_set.attributes["id"] = field.attributes["id"]
            code_set.attributes["open"] = element.get("allowOtherValues", "")
            descriptions: dict[str, str] = {}
            for value in values:
                description = value.get("description", "")
                name = _code_name(description)
                if descriptions.setdefault(name, description) != description:
                    name = description  # only case or punctuation tells the two apart
                code = self._node("code", value, name=name, value=value.get("enum", ""))
                code_set.children.append(code)
            self._definitions.append(code_set)

    def _component(self, element: XmlElement) -> None:
        name = element.get("name", "")
        if name in self._wrapped and len(element) == 1:
            node = self._node("group", element)
            node.children = self._entry(element[0], name)
        else:
            node = self._node("component", element)
            node.children = self._members(element, name)
        self._definitions.append(node)

    def _message(self, element: XmlElement) -> None:
        node = self._node("message", element, msgType=element.get("msgtype", ""))
        header, trailer = (
            self._node("componentRef", element, name=name, presence="required")
            for name in (HEADER, TRAILER)
        )
        node.children = [header, *self._members(element, node.name), trailer]
        self._definitions.append(node)

    def _entry(self, group: XmlElement, owner: str) -> list[Node]:
        return [self._node("numInGroup", group), *self._members(group, owner)]

    def _members(self, parent: XmlElement, owner: str) -> list[Node]:
        members = []
        for element in self._children(parent, _MEMBERS):
            kind = local_name(element)
            member = self._node(f"{kind}Ref", element)
            required = self._required(element)
            if kind == "component" and member.name in self._wrapped:
                member.kind = "groupRef"
                required = required and self._required(self._wrapped[member.name])
            elif kind == "group":
                self._inline_uses.append((member, self._inline_group(element, owner)))
            member.attributes["presence"] = "required" if required else "optional"
            members.append(member)
        return members

    def _required(self, element: XmlElement) -> bool:
        written = element.get("required", "N").strip().upper()
        if written not in ("Y", "N"):
            node = self._node("member", element, required=element.get("required", ""))
            self._report.bad_value(node, "required", "Y or N")
        return written == "Y"

    def _inline_group(self, element: XmlElement, owner: str) -> Node:
        shape = _shape(element)
        if shape not in self._groups_by_shape:
            group = self._groups_by_shape[shape] = self._node("group", element)
            self._owners[group] = owner
            group.children = self._entry(element, owner)
        return self._groups_by_shape[shape]

    def _name_inline_groups(self) -> None:
        """Groups that share a counter but differ get their owner's name in front."""
        counters = [group.name for group in self._owners]
        taken = {node.name for node in self._definitions if node.kind == "group"}
        for group, owner in self._owners.items():
            name = group.name if counters.count(group.name) == 1 else owner + group.name
            while name in taken:
                name += "Grp"
            taken.add(name)
            group.attributes["name"] = name
            self._definitions.append(group)
        for use, group in self._inline_uses:
            if use.name != group.name:
                use.attributes.update(instanceName=use.name, name=group.name)


def _shape(element: XmlElement) -> object:
    members = element.iterchildren("*")
    return element.get("name"), tuple((m.tag, m.get("required"), _shape(m)) for m in members)


def _code_name(description: str) -> str:
    words = re.findall(r"[^\W_]+", description)
    name = ""
    for word in words:
        if name[-1:].isdigit() and word[0].isdigit():
            name += "_"
        name += word.capitalize() if word.isupper() else word[0].upper() + word[1:]
    return name
