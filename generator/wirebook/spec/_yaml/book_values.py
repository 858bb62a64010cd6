"""Reads the values of a book mapping into expressions, with what `let` names put in place."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from difflib import get_close_matches
from itertools import islice
from typing import Any

from .._binding import UNPARSED
from .._score import LOOSE_DIVISION, is_too_deep, rebuilt, walk
from .._walk import all_fields
from ..expressions import (
    Binary,
    CodeName,
    Exists,
    Expression,
    First,
    Joined,
    Literal,
    Path,
    PathStep,
    SideOf,
    When,
)
from ..findings import FindingLog
from ..model import Clock, Field, Kind, Spec, ValueType
from .absence import ABSENT
from .members import parsed
from .nodes import Items, Map, Text, where
from .versions import defaults_at

ROOTS = ("header", "file")
MAX_PARTS = 10_000  # of one value, with its names put in place
_NOT_BOOLEANS = {"True", "False", "TRUE", "FALSE", "yes", "no", "Yes", "No", "on", "off", "Y", "N"}


def _texts(node: Any) -> Iterator[str]:
    if isinstance(node, Text):
        yield node
    elif isinstance(node, Map | Items):
        for part in node.values() if isinstance(node, Map) else node:
            yield from _texts(part)


def _check_settings(book: Map, spec: Spec, report: FindingLog) -> None:
    """A file adjusts the mapping that it extends through `let`, where a slip would do nothing."""
    named = book.get("let", {})
    if named and spec.messages and not book.keys() & {"messages", "every"}:
        text = "no step reads these values; list the mapping that they adjust under `extends`"
        report.error("book-mapping", text, book.at("let"))
    used = {name for text in _texts(book) for name in re.findall(r"\$(\w+)", text)}
    for name, value in named.items():
        if name not in used:
            file = where(value).file
            others = [each for each in used & named.keys() if where(named[each]).file != file]
            for meant in get_close_matches(name, others, n=1, cutoff=0.8):
                text = f"nothing reads ${name}; did you mean {meant!r}?"
                report.error("book-mapping", text, where(value))
        for word in _NOT_BOOLEANS.intersection(_texts(value)):
            if all(field.name != word for field in all_fields(spec.messages)):
                text = f"there is no field {str(word)!r}; write true or false"
                report.error("book-mapping", text, where(value))


def _outside_fields(spec: Spec) -> dict[str, Field]:
    """What a mapping can read from outside the message, by names such as `header.unit`."""
    template = spec.encoding and spec.encoding.dialect.file_name
    types = {"header.channel": ValueType(kind=Kind.INT)}
    packets = (framing.packet for framing in spec.framings)
    if any(each and each.sequence and each.counts == "messages" for each in packets):
        types["header.message_number"] = ValueType(kind=Kind.INT)
    for part in re.findall(r"\{(\w+)\}", template or ""):
        moment = ValueType(kind=Kind.INT, clock=Clock(1, "epoch"))
        types[f"file.{part}"] = moment if part == "date" else ValueType(kind=Kind.TEXT)
    fields = {
        name: Field(name=name.partition(".")[2], type_name="", type=type)
        for name, type in types.items()
    }
    for framing in reversed(spec.framings):  # the default's come last, and so win
        fields |= {f"header.{each.field.name}": each.field for each in framing.header_fields}
    return fields


def _channel_field(spec: Spec) -> str:
    """What `header.channel` reads: the field that every framing names as its channel, if one."""
    named = {
        tuple(each.channel for each in (framing.packet, framing.frame) if each and each.channel)
        for framing in spec.framings
    }
    fields = {each.field.name for framing in spec.framings for each in framing.header_fields}
    names = named.pop() if len(named) == 1 else ()
    return names[0] if len(names) == 1 and "channel" not in fields else "channel"


class Values:
    """`keys` has the `per` of each name that is remembered by key."""

    def __init__(
        self, book: Map, spec: Spec, keys: Mapping[str, Items], report: FindingLog
    ) -> None:
        _check_settings(book, spec, report)
        self.report = report
        self.keys = keys
        self.all_named: Mapping[str, Any] = book.get("let", {})
        self.named = self.all_named
        self.outside = _outside_fields(spec)
        self.channel_field = _channel_field(spec)
        self.lenient = book.flag("lenient")
        # `header.Last` has always meant a flag of the field `header`, if there is such a field.
        flags = {f.name for f in all_fields(spec.messages) if f.code_set and f.code_set.flags}
        self.roots = set(ROOTS) - flags
        self.open: list[str] = []  # the names that are being put in place
        self.cache: dict[tuple[int, bool], Expression] = {}

    def hide(self, remembered: Collection[str]) -> None:
        """In a message that remembers a name, that is what the name means."""
        named = {name: node for name, node in self.all_named.items() if name not in remembered}
        if named.keys() != self.named.keys():
            self.named, self.cache = named, {}

    def read(self, node: Any, *, exact: bool = False) -> Expression:
        """With `exact`, `/` keeps the fraction in any version of the language."""
        if (id(node), exact) not in self.cache:
            tree = self.tree(node, exact)
            if next(islice(walk(tree), MAX_PARTS, None), None) or is_too_deep(tree):
                self.report.error("too-large", "this value has too many parts", where(node))
                tree = UNPARSED
            self.cache[id(node), exact] = tree
        return self.cache[id(node), exact]

    def tree(self, node: Any, exact: bool) -> Expression:
        def read(part: Any) -> Expression:
            return self.read(part, exact=exact)

        if isinstance(node, Items):
            return read(node[0]) if len(node) == 1 else First(tuple(map(read, node)))
        if isinstance(node, Text):
            return self.resolved(parsed(node, self.report) or UNPARSED, node, exact)
        if "lookup" in node:
            subject = read(node["lookup"])
            cases = ((Binary("==", subject, _code(key)), x) for key, x in node["in"].items())
            return First(tuple(When(condition, read(value)) for condition, value in cases))
        if "when" in node:
            return When(read(node["when"]), read(node["value"]))
        if isinstance(node.get("bid"), Text):
            return SideOf(read(node["bid"]), read(node["ask"]))
        return Joined(tuple(map(read, node.values())))

    def resolved(self, tree: Expression, source: Text, exact: bool) -> Expression:
        tree = rebuilt(tree, lambda part: self.resolved(part, source, exact))
        match tree:
            case Binary("/") if not (exact or defaults_at(source).exact_division):
                return replace(tree, operator=LOOSE_DIVISION)
            case Exists(value) if not isinstance(value, Path):
                return Binary("==", value, value)  # false only if it is absent
            case Path((PathStep(name, None, None, ()),), "$"):
                return self.variable(tree, name, source, exact)
            case Path((PathStep(root, None, None, ()), first, *rest), "") if root in self.roots:
                if self.lenient and f"{root}.{first.name}" not in self.outside:
                    return ABSENT
                if (root, first.name) == ("header", "channel"):
                    first = replace(first, name=self.channel_field)
                return Path((first, *rest), root)
        return tree

    def variable(self, path: Path, name: str, source: Text, exact: bool) -> Expression:
        if name in self.open or len(self.open) > 16:
            text = f"${name} is worked out from itself, or through more than 16 names"
            self.report.error("cycle", text, source.location)
            return UNPARSED
        self.open.append(name)
        if name in self.named:
            result = self.read(self.named[name], exact=exact)
        else:
            keys = tuple(self.read(key) for key in self.keys.get(name, ()))
            result = Path((PathStep(name, at=keys),), "$")
        self.open.pop()
        return result


def _code(text: str) -> Expression:
    if text.startswith("^") and len(text) > 1:
        return CodeName(text[1:])
    return Literal(int(text) if re.fullmatch(r"0|-?[1-9][0-9]{0,39}", text) else str(text))
