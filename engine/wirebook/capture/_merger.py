"""Merges the messages, errors and notices of every flow into one sink.

Each flow's parser counts for itself. The merger numbers messages across the whole capture, and adds
the packet and the flow to each error. A place is an offset in the decompressed capture file.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from typing import Any, TypeAlias

from wirebook.runtime.core.layout import Framing
from wirebook.runtime.framed import sessions
from wirebook.runtime.framed.headers import Channels, Losses
from wirebook.runtime.protocols import Format, FramedParser, Parser, Sink, layout_of

from ._network import Flow, flow_text
from ._tally import Tally
from ._window import PacketIndex

Scope: TypeAlias = dict[str, Any]  # the header values that all of a channel's messages have

_MAX_IGNORED_FLOWS = 4096
_MAX_NAMED_FLOWS = 3


class Merger:
    def __init__(
        self,
        format: Format,
        name: str,
        sink: Sink,
        packet_index: PacketIndex,
        *,
        port: int | None,
        guesses_framing: bool,
        on_error: Callable[[Any], object] | None,
        on_notice: Callable[[Any], object] | None,
    ) -> None:
        self.format, self.name, self.sink, self.port = format, name, sink, port
        self.layout = layout_of(format)
        self.index = 0
        self.flows_read = 0
        # Why each flow was left out, where, and the framing that was tried.
        self.ignored: dict[tuple[Flow, bool], tuple[str, int, Framing | None]] = {}
        self.left_out = Tally(self.notify)
        self.succession = sessions.Succession()
        self.channels = Channels()
        self._guesses_framing = guesses_framing and len(self.layout.framings) > 1
        self._packet_index = packet_index
        self._on_error, self._on_notice = on_error, on_notice
        self._idle_parser = self.parser(None, None)  # tells a sink the place between parsers

    def parser(self, framing: str | None, direction: str | None, origin: Hashable = None) -> Parser:
        """`origin` is the address that tells its channel from others."""
        parser = self.format.__wirebook__.parser(
            framing=framing, direction=direction, name=self.name, on_notice=self._on_notice
        )
        parser.counts_lines = False  # lines mean nothing in a capture
        if headers := getattr(parser, "headers", None):
            headers.channels, headers.origin = self.channels, origin
        return parser

    def datagram_parser(self, framing: str | None, direction: str | None) -> FramedParser:
        """One that leaves sequence numbers to the arbiter, and expects no file header."""
        parser: Any = self.parser(framing, direction)
        parser.numbering = parser.logins = parser.preamble = None
        framed: FramedParser = parser
        return framed

    def with_guess(self, text: str, framing: Framing | None) -> str:
        """Adds to a fault which framing was taken, where the user chose none of several."""
        if not (self._guesses_framing and framing):
            return text
        return f"{text}; the framing was taken to be {framing.name}"

    def framing_of(self, parser: Parser) -> Framing | None:
        number = parser.framing_number
        return None if number < 0 else self.layout.framings[number]

    def notify(self, rule: str, text: str, place: int) -> None:
        if self._on_notice:
            self._point_at(place)
            self._on_notice(self.format.Notice(rule, text, place))

    def notifier(self, place: int) -> sessions.Notify:
        return lambda rule, text: self.notify(rule, text, place)

    def losses(self, scope: Scope | None = None) -> Any:
        """What to tell of gaps. Without a `scope`, they may be any channel's."""
        return Losses(self.sink, (scope or {}).copy)

    def gap(
        self, first: int, last: int, place: int, unit: str = "message", scope: Scope | None = None
    ) -> None:
        sessions.report_gap(self.losses(scope), self.notifier(place), first, last, unit)

    def late_start(
        self, first: int, found: int, place: int, unit: str = "message", scope: Scope | None = None
    ) -> None:
        sessions.report_late_start(self.losses(scope), self.notifier(place), first, found, unit)

    def mark_loss(self) -> None:
        """How many messages are lost is not known, only that books cannot be trusted."""
        sessions.mark_loss(self.losses())

    def refuse(self, rule: str, text: str, place: int, framing: Framing | None = None) -> None:
        """Reports a fault that no parser found."""
        error = self.format.DecodeError(self.format.Violation(rule, text))
        error.file, error.offset = self.name, place
        self._point_at(place)
        self.report(error, framing=framing)

    def report(self, error: Any, note: str = "", framing: Framing | None = None) -> None:
        """Raises a DecodeError, unless bad messages are being skipped."""
        packet = self._packet_index.find(error.offset)
        note = self.with_guess(note + (f" ({packet})" if packet else ""), framing)
        if self.port is None and (self.flows_read > 2 or self.ignored or not self.index):
            note += "; if this is other traffic, choose the feed with --port"
        *others, last = error.faults
        error.args = error.faults = (*others, replace(last, text=last.text + note))
        error.index, error.line = self.index, None
        if self._on_error is None:
            raise error
        self.index += 1
        self._on_error(error)

    def ignore(
        self, flow: Flow, is_tcp: bool, reason: str, place: int, framing: Framing | None = None
    ) -> None:
        """Notes a flow that seems to be other traffic."""
        if len(self.ignored) < _MAX_IGNORED_FLOWS:
            self.ignored.setdefault((flow, is_tcp), (reason, place, framing))

    def admit(self, flow: Flow, is_tcp: bool) -> None:
        """Notes that a flow belongs to the feed. Why it was ignored earlier becomes an error."""
        if earlier := self.ignored.pop((flow, is_tcp), None):
            self.mark_loss()
            self.refuse("malformed", *earlier)

    def ignored_text(self) -> str:
        named = [
            f"{flow_text(*flow)} ({self.with_guess(reason, framing)})"
            for flow, (reason, _, framing) in list(self.ignored.items())[:_MAX_NAMED_FLOWS]
        ]
        rest = len(self.ignored) - len(named)
        return ", ".join(named) + (f" and {rest} more" if rest else "")

    def _point_at(self, place: int) -> None:
        if watch := getattr(self.sink, "watch", None):
            self._idle_parser.start, self._idle_parser.base = (place, 1), place
            watch(self._idle_parser)


class FlowSink:
    """The sink of one flow's parser. It passes everything on to the merger's sink."""

    def __init__(self, merger: Merger, parser: Parser) -> None:
        self.merger, self.parser = merger, parser
        self._target: Any = merger.sink  # it may have more than `Sink` lists
        self.watch = getattr(self._target, "watch", None)
        self.framing = merger.framing_of(parser)
        self.outside = getattr(self._target, "outside", ())
        self.set_outside = getattr(self._target, "set_outside", None)
        self.is_done: Callable[[], bool] = _never  # lets a drain stop early
        self._scan = getattr(self._target, "scan", None)
        parser.on_error = self.on_error

    @property
    def full(self) -> bool:
        return bool(self._target.full) or self.is_done()

    @property
    def wire_faults(self) -> Any:
        """Where a parser leaves the faults that it put up with. Only an audit has it."""
        return self._target.wire_faults

    @wire_faults.setter
    def wire_faults(self, faults: Any) -> None:
        self._target.wire_faults = faults

    def scan(
        self, data: bytes, start: int, limit: int, shape: Any, index: int, base: int, line: int
    ) -> tuple[int, int, int]:
        if self._scan is None:
            return start, 0, 0
        # Scanners of text place a message by its line. Counting from here keeps it in its packet.
        end, count, lines = self._scan(
            data, start, limit, shape, self.merger.index, base, base + start
        )
        self.merger.index += count
        return end, count, lines

    def put(self, message: Any, index: int, place: int) -> None:
        self.merger.index += 1
        self._target.put(message, self.merger.index - 1, place)

    def gap(self, first: int, last: int) -> None:
        self._target.gap(first, last)

    def new_session(self) -> None:
        sessions.start_afresh(self._target)

    def on_error(self, error: Any) -> None:
        self.merger.report(error, framing=self.framing)
        if note := getattr(self._target, "skip", None):
            note(self.parser.start[0], error.index)

    def drain(self, is_done: Callable[[], bool] | None = None) -> Iterator[None]:
        """Yields while the sink is full. A fault that ends the parser is left as its `failure`."""
        self.is_done, self.parser.line = is_done or _never, 1
        try:
            while self.parser.drain(self) and not self.is_done():
                yield
        except self.merger.format.DecodeError as error:
            if error is not self.parser.failure:
                raise


def _never() -> bool:
    return False
