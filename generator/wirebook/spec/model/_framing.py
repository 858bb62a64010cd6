"""How messages are cut from a stream."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from ._elements import (
    ByteOrder,
    Element,
    FieldRef,
    Message,
    ValueType,
)


@dataclass(frozen=True, slots=True, kw_only=True)
class HeaderCondition:
    """A header field is on the wire only if an earlier one has one of `values`, or a `flag`."""

    optional: str
    field: str
    values: tuple[str, ...] = ()
    flag: int | None = None  # a mask
    holds: bool = True  # if not, the other way round


@dataclass(frozen=True, slots=True, kw_only=True)
class Size:
    """A field that gives the bytes of a whole: its value times `unit`, plus `add`."""

    field: str
    unit: int = 1
    add: int = 0


@dataclass(frozen=True, slots=True, kw_only=True)
class Header:
    """The fields in front of a frame or a packet. The strings name those that have a role."""

    header: tuple[FieldRef, ...]
    conditions: tuple[HeaderCondition, ...] = ()
    size: str | None = None  # the bytes of the whole, header included; see `Size`
    size_unit: int = 1
    size_add: int = 0
    type: str | None = None  # of a frame's message, or with carriers of the frame
    sequence: str | None = None  # the number of a frame, or of a packet's first message
    session: str | None = None
    channel: str | None = None
    first_sequence: int = 1  # a lower number means unnumbered


@dataclass(frozen=True, slots=True, kw_only=True)
class Packet(Header):
    """A header in front of a run of frames."""

    count: str | None = None
    counts: Literal["messages", "packets", "all-packets"] = "messages"  # what `sequence` does
    restarts: bool = False  # numbers may start again with no loss, as on a feed that loops
    end_count: int | None = None  # the count that ends a session
    pad_to: int | None = None
    checksum: str | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Framing(Element):
    """How messages are cut from a stream. A lone `length` is short for a `frame` header."""

    length: ValueType | None = None
    byte_order: ByteOrder = "big"
    length_counts_itself: bool = False
    zero_length: Literal["refuse", "implied"] = "refuse"
    frame: Header | None = None
    terminator: int | None = None  # the byte that ends each frame
    # A frame's type, and the direction that it carries; None for that of the stream.
    carriers: tuple[tuple[str, str | None], ...] = ()
    messages: tuple[Message, ...] = ()  # frames of other types; each starts with its type byte
    packet: Packet | None = None
    preamble_length: Size | None = None  # a field of the messages that open a file

    @property
    def header_fields(self) -> tuple[FieldRef, ...]:
        """Those of its packets, and then those of its frames."""
        return tuple(field for each in (self.packet, self.frame) if each for field in each.header)

    @property
    def ends_frames(self) -> bool:
        """Whether a frame shows where its message ends."""
        return bool(self.length or (self.frame and self.frame.size)) or self.terminator is not None

    @property
    def counted_bytes(self) -> int:
        """Those in front of a message that a frame's length counts, as a document's sizes may."""
        if frame := self.frame:
            sizes = {member.field.name: member.field.type.size or 1 for member in frame.header}
            own = 0 if self.carriers else sizes.get(frame.type or "", 0)  # the message has it too
            return sum(sizes.values()) - own - frame.size_add
        return (self.length.size or 0) if self.length and self.length_counts_itself else 0
