"""One input in one format. Books, tables and commands all read through it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from wirebook.runtime.protocols import Package, Parser, Sink, as_format, layout_of
from wirebook.source import Input, Source

if TYPE_CHECKING:
    from wirebook.capture.internal import Capture

_PCAP_MAGICS = (0xA1B2C3D4, 0xA1B23C4D, 0xA1B2CD34)
_PCAPNG_MAGIC = b"\n\r\r\n"
_PCAPNG_ORDER_MARK = 0x1A2B3C4D


class Feed:
    """Reads a path, bytes or a binary file once, in bounded memory.

    `on_error` gets each bad message that can be stepped over, `on_notice` each warning, and
    `on_progress` the stored bytes read so far and their total, if that is known.
    A pcap or pcapng capture gives the messages of all its flows, or of those on `port`.
    """

    def __init__(
        self,
        format: Package,
        source: Source | Input,
        *,
        framing: str | None = None,
        direction: str | None = None,
        on_error: Callable[[Any], object] | None = None,
        on_notice: Callable[[Any], object] | None = None,
        on_progress: Callable[[int, int | None], object] | None = None,
        port: int | None = None,
    ) -> None:
        if not hasattr(format, "__wirebook__"):
            raise TypeError(f"expected a package that wirebook generated, got {format!r}")
        if port is not None and not 0 <= port <= 65535:
            raise ValueError(f"a port is from 0 to 65535, not {port}")
        self.format = as_format(format)
        self.on_error = on_error
        self.on_notice = on_notice
        self._on_progress = on_progress
        self._framing, self._direction, self._port = framing, direction, port
        self._capture: Capture | None = None
        self._input = source if isinstance(source, Input) else Input(source)
        self.name = self._input.name
        self.parser = self.format.__wirebook__.parser(
            framing=framing, direction=direction, name=self.name
        )

    @property
    def places(self) -> str:
        """What a place counts, once reading has begun: `offset` or `line`."""
        return "offset" if self._capture else layout_of(self.format).encoding.places

    def where(self, place: int) -> str:
        """A message's place, for an error's text."""
        text = self._capture.where(place) if self._capture else f"{self.places} {place}"
        return f"{self.name}: {text}"

    def drive(self, sink: Any) -> Iterator[None]:
        """Fills a sink, and yields whenever it should be emptied: before a fault is raised too."""
        if is_capture(self._input):
            from wirebook.capture.internal import Capture

            self._capture = Capture(
                self.format,
                self._input,
                sink,
                framing=self._framing,
                direction=self._direction,
                port=self._port,
                on_error=self.on_error,
                on_notice=self.on_notice,
            )
            yield from self._capture.drive(self._report_progress)
            return
        parser = self.parser
        parser.on_error, parser.on_notice = self.on_error, self.on_notice
        for chunk in self._input:
            parser.push(chunk)
            yield from _drain(parser, sink)
            self._report_progress()
        parser.end()
        yield from _drain(parser, sink)

    def messages(self) -> Iterator[Any]:
        """Every message, as the format's classes."""
        sink = self.format.__wirebook__.collector()
        for _ in self.drive(sink):
            yield from sink.take()

    def _report_progress(self) -> None:
        if self._on_progress:
            self._on_progress(self._input.consumed, self._input.size)


def is_capture(source: Input) -> bool:
    head = source.peek(4)
    if head == _PCAPNG_MAGIC:  # text may start so too
        head, magics = source.peek(12)[8:], [_PCAPNG_ORDER_MARK]
    else:
        magics = list(_PCAP_MAGICS)
    return int.from_bytes(head, "big") in magics or int.from_bytes(head, "little") in magics


def _drain(parser: Parser, sink: Sink) -> Iterator[None]:
    is_full = True
    while is_full:
        try:
            is_full = parser.drain(sink)
        except ValueError:
            yield
            raise
        yield
