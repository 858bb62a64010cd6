"""The YAML spec language, described once: for checking files, and as a schema for editors."""

from __future__ import annotations

from ..node_types import (
    Choice,
    Either,
    Key,
    Many,
    Named,
    Record,
    Scalar,
    Schema,
    is_mapping,
    otherwise,
)
from ..versions import VERSIONS
from .book import BOOK
from .conversation import CONVERSATION
from .encoding import ENCODING
from .framing import FRAMING
from .messages import CODE_SET, FIELD, MEMBERS, MESSAGE, TYPE
from .values import DOC, FLAG, NAME, TEXT

VERSION = Key(Choice(*VERSIONS), "The version of the spec language.")
SPEC = Record(
    "a spec",
    {
        "wirebook": VERSION,
        "name": Key(NAME, "The format's name. The default is the file's stem."),
        "title": Key(Scalar(may_be_blank=True), "The format's name in full."),
        "version": Key(TEXT, "The format's version."),
        **DOC,
        "extends": Key(
            Many(NAME), "YAML files, an Orchestra file, or built-in names; later ones win."
        ),
        "encoding": Key(ENCODING, "How messages become bytes."),
        "framing": Key(
            Many(Either(lambda: [(is_mapping, FRAMING), (otherwise, NAME)])),
            "Binary: built-in framings, framing files or mappings. The first is the default. "
            "In version 1 the built-in ones are there even if they are not listed.",
        ),
        "directions": Key(Many(NAME), "Their names, the default first."),
        "files": Key(Many(NAME), "File name patterns for format detection."),
        "partial": Key(FLAG, "It covers only part of a feed: other messages are no anomaly."),
        "types": Key(Named(TYPE, keeps_invalid=True), "Named types."),
        "codes": Key(Named(CODE_SET, keeps_invalid=True), "Code sets and bit flags."),
        "components": Key(Named(MEMBERS, keeps_invalid=True), "Reusable runs of members."),
        "messages": Key(Named(MESSAGE, keeps_invalid=True), "The messages."),
        "fields": Key(Named(FIELD), "Gives the fields of an Orchestra file another type."),
        "book": Key(BOOK, "What the messages mean to a book."),
        "conversation": Key(CONVERSATION, "What they mean to a session and to one's own orders."),
    },
)
FRAMING_FILE = Record(
    "a framing file", {"wirebook": VERSION, "framing": Key(FRAMING, "The framing.", True)}
)


def schema() -> Schema:
    """The JSON Schema of a spec file or a framing file."""
    definitions: Schema = {}
    SPEC.schema(definitions)
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "wirebook spec",
        **definitions.pop("spec"),
        "required": ["wirebook"],
        "$defs": definitions,
    }
