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
