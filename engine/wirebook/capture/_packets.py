"""The public view of a capture: its TCP and UDP payloads, with exact times."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from wirebook.source import Input, Sources

from ._containers import frames
from ._network import Dissector, endpoints


@dataclass(frozen=True, slots=True, kw_only=True)
class Packet:
    """One TCP segment or UDP datagram, as captured."""

    number: int
    """From 1, as Wireshark counts."""
    time: int | None
    """Nanoseconds since 1970, if the capture says."""
    transport: str
    source: tuple[str, int]
    destination: tuple[str, int]
    payload: bytes
    missing: int
    """Bytes of the payload that the capture's snap length cut off."""


def packets(source: Sources, *, port: int | None = None) -> Iterator[Packet]:
    """The packets that have a payload, in file order. IP fragments are joined; TCP is not.

    Over several files, the numbers run on.
    """
    chunks = Input(source)
    dissector = Dissector(port, lambda rule, text, place: None)
    for batch in frames(chunks):
        for number, _, time, flow, payload, missing, tcp in dissector.segments(batch):
            if payload or missing:
                sender, receiver = endpoints(flow)
                yield Packet(
                    number=number,
                    time=time,
                    transport="tcp" if tcp else "udp",
                    source=sender,
                    destination=receiver,
                    payload=payload,
                    missing=missing,
                )
