"""The keys of a framing."""

from __future__ import annotations

from ..node_types import (
    Choice,
    Integer,
    Key,
    Named,
    Record,
)
from .messages import CODE_SET, FIELD_KEYS, MESSAGE_KEYS, TYPE
from .values import (
    BYTE_ORDER,
    DOC,
    FLAG,
    NAME,
    SCORE,
    TEXT,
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
_PLAIN_KEYS = (
    "type", "size", "scale", "unit", "since", "min", "max", "min_length", "max_length", "pattern",
    "absent", "pad", "align", "charset", "byte_order", "doc", "default", "constant", "secret",
    "offset", "optional", "rules", "id", "deprecated", "after", "prefix", "column", "also", "truth",
    "without_column", "exponents",
)  # fmt: skip
HEADER = Named(
    Record(
        "a header field",
        {
            **{key: FIELD_KEYS[key] for key in _PLAIN_KEYS},
            "when": Key(SCORE, "It is on the wire only if an earlier field has some value."),
        },
        shorthand="type",
    ),
    keeps_invalid=True,
)
SIZE_FIELD = Record(
    "a size",
    {
        "field": Key(NAME, "The field that gives the bytes of the whole.", True),
        "unit": Key(Integer(1, 4096), "The bytes that each step of the field stands for."),
        "add": Key(Integer(-4096, 4096), "The bytes that the field leaves out."),
    },
    shorthand="field",
)
_NUMBERING = {
    "session": Key(NAME, "The header field that names the session."),
    "channel": Key(NAME, "The header field that names the channel."),
    "first_sequence": Key(Integer(), "A lower number means unnumbered."),
}
PACKET = Record(
    "a packet",
    {
        "header": Key(HEADER, "The fields in front of the frames.", True),
        "count": Key(NAME, "The header field that counts the frames."),
        "size": Key(SIZE_FIELD, "The header field with the packet's bytes, header included."),
        "sequence": Key(NAME, "The header field that numbers the first message, or the packet."),
        "counts": Key(Choice("messages", "packets", "all-packets"), "What the sequence counts."),
        **_NUMBERING,
        "restarts": Key(FLAG, "The numbering may start again, as on a feed that loops."),
        "end_count": Key(Integer(), "The count that ends a session."),
        "pad_to": Key(Integer(2, 4096), "Zeros fill a packet to a multiple of this many bytes."),
        "checksum": Key(NAME, "The header field with the sum of the packet's other bytes."),
    },
)
FRAMING = Record(
    "a framing",
    {
        "name": Key(NAME, "What --framing calls it."),
        "header": Key(HEADER, "The fields in front of each message."),
        "length": Key(
            SIZE_FIELD,
            "The header field with the frame's bytes. With no header, the type of a length.",
        ),
        "byte_order": Key(BYTE_ORDER, "The default is the encoding's."),
        "length_counts_itself": Key(FLAG, "With no header: the length includes its own bytes."),
        "zero_length": Key(Choice("refuse", "implied"), "implied: the type gives the length."),
        "terminator": Key(Integer(0, 255), "Instead of a length, the byte that ends each frame."),
        "type": Key(NAME, "The header field with the message's type; with carriers, the frame's."),
        "sequence": Key(NAME, "The header field that numbers the frame."),
        **_NUMBERING,
        "carriers": Key(Named(NAME), "Types of frames with a message, to its direction or any."),
        "messages": Key(Named(SESSION_MESSAGE), "The frames of other types."),
        "types": Key(Named(TYPE, keeps_invalid=True), "Types for the framing's own fields."),
        "codes": Key(Named(CODE_SET, keeps_invalid=True), "Code sets for those fields."),
        "packet": Key(PACKET, "A header in front of a run of frames."),
        "preamble_length": Key(SIZE_FIELD, "The field with the bytes of a file's header."),
        **DOC,
    },
)
