"""A schema's elements, and the checked reading of their attributes."""

from __future__ import annotations

import re
from collections.abc import Iterator
from difflib import get_close_matches
from functools import lru_cache

from ..draft import MAX_NESTING, DraftLog, Node, refusal
from ..xml_input import XmlDocument, XmlElement, local_name

TEXT = "#text"  # the attribute that holds an element's own text
_INTEGER = re.compile(r"[-+]?[0-9]{1,40}")
_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
_REMARKS = ("annotation", "documentation", "description")
# Without one of these, the same bytes have another meaning.
_DECISIVE = (
    *("offset", "length", "blockLength", "alignment", "byteOrder", "presence", "nullValue"),
    *("sinceVersion", "dimensionType", "headerType", "characterEncoding", "timeUnit"),
)


def tree_of(document: XmlDocument, element: XmlElement, depth: int = 0) -> Node:
    location = document.locate(element)
    if depth > MAX_NESTING:
        raise refusal("too-large", f"elements nest more than {MAX_NESTING} deep", location)
    # A venue's own attribute never hides a standard one of the same local name.
    pairs = sorted(element.attrib.items(), key=lambda pair: "}" not in str(pair[0]))
    attributes = {str(name).rpartition("}")[2]: str(value) for name, value in pairs}
    children = [
        tree_of(document, child, depth + 1)
        for child in element
        if isinstance(child.tag, str) and local_name(child) not in _REMARKS
    ]
    doc = " ".join(attributes.get("description", "").split())
    attributes[TEXT] = element.text or ""
    return Node(local_name(element), attributes, location, doc, children)


def integer(text: str) -> int | None:
    return int(text) if _INTEGER.fullmatch(text) else None


@lru_cache(maxsize=256)
def _meant(attribute: str) -> str | None:
    """The standard attribute of which this one seems to be a misspelling."""
    by_lower = {name.lower(): name for name in _DECISIVE}
    close = get_close_matches(attribute.lower(), by_lower, n=1, cutoff=0.82)
    return by_lower[close[0]] if close and attribute not in _DECISIVE else None


class Reader:
    """Reads attributes, and reports what is wrong with them."""

    def __init__(self, root: Node, report: DraftLog) -> None:
        self.report = report
        self.version = self.whole(root, "version") or 0
        self._check_spelling(root)

    def _check_spelling(self, node: Node) -> None:
        for attribute in node.attributes:
            if (meant := _meant(attribute)) and meant not in node.attributes:
                text = f"the attribute {attribute} has no effect; did you mean {meant!r}?"
                self.warn("misspelt-attribute", text, node)
        for child in node.children:
            self._check_spelling(child)

    def error(self, rule: str, text: str, node: Node) -> None:
        self.report.add("error", rule, text, node.location)

    def warn(self, rule: str, text: str, node: Node) -> None:
        self.report.warn(rule, text, node.location)

    def bad_value(self, node: Node, attribute: str, wanted: str) -> None:
        what = f"the value of {node.name}" if attribute == TEXT else attribute
        self.error("bad-value", f"{what} is {node.get(attribute) or ''!r}; expected {wanted}", node)

    def required(self, node: Node, attribute: str) -> str | None:
        if (text := node.get(attribute)) is None:
            self.error("missing-attribute", f"{label(node)} needs the attribute {attribute}", node)
        return text

    def whole(self, node: Node, attribute: str, most: int = 2**64 - 1) -> int | None:
        if (text := node.get(attribute)) is None:
            return None
        if (number := integer(text)) is None or not 0 <= number <= most:
            self.bad_value(node, attribute, f"a whole number from 0 to {most}")
            return None
        return number

    def choice(self, node: Node, attribute: str, *choices: str) -> str | None:
        if (text := node.get(attribute)) not in (None, *choices):
            self.bad_value(node, attribute, " or ".join(choices))
            return None
        return text

    def since(self, node: Node) -> int:
        since = self.whole(node, "sinceVersion") or 0
        if since > self.version:
            self.bad_value(node, "sinceVersion", f"at most the schema's version, {self.version}")
        return since

    def named(self, parent: Node, *kinds: str, repeats: bool = False) -> Iterator[Node]:
        """The children, which must be of those kinds, and have names of their own."""
        seen: dict[str, Node] = {}
        for node in parent.children:
            if node.kind not in kinds:
                wanted = " or ".join(f"<{kind}>" for kind in kinds)
                text = f"{label(parent)} cannot hold a <{node.kind}>; expected {wanted}"
                self.error("unknown-element", text, node)
            elif not self.required(node, "name"):
                continue
            elif (first := seen.setdefault(node.name, node)) is not node and not repeats:
                text = f"{label(parent)} has {node.name} twice; it is first at {first.location}"
                self.error("duplicate-name", text, node)
            else:
                if not _NAME.fullmatch(node.name):
                    text = f"the name {node.name!r} is not letters, digits and underscores"
                    self.warn("name-style", text, node)
                self.since(node)
                yield node


def label(node: Node) -> str:
    return f"the {node.kind} {node.name}" if node.name else f"<{node.kind}>"
