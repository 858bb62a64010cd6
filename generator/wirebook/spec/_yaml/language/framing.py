"""The keys of a framing."""

from __future__ import annotations

from ..node_types import (
    Choice,
    Integer,
    Key,
    Named,
    Record,
)
from .messages import CODE_SET, FIELD, MESSAGE_KEYS
from .values import (
    BYTE_ORDER,
    DOC,
    FLAG,
    NAME,
    TEXT,
    TYPE_NAME,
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
