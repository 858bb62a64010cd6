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
class Packet:
    """A fixed header in front of a counted run of frames. The strings name its fields."""

    header: tuple[FieldRef, ...]
    count: str
    sequence: str | None = None  # the number of the packet's first message
    session: str | None = None
    size: str | None = None  # the packet's bytes, header included
    first_sequence: int = 1  # a packet with a lower number is not sequenced
    end_count: int | None = None  # the count that ends a session


@dataclass(frozen=True, slots=True, kw_only=True)
class Framing(Element):
    """How messages are cut from a stream. With no `length` they lie back to back."""

    length: ValueType | None = None
    byte_order: ByteOrder = "big"
    length_counts_itself: bool = False
    zero_length: Literal["refuse", "implied"] = "refuse"
    carriers: tuple[tuple[str, str], ...] = ()  # (a frame's type byte, the direction it carries)
    messages: tuple[Message, ...] = ()  # frames of other types; each starts with its type byte
    packet: Packet | None = None
    preamble_length: None = None

    @property
    def header_fields(self) -> tuple[FieldRef, ...]:
        """Those of its packets, and then those of its frames."""
        return self.packet.header if self.packet else ()

    @property
    def ends_frames(self) -> bool:
        """Whether a frame shows where its message ends."""
        return self.length is not None

    @property
    def counted_bytes(self) -> int:
        """Those in front of a message that a frame's length counts, as a document's sizes may."""
        return (self.length.size or 0) if self.length and self.length_counts_itself else 0
