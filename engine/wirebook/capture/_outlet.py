"""Where every flow's messages, errors and notices come together.

Each flow's parser counts for itself. The outlet numbers messages across the whole capture, and adds
the packet and the flow to each error. A place is an offset in the decompressed capture file.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from types import ModuleType
from typing import Any

from wirebook.runtime.core.layout import Framing
from wirebook.runtime.protocols import Parser, layout_of

from ._network import Flow, flow_text
from ._window import Directory

_MOST_IGNORED = 4096
_MOST_NAMED = 3


class Outlet:
    def __init__(
        self,
        format: ModuleType,
        name: str,
        sink: Any,
        directory: Directory,
        *,
        port: int | None,
        on_error: Callable[[Any], object] | None,
        on_notice: Callable[[Any], object] | None,
    ) -> None:
        self.format, self.name, self.sink, self.port = format, name, sink, port
        self.layout = format.__wirebook__.layout
        self.index = 0
        self.flows_read = 0
        self.ignored: dict[tuple[Flow, bool], tuple[str, int]] = {}  # why, and where
        self._directory = directory
        self._on_error, self._on_notice = on_error, on_notice
        self._blank = self.parser(None, None)  # for a watching sink, when no parser is at work

    def parser(self, framing: str | None, direction: str | None) -> Any:
        parser = self.format.__wirebook__.parser(
            framing=framing, direction=direction, name=self.name, on_notice=self._on_notice
        )
        parser.counts_lines = False  # lines mean nothing in a capture
        return parser

    def framing_of(self, parser: Parser) -> Framing | None:
        number = parser.framing_number
        return None if number < 0 else layout_of(self.format).framings[number]

    def notify(self, rule: str, text: str, place: int) -> None:
        if self._on_notice:
            self._point_at(place)
            self._on_notice(self.format.Notice(rule, text, place))

    def gap(self, first: int, last: int, place: int) -> None:
        self.notify("sequence-gap", f"messages {first} to {last} are missing", place)
        self.sink.gap(first, last)

    def refuse(self, rule: str, text: str, place: int) -> None:
        """Reports a fault that no parser found."""
        error = self.format.DecodeError(self.format.Violation(rule, text))
        error.file, error.offset = self.name, place
        self._point_at(place)
        self.report(error)

    def report(self, error: Any, note: str = "") -> None:
        """Raises a DecodeError, unless bad messages are being skipped."""
        packet = self._directory.find(error.offset)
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
        if len(self.ignored) < _MOST_IGNORED:
            self.ignored.setdefault((flow, is_tcp), (reason, place))

    def admit(self, flow: Flow, is_tcp: bool) -> None:
        """A flow belongs to the feed. If it was ignored, that was a fault of the feed's."""
        if earlier := self.ignored.pop((flow, is_tcp), None):
            self.refuse("malformed", *earlier)

    def ignored_text(self) -> str:
        named = [
            f"{flow_text(*flow)} ({reason})"
            for flow, (reason, _) in list(self.ignored.items())[:_MOST_NAMED]
        ]
        rest = len(self.ignored) - len(named)
        return ", ".join(named) + (f" and {rest} more" if rest else "")

    def _point_at(self, place: int) -> None:
        if watch := getattr(self.sink, "watch", None):
            self._blank.start, self._blank.base = (place, 1), place
            watch(self._blank)


class Tap:
    """The sink of one flow's parser."""

    def __init__(self, outlet: Outlet, parser: Any) -> None:
        self.outlet, self.parser, self.sink = outlet, parser, outlet.sink
        self.watch = getattr(self.sink, "watch", None)
        self.is_done: Callable[[], bool] = _never  # lets a drain stop early
        self._scan = getattr(self.sink, "scan", None)
        parser.on_error = self.on_error

    @property
    def full(self) -> bool:
        return bool(self.sink.full) or self.is_done()

    @property
    def wire_faults(self) -> Any:
        """Where a parser leaves the faults that it put up with. Only an audit has it."""
        return self.sink.wire_faults

    @wire_faults.setter
    def wire_faults(self, faults: Any) -> None:
        self.sink.wire_faults = faults

    def scan(
        self, data: bytes, start: int, most: int, shape: Any, index: int, base: int, line: int
    ) -> tuple[int, int, int]:
        if self._scan is None:
            return start, 0, 0
        # Scanners of text place a message by its line. Counting from here keeps it in its packet.
        result: tuple[int, int, int] = self._scan(
            data, start, most, shape, self.outlet.index, base, base + start
        )
        self.outlet.index += result[1]
        return result

    def put(self, message: Any, index: int, place: int) -> None:
        self.outlet.index += 1
        self.sink.put(message, self.outlet.index - 1, place)

    def gap(self, first: int, last: int) -> None:
        self.sink.gap(first, last)

    def on_error(self, error: Any) -> None:
        self.outlet.report(error)

    def drain(self, is_done: Callable[[], bool] | None = None) -> Iterator[None]:
        """Yields while the sink is full. A fault that ends the parser is left as its `failure`."""
        self.is_done, self.parser.line = is_done or _never, 1
        try:
            while self.parser.drain(self) and not self.is_done():
                yield
        except self.outlet.format.DecodeError as error:
            if error is not self.parser.failure:
                raise


def _never() -> bool:
    return False
