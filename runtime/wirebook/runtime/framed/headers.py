"""The headers around the message in hand, for a book mapping and for `--explain`."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from typing import Any

from ..core.codec import Label
from ..core.errors import DecodeError, shown
from ..core.framing import LENGTH, Framing, Header, HeaderField, Parts
from .sessions import start_afresh

PREFIX = "header."  # of the names by which a mapping reads header fields
CHANNEL = "channel"
MESSAGE_NUMBER = "message_number"

_MAX_CHANNELS = 1 << 16


class Channels:
    """Numbers channels as they appear."""

    def __init__(self) -> None:
        self._numbers: dict[Hashable, int] = {}
        self._count = 0

    def number(self, key: Hashable) -> int:
        if key not in self._numbers:
            if len(self._numbers) >= _MAX_CHANNELS:
                del self._numbers[next(iter(self._numbers))]
            self._numbers[key], self._count = self._count, self._count + 1
        return self._numbers[key]


class Headers:
    """Passes header values on to a sink that has `outside` names for them."""

    def __init__(self, framing: Framing) -> None:
        self._framing = framing
        self.packet: Parts = {}
        self.packet_offset = 0
        self.frame: Parts = {}
        # A capture shares these among its parsers, and says where each one's bytes go.
        self.channels = Channels()
        self.origin: Hashable = None
        frame = framing.frame
        self.vary_by_frame = bool(frame.sequence or frame.session or frame.channel)
        self._sink: Any = None
        self.shows_numbers = False  # whether the sink reads each message's number
        self.frames_read = 0  # of the packet in hand; counted only for such a sink
        self._position = 0  # in the packet, of the frame whose number the sink has

    def show_to(self, sink: Any) -> None:
        """Another parser may have had the sink since this one did."""
        names = getattr(sink, "outside", ())
        self._sink = sink if names else None
        self.shows_numbers = PREFIX + MESSAGE_NUMBER in names
        self.show()

    def enter_packet(self, parts: Parts, offset: int) -> None:
        self.packet, self.packet_offset, self.frame = parts, offset, {}
        self.frames_read = 0
        self.show()

    def enter_frame(self, parts: Parts) -> None:
        self.frame = parts
        self.show()

    def show_next_number(self) -> None:
        """The sink counts on from it, through a run of ordinary messages."""
        self._position = self.frames_read
        self._sink.set_outside(PREFIX + MESSAGE_NUMBER, self._value(MESSAGE_NUMBER))

    def show(self) -> None:
        if self._sink is not None:
            set_header(self._sink, self._value)

    def losses(self, sink: Any) -> Any:
        """What to tell of gaps, in place of the sink."""
        return sink if self._sink is None else Losses(sink, self.scope, self.show)

    def scope(self) -> dict[str, Any]:
        """The values that all the messages of the run of numbers in hand have."""
        packet, frame = self._framing.packet, self._framing.frame
        names = [packet.session, packet.channel] if packet else []
        if frame.sequence:
            names += frame.session, frame.channel
        if frame.sequence or not (frame.session or frame.channel):
            names += [] if self._header_with(CHANNEL) else [CHANNEL]
        return {name: self._value(name) for name in names if name}

    def _header_with(self, name: str) -> Header | None:
        headers = self._framing.frame, self._framing.packet
        return next((each for each in headers if each and name in each.fields), None)

    def _value(self, name: str) -> Any:
        if header := self._header_with(name):
            parts = self.frame if header is self._framing.frame else self.packet
            return _value(header, parts, name)
        if name == MESSAGE_NUMBER:
            return self._message_number()
        if name != CHANNEL:
            return None
        key = channel_key(self._framing, self.packet, self.frame, self.origin)
        return self.channels.number(key)

    def _message_number(self) -> int | None:
        header = self._framing.packet
        if header is None or header.sequence is None or header.numbers_packets:
            return None
        first: int | None = _value(header, self.packet, header.sequence)
        if first is None or first < header.first_sequence:
            return None
        return first + self._position


class Losses:
    """Tells a sink of gaps, with only those header values that say whose they are.

    A sink may confine a gap to one channel, so it must not see another's header then.
    """

    def __init__(
        self,
        sink: Any,
        scope: Callable[[], dict[str, Any]] = dict,
        restore: Callable[[], object] = dict,
    ) -> None:
        self._sink, self._scope, self._restore = sink, scope, restore

    def gap(self, first: int, last: int) -> None:
        if getattr(self._sink, "outside", ()):
            set_header(self._sink, (self._scope() if first or last else {}).get)
        self._sink.gap(first, last)
        self._restore()

    def new_session(self) -> None:
        if getattr(self._sink, "outside", ()):
            set_header(self._sink, dict[str, Any]().get)
        start_afresh(self._sink)
        self._restore()


def set_header(sink: Any, value_of: Callable[[str], Any]) -> None:
    for name in sink.outside:
        if name.startswith(PREFIX):
            sink.set_outside(name, value_of(name.removeprefix(PREFIX)))


def channel_key(
    framing: Framing, packet: Parts, frame: Parts, origin: Hashable
) -> Hashable:
    """A `channel` field alone names a channel. Otherwise its session and origin do."""
    outer, inner = framing.packet, framing.frame
    if inner.channel or (outer and outer.channel):
        named = packet.get(outer.channel or "") if outer else None
        return named, frame.get(inner.channel or "")
    return (outer.key(packet) if outer else b"") + inner.key(frame), origin


def _value(header: Header, parts: Parts, name: str) -> Any:
    with suppress(DecodeError):  # digits that are none
        value = header.get(parts, name)
        return None if value == header.fields[name].null else value
    return None


def labels(header: Header, parts: Parts, at: int) -> Iterator[Label]:
    """Labels a header's bytes, which start at `at`."""
    for name, raw in parts.items():
        label = name if name == LENGTH else f"({header.what.split()[0]}) {name}"
        text = value_text(header.fields[name], _value(header, parts, name))
        yield at, at + len(raw), label, text
        at += len(raw)


def value_text(field: HeaderField, value: Any) -> str:
    """A wire value, with its code's name or its scaled value."""
    meaning = field.code_names.get(value) or (field.scale and field.scaled(value))
    is_plain = meaning is None or not (field.scale or meaning)
    return shown(value) if is_plain else f"{shown(value)} ({meaning})"
