"""Tells whether a flow is in the format, and in which framing, by decoding its first bytes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from wirebook.runtime.core.layout import Framing, Layout
from wirebook.runtime.protocols import Format, layout_of

_MAX_FAULTS = 3


class ParserOptions(NamedTuple):
    framing: str | None
    direction: str | None


def is_for_datagrams(framing: Framing) -> bool:
    """Whether it has packets, or frames with numbers of their own."""
    return bool(framing.packet or framing.frame.sequence)


def _is_for_streams(framing: Framing) -> bool:
    """Whether it has sessions, or a marker that shows it in the first bytes."""
    marker = framing.packet.marker if framing.packet else framing.frame.constants
    return bool(framing.carriers or marker)


def framings_for(layout: Layout, chosen: str | None, is_tcp: bool) -> list[Framing]:
    """The default if it is made for the transport; or else those that are, and then the default."""
    framings = layout.framings
    if chosen is not None:
        return [framing for framing in framings if framing.name == chosen]
    made_for = list(filter(_is_for_streams if is_tcp else is_for_datagrams, framings))
    if framings and framings[0] in made_for:
        return framings[:1]
    return made_for + framings[:1]


def options_to_try(
    layout: Layout, framings: Sequence[Framing], first_direction: str | None
) -> list[ParserOptions]:
    """Each framing in each direction, unless its frames say their own."""
    directions: Sequence[str | None]
    directions = sorted(layout.directions, key=lambda name: name != first_direction) or [None]
    if not framings:
        return [ParserOptions(None, direction) for direction in directions]
    return [
        ParserOptions(framing.name, direction)
        for framing in framings
        for direction in ([None] if framing.states_directions else directions)
    ]


class Trial:
    """A sink that weighs the messages that a parser knows against its faults."""

    def __init__(self, format: Format, options: ParserOptions) -> None:
        self.options = options
        self.framing = layout_of(format).framing(options.framing)
        self.direction = options.direction  # or what the messages show
        self.known = self.unknown = self.faults = 0
        self.first: Any = None  # the first message that it knows
        self._format = format
        self._reason: str | None = None
        self._parser = format.__wirebook__.parser(
            framing=options.framing,
            direction=options.direction,
            on_error=self._on_error,
            on_notice=lambda notice: None,
        )

    @property
    def fits(self) -> bool:
        return self.known > self.faults or (
            self._parser.ended and not self.faults and self.unknown > 0
        )

    @property
    def fails(self) -> bool:
        is_over = self._parser.ended or self._parser.failure or self.faults > _MAX_FAULTS
        return bool(is_over) and not self.fits

    @property
    def reason(self) -> str:
        return self._reason or "it has no message of this format"

    @property
    def full(self) -> bool:
        return self.fits or self.faults > _MAX_FAULTS

    def feed(self, data: bytes, *, is_last: bool) -> None:
        if self.fits or self.fails:
            return
        self._parser.push(data)
        self._drain()
        if is_last and not (self.fits or self.fails):
            self._parser.end()
            unknown, self.unknown = self.unknown, 0  # they count only if the end is clean
            self._drain()
            self.unknown += unknown

    def _drain(self) -> None:
        try:
            self._parser.drain(self)
        except self._format.DecodeError as error:
            self._on_error(error)

    def put(self, message: Any, index: int, place: int) -> None:
        if isinstance(message, self._format.UnknownMessage):
            self.unknown += 1
            self.direction = self.direction or message.direction
            return
        record = layout_of(self._format).record_of(message)
        way = record.direction if record else None
        if way and self.options.direction not in (None, way):  # its frame says so
            self.faults += 1
            return
        self.known += 1
        self.first = self.first or message
        self.direction = self.direction or way

    def gap(self, first: int, last: int) -> None:
        """A trial reports nothing."""

    def _on_error(self, error: Any) -> None:
        self.faults += 1
        self._reason = self._reason or ": ".join(
            filter(None, [error.message, str(error.faults[0])])
        )
