"""Validates a spec's XML against a schema, without the network."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from lxml import etree

from wirebook.spec import Finding, Location
from wirebook.spec.internal import XmlDocument

from ._rules import found


class _Beside(etree.Resolver):
    """Schemas name xml.xsd by its web address. The copy beside them stands in."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def resolve(self, url: str, public_id: str, context: Any) -> Any:  # type: ignore[override]
        if not re.match(r"(https?|ftp)://", url):
            return None
        copy = self._folder / url.rpartition("/")[2]
        content = copy.read_bytes() if copy.is_file() else b""
        return self.resolve_string(content, context, base_url=str(copy))


def xsd_faults(sources: Sequence[str], xsd: Path) -> Iterator[Finding]:
    """The violations in the first XML file of `sources`. Raises ValueError if there is none."""
    source = next((Path(name) for name in sources if name.lower().endswith(".xml")), None)
    if source is None:
        raise ValueError(f"an XSD applies to XML, and {sources[0]} neither is nor extends that")
    parser = etree.XMLParser(resolve_entities=False, no_network=True)
    parser.resolvers.add(_Beside(xsd.parent))
    try:
        schema: Any = etree.XMLSchema(etree.fromstring(xsd.read_bytes(), parser, base_url=str(xsd)))
    except (etree.XMLSyntaxError, etree.XMLSchemaParseError) as error:
        advice = "the schemas that it imports must lie beside it"
        raise ValueError(f"{xsd} cannot be used as a schema ({advice}): {error}") from None
    document = XmlDocument(source)
    schema.validate(document.root)
    for violation in schema.error_log:
        text = re.sub(r"\{[^{}\s]+\}(?=\w)", "", violation.message)
        yield found("xsd", text, _place(document, violation))


def _place(document: XmlDocument, violation: Any) -> Location:
    if len(document.sources) > 1 and violation.path:
        prefixes = {key: uri for e in document.root.iter() for key, uri in e.nsmap.items() if key}
        elements: Any = document.root.xpath(violation.path, namespaces=prefixes)
        if elements:
            return document.locate(elements[0])
    return Location(document.sources[0], violation.line)
