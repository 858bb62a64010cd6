"""The keys of an encoding."""

from __future__ import annotations

from wirebook.encodings import kinds

from ..node_types import (
    Choice,
    Either,
    Key,
    Lazy,
    Many,
    Named,
    Record,
    otherwise,
)
from .messages import TYPE
from .values import (
    BYTE_ORDER,
    FLAG,
    LINE,
    MARK,
    NAME,
    TEXT,
)

PREFIX = Record(
    "a line's prefix",
    {
        "fields": Key(Named(TYPE), "What it may hold. Every message gains these members.", True),
        "forms": Key(Named(TEXT), "Names to the ways it is written, such as '{time}: '.", True),
    },
)
ENCODING = Record(
    "the encoding",
    {
        "kind": Key(Lazy(lambda: Choice(*kinds())), "How messages become bytes.", True),
        "type": Key(TYPE, "The type of a value in front of each message that tells which it is."),
        "discriminator": Key(NAME, "Instead of type: the field that tells which message it is."),
        "byte_order": Key(BYTE_ORDER, "The default is big."),
        "surplus": Key(Choice("refuse", "keep"), "Binary: bytes after a message's last field."),
        "preamble": Key(Many(NAME), "Messages without a type that open a file, in order."),
        "first": Key(NAME, "The message that should come first after the preamble."),
        "by_keys": Key(FLAG, "JSON Lines: a message with no type is known by its keys."),
        "prefix": Key(PREFIX, "JSON Lines: what a recorder may write in front of each message."),
        "delimiter": Key(
            Either(lambda: [(lambda node: node == "tab", Choice("tab")), (otherwise, MARK)]),
            "Delimited: what is written between cells. The default is a comma.",
        ),
        "header": Key(FLAG, "Delimited: a header line names the columns. The default is true."),
        "comment": Key(LINE, "Delimited: lines that start so are passed over."),
        "terminator": Key(MARK, "Delimited: may end a line, and is never written."),
        "opening": Key(Many(LINE), "Delimited: lines that a written file starts with."),
        "keeps_spelling": Key(FLAG, "Delimited: write numbers and flags as they were read."),
        "file_name": Key(LINE, "Delimited: what a file's name says, as in {date}_{venue}.csv."),
        "side_by_side": Key(
            Many(LINE),
            "Delimited: files whose names differ only in these words hold the cells of the same "
            "rows.",
        ),
    },
    shorthand="kind",
)
