"""The YAML spec language, described once: for checking files, and as a schema for editors."""

from __future__ import annotations

from wirebook.encodings import kinds

from .._events import ARGUMENTS, EVENTS
from .node_types import (
    Choice,
    Either,
    Flag,
    Integer,
    Key,
    Lazy,
    Many,
    Named,
    Record,
    Scalar,
    Schema,
    having,
    is_mapping,
    otherwise,
)
from .versions import VERSIONS

MAX_SIZE = 1 << 20

TEXT = Scalar()
NAME = Scalar("a name", pattern=r"(?s).+")
TYPE_NAME = Scalar("a type")
NUMBER = Scalar("a number", pattern=r"[-+]?([0-9]{1,40}(\.[0-9]{0,40})?|\.[0-9]{1,40})")
SCORE = Scalar("an expression")
MARK = Scalar(
    "one ASCII character that is no letter, digit or quote", pattern=r"[\t !#-/:-@\[-`{-~]"
)
LINE = Scalar("one line of text", pattern=r"[^\r\n]+")
FLAG = Flag()
SIZE = Integer(0, 1 << 31)
BYTE_ORDER = Choice("big", "little")
DOC = {"doc": Key(Scalar(may_be_blank=True), "Its documentation.")}
DEPRECATED = {"deprecated": Key(FLAG, "It should no longer be used.")}

TYPE_KEYS = {
    "type": Key(TYPE_NAME, "u8 to u64, i8 to i64, text(N), another built-in, or a name.", True),
    "size": Key(Integer(1, MAX_SIZE), "The bytes that a text or a time takes."),
    "scale": Key(Integer(0, 18), "Fixed point: the value is the integer / 10^scale."),
    "unit": Key(Choice("s", "ms", "us", "ns"), "The integer counts time in this unit."),
    "since": Key(Choice("epoch", "midnight"), "Where the time counts from; else it is a duration."),
    "min": Key(NUMBER, "The least value that conforms, after scale."),
    "max": Key(NUMBER, "The greatest value that conforms, after scale."),
    "min_length": Key(SIZE, "The least length that conforms."),
    "max_length": Key(SIZE, "The greatest length that conforms."),
    "pattern": Key(TEXT, "A regular expression for text, or a number in a JSON string."),
    "absent": Key(Many(TEXT), "The wire value that means no value. The field becomes optional."),
    "pad": Key(TEXT, "The padding character: space, nul or itself."),
    "align": Key(Choice("left", "right"), "The end at which text lies in its padding."),
    "charset": Key(Choice("ascii", "utf-8"), "The default is ascii in binary, utf-8 elsewhere."),
    "prefix": Key(TYPE_NAME, "The unsigned type of a length in front."),
    "byte_order": Key(BYTE_ORDER, "For this value alone."),
    "also": Key(Many(Choice("bool", "decimal")), "MessagePack: other forms of an int."),
    "truth": Key(Many(NAME), "Delimited: the cells for true and for false."),
    "without_column": Key(NAME, "Delimited: the cell to assume if the header lacks its column."),
    "exponents": Key(FLAG, "Delimited: write very small and very large decimals as 5.0E-4."),
    **DOC,
}
TYPE = Record("a type", TYPE_KEYS, shorthand="type")

CODE = Record("a code", {"name": Key(NAME, "Its name.", True), **DOC, **DEPRECATED}, "name")
CODE_SET = Record(
    "a code set",
    {
        **TYPE_KEYS,
        "type": Key(TYPE_NAME, "The type of the wire values."),
        "values": Key(Named(CODE), "Wire values to names."),
        "bits": Key(Named(CODE), "Bit numbers, 0 the lowest, to the names of flags."),
        "open": Key(FLAG, "Unlisted values conform too."),
    },
)

RULE = Record(
    "a rule",
    {
        "name": Key(NAME, "What a violation is called.", True),
        "when": Key(SCORE, "The condition under which the rule holds.", True),
        "presence": Key(Choice("required", "optional", "forbidden", "ignored"), "Its presence."),
        "min": TYPE_KEYS["min"],
        "max": TYPE_KEYS["max"],
    },
)
MEMBER_KEYS = {
    "optional": Key(FLAG, "It may be absent."),
    "rules": Key(Many(RULE), "Presence and limits that hold under a condition."),
    "id": Key(Integer(1, 2**31 - 1), "Its tag; for a group, the tag of its counter."),
    "after": Key(NAME, "When extending: the field that this one follows."),
    "column": Key(Many(TEXT), "Delimited: its whole name in a header, or several names."),
    **DEPRECATED,
}
FIELD_KEYS = {
    **TYPE_KEYS,
    **MEMBER_KEYS,
    "default": Key(TEXT, "The wire value to use when none is given."),
    "constant": Key(TEXT, "The only wire value that it has."),
    "secret": Key(FLAG, "It is never shown in a repr or an error."),
    "offset": Key(SIZE, "Binary: its offset in the venue's document, which is checked."),
    "prefixed": Key(FLAG, "A component: this member's name goes in front of its members'."),
}
FIELD = Record("a field", FIELD_KEYS, shorthand="type")
MEMBERS = Named(
    Either(lambda: [(having("fields", "count", "entry"), GROUP), (otherwise, FIELD)]),
    keeps_invalid=True,
)
GROUP: Record = Record(
    "a group",
    {
        "fields": Key(MEMBERS, "The members of each entry.", True),
        "count": Key(TYPE, "Binary: the type of a counter in front."),
        "entry": Key(NAME, "The entry's class name."),
        "keyed": Key(FLAG, "MessagePack: entries are maps, not arrays."),
        "positional": Key(FLAG, "JSON Lines: entries are arrays, not objects."),
        "brackets": Key(
            Scalar("two marks such as [], or none", pattern=r"([!#-/:-@\[-`{-~]{2})?"),
            "Delimited: the characters around each entry in the cell. The default is [].",
        ),
        "separator": Key(MARK, "Delimited: between an entry's values. The default is a comma."),
        "between": Key(MARK, "Delimited: between entries."),
        "tags": Key(FLAG, "Delimited: each entry is a further column's name, and its cell."),
        "min_entries": Key(SIZE, "The fewest entries that conform."),
        "max_entries": Key(SIZE, "The most entries that conform."),
        **MEMBER_KEYS,
        **DOC,
    },
)

REQUIREMENT = Record(
    "a requirement",
    {
        "that": Key(SCORE, "The condition.", True),
        "else": Key(TEXT, "The error's text. {name} shows a field.", True),
    },
)
MESSAGE_KEYS = {
    "type": Key(TEXT, "The discriminator's value."),
    "fields": Key(MEMBERS, "Names to members, in wire order."),
    "direction": Key(NAME, "Messages in different directions may share a type."),
    "length": Key(SIZE, "Binary: the size in the venue's document, which must add up."),
    **DOC,
    **DEPRECATED,
}
MESSAGE = Record(
    "a message",
    {
        **MESSAGE_KEYS,
        "bare": Key(FLAG, "MessagePack: it is its only member, with no array around it."),
        "require": Key(REQUIREMENT, "A condition without which decoding refuses the message."),
        "column_prefix": Key(TEXT, "Delimited: in front of its members' names in a header."),
        "starts": Key(LINE, "Delimited: it is a line that starts so. Its field is the rest."),
        "acknowledged_by": Key(Named(Many(NAME)), "Replies, to the fields that they share."),
    },
)

ROLES = Choice("login", "accepted", "rejected", "heartbeat", "logout", "end", "debug")
SESSION_MESSAGE = Record(
    "a session message",
    {
        **MESSAGE_KEYS,
        "type": Key(TEXT, "The frame's type byte.", True),
        "role": Key(ROLES, "What it does in a session."),
    },
)
PACKET = Record(
    "a packet",
    {
        "header": Key(Named(FIELD, keeps_invalid=True), "The fields in front of the frames.", True),
        "count": Key(NAME, "The header field that counts the frames.", True),
        "sequence": Key(NAME, "The header field that numbers the first message."),
        "session": Key(NAME, "The header field that names the session."),
        "size": Key(NAME, "The header field with the packet's bytes, header included."),
        "first_sequence": Key(Integer(), "A packet with a lower number is not sequenced."),
        "end_count": Key(Integer(), "The count that ends a session."),
    },
)
FRAMING = Record(
    "a framing",
    {
        "name": Key(NAME, "What --framing calls it."),
        "length": Key(TYPE_NAME, "The unsigned integer in front of each frame."),
        "byte_order": Key(BYTE_ORDER, "The default is the encoding's."),
        "length_counts_itself": Key(FLAG, "The length includes its own bytes."),
        "zero_length": Key(Choice("refuse", "implied"), "implied: the type gives the length."),
        "carriers": Key(Named(NAME), "Type bytes of frames with a message, to its direction."),
        "messages": Key(Named(SESSION_MESSAGE), "The frames of other types."),
        "codes": Key(Named(CODE_SET, keeps_invalid=True), "Code sets for those frames."),
        "packet": Key(PACKET, "A header in front of a run of frames."),
        **DOC,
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
    },
    shorthand="kind",
)

VALUE = Many(SCORE)
SIDE = Record(
    "a side",
    {"bid": Key(SCORE, "True for a bid.", True), "ask": Key(SCORE, "True for an ask.", True)},
)
ARGUMENT_KEYS = {
    **{name: Key(VALUE, argument.doc) for name, argument in ARGUMENTS.items()},
    "side": Key(Either(lambda: [(is_mapping, SIDE), (otherwise, SCORE)]), ARGUMENTS["side"].doc),
    "name": Key(NAME, ARGUMENTS["name"].doc),
    "keys": Key(Named(VALUE), "Further values that tell instruments apart, by name."),
}
WHEN = {"when": Key(SCORE, "The condition under which the step runs.")}
EMIT = Record(
    "an event", {"event": Key(Choice(*EVENTS), "What happens.", True), **WHEN, **ARGUMENT_KEYS}
)
REMEMBER = Record(
    "a step that remembers",
    {
        "remember": Key(NAME, "Later steps and messages read it as $name.", True),
        "value": Key(VALUE, "A number, or text for this message only. Leave it out to forget."),
        **WHEN,
    },
)
STEPS = Many(
    Either(lambda: [(having("each"), EACH), (having("remember"), REMEMBER), (otherwise, EMIT)])
)
EACH: Record = Record(
    "a loop",
    {
        "each": Key(Many(NAME), "A group; of several, the first that the message has.", True),
        "do": Key(STEPS, "The steps for each entry.", True),
        **WHEN,
    },
)
MORE = Key(SCORE, "True while an update goes on in the next message.")
STEPS_AND_MORE = Record("a message's steps", {"more": MORE, "do": Key(STEPS, "The steps.")})


def _has_own_more(node: object) -> bool:
    return having("more", "do")(node) and not having("each", "event", "remember")(node)


BOOK = Record(
    "the book mapping",
    {
        "messages": Key(
            Named(Either(lambda: [(_has_own_more, STEPS_AND_MORE), (otherwise, STEPS)])),
            "Each message's step, or list of steps.",
        ),
        "common": Key(
            Record("common", ARGUMENT_KEYS), "Arguments for every event that takes them."
        ),
        "more": MORE,
        "batches": Key(Choice("feed", "book"), "What more holds back."),
        "order_ids": Key(Choice("instrument", "feed"), "Where order and trade ids are unique."),
        "layer_name": Key(NAME, "What output calls the layer."),
        "markers": Key(Named(NUMBER), "Names to prices that are not prices."),
        "empty_rows": Key(NAME, "The marker that a level of no orders shows for its price."),
        "time_origin": Key(Choice("epoch", "midnight"), "Where times count from."),
        "time_zone": Key(NAME, "The zone of that midnight."),
        "own_orders": Key(FLAG, "One participant's orders: the book may cross."),
        "restates_orders": Key(FLAG, "An add of a live id restates that order."),
        "unique_order_ids": Key(FLAG, "A session uses an id once, so a repeated send is a resend."),
        "needs_definitions": Key(FLAG, "Events before an instrument's define are dropped."),
        "starts_incomplete": Key(FLAG, "A book is incomplete until both sides are refreshed."),
        "float_noise": Key(FLAG, "Prices were printed from binary floats."),
        "lenient": Key(FLAG, "Messages, fields and codes that the spec lacks count as absent."),
    },
)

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
