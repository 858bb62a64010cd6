"""Writes a spec as a QuickFIX data dictionary.

Components are written out in place, which every version of QuickFIX reads. A dictionary has no
scenarios, rules or limits, and no message for any other type.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from wirebook.spec.internal import all_fields, all_members, flatten
from wirebook.spec.model import (
    BASE_SCENARIO,
    ComponentRef,
    Field,
    FieldRef,
    GroupRef,
    Kind,
    Member,
    Message,
    Presence,
    Spec,
    Syntax,
)

_SECTIONS = {"StandardHeader": "header", "StandardTrailer": "trailer"}
_SESSION_TYPES = frozenset("012345An")
_KINDS = {Kind.INT: "INT", Kind.DECIMAL: "FLOAT", Kind.BOOL: "BOOLEAN", Kind.BYTES: "DATA"}
_SYNTAXES = {
    Syntax.CHAR: "CHAR",
    Syntax.TIMESTAMP: "UTCTIMESTAMP",
    Syntax.TIME: "UTCTIMEONLY",
    Syntax.DATE: "LOCALMKTDATE",
    Syntax.MONTH_YEAR: "MONTHYEAR",
}
_STANDARD_TYPES = {
    *("AMT", "COUNTRY", "CURRENCY", "EXCHANGE", "LENGTH", "NUMINGROUP", "PERCENTAGE", "PRICE"),
    *("PRICEOFFSET", "QTY", "SEQNUM", "UTCDATEONLY"),
}
_NOT_XML = re.compile(r"[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def to_quickfix(spec: Spec, *, on_loss: Callable[[str], object] | None = None) -> str:
    """The spec as a QuickFIX dictionary. Raises ValueError if it cannot be one.

    `on_loss` is called with a sentence for each kind of thing that is left out.
    """
    writer = _Writer()
    root = Element("fix", _version(spec))
    sections = {name: SubElement(root, tag) for name, tag in _SECTIONS.items()}
    listed = SubElement(root, "messages")
    SubElement(root, "components")
    messages: dict[str, Message] = {}
    for message in sorted(spec.messages, key=lambda each: each.scenario != BASE_SCENARIO):
        if message.type != "*" and not message.forbidden:
            messages.setdefault(message.type or message.name, message)
    for type, message in messages.items():
        category = "admin" if type in _SESSION_TYPES else "app"
        element = SubElement(listed, "message", name=message.name, msgtype=type, msgcat=category)
        body = []
        for member in message.members:
            name = member.component.name if isinstance(member, ComponentRef) else ""
            if name not in sections:
                body.append(member)
            elif not len(sections[name]):
                writer.add_members(sections[name], [member])
        writer.add_members(element, body)
    if not len(sections["StandardHeader"]):
        raise ValueError(f"{spec.name} has no StandardHeader, so QuickFIX cannot use it")
    writer.add_fields(SubElement(root, "fields"), spec)
    for loss in _losses(spec, len(messages)) if on_loss else ():
        assert on_loss
        on_loss(f"a QuickFIX dictionary cannot hold {loss}")
    indent(root)
    return _NOT_XML.sub("?", tostring(root, encoding="unicode")) + "\n"


def _version(spec: Spec) -> dict[str, str]:
    """A spec of FIX 5.0 has the BeginString of its session layer, and only its name says more."""
    is_session = all(message.type in _SESSION_TYPES for message in spec.messages)
    if spec.version.startswith("FIXT") and is_session:
        return {"type": "FIXT", "major": "1", "minor": "1", "servicepack": "0"}
    found = re.match(r"FIX\.(\d)\.(\d)(?:SP(\d))?", spec.version)
    found = found or re.match(r"fix(\d)(\d)(?:sp(\d))?", spec.name)
    default = ("5", "0", "2") if spec.version.startswith("FIXT") else ("4", "4", "0")
    major, minor, pack = found.groups("0") if found else default
    return {"type": "FIX", "major": major, "minor": minor, "servicepack": pack}


def _losses(spec: Spec, written: int) -> Iterable[str]:
    if written < len(spec.messages):
        yield "scenarios, forbidden messages or a message for any other type"
    if any(member.rules for member in all_members(spec.messages)):
        yield "conditional rules"
    types = [field.type for field in all_fields(spec.messages)]
    if any(each.pattern or each.max_length or each.maximum is not None for each in types):
        yield "limits and patterns"
    if spec.book or spec.conversation:
        yield "what messages mean to a book or to a conversation"


class _Writer:
    def __init__(self) -> None:
        self._fields: dict[int, list[Field]] = {}  # by tag, each form that it has
        self._names: dict[int, str] = {}
        self._counters: set[int] = set()

    def add_members(self, parent: Element, members: Iterable[Member]) -> None:
        seen = set()
        for slot in flatten(tuple(members)):
            member = slot.member
            field = member.field if isinstance(member, FieldRef) else member.group.counter
            if field is None or field.id is None:
                raise ValueError(f"{slot.name} has no tag, so QuickFIX cannot use it")
            if field.id in seen or slot.presence is Presence.FORBIDDEN:
                continue
            seen.add(field.id)
            required = "Y" if slot.presence is Presence.REQUIRED else "N"
            kind = "group" if isinstance(member, GroupRef) else "field"
            element = SubElement(parent, kind, name=self._name(field), required=required)
            if isinstance(member, GroupRef):
                self._counters.add(field.id)
                self.add_members(element, member.group.members)

    def _name(self, field: Field) -> str:
        """A tag has one name, and a name one tag."""
        assert field.id is not None
        forms = self._fields.setdefault(field.id, [])
        if not forms:
            is_taken = field.name in self._names.values()
            self._names[field.id] = f"{field.name}{field.id}" if is_taken else field.name
        if all(field.code_set is not other.code_set for other in forms):
            forms.append(field)
        return self._names[field.id]

    def add_fields(self, parent: Element, spec: Spec) -> None:
        for field in spec.fields:
            if field.id is not None and field.id not in self._fields:
                self._name(field)
        lengths = {field.length_id for forms in self._fields.values() for field in forms}
        for tag, forms in sorted(self._fields.items()):
            type = "LENGTH" if tag in lengths else _type(forms[0])
            type = "NUMINGROUP" if tag in self._counters else type
            element = SubElement(parent, "field", number=str(tag), name=self._names[tag], type=type)
            # QuickFIX refuses any value that is not listed, so an open set lists none.
            if all(each.code_set and not (each.code_set.open or each.union) for each in forms):
                sets = (each.code_set.codes for each in forms if each.code_set)
                codes = {c.value: c.name for each in sets for c in each if not c.forbidden}
                for value, name in codes.items() if tag != 35 else ():
                    words = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", name)
                    SubElement(element, "value", enum=value, description=words.upper())


def _type(field: Field) -> str:
    name = (field.code_set.type_name if field.code_set else field.type_name).upper()
    if field.type.multiple:
        return "MULTIPLEVALUESTRING"
    if field.union:
        return "STRING"
    if name in _STANDARD_TYPES:
        return name
    syntax = field.type.syntax
    return _KINDS.get(field.type.kind) or (_SYNTAXES.get(syntax, "STRING") if syntax else "STRING")
