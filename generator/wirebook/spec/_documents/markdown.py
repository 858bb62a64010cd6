"""Reads Orchestra Markdown, in Tablature's dialect or Atomic Wire's, into a draft.

A heading opens a definition or a list of them, and the tables below it fill it. Columns are found
by their header, and become the attributes that Orchestra XML would have.
"""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from markdown_it import MarkdownIt
from markdown_it.common.utils import unescapeAll
from markdown_it.token import Token

from ..findings import Location
from .draft import Draft, DraftLog, Node, refusal

_SINGLE = {"message": "message", "component": "component", "group": "group", "codeset": "codeSet"}
_LISTS = {"fields": "field", "datatypes": "datatype", "sections": "section"}
_LISTS["categories"] = "category"
_SKIPPED = ("actor", "actors", "flow", "flows", "statemachine", "responses", "concepts")
_HEADING_KEYS = ("type", "scenario", "category", "flow", "abbrname", "which", "scenarioref")
_DOCUMENTATION = ("synopsis", "documentation", "description", "elaboration")
_COLUMNS = {"tag": "id"} | {
    attribute.lower(): attribute
    for attribute in (
        "abbrName", "baseType", "codeSet", "componentType", "deprecatedEP", "implLength",
        "implMaxLength", "implMaxOccurs", "implMinLength", "implMinOccurs", "instanceName",
        "lengthId", "maxInclusive", "minInclusive", "scenarioRef", "unionDataType",
    )
}  # fmt: skip
_PRESENCES = {"r": "required", "o": "optional", "f": "forbidden", "i": "ignored", "c": "constant"}
_CONDITIONAL = re.compile(r"\b(required|optional|forbidden|ignored|constant)\s+when\s", re.I)
_INLINE_CODE = re.compile(r"""\s*("[^"]*"|[^\s=]+)\s*=\s*("[^"]*"|[^\s=,;]+)[\s,;]*""")


@dataclass(frozen=True, slots=True)
class _Block:
    """A heading (with a level), a table (with rows) or a paragraph."""

    location: Location
    text: str = ""
    level: int = 0
    rows: tuple[Node, ...] | None = None


def read_markdown(content: bytes, path: Path, report: DraftLog) -> Draft:
    draft = Draft(name="", location=Location(str(path), 1), sources=[str(path)])
    reader = _Reader(draft, report)
    for block in _blocks(_decode(content, str(path), report), str(path)):
        reader.take(block)
    reader.close_definition()
    if not draft.definitions:
        text = "no definitions found; expected headings such as '### Message Order type D'"
        raise refusal("not-a-spec", text, draft.location)
    return draft


def _decode(content: bytes, file: str, report: DraftLog) -> str:
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        location = Location(file, content.count(b"\n", 0, error.start) + 1)
        if wide:
            raise refusal("syntax", f"bad UTF-16: {error.reason}", location) from None
        report.warn("text-encoding", "this is not UTF-8, and is read as Windows-1252", location)
        return content.decode("cp1252", errors="replace")


def _blocks(text: str, file: str) -> Iterator[_Block]:
    if control := re.search(r"[\x00-\x08\x0e-\x19\x1b-\x1f]", text):
        location = Location(file, text.count("\n", 0, control.start()) + 1)
        raise refusal("syntax", f"expected text, found the control code {control[0]!a}", location)
    parser = MarkdownIt("commonmark").enable("table").disable("inline")
    tokens = iter(parser.parse(text.replace("\xa0", " ")))
    bullet = ""
    for token in tokens:
        location = Location(file, token.map[0] + 1 if token.map else 1)
        if token.type == "heading_open":
            yield _Block(location, next(tokens).content, level=int(token.tag[1]))
        elif token.type == "table_open":
            yield _Block(location, rows=tuple(_rows(tokens, file)))
        elif token.type == "list_item_open":
            bullet = "* "
        elif token.type in ("inline", "code_block"):
            yield _Block(location, bullet + token.content)
            bullet = ""


def _rows(tokens: Iterator[Token], file: str) -> Iterator[Node]:
    columns: list[str] = []
    cells: list[str] = []
    line = 0
    for token in tokens:
        if token.type == "table_close":
            return
        if token.type == "tr_open":
            cells, line = [], token.map[0] + 1 if token.map else 0
        elif token.type == "inline":
            cells.append(token.content)
        elif token.type == "tr_close" and not columns:
            columns = [re.sub(r"[^a-z]", "", cell.lower()) for cell in cells]
        elif token.type == "tr_close" and any(cells):
            row = Node("row", {}, Location(file, line))
            for column, cell in zip(columns, cells, strict=False):
                if column in _DOCUMENTATION:
                    _document(row, cell.replace("/P/", "\n\n"))
                elif not row.get(attribute := _COLUMNS.get(column, column)):
                    row.attributes[attribute] = _plain(cell)
            yield row


def _plain(text: str) -> str:
    """A name or a value, without the markup around it."""
    if match := re.fullmatch(r"(`+|\*\*)(.+?)\1", text):
        if match[1] != "**":
            return match[2]
        text = match[2]
    return unescapeAll(text)  # backslash escapes, and entities such as &#124; for a bar


def _document(node: Node | Draft, text: str) -> None:
    node.doc = "\n\n".join(filter(None, (node.doc, text.strip())))


class _Reader:
    def __init__(self, draft: Draft, report: DraftLog) -> None:
        self._draft = draft
        self._report = report
        self._definition: Node | None = None
        self._listing: str | None = None  # the kind of each row, or "skipped"
        self._level = 0  # of the heading that opened the definition
        self._listing_level = 0

    def take(self, block: _Block) -> None:
        if block.level:
            self._heading(block)
        elif block.rows is not None:
            self._table(block.rows, block.location)
        elif re.search(r"^\s*\|.*\|", block.text, re.MULTILINE):
            text = (
                "this is not a table: it needs a header row, then a row of dashes with as many"
                " cells, and no blank line inside"
            )
            self._report.add("error", "syntax", text, block.location)
        elif self._definition:
            _document(self._definition, block.text)

    def close_definition(self) -> None:
        node, self._definition = self._definition, None
        # With a name alone and no table, it was prose, such as "Message flow".
        if node and (node.children or len(node.attributes) > 1):
            self._draft.definitions.append(node)

    def _heading(self, block: _Block) -> None:
        text = re.sub(r"(?i)^code set", "codeset", re.sub(r"`|\*\*", "", block.text))
        words = _plain(text).split() or [""]
        keyword, whole = words[0].lower(), "".join(words).lower()
        if block.level <= self._level:
            self.close_definition()
        if block.level <= self._listing_level:
            self._listing = None
        if keyword in _SINGLE and len(words) > 1:
            self.close_definition()
            self._definition = _definition(_SINGLE[keyword], words[1:], block.location)
            self._level, self._listing = block.level, None
        elif whole in _LISTS:
            self._listing, self._listing_level = _LISTS[whole], block.level
        elif keyword in _SKIPPED:
            self._listing, self._listing_level = "skipped", block.level
            self._report.add("notice", "skipped", f"{text!r} is skipped", block.location)
        elif block.level == 1 and not self._draft.name:
            self._draft.name, _, self._draft.version = " ".join(words).partition(" version ")

    def _table(self, rows: tuple[Node, ...], location: Location) -> None:
        columns = rows[0].attributes if rows else {}
        node = self._definition
        lists_members = node and self._listing == "field" and "type" not in columns
        if "term" in columns:
            self._metadata(rows)
        elif self._listing == "skipped" or not {"name", "id", "value"} & set(columns):
            return
        elif self._listing and not lists_members:
            for row in rows:
                row.kind = self._listing
                self._listed(row)
        elif node and node.kind == "codeSet":
            for row in rows:
                row.kind = "code"
            node.children += rows
        elif node:
            for row in rows:
                node.children.append(self._member(row))
            if node.kind == "group" and node.children[0].kind == "fieldRef":
                node.children[0].kind = "numInGroup"
        elif {"presence", "id", "type", "value"} & set(columns):
            text = "this table is left out: no Message, Component, Group or Codeset heading has it"
            self._report.warn("unknown-element", text, location)

    def _metadata(self, rows: tuple[Node, ...]) -> None:
        terms = {(row.get("term") or "").lower(): row.get("value") or "" for row in rows}
        self._draft.title = terms.get("title", self._draft.title)
        self._draft.doc = terms.get("abstract") or terms.get("description") or self._draft.doc

    def _listed(self, row: Node) -> None:
        definitions = self._draft.definitions
        if row.kind == "datatype":
            mapped = row.get("standard")
            if mapped:
                row.children.append(Node("mappedDatatype", dict(row.attributes), row.location))
            elif row.get("base"):
                row.attributes["baseType"] = row.attributes["base"]
            last = definitions[-1] if definitions else None
            if mapped and last and last.kind == "datatype" and row.name in ("", last.name):
                last.children += row.children  # one row for each standard
                return
        elif row.kind == "field" and (codes := self._values(row)):
            name = f"{row.name}CodeSet"
            attributes = {key: row.get(key) or "" for key in ("id", "type", "scenario")}
            code_set = Node("codeSet", {**attributes, "name": name}, row.location, children=codes)
            definitions.append(code_set)
            row.attributes["type"] = name
        definitions.append(row)

    def _member(self, row: Node) -> Node:
        tag = (row.get("id") or "").lower()
        row.kind = "fieldRef"
        for kind in ("component", "group"):
            if tag and kind.startswith(tag):
                row.kind = f"{kind}Ref"
                row.attributes["id"] = ""
        plain, *conditions = _CONDITIONAL.split(row.get("presence") or "")
        plain = plain.strip(" ,;").lower()
        row.attributes["presence"] = _PRESENCES.get(plain, plain)
        row.children += self._values(row)
        for presence, condition in zip(conditions[::2], conditions[1::2], strict=True):
            when = Node("when", {"text": condition.strip(" ,;`")}, row.location)
            rule = Node("rule", {"presence": presence.lower()}, row.location, children=[when])
            row.children.append(rule)
        return row

    def _values(self, row: Node) -> list[Node]:
        """The codes in the Values cell. Anything else there is a constant or a default."""
        text = row.get("values")
        if text is None:
            return []
        if text.lower().startswith("assign "):
            row.children.append(Node("assign", {"text": text[7:]}, row.location))
            return []
        if "=" not in text or row.get("presence") == "constant":
            row.attributes["value"] = text
            return []
        if _INLINE_CODE.sub("", text):
            self._report.bad_value(row, "values", "pairs such as '1=Market 2=Limit'")
            return []
        return [
            Node("code", {"value": value.strip('"'), "name": name.strip('"')}, row.location)
            for value, name in _INLINE_CODE.findall(text)
        ]


def _definition(kind: str, words: list[str], location: Location) -> Node:
    node = Node(kind, {"name": words[0]}, location)
    rest = iter(words[1:])
    for word in rest:
        key = word.lower()
        if number := re.fullmatch(r"\((\w+)\)", word):
            node.attributes["id"] = number[1]
        elif key in _HEADING_KEYS:
            attribute = "msgType" if (kind, key) == ("message", "type") else _COLUMNS.get(key, key)
            node.attributes[attribute] = next(rest, "").strip("'\"\u2018\u2019\u201c\u201d")
    return node
