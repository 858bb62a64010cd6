"""Parses XML without the network or external entities, and splices in local XIncludes.

Includes are followed here, not by libxml2, so that each element keeps its own file and line, and
the limits hold across all of the files.
"""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import Any, TypeAlias
from urllib.parse import unquote, urlsplit

from lxml import etree

from ..findings import Location
from .draft import MAX_BYTES, MAX_NESTING, read_bytes, refusal

XmlElement: TypeAlias = etree._Element

_XINCLUDE = "{http://www.w3.org/2001/XInclude}"
_MAX_INCLUDES = 2000


def local_name(element: XmlElement) -> str:
    return element.tag.rpartition("}")[2]


def line_of(element: XmlElement) -> int:
    line: Any = element.sourceline
    return int(line or 1)


class XmlDocument:
    """A file and all that it includes, as one tree."""

    def __init__(self, path: Path) -> None:
        self.sources: list[str] = []
        self._path = path
        self._budget = MAX_BYTES
        self._includes = 0
        self._included_from: dict[XmlElement, str] = {}
        self.root = self._load((path,), Location(str(path), 1))

    def locate(self, element: XmlElement) -> Location:
        if self._included_from:
            for ancestor in (element, *element.iterancestors()):
                if ancestor in self._included_from:
                    return Location(self._included_from[ancestor], line_of(element))
        return Location(self.sources[0], line_of(element))

    def _read(self, path: Path, blame: Location) -> bytes:
        content = read_bytes(path, blame, self._budget)
        self._budget -= len(content)
        if str(path) not in self.sources:
            self.sources.append(str(path))
        return content

    def _load(self, chain: tuple[Path, ...], blame: Location) -> XmlElement:
        root = _parse(self._read(chain[-1], blame), str(chain[-1]))
        self._expand(root, chain)
        return root

    def _expand(self, parent: XmlElement, chain: tuple[Path, ...]) -> None:
        for include in list(parent.iterdescendants(f"{_XINCLUDE}include")):
            # One inside a fallback is followed only if the fallback is used.
            holder = next(include.iterancestors(f"{_XINCLUDE}fallback"), None)
            if holder is None or holder is parent:
                self._include(include, chain)

    def _include(self, include: XmlElement, chain: tuple[Path, ...]) -> None:
        here = Location(str(chain[-1]), line_of(include))
        self._includes += 1
        if self._includes > _MAX_INCLUDES or len(chain) > MAX_NESTING:
            raise refusal("too-large", "there are too many includes, or they nest too deep", here)
        target = _target(include, chain[-1], here)
        fallback = include.find(f"{_XINCLUDE}fallback")
        if fallback is not None and not target.exists():
            self._expand(fallback, chain)
            _splice(include, fallback.text or "", list(fallback))
        elif include.get("parse") == "text":
            # Such text is copied into generated code, so it must not come from just anywhere.
            if not target.resolve().is_relative_to(self._path.resolve().parent):
                raise refusal("include", f"text {target} lies outside the spec's folder", here)
            try:
                text = self._read(target, here).decode(include.get("encoding") or "utf-8-sig")
                _splice(include, text, [])
            except (UnicodeError, LookupError) as error:
                raise refusal("include", f"cannot read {target} as text: {error}", here) from None
        elif target.resolve() in [path.resolve() for path in chain]:
            raise refusal("include", f"{target} includes itself", here)
        else:
            root = self._load((*chain, target), here)
            self._included_from[root] = str(target)
            _splice(include, "", [root])


def _target(include: XmlElement, source: Path, here: Location) -> Path:
    href = include.get("href") or ""
    if include.get("xpointer"):
        raise refusal("include", "xpointer is not supported; include a whole file", here)
    if re.match(r"//|(?!file:(?!//[^/]))[a-z][a-z0-9+.-]+:", href, re.IGNORECASE):
        raise refusal("include", f"{href} is not a local file; save a copy and include that", here)
    name = unquote(urlsplit(href).path)
    if not name or "\0" in name:
        raise refusal("include", "an include needs an href that names a file", here)
    return Path(os.path.normpath(source.parent / name))


def _splice(include: XmlElement, text: str, elements: list[XmlElement]) -> None:
    parent, previous = include.getparent(), include.getprevious()
    assert parent is not None
    text = re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", " ", text) + (include.tail or "")
    if previous is None:
        parent.text = (parent.text or "") + text
    else:
        previous.tail = (previous.tail or "") + text
    for element in elements:
        include.addprevious(element)
    parent.remove(include)


def _parse(content: bytes, file: str) -> XmlElement:
    root = _parse_once(content, file, entities=False)
    info: Any = root.getroottree().docinfo
    entities = list(info.internalDTD.iterentities()) if info.internalDTD else []
    for entity in entities:
        if entity.system_url:
            text = f"the external entity {entity.name!r} is not read; use XInclude"
            raise refusal("external-entity", text, Location(file, 1))
    # libxml2 bounds how far entities may amplify a document, and how deep elements may nest.
    return _parse_once(content, file, entities="internal") if entities else root


def _parse_once(content: bytes, file: str, entities: Any) -> XmlElement:
    parser = etree.XMLParser(
        resolve_entities=entities, no_network=True, remove_comments=True, remove_pis=True
    )
    stripped = content.lstrip(b" \t\r\n")
    if stripped != content and stripped.startswith(b"<?xml"):
        # Pasted files often have blank lines first. Move them, so that later lines keep count.
        declaration, end, rest = stripped.partition(b"?>")
        content = declaration + end + content[: -len(stripped)] + rest
    try:
        return etree.fromstring(content, parser)
    except etree.XMLSyntaxError as error:
        cause = re.sub(r",? line \d+, column \d+$", "", error.msg).strip()
        raise refusal("syntax", f"bad XML: {cause}", Location(file, error.lineno or 1)) from None
