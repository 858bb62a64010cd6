"""The kinds of value that the language is described with.

A node type checks a node, and describes itself as JSON Schema. Checking reports each fault and
returns a tidy tree without it: booleans are `true` or `false`, one-or-many is a list, and a
misspelt key stands under the name that was meant, so that one slip gives one error.
"""

from __future__ import annotations

import difflib
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

from ..findings import FindingLog, suggestion
from .nodes import Invalid, Items, Map, Remove, Text, placed, to_integer, where

Schema = dict[str, Any]


class NodeType(Protocol):
    def check(self, node: Any, label: str, report: FindingLog) -> Any:
        """The tidy node, or `Invalid`. `label` names the node in errors."""

    def schema(self, definitions: Schema) -> Schema:
        """Its JSON Schema. Records put themselves in `definitions`."""


def _refuse(node: Any, label: str, expected: str, report: FindingLog, hint: str = "") -> Invalid:
    if isinstance(node, Text):
        found = "nothing" if node.blank else repr(node[:60])
    else:
        kinds: dict[type, str] = {Map: "a mapping", Items: "a list"}
        found = kinds.get(type(node), "!remove")
    report.error("bad-value", f"{label}: expected {expected}, found {found}{hint}", where(node))
    return Invalid(where(node))


def _blank(node: Any) -> bool:
    return isinstance(node, Text) and node.blank


@dataclass(frozen=True)
class Scalar:
    """Any text."""

    expected: str = "text"
    may_be_blank: bool = False
    pattern: str = r"(?s).*"

    def check(self, node: Any, label: str, report: FindingLog) -> Any:
        written = isinstance(node, Text) and (self.may_be_blank or not node.blank)
        if written and re.fullmatch(self.pattern, node):
            return node
        return _refuse(node, label, self.expected, report)

    def schema(self, definitions: Schema) -> Schema:
        return {"type": ["string", "number", "boolean", "null"]}  # editors do not read all as text


@dataclass(frozen=True)
class Integer:
    low: int = 0
    high: int = 2**64 - 1

    def check(self, node: Any, label: str, report: FindingLog) -> Any:
        value = to_integer(node) if isinstance(node, Text) else None
        if value is not None and self.low <= value <= self.high:
            return node
        return _refuse(node, label, f"a whole number from {self.low} to {self.high}", report)

    def schema(self, definitions: Schema) -> Schema:
        return {"type": ["integer", "string"], "minimum": self.low, "maximum": self.high}


class Flag:
    def check(self, node: Any, label: str, report: FindingLog) -> Any:
        for value, spellings in (
            ("true", ("true", "yes", "on")),
            ("false", ("false", "no", "off")),
        ):
            if isinstance(node, Text) and node.lower() in spellings:
                return placed(Text(value), node.location)
        return _refuse(node, label, "true or false", report)

    def schema(self, definitions: Schema) -> Schema:
        return {"type": "boolean"}


class Choice:
    """One of a few words."""

    def __init__(self, *words: str) -> None:
        self.words = words

    def check(self, node: Any, label: str, report: FindingLog) -> Any:
        if isinstance(node, Text) and node in self.words:
            return node
        hint = suggestion(node, self.words) if isinstance(node, Text) else ""
        return _refuse(node, label, f"one of {', '.join(self.words)}", report, hint)

    def schema(self, definitions: Schema) -> Schema:
        return {"enum": [*self.words, *(int(word) for word in self.words if word.isdigit())]}


@dataclass(frozen=True)
class Many:
    """A list. A single value is a list of one."""

    item: NodeType

    def check(self, node: Any, label: str, report: FindingLog) -> Any:
        items = node if isinstance(node, Items) else [node]
        checked = [self.item.check(item, label, report) for item in items]
        kept = Items(item for item in checked if not isinstance(item, Invalid))
        return placed(kept, where(node)) if kept or not items else Invalid(where(node))

    def schema(self, definitions: Schema) -> Schema:
        item = self.item.schema(definitions)
        return {"anyOf": [item, {"type": "array", "items": item}]}


@dataclass(frozen=True)
class Named:
    """A mapping from names of the author's choosing."""

    value: NodeType
    keeps_invalid: bool = False  # so that references to a faulty definition still resolve

    def check(self, node: Any, label: str, report: FindingLog) -> Any:
        result = placed(Map(), where(node))
        if _blank(node):
            return result
        if not isinstance(node, Map):
            return _refuse(node, label, "a mapping of names", report)
        for name, value in node.items():
            if not isinstance(value, Remove):
                value = self.value.check(value, str(name), report)
            if not name and label != "values":
                report.error("bad-value", f"{label}: a name may not be empty", where(name))
            elif self.keeps_invalid or not isinstance(value, Invalid):
                result[name] = value
        return result

    def schema(self, definitions: Schema) -> Schema:
        removed = {"enum": [None, ""]}
        value = {"anyOf": [self.value.schema(definitions), removed]}
        return {"type": ["object", "null"], "additionalProperties": value}


@dataclass(frozen=True)
class Key:
    node_type: NodeType
    description: str
    required: bool = False


@dataclass(frozen=True)
class Record:
    """A mapping with known keys. A scalar stands for `{shorthand: scalar}`."""

    title: str
    keys: Mapping[str, Key]
    shorthand: str | None = None

    def check(self, node: Any, label: str, report: FindingLog) -> Any:
        if self.shorthand and isinstance(node, Text):
            value = self.keys[self.shorthand].node_type.check(node, label, report)
            if isinstance(value, Invalid):
                return value
            return placed(Map({placed(Text(self.shorthand), node.location): value}), node.location)
        if _blank(node):
            node = placed(Map(), node.location)
        if not isinstance(node, Map):
            return _refuse(node, label, f"a mapping that describes {self.title}", report)
        result = placed(Map(), node.location)
        given = set(node)
        for name, value in node.items():
            if name not in self.keys:
                meant = self.unknown(name, value, node, report)
                if meant is None:
                    continue
                name = placed(Text(meant), where(name))
                given.add(meant)
            checked = self.keys[name].node_type.check(value, str(name), report)
            if not isinstance(checked, Invalid):
                result[name] = checked
        missing = [name for name, key in self.keys.items() if key.required and name not in result]
        for name in missing:
            if name not in given:
                report.error("missing-key", f"{label}: {self.title} needs {name!r}", node.location)
        return Invalid(node.location) if missing else result

    def unknown(self, name: str, value: Any, node: Map, report: FindingLog) -> str | None:
        """Reports a key, and returns the one that was meant if that is plain."""
        text = f"{self.title} has no key {str(name)!r}"
        if _blank(value) and sum(where(other) == where(name) for other in node) > 1:
            hint = "; between { and }, text with a comma needs quotes"
            report.error("unknown-key", text + hint, where(name))
            return None
        hint = suggestion(name, self.keys) or f"; its keys are {', '.join(self.keys)}"
        report.error("unknown-key", text + hint, where(name))
        close = difflib.get_close_matches(name.casefold(), self.keys, n=1, cutoff=0.75)
        return close[0] if close and close[0] not in node else None

    def schema(self, definitions: Schema) -> Schema:
        name = re.sub(r"\W+", "-", re.sub(r"^(an?|the) ", "", self.title))
        if name not in definitions:
            definitions[name] = {}  # ends the recursion of a record that holds itself
            properties = {
                key: {**value.node_type.schema(definitions), "description": value.description}
                for key, value in self.keys.items()
            }
            # Nothing is required, since a file that extends another gives only what differs.
            full = {"type": "object", "properties": properties, "additionalProperties": False}
            short = (
                [self.keys[self.shorthand].node_type.schema(definitions)] if self.shorthand else []
            )
            definitions[name] = {"anyOf": [full, *short]} if short else full
        return {"$ref": f"#/$defs/{name}"}


@dataclass(frozen=True)
class Either:
    """The first node type whose test the node passes; the last one is the default."""

    options: Callable[[], list[tuple[Callable[[Any], bool], NodeType]]]

    def check(self, node: Any, label: str, report: FindingLog) -> Any:
        options = self.options()
        node_type = next((node_type for test, node_type in options if test(node)), options[-1][1])
        return node_type.check(node, label, report)

    def schema(self, definitions: Schema) -> Schema:
        return {"anyOf": [node_type.schema(definitions) for _, node_type in self.options()]}


@dataclass(frozen=True)
class Lazy:
    """A node type that is made each time that it is used."""

    make: Callable[[], NodeType]

    def check(self, node: Any, label: str, report: FindingLog) -> Any:
        return self.make().check(node, label, report)

    def schema(self, definitions: Schema) -> Schema:
        return self.make().schema(definitions)


def having(*keys: str) -> Callable[[Any], bool]:
    """A test for `Either`: the node is a mapping with one of these keys."""
    return lambda node: isinstance(node, Map) and any(key in node for key in keys)


def is_mapping(node: Any) -> bool:
    return isinstance(node, Map)


def otherwise(node: Any) -> bool:
    return True
