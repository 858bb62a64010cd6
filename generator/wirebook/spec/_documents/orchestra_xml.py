"""Reads Orchestra XML of any edition into a draft, smoothing over where the editions differ."""

from __future__ import annotations

import inspect
import re

from .._extension import EXTENSION, parse_attributes
from ..findings import suggestion
from ..model import BASE_SCENARIO
from .draft import Draft, DraftLog, Node
from .xml_input import XmlDocument, XmlElement, local_name

_MEMBERS = ("fieldRef", "componentRef", "groupRef")
_DEFINITIONS = {
    "sections": ("section",),
    "categories": ("category",),
    "datatypes": ("datatype",),
    "codeSets": ("codeSet",),
    "fields": ("field",),
    "components": ("component", "group"),  # the 2016 edition keeps groups here
    "groups": ("group",),
    "messages": ("message",),
}
_CHILDREN = {
    "datatype": ("mappedDatatype",),
    "codeSet": ("code",),
    "field": ("rule", "assign"),
    "fieldRef": ("rule", "assign"),
    "numInGroup": ("rule", "assign"),
    "componentRef": ("rule", "blockAssignment"),
    "groupRef": ("rule", "blockAssignment"),
    "blockAssignment": _MEMBERS,
    "rule": ("when", "unique", "assign"),
    "unique": ("fieldRef",),
    "component": _MEMBERS,
    "group": ("numInGroup", *_MEMBERS),
    "message": ("structure", "when"),
    "structure": _MEMBERS,
}
_SKIPPED = {
    "actors": "actors, flows and state machines",
    "concepts": "concepts",
    "responses": "workflows (the responses to a message)",
}
_WITHOUT_EFFECT = ("metadata", "annotation", "scenarios", "abbreviations", "extension")


def is_orchestra(root: XmlElement) -> bool:
    pattern = r"\{http://fixprotocol\.io/20\d\d/(fixrepository|orchestra/repository)\}repository"
    return re.fullmatch(pattern, root.tag) is not None


def read_orchestra(document: XmlDocument, report: DraftLog) -> Draft:
    return _Reader(document, report).draft()


class _Reader:
    def __init__(self, document: XmlDocument, report: DraftLog) -> None:
        self._document = document
        self._report = report
        self._skipped: set[str] = set()
        self._declares_scenarios = document.root.find("{*}scenarios/{*}scenario") is not None
        self._scenario_names = {"1": BASE_SCENARIO} | {
            scenario.get("id", ""): scenario.get("name") or BASE_SCENARIO
            for scenario in document.root.iterfind("{*}scenarios/{*}scenario")
        }

    def draft(self) -> Draft:
        root = self._document.root
        draft = Draft(
            name=root.get("name", ""),
            title=_metadata(root, "title"),
            version=root.get("version", "").strip(),
            doc=_metadata(root, "abstract") or _metadata(root, "description"),
            location=self._document.locate(root),
            sources=self._document.sources,
            expression_language=root.get("expressionLanguage") or "Score",
            states_lengths=True,
            declares_datatypes=True,
        )
        self._collect(root, draft.definitions)
        return draft

    def _collect(self, parent: XmlElement, definitions: list[Node]) -> None:
        for element in parent.iterchildren("*"):
            kind = local_name(element)
            allowed = _DEFINITIONS.get(local_name(parent), ())
            if kind in allowed:
                definitions.append(self._node(element, kind))
            elif kind in _DEFINITIONS or kind in ("protocol", "repository"):
                self._collect(element, definitions)
            else:
                self._pass_over(element, kind, allowed or tuple(_DEFINITIONS))

    def _node(self, element: XmlElement, kind: str) -> Node:
        attributes = {str(key): str(value) for key, value in element.items()}
        node = Node(kind, attributes, self._document.locate(element))
        self._name_scenario(node, "scenarioId", "scenario")
        self._name_scenario(node, "scenarioRefId", "scenarioRef")
        if kind in ("when", "assign"):
            attributes["text"] = _text(element)
        if "numInGroupId" in attributes:
            counter = {"id": attributes["numInGroupId"]}
            node.children.append(Node("numInGroup", counter, node.location))
        allowed = _CHILDREN.get(kind, ())
        for child in element.iterchildren("*"):
            child_kind = local_name(child)
            if child_kind == "annotation":
                _annotate(node, child)
            elif child_kind not in allowed:
                self._pass_over(child, child_kind, allowed)
            elif child_kind == "structure":
                structure = self._node(child, child_kind)
                node.children += structure.children
                attributes.update(structure.attributes)
            else:
                node.children.append(self._node(child, child_kind))
        return node

    def _name_scenario(self, node: Node, by_number: str, by_name: str) -> None:
        name, number = node.get(by_name), node.get(by_number)
        if name:
            # Only later versions of Orchestra declare their scenarios.
            is_declared = not self._declares_scenarios or name in self._scenario_names.values()
        elif by_number in node.attributes:
            node.attributes[by_name] = self._scenario_names.get(number or "1", f"Scenario{number}")
            is_declared = (number or "1") in self._scenario_names
        else:
            return
        if not is_declared:
            text = f"the scenario {name or number!r} of {node.name or node.kind} is not declared"
            self._report.warn("undeclared-scenario", text, node.location)

    def _pass_over(self, element: XmlElement, kind: str, allowed: tuple[str, ...]) -> None:
        location = self._document.locate(element)
        if kind in _SKIPPED:
            if kind not in self._skipped:
                self._skipped.add(kind)
                self._report.add("notice", "skipped", f"{_SKIPPED[kind]} are skipped", location)
        elif kind not in _WITHOUT_EFFECT:
            text = f"<{kind}> does not belong here, and is left out{suggestion(kind, allowed)}"
            self._report.warn("unknown-element", text, location)


def _annotate(node: Node, annotation: XmlElement) -> None:
    paragraphs = []
    for entry in annotation.iterchildren("*"):
        if entry.get("purpose") == EXTENSION:
            node.attributes.update(parse_attributes(_text(entry)) or {})
        elif entry.get("purpose") == "EXAMPLE":
            node.attributes.setdefault("example", _text(entry))
        elif local_name(entry) == "documentation":
            paragraphs.append(_text(entry))
    node.doc = "\n\n".join(filter(None, paragraphs))


def _metadata(root: XmlElement, term: str) -> str:
    element = root.find(f"{{*}}metadata/{{*}}{term}")
    return "" if element is None else _text(element)


def _text(element: XmlElement) -> str:
    text = "".join(map(str, element.itertext())) if len(element) else element.text or ""
    text = text.strip()
    return inspect.cleandoc(text) if "\n" in text else text
