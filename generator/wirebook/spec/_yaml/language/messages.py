"""The keys of types, code sets, members and messages."""

from __future__ import annotations

from ..node_types import (
    Choice,
    Either,
    Integer,
    Key,
    Many,
    Named,
    Record,
    Scalar,
    having,
    otherwise,
)
from .values import (
    BYTE_ORDER,
    DEPRECATED,
    DOC,
    FLAG,
    LINE,
    MARK,
    MAX_SIZE,
    NAME,
    NUMBER,
    SCORE,
    SIZE,
    TEXT,
    TYPE_NAME,
)


def _or_field(number: Integer) -> Either:
    def is_name(node: object) -> bool:
        return isinstance(node, str) and (node[:1].isalpha() or node[:1] == "_")

    return Either(lambda: [(is_name, NAME), (otherwise, number)])


TYPE_KEYS = {
    "type": Key(TYPE_NAME, "u8 to u64, i8 to i64, text(N), another built-in, or a name.", True),
    "size": Key(_or_field(Integer(1, MAX_SIZE)), "Its bytes, or an earlier field that has them."),
    "scale": Key(_or_field(Integer(0, 18)), "The integer's decimals, or a field that has them."),
    "exponent": Key(NAME, "Binary: a field. The value is the integer * 10^exponent."),
    "base": Key(Choice("10", "16", "36"), "The base in which people write the integer."),
    "unit": Key(Choice("s", "ms", "us", "ns"), "The number counts time in this unit."),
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
    "quoted": Key(FLAG, "JSON Lines: the number is written as a string."),
    "pretty": Key(FLAG, "Delimited: a cell may also show the value, as 5.51 or an ISO time."),
    "exponents": Key(FLAG, "Delimited: write very small and very large decimals as 5.0E-4."),
    **DOC,
}
TYPE = Record("a type", TYPE_KEYS, shorthand="type")

CODE = Record(
    "a code",
    {
        "name": Key(NAME, "Its name.", True),
        "scale": Key(Integer(-18, 18), "The decimals that it gives to another field."),
        **DOC,
        **DEPRECATED,
    },
    "name",
)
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
PRESENCE_KEYS = {
    "when": Key(SCORE, "Binary: it is there only if earlier fields meet this condition."),
    "bit": Key(Integer(0, 65535), "Binary: it is there only if this bit of the bitmap is set."),
    "tag": Key(Integer(0, 2**63 - 1), "Binary: it is the element with this tag."),
    "trailing": Key(FLAG, "Binary: the frame may end just before it."),
    "after": Key(NAME, "When extending: the field that this one follows."),
}
LENGTH_KEYS = {
    "prefix": TYPE_KEYS["prefix"],
    "length": Key(NAME, "Binary: the earlier field that has its length in bytes."),
    "length_counts_itself": Key(FLAG, "Binary: its prefix or length includes its own bytes."),
}
MEMBER_KEYS = {
    **PRESENCE_KEYS,
    **LENGTH_KEYS,
    "optional": Key(FLAG, "It may be absent."),
    "rules": Key(Many(RULE), "Presence and limits that hold under a condition."),
    "id": Key(Integer(1, 2**31 - 1), "Its tag; for a group, the tag of its counter."),
    "at": Key(Many(TEXT), "JSON Lines: the path to it, such as data.s or 1.b, or several paths."),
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
    "length_id": Key(Integer(1, 2**31 - 1), "Tag=value: the tag of this data field's length."),
    "starts": Key(LINE, "JSON Lines: it is the rest of a string that starts so."),
    "prefixed": Key(FLAG, "A component: this member's name goes in front of its members'."),
}
FIELD = Record("a field", FIELD_KEYS, shorthand="type")
BITMAP = Record(
    "a bitmap",
    {
        "bitmap": Key(TYPE_NAME, "Its number of bytes, or the type of a count of them.", True),
        "byte_order": Key(BYTE_ORDER, "With big, bit 0 is in the last byte and not the first."),
        **PRESENCE_KEYS,
        **DOC,
    },
)
ELEMENT_HEADER = Record(
    "an element's header",
    {
        "tag": Key(TYPE_NAME, "The unsigned type of the tag.", True),
        "length": Key(TYPE_NAME, "The unsigned type of the length of all that follows it.", True),
        "length_counts_itself": Key(FLAG, "The length counts the whole element."),
    },
)
TAGGED = Record(
    "tagged elements",
    {
        "tagged": Key(ELEMENT_HEADER, "The tag and the length, in wire order.", True),
        "count": Key(TYPE_NAME, "The unsigned type of a count of the elements, in front."),
        **PRESENCE_KEYS,
        **LENGTH_KEYS,
        **DOC,
    },
)
MEMBERS = Named(
    Either(
        lambda: [
            (having("bitmap"), BITMAP),
            (having("tagged"), TAGGED),
            (having("fields", "count", "entry"), GROUP),
            (otherwise, FIELD),
        ]
    ),
    keeps_invalid=True,
)
GROUP: Record = Record(
    "a group",
    {
        "fields": Key(MEMBERS, "The members of each entry.", True),
        "count": Key(TYPE, "A number, the type of a counter in front, or an earlier field."),
        "slots": Key(Integer(1, 65535), "Binary: the entries that there is always room for."),
        "counter": Key(NAME, "Tag=value: the name of its counter."),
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
        "spread": Key(FLAG, "Delimited: each value of an entry has a cell of its own."),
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
        "when": Key(SCORE, "JSON Lines: the condition under which a line is this message."),
        "partial": Key(FLAG, "JSON Lines: keys that it does not list are no fault."),
        "starts": Key(LINE, "Text: it is a line that starts so. Its field is the rest."),
        "acknowledged_by": Key(Named(Many(NAME)), "Replies, to the fields that they share."),
    },
)
