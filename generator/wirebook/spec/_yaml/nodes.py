"""Reads YAML into a tree whose every scalar is text and knows its line.

The tree is built from the parser's events with a stack, so that neither nesting nor aliases can
run away. A node is a `Text`, a `Map`, an `Items` or a `Remove`.
"""

from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from wirebook.runtime.core.compression import CompressionError
from wirebook.runtime.core.sources import Chunks

from ..findings import Finding, FindingLog, Location, SpecError

MAX_BYTES = 8 << 20
MAX_NODES = 500_000  # with aliases expanded
MAX_DEPTH = 48
_CORE_TAG = "tag:yaml.org,2002:"
_HARMLESS_TAGS = {_CORE_TAG + name for name in ("str", "int", "float", "bool", "map", "seq")}


class Text(str):
    """A scalar. It is `blank` if nothing at all was written."""

    location = Location()
    blank = False
    version = ""  # of the language in its file; noted only within a book mapping


class Map(dict[str, Any]):
    """A mapping. Its keys are `Text`."""

    location = Location()

    def at(self, key: str) -> Location:
        """Where `key` is written, or else the mapping."""
        return next((where(each) for each in self if each == key), self.location)

    def entries(self, key: str) -> list[tuple[str, Any, Location]]:
        """The names, values and places in the mapping under `key`."""
        return [(str(name), value, where(name)) for name, value in self.get(key, {}).items()]

    def text(self, key: str) -> str | None:
        return str(self[key]) if key in self else None

    def texts(self, key: str) -> tuple[str, ...]:
        return tuple(map(str, self.get(key, ())))

    def integer(self, key: str) -> int | None:
        return to_integer(self[key]) if key in self else None

    def flag(self, key: str) -> bool:
        return str(self.get(key)) == "true"

    @property
    def doc(self) -> str:
        return str(self.get("doc", "")).strip()


class Items(list[Any]):
    """A sequence."""

    location = Location()


@dataclass
class Remove:
    """The tag `!remove`."""

    location: Location


@dataclass
class Invalid:
    """Stands for a definition whose fault has been reported, so that its name still resolves."""

    location: Location


def where(node: Any) -> Location:
    """The place of any node."""
    location: Location = node.location
    return location


def placed(node: Any, location: Location) -> Any:
    """`node`, now at `location`."""
    node.location = location
    return node


def to_integer(text: str) -> int | None:
    """A decimal or `0x` integer. Leading zeros do not make it octal."""
    digits = text.removeprefix("-")
    base = 16 if digits[:2] in ("0x", "0X") else 10
    if not (digits.isascii() and digits.isalnum() and len(digits) <= 40):
        return None
    try:
        return int(text, base)
    except ValueError:
        return None


def read(path: Path, report: FindingLog) -> Any:
    """The file's one document. Raises SpecError if there is nothing to go on with."""
    text = _decoded(path)
    try:
        return _Composer(str(path), report).compose(text)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 0
        reason = str(error.problem)
        if error.context and error.context_mark:
            reason += f", {error.context} from line {error.context_mark.line + 1}"
        lines = text.split("\n")
        written = "".join(lines[line - 1 : line])
        if "\t" in written[: len(written) - len(written.lstrip())]:
            reason = "YAML is indented with spaces, and this line has a tab"
        elif odd := [n for n in (line - 1, line) if "\xa0" in "".join(lines[n - 1 : n])]:
            reason += f"; line {odd[0]} has a no-break space, which YAML does not take for a space"
        raise _fatal("syntax", reason, Location(str(path), line)) from None


def _fatal(rule: str, text: str, location: Location) -> SpecError:
    return SpecError([Finding(rule, "error", text, location)])


def _content(path: Path) -> bytes:
    """The file's bytes, decompressed. The limit holds both as stored and as expanded."""
    location = Location(str(path))
    too_large = _fatal("too-large", f"a YAML spec may have {MAX_BYTES} bytes", location)
    content = bytearray()
    try:
        with path.open("rb") as file:
            stored = file.read(MAX_BYTES + 1)
        if len(stored) > MAX_BYTES:
            raise too_large
        for chunk in Chunks(stored, MAX_BYTES):
            content += chunk
            if len(content) > MAX_BYTES:
                raise too_large
    except CompressionError as error:
        raise _fatal("unreadable", error.text, location) from None
    except OSError as error:
        raise _fatal("unreadable", str(error.strerror), location) from None
    return bytes(content)


def _decoded(path: Path) -> str:
    data = _content(path)
    codec = json.detect_encoding(data)  # YAML and JSON tell UTF-8, -16 and -32 apart alike
    try:
        text = data.decode(codec)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(codec, "replace").count("\n") + 1
        reason = f"this is not {codec.removesuffix('-sig').upper()} text; save the file as UTF-8"
        raise _fatal("syntax", reason, Location(str(path), line)) from None
    text = text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")
    if bad := yaml.reader.Reader.NON_PRINTABLE.search(text):
        location = Location(str(path), text.count("\n", 0, bad.start()) + 1)
        raise _fatal("syntax", f"YAML does not allow the character {bad[0]!r}", location)
    return text


@dataclass
class _Open:
    node: Map | Items
    anchor: str | None
    nodes_before: int
    key: Text | None = None
    height: int = 1


class _Composer:
    def __init__(self, file: str, report: FindingLog) -> None:
        self.file = file
        self.report = report
        self.root = Items()
        self.stack = [_Open(self.root, None, 0)]
        self.anchors: dict[str, tuple[Any, int, int]] = {}  # node, size, height
        self.nodes = 0

    def compose(self, text: str) -> Any:
        events: Any = yaml.parse(text, Loader=getattr(yaml, "CBaseLoader", yaml.BaseLoader))
        for event in events:
            location = Location(self.file, event.start_mark.line + 1)
            if isinstance(event, yaml.AliasEvent):
                if event.anchor not in self.anchors:
                    reason = (
                        f"no anchor &{event.anchor} comes first; text with a leading * needs quotes"
                    )
                    raise _fatal("syntax", reason, location)
                node, size, height = self.anchors[event.anchor]
                self.nodes += size
                self.add(node, height, location)
            elif isinstance(event, yaml.ScalarEvent):
                self.nodes += 1
                node = self.scalar(event, location)
                if event.anchor:
                    self.anchors[event.anchor] = node, 1, 0
                self.add(node, 0, location)
            elif isinstance(event, yaml.CollectionStartEvent):
                self.check_tag(event.tag, location)
                node = placed(
                    Map() if isinstance(event, yaml.MappingStartEvent) else Items(), location
                )
                self.stack.append(_Open(node, event.anchor, self.nodes))
                self.nodes += 1
                self.check_limits(0, location)
            elif isinstance(event, yaml.CollectionEndEvent):
                done = self.stack.pop()
                if isinstance(done.node, Map):
                    self.apply_merge_key(done.node)
                if done.anchor:
                    self.anchors[done.anchor] = (
                        done.node,
                        self.nodes - done.nodes_before,
                        done.height,
                    )
                self.add(done.node, done.height, done.node.location)
        documents = [node for node in self.root if not getattr(node, "blank", False)]
        if not documents:
            raise _fatal("syntax", "the file is empty", Location(self.file, 1))
        if len(documents) > 1:
            raise _fatal(
                "syntax", "a second document starts here; a spec is one", where(documents[1])
            )
        return documents[0]

    def scalar(self, event: yaml.ScalarEvent, location: Location) -> Any:
        if event.tag == "!remove" and not event.value:
            return Remove(location)
        self.check_tag(event.tag, location)
        node = placed(Text(event.value), location)
        node.blank = not event.value and not event.style
        return node

    def check_tag(self, tag: str | None, location: Location) -> None:
        if tag is not None and tag not in _HARMLESS_TAGS:
            text = f"YAML reads {tag!r} as a tag; an expression that starts with ! needs quotes"
            self.report.error("syntax", text, location)

    def check_limits(self, height: int, location: Location) -> None:
        if len(self.stack) + height > MAX_DEPTH:
            raise _fatal("too-large", f"a spec may nest {MAX_DEPTH} deep", location)
        if self.nodes > MAX_NODES:
            reason = f"a spec may have {MAX_NODES} values, with its aliases expanded"
            raise _fatal("too-large", reason, location)

    def add(self, node: Any, height: int, location: Location) -> None:
        self.check_limits(height, location)
        parent = self.stack[-1]
        parent.height = max(parent.height, height + 1)
        if isinstance(parent.node, Items):
            parent.node.append(node)
        elif parent.key is None:
            if not isinstance(node, Text):
                raise _fatal("syntax", "a key must be plain text", location)
            parent.key = node
        else:
            key, parent.key = parent.key, None
            if key in parent.node:
                text = f"{str(key)!r} is already given on line {parent.node.at(key).line}"
                self.report.error("duplicate-key", text, key.location)
            else:
                parent.node[key] = node

    def apply_merge_key(self, node: Map) -> None:
        """Expands `<<: *anchor` in its place, since the order of fields matters."""
        if "<<" not in node:
            return
        written = dict(node)
        node.clear()
        for key, value in written.items():
            if key != "<<":
                node[key] = value
                continue
            for source in value if isinstance(value, Items) else [value]:
                if not isinstance(source, Map):
                    raise _fatal("syntax", "<< takes a mapping, or a list of them", where(key))
                for name, inherited in source.items():
                    node.setdefault(name, written.get(name, inherited))
