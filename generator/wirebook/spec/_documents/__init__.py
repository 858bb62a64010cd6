"""Loads Orchestra XML, Orchestra Markdown, QuickFIX dictionaries and SBE schemas.

A reader for each language fills one unresolved draft, and `resolve` turns it into the model. Real
files are flawed, so a fault that can be survived is a warning; an error means that the spec cannot
be used. An SBE schema has an encoding, and its reader makes the model directly.
"""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from pathlib import Path

from ..findings import Finding, Location, SpecError
from ..model import Spec
from .draft import Draft, DraftLog, read_bytes, refusal
from .resolve import resolve

__all__ = ["LAYOUT_CHANGING", "load_document"]

# After these a member is missing or its type is a guess, which no positional encoding survives.
LAYOUT_CHANGING = frozenset(
    {
        "bad-code-value", "bad-counter", "bad-value", "cycle", "dangling-reference",
        "group-without-delimiter", "missing-attribute", "unknown-element", "vague-datatype",
    }
)  # fmt: skip

_OTHER_DOCUMENTS = {
    "interfaces": "an Orchestra interfaces document, which describes sessions and not messages",
    "schema": "an XML schema",
}


def load_document(
    path: str | os.PathLike[str], references: Sequence[Spec] = ()
) -> tuple[Spec | None, list[Finding]]:
    """The spec and every finding. Never raises for a faulty file."""
    report = DraftLog()
    try:
        read = _read(Path(path), report)
        spec = read if isinstance(read, Spec) else resolve(read, references, report)
    except SpecError as error:
        return None, [*report.findings, *error.findings]
    return spec, report.findings


def _read(path: Path, report: DraftLog) -> Draft | Spec:
    suffix = path.suffix.lower()
    if suffix != ".xml":
        content = read_bytes(path, Location(str(path), 1))
        looks_like_xml = re.match(rb"[\xef\xbb\xbf\xff\xfe\0\s]*<", content)
        if suffix in (".md", ".markdown") or not looks_like_xml:
            from .markdown import read_markdown

            return read_markdown(content, path, report)

    from .orchestra_xml import is_orchestra, read_orchestra
    from .quickfix import read_quickfix
    from .xml_input import XmlDocument, local_name

    document = XmlDocument(path)
    root = local_name(document.root)
    if is_orchestra(document.root):
        return read_orchestra(document, report)
    if root == "fix":
        return read_quickfix(document, report)
    if root == "messageSchema":
        from .sbe import read_schema

        return read_schema(document, report)
    found = _OTHER_DOCUMENTS.get(root, f"a <{document.root.tag}> document")
    wanted = "an Orchestra <repository>, a QuickFIX <fix> or an SBE <messageSchema>"
    text = f"this is {found}; expected {wanted}"
    raise refusal("not-a-spec", text, document.locate(document.root))
