"""Frames binary messages."""

from __future__ import annotations

from typing import Any, ClassVar

from ..core import streams
from ..core.codec import M
from ..core.errors import EncodeError, Violation, unwritable
from ..core.messages import UnknownMessage
from .codec import Codec
from .packets import PacketWriter


def _refused(message: object, rule: str, text: str) -> EncodeError:
    return unwritable(type(message).__name__, Violation(rule, text))


class Encoder(streams.Encoder[M]):
    """Turns messages into a framed stream. It does no I/O."""

    codec: ClassVar[Codec[Any]]

    def __init__(
        self, *, framing: str | None = None, direction: str | None = None
    ) -> None:
        super().__init__(framing=framing, direction=direction)
        chosen = self.codec.layout.framing(framing)
        assert chosen
        self._framing = chosen
        self._encode = self.codec.encode
        self._packets = PacketWriter(chosen) if chosen.packet else None
        self._carriers: dict[type, bytes] = {}

    def feed(self, message: M) -> bytes:
        """The bytes that are ready. A packet framing holds some back until `close`."""
        body = self._encode(message)
        carrier = self._carriers.get(type(message))
        if carrier is None:
            carrier = self._carrier(message)
            if not isinstance(message, UnknownMessage):
                self._carriers[type(message)] = carrier
        framing = self._framing
        if not (body or carrier) or (
            not framing.width and getattr(message, "extra", None)
        ):
            raise self._needs_length(message)
        try:
            frame = framing.prefix(len(carrier) + len(body)) + carrier + body
        except OverflowError:
            text = f"{len(body)} bytes do not fit in a {framing.name} frame"
            raise _refused(message, "too-long", text) from None
        return self._packets.add(frame) if self._packets else frame

    def close(self) -> bytes:
        """Whatever is left to write."""
        return self._packets.flush() if self._packets else b""

    def _needs_length(self, message: M) -> EncodeError:
        return _refused(message, "framing", "a reader could not tell where it ends")

    def _carrier(self, message: M) -> bytes:
        """The frame's type byte, if any. Refuses a message that a reader would mistake."""
        framing = self._framing
        record = self.codec.layout.record_of(message)
        if not framing.width and (
            record is None or self.codec.messages.wires[record].open_ended
        ):
            raise self._needs_length(message)
        if record and record.use == "session":
            if record not in framing.sessions.values():
                raise _refused(
                    message, "framing", f"the {framing.name} framing has no such frame"
                )
            return b""
        own = record.direction if record else None
        if isinstance(message, UnknownMessage):
            own = message.direction
        if framing.carriers:
            wanted = own or self._direction
            fitting = [
                byte for byte, carried in framing.carriers.items() if carried == wanted
            ]
            return (fitting or list(framing.carriers))[0]
        self._go_one_way(type(message).__name__, own)
        return b""
