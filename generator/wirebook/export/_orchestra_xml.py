"""Builds Orchestra v1.0 elements that its XSD accepts, whatever names and text a spec has."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Mapping
from typing import TypeAlias

from lxml import etree

from wirebook.spec.internal import EXTENSION, dump_type
from wirebook.spec.model import BASE_SCENARIO, Element, Kind, Syntax, ValueType

Xml: TypeAlias = etree._Element

NAMESPACE = "http://fixprotocol.io/2020/orchestra/repository"
TERMS = "http://purl.org/dc/terms/"
_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_NAMES = ("name", "instanceName", "category", "section", "baseType", "scenario")
_XML_BASES = {
    Kind.INT: "xs:integer",
    Kind.DECIMAL: "xs:decimal",
    Kind.TEXT: "xs:string",
    Kind.BOOL: "xs:boolean",
    Kind.BYTES: "xs:base64Binary",
}


def legal_name(name: str) -> str:
    legal = re.sub(r"[^A-Za-z0-9_]+", "_", name)[:200]
    return legal if legal[:1].isalpha() else f"N{legal}"


def legal_text(text: str) -> str:
    return _NOT_XML.sub("\ufffd", text)


def element(
    kind: str,
    attributes: Mapping[str, object] | None = None,
    children: Iterable[Xml] = (),
    *,
    doc: str = "",
    beyond: Mapping[str, str | None] | None = None,
) -> Xml:
    """`beyond` are attributes that the XSD lacks. They, and any value it forbids, go in appinfo."""
    node = etree.Element(f"{{{NAMESPACE}}}{kind}")
    exact = {key: value for key, value in (beyond or {}).items() if value is not None}
    for key, value in (attributes or {}).items():
        if value is None or (key, value) == ("scenario", BASE_SCENARIO):
            continue
        text = str(value)
        node.set(key, legal_name(text) if key in _NAMES else legal_text(text))
        if node.get(key) != text:
            exact.setdefault(key, text)
    node.extend(children)
    notes = [text_element("documentation", doc)] if doc else []
    if exact and kind != "rule":  # a rule takes no annotation
        notes.append(text_element("appinfo", json.dumps(exact)))
        notes[-1].set("purpose", EXTENSION)
    if notes:
        node.append(element("annotation", children=notes))
    return node


def text_element(kind: str, text: str, namespace: str = NAMESPACE) -> Xml:
    node = etree.Element(f"{{{namespace}}}{kind}")
    node.text = legal_text(text)
    return node


def mappings(type: ValueType) -> list[Xml]:
    """The type for other tools, as far as their standards can say it, and exactly for wirebook."""
    base = "xs:dateTime" if type.syntax is Syntax.ISO_TIMESTAMP else _XML_BASES[type.kind]
    stated: list[dict[str, object]] = [{"standard": "XML", "base": base}]
    if type.kind is Kind.INT and type.size in (1, 2, 4, 8) and not type.digits:
        sign = "" if type.signed else "u"
        stated.append({"standard": "SBE", "base": f"{sign}int{8 * (type.size or 0)}"})
    if type.kind is Kind.TEXT and type.size:
        stated.append({"standard": "SBE", "base": "char", "parameter": type.size})
    if type.scale:
        scale = f"radix=10;factor={type.scale}"
        stated.append({"standard": "ISO11404", "base": "scaled", "parameter": scale})
    stated.append({"standard": EXTENSION, "parameter": dump_type(type)})
    return [element("mappedDatatype", attributes) for attributes in stated]


class Identities:
    """Gives elements of one kind the id, and the scenario, that keeps each one distinct.

    A name has one id. Where a spec uses a name in several ways, each further way is a scenario.
    """

    def __init__(self, known: Iterable[Element], first_id: int = 1) -> None:
        self._reserved = {each.id for each in known if each.id}
        self._next = first_id
        self._ids: dict[tuple[str, int | None], tuple[int, str]] = {}
        self._numbers: set[int] = set()
        self._names: set[str] = set()
        self._taken: set[tuple[int, str]] = set()

    def claim(self, item: Element, hint: str = "Other") -> dict[str, object]:
        if (item.name, item.id) not in self._ids:
            self._ids[item.name, item.id] = self._number(item.id), self._name(item.name)
        number, name = self._ids[item.name, item.id]
        scenario, count = legal_name(item.scenario), 0
        while (number, scenario) in self._taken:
            count += 1
            scenario = legal_name(hint) + (str(count) if count > 1 else "")
        self._taken.add((number, scenario))
        return {"id": number, "name": name, "scenario": scenario}

    def _number(self, wanted: int | None) -> int:
        while not wanted or wanted in self._numbers:
            wanted = None if self._next in self._reserved else self._next
            self._next += 1
        self._numbers.add(wanted)
        return wanted

    def _name(self, wanted: str) -> str:
        while legal_name(wanted) in self._names:
            wanted += "_"
        self._names.add(legal_name(wanted))
        return wanted
