"""The unresolved form of a document: a tree of nodes that carry Orchestra's attributes as text.

Every reader produces it, so numbers, presences and names are interpreted in one place.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import TypedDict

from ..findings import Finding, Location, Severity, SpecError
from ..model import BASE_SCENARIO

HEADER = "StandardHeader"
TRAILER = "StandardTrailer"
MAX_BYTES = 64 * 2**20
MAX_NESTING = 40

_WHOLE = re.compile(r"[0-9]{1,18}")
_NUMBER = re.compile(r"[-+]?([0-9]{1,60}(\.[0-9]{0,60})?|\.[0-9]{1,60})([eE][-+]?[0-9]{1,3})?")


@dataclass(slots=True, eq=False)
class Node:
    """An element. `kind` is its name in Orchestra XML, such as `fieldRef`."""

    kind: str
    attributes: dict[str, str]
    location: Location
    doc: str = ""
    children: list[Node] = field(default_factory=list)

    def get(self, attribute: str) -> str | None:
        """The attribute without surrounding blanks; None if it is absent or empty."""
        return self.attributes.get(attribute, "").strip() or None

    def all(self, kind: str) -> list[Node]:
        return [child for child in self.children if child.kind == kind]

    @property
    def name(self) -> str:
        return self.get("name") or ""

    @property
    def scenario(self) -> str:
        return self.get("scenario") or BASE_SCENARIO

    @property
    def deprecated(self) -> bool:
        return bool(self.get("deprecated") or self.get("deprecatedEP"))


@dataclass(slots=True, kw_only=True)
class Draft:
    """A document's definitions, in its order."""

    name: str
    location: Location
    sources: list[str]
    title: str = ""
    version: str = ""
    doc: str = ""
    definitions: list[Node] = field(default_factory=list)
    expression_language: str = "Score"
    states_lengths: bool = False  # whether the language ties a data field to its length
    limits_iso_codes: bool = True  # whether a Currency or a Country has its standard length
    declares_datatypes: bool = False  # whether it expects the standard ones to be declared


class Identity(TypedDict):
    """The arguments that every model element takes."""

    name: str
    id: int | None
    scenario: str
    subset_of: str | None
    deprecated: bool
    forbidden: bool
    doc: str
    location: Location


class DraftLog:
    """Collects findings, each once, and reads the attributes that can be at fault."""

    def __init__(self) -> None:
        self._findings: dict[Finding, None] = {}

    @property
    def findings(self) -> list[Finding]:
        return sorted(self._findings, key=lambda finding: finding.location)

    def add(self, severity: Severity, rule: str, text: str, location: Location) -> None:
        self._findings[Finding(rule, severity, text, location)] = None

    def warn(self, rule: str, text: str, location: Location) -> None:
        self.add("warning", rule, text, location)

    def whole(self, node: Node, attribute: str) -> int | None:
        text = node.get(attribute)
        if text is None or text == "unbounded":
            return None
        if _WHOLE.fullmatch(text):
            return int(text)
        self.bad_value(node, attribute, "a whole number")
        return None

    def number(self, node: Node, attribute: str) -> Decimal | None:
        text = node.get(attribute)
        if text is None:
            return None
        if _NUMBER.fullmatch(text):
            return Decimal(text)
        self.bad_value(node, attribute, "a number")
        return None

    def bad_value(self, node: Node, attribute: str, expected: str) -> None:
        text = f"{attribute} is {node.get(attribute)!r}, and is ignored; expected {expected}"
        self.warn("bad-value", text, node.location)

    def identity(self, node: Node) -> Identity:
        return {
            "name": node.name,
            "id": self.whole(node, "id"),
            "scenario": node.scenario,
            "subset_of": node.get("scenarioRef"),
            "deprecated": node.deprecated,
            "forbidden": node.kind in ("message", "code") and node.get("supported") == "forbidden",
            "doc": node.doc,
            "location": node.location,
        }


def refusal(rule: str, text: str, location: Location) -> SpecError:
    """A fault after which nothing more can be read."""
    return SpecError([Finding(rule, "error", text, location)])


def read_bytes(path: Path, blame: Location, limit: int = MAX_BYTES) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise refusal("unreadable", f"cannot read {path}: it is not a regular file", blame)
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except OSError as error:
        raise refusal("unreadable", f"cannot read {path}: {error.strerror}", blame) from None
    if len(content) > limit:
        raise refusal("too-large", f"a spec may have up to {MAX_BYTES >> 20} MiB in all", blame)
    return content
