"""The pure-Python fast path: messages of a fixed size, behind at most a length."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from struct import Struct
from struct import error as StructError
from typing import Any, TypeAlias

from ..core.framing import Framing
from ..core.messages import Message
from .bodies import Bodies

_Shortcut: TypeAlias = tuple[Callable[..., Any], int]  # a reader, and its frame's size

_READ_FAULTS = (StructError, ValueError, LookupError)


@cache
def _shortcuts(
    messages: Bodies, framing: Framing, direction: str | None, implied: bool
) -> dict[Any, _Shortcut]:
    """Those of the messages with a fixed size, by how their frames start."""
    shortcuts = {}
    carriers: dict[bytes, str | None] = {**framing.carriers} or {b"": direction}
    for carrier, carried in carriers.items():
        for raw, record in messages.routes(carried or direction).items():
            wire = messages.wires[record]
            if not wire.size or record.guarded:
                continue
            with suppress(ValueError):
                frame = framing.wrap(carrier + bytes(wire.size), {})
                leads = [frame[: -wire.size]]
                if implied:
                    leads.append(bytes(framing.width) + carrier)
                for lead in leads:
                    key = (lead, raw) if messages.type_offset else lead + raw
                    shortcuts[key] = wire.read, len(lead) + wire.size
    return shortcuts


@cache
def _by_type(
    messages: Bodies, framing: Framing, direction: str | None, implied: bool
) -> dict[int, tuple[Callable[..., Any], int, int, int]]:
    """The shortcuts whose frames start with two bytes and a type byte, with those two."""
    if messages.type_offset or messages.type_size != 1:
        return {}
    # Reversed, so that a real length beats a zero.
    shortcuts = reversed(_shortcuts(messages, framing, direction, implied).items())
    return {
        key[2]: (*shortcut, key[0], key[1])
        for key, shortcut in shortcuts
        if len(key) == 3
    }


def read_run(
    messages: Bodies,
    framing: Framing,
    direction: str | None,
    implied: bool,
    data: bytes,
    at: int,
    found: list[Message],
) -> int:
    """Appends the messages from `at` on, and returns where it stops."""
    reading = messages, framing, direction, implied
    shortcuts, by_type = _shortcuts(*reading), _by_type(*reading)
    append = found.append
    lead = framing.width + bool(framing.carriers)
    # The usual framing has a loop of its own, as indexing is quicker than slicing.
    at += lead
    with suppress(*_READ_FAULTS):
        while True:
            read, size, first, second = by_type[data[at]]
            if data[at - 1] != second or data[at - 2] != first:
                break
            append(read(data, at))
            at += size
    at -= lead
    offset, key_size = messages.type_offset, lead + messages.type_size
    key_at = Struct(f"{lead}s{offset}x{messages.type_size}s").unpack_from
    try:
        while True:
            read, size = shortcuts[
                key_at(data, at) if offset else data[at : at + key_size]
            ]
            append(read(data, at + lead))
            at += size
    except _READ_FAULTS:
        return at
