"""Merges the messages, errors and notices of every flow into one sink.

Each flow's parser counts for itself. The merger numbers messages across the whole capture, and adds
the packet and the flow to each error. A place is an offset in the decompressed capture file.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from wirebook.runtime.binary import sessions
from wirebook.runtime.binary.packets import LEFTOVER_TEXT, PADDING
from wirebook.runtime.core.layout import Framing
from wirebook.runtime.protocols import Format, Parser, Sink, layout_of

from ._network import Flow, flow_text
from ._tally import Tally
from ._window import PacketIndex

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
        on_error: Callable[[Any], object] | None,
        on_notice: Callable[[Any], object] | None,
    ) -> None:
        self.format, self.name, self.sink, self.port = format, name, sink, port
        self.layout = layout_of(format)
        self.index = 0
        self.flows_read = 0
        self.ignored: dict[tuple[Flow, bool], tuple[str, int]] = {}  # why, and where
        self.left_out = Tally(self.notify)
        self.succession = sessions.Succession()
        self._packet_index = packet_index
        self._on_error, self._on_notice = on_error, on_notice
        self._idle_parser = self.parser(None, None)  # tells a sink the place between parsers

    def parser(self, framing: str | None, direction: str | None) -> Parser:
        parser = self.format.__wirebook__.parser(
            framing=framing, direction=direction, name=self.name, on_notice=self._on_notice
        )
        parser.counts_lines = False  # lines mean nothing in a capture
        return parser

    def framing_of(self, parser: Parser) -> Framing | None:
        number = parser.framing_number
        return None if number < 0 else self.layout.framings[number]

    def notify(self, rule: str, text: str, place: int) -> None:
        if self._on_notice:
            self._point_at(place)
            self._on_notice(self.format.Notice(rule, text, place))

    def notifier(self, place: int) -> sessions.Notify:
        return lambda rule, text: self.notify(rule, text, place)

    def gap(self, first: int, last: int, place: int) -> None:
        sessions.report_gap(self.sink, self.notifier(place), first, last)

    def late_start(self, first: int, found: int, place: int) -> None:
        sessions.report_late_start(self.sink, self.notifier(place), first, found)

    def mark_loss(self) -> None:
        """How many messages are lost is not known, only that books cannot be trusted."""
        sessions.mark_loss(self.sink)

    def check_tail(self, tail: bytes, place: int) -> None:
        """What follows the messages of a packet that states its size should be padding."""
        if tail.strip(PADDING):
            self.left_out.add("leftover-bytes", LEFTOVER_TEXT, place)
            self.mark_loss()

    def refuse(self, rule: str, text: str, place: int) -> None:
        """Reports a fault that no parser found."""
        error = self.format.DecodeError(self.format.Violation(rule, text))
        error.file, error.offset = self.name, place
        self._point_at(place)
        self.report(error)

    def report(self, error: Any, note: str = "") -> None:
        """Raises a DecodeError, unless bad messages are being skipped."""
        packet = self._packet_index.find(error.offset)
        note += f" ({packet})" if packet else ""
        if self.port is None and (self.flows_read > 2 or self.ignored or not self.index):
            note += "; if this is other traffic, choose the feed with --port"
        *others, last = error.faults
        error.args = error.faults = (*others, replace(last, text=last.text + note))
        error.index, error.line = self.index, None
        if self._on_error is None:
            raise error
        self.index += 1
        self._on_error(error)

    def ignore(self, flow: Flow, is_tcp: bool, reason: str, place: int) -> None:
        """Notes a flow that seems to be other traffic."""
        if len(self.ignored) < _MAX_IGNORED_FLOWS:
            self.ignored.setdefault((flow, is_tcp), (reason, place))

    def admit(self, flow: Flow, is_tcp: bool) -> None:
        """Notes that a flow belongs to the feed. Why it was ignored earlier becomes an error."""
        if earlier := self.ignored.pop((flow, is_tcp), None):
            self.mark_loss()
            self.refuse("malformed", *earlier)

    def ignored_text(self) -> str:
        named = [
            f"{flow_text(*flow)} ({reason})"
            for flow, (reason, _) in list(self.ignored.items())[:_MAX_NAMED_FLOWS]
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
        self.merger.report(error)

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
