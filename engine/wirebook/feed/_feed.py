"""One input in one format. Books, tables and commands all read through it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from types import ModuleType
from typing import Any

from ._source import Input, Source


class Feed:
    """Reads a path, bytes or a binary file once, in bounded memory.

    `on_error` gets each bad message that can be stepped over, `on_notice` each warning, and
    `on_progress` the stored bytes read so far and their total, if that is known.
    """

    def __init__(
        self,
        format: ModuleType,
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
        self.format = format
        self.on_error = on_error
        self.on_notice = on_notice
        self._on_progress = on_progress
        self._port = port
        self._input = source if isinstance(source, Input) else Input(source)
        self.name = self._input.name
        self.parser = format.__wirebook__.parser(
            framing=framing, direction=direction, name=self.name
        )

    def where(self, place: int) -> str:
        """A message's place, for an error's text."""
        return f"{self.name}: {self.format.__wirebook__.layout['encoding']['places']} {place}"

    def drive(self, sink: Any) -> Iterator[None]:
        """Fills a sink, and yields whenever it should be emptied: before a fault is raised too."""
        parser = self.parser
        parser.on_error, parser.on_notice = self.on_error, self.on_notice
        for chunk in self._input:
            parser.push(chunk)
            yield from _drain(parser, sink)
            if self._on_progress:
                self._on_progress(self._input.consumed, self._input.size)
        parser.end()
        yield from _drain(parser, sink)

    def messages(self) -> Iterator[Any]:
        """Every message, as the format's classes."""
        sink = self.format.__wirebook__.collector()
        for _ in self.drive(sink):
            yield from sink.take()


def _drain(parser: Any, sink: Any) -> Iterator[None]:
    is_full = True
    while is_full:
        try:
            is_full = parser.drain(sink)
        except ValueError:
            yield
            raise
        yield
