"""Frames messages, in any encoding that can be framed."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, ClassVar, TypeVar

from ..core import streams
from ..core.codec import M
from ..core.errors import EncodeError, Violation, unwritable
from ..core.framing import Parts
from ..core.layout import Record
from ..core.messages import UnknownMessage
from .codec import FramedCodec
from .packets import Numbers, PacketWriter
from .preamble import opening_of

T = TypeVar("T")


def _refused(message: object, rule: str, text: str) -> EncodeError:
    return unwritable(type(message).__name__, Violation(rule, text))


class Encoder(streams.Encoder[M]):
    """Turns messages into a framed stream. It does no I/O."""

    codec: ClassVar[FramedCodec[Any]]

    def __init__(
        self, *, framing: str | None = None, direction: str | None = None
    ) -> None:
        super().__init__(framing=framing, direction=direction)
        chosen = self.codec.layout.framing(framing)
        assert chosen
        self._framing = chosen
        self._encode = self.codec.encode
        self._packets = PacketWriter(chosen) if chosen.packet else None
        self._numbers = Numbers(chosen.frame)
        self._carriers: dict[type, bytes] = {}
        self._preamble = self.codec.layout.preamble
        self._due = list(self._preamble)

    def feed(self, message: M, header: Mapping[str, Any] | None = None) -> bytes:
        """The bytes that are ready. A packet framing holds some back until `close`.

        `header` has values for fields of the frame's header.
        """
        return self.feed_encoded(message, self._encode(message), header)

    def feed_encoded(
        self, message: M, body: bytes, header: Mapping[str, Any] | None = None
    ) -> bytes:
        """As `feed`, given what `encode` made of the message, or of one of its class."""
        framing, opening = self._framing, b""
        if self._preamble:
            record = self.codec.layout.record_of(message)
            if record and record in self._preamble:
                return self._file_header(record, body)
            opening = self._defaults_before(None)
        carrier = self._carriers.get(type(message))
        if carrier is None:
            carrier = self._carrier(message)
            if not isinstance(message, UnknownMessage):
                self._carriers[type(message)] = carrier
        if not (body or carrier) or (
            not framing.ends_frames and getattr(message, "extra", None)
        ):
            raise self._needs_length(message)
        given: Parts = {}
        if header or framing.frame.sequence:
            carrier, given = self._given(message, carrier, body, header or {})
        try:
            frame = framing.wrap(carrier + body, given)
        except ValueError as error:
            text = f"{len(body)} bytes do not fit in a {framing.name} frame"
            text += "" if framing.is_plain else f": {error}"
            raise _refused(message, "too-long", text) from None
        if self._packets:
            frame = _written(self._packets.add, frame)
        return opening + frame

    def start_packet(self, header: Mapping[str, Any] | None = None) -> bytes:
        """Returns the packet in hand, and starts one with those values in its header.

        It holds all that is fed until the next `start_packet` or `close`.
        """
        packet = self._framing.packet
        if not (packet and self._packets):
            raise ValueError(f"the {self._framing.name} framing has no packets")
        return _written(self._packets.start, _written(packet.parts_of, header or {}))

    def close(self) -> bytes:
        """Whatever is left to write."""
        opening = self._defaults_before(None)
        return opening + (_written(self._packets.flush) if self._packets else b"")

    def _given(
        self, message: M, carrier: bytes, body: bytes, values: Mapping[str, Any]
    ) -> tuple[bytes, Parts]:
        """The frame's type byte and its header's fields, with its sequence number."""
        framing, header = self._framing, self._framing.frame
        try:
            given = header.parts_of(values)
            kind = given.get(header.type or "")
            if kind in framing.carriers and carrier:
                assert kind
                if framing.carriers[kind] not in (None, self._way_of(message)):
                    raise ValueError("a frame of that type goes the other way")
                carrier = kind
            elif kind and not (carrier + body).startswith(kind):
                raise ValueError(f"the frame header's {header.type} is not its type")
            typed = given | {header.type or "": carrier or body[:1]}
            condition = header.conditions.get(header.sequence or "")
            if condition is None or condition.is_met(header.defaults | typed):
                takes_number = bool(carrier) or not framing.carriers
                given = self._numbers.take(given, int(takes_number))
        except ValueError as error:
            raise _refused(message, "framing", str(error)) from None
        return carrier, given

    def _file_header(self, record: Record, raw: bytes) -> bytes:
        """With its length filled in, and after whatever must come before it."""
        before = b""
        if record not in self._due:
            if not self._is_marked():
                fault = Violation("framing", "it can only open a file")
                raise unwritable(record.name, fault)
            before, self._due = self.close(), list(self._preamble)
        opening = opening_of(record, self._framing)
        parts, start = opening.split(raw)
        if opening.size:
            parts = _written(opening.complete, parts, len(raw) - start)
            raw = b"".join([*parts.values(), raw[start:]])
        return before + self._defaults_before(record) + raw

    def _is_marked(self) -> bool:
        """Whether a reader can tell if a file header is there."""
        return bool(opening_of(self._preamble[0], self._framing).marker)

    def _defaults_before(self, record: Record | None) -> bytes:
        """The file headers that were left out, made from their defaults."""
        if record is None and self._due and self._due == self._preamble:
            self._due = [] if self._is_marked() else self._due
        raw = b""
        while self._due and self._due[0] is not record:
            try:
                message = self._due[0].cls()
            except TypeError:
                fault = Violation("framing", "a file must open with it")
                raise unwritable(self._due[0].name, fault) from None
            raw += self._file_header(self._due[0], self._encode(message))
        del self._due[:1]
        return raw

    def _needs_length(self, message: M) -> EncodeError:
        return _refused(message, "framing", "a reader could not tell where it ends")

    def _way_of(self, message: M) -> str | None:
        if isinstance(message, UnknownMessage):
            return message.direction or self._direction
        record = self.codec.layout.record_of(message)
        return (record and record.direction) or self._direction

    def _carrier(self, message: M) -> bytes:
        """The frame's type byte, if any. Refuses a message that a reader would mistake."""
        framing = self._framing
        record = self.codec.layout.record_of(message)
        if not framing.ends_frames and (
            record is None or self.codec.messages.wires[record].open_ended
        ):
            raise self._needs_length(message)
        if record and record.use == "session":
            if record not in framing.sessions.values():
                raise _refused(
                    message, "framing", f"the {framing.name} framing has no such frame"
                )
            return b""
        way, carriers = self._way_of(message), framing.carriers
        fitting = [kind for kind, carried in carriers.items() if carried == way]
        if not (framing.states_directions or (way and fitting)):
            self._go_one_way(type(message).__name__, way)
        fitting += [kind for kind, carried in carriers.items() if carried is None]
        return [*fitting, *carriers, b""][0]


def _written(write: Callable[..., T], *arguments: Any) -> T:
    """Makes an EncodeError of a header that cannot hold its values."""
    try:
        return write(*arguments)
    except ValueError as error:
        raise unwritable("header", Violation("framing", str(error))) from None
