"""Gives a spec the built-in mappings of its encoding, where it has none of its own."""

from __future__ import annotations

from dataclasses import replace

from wirebook.encodings import traits_of

from ._builtin import by_name
from ._yaml import language
from ._yaml.book import build_book
from ._yaml.conversation import with_conversation
from ._yaml.extending import merged, read_chain
from ._yaml.nodes import Map
from .findings import FindingLog
from .model import Spec


def with_standard_overlays(spec: Spec) -> Spec:
    """A book mapping that does not fit keeps its faults, and so costs the spec only its books."""
    assert spec.encoding
    for name in traits_of(spec.encoding.kind).standard_overlays:
        path, report = by_name()[name], FindingLog()
        tree = merged(read_chain(path, report), report, over_model=True)
        tree = language.SPEC.check(tree, path.name, report)
        if spec.book is None and "book" in tree and _lists_a_type(tree["book"], spec):
            spec = replace(spec, book=build_book(tree["book"], spec, report))
        if spec.conversation is None:
            spec = with_conversation(spec, tree, report)
    return spec


def _lists_a_type(book: Map, spec: Spec) -> bool:
    """Steps for every message make no books without those for particular ones."""
    return any(message.type in book.get("messages", ()) for message in spec.messages)
