"""Pumps a capture into a sink: file, frames, segments, flows, and then the format's own parsers."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from wirebook.feed import Feed, FeedError, Input

from ._containers import frames
from ._datagrams import Datagrams
from ._network import Dissector, Segment
from ._outlet import Outlet
from ._runs import read_run
from ._streams import Streams
from ._window import Directory, Window


class Capture:
    def __init__(
        self,
        feed: Feed,
        source: Input,
        framing: str | None,
        direction: str | None,
        port: int | None,
    ) -> None:
        self._feed, self._source = feed, source
        self._framing, self._direction, self._port = framing, direction, port
        self._directory = Directory()

    def where(self, place: int) -> str:
        packet = self._directory.find(place)
        return f"offset {place} ({packet})" if packet else f"offset {place}"

    def drive(self, sink: Any, report_progress: Callable[[], object]) -> Iterator[None]:
        feed, source = self._feed, self._source
        outlet = Outlet(
            feed.format,
            feed.name,
            sink,
            self._directory,
            port=self._port,
            on_error=feed.on_error,
            on_notice=feed.on_notice,
        )
        dissector = Dissector(self._port, outlet.notify)
        window = Window(self._batches(dissector), is_live=source.size is None)
        streams = Streams(outlet, window, self._framing, self._direction)
        datagrams = Datagrams(outlet, window, self._framing, self._direction)
        try:
            for batch in window:
                at = 0
                while True:
                    at, taken = read_run(batch, at, datagrams.lanes, outlet)
                    if sink.full:
                        yield
                    if at == len(batch):
                        break
                    segment, at = batch[at], at + 1
                    yield from (
                        streams.take(segment) if segment[6] else datagrams.take(segment, taken)
                    )
                yield
                report_progress()
            yield from streams.finish(is_cut=window.fault is not None)
            datagrams.finish()
            if window.fault:
                raise window.fault
            dissector.finish()
            self._account_for(outlet, dissector.frames)
        except ValueError:
            yield
            raise
        yield

    def _batches(self, dissector: Dissector) -> Iterator[list[Segment]]:
        for batch in frames(self._source, self._source.name):
            segments = dissector.segments(batch)
            self._directory.add(segments)
            yield segments

    def _account_for(self, outlet: Outlet, packets: int) -> None:
        """Says what was left out. It is an error if that was everything."""
        format = outlet.layout["name"]
        if outlet.flows_read:
            if outlet.ignored:
                text = f"left out as not {format}: {outlet.ignored_text()}; --port chooses the feed"
                outlet.notify("other-traffic", text, next(iter(outlet.ignored.values()))[1])
        elif outlet.ignored:
            raise FeedError(
                f"{outlet.name}: no flow in the capture reads as {format}: "
                f"{outlet.ignored_text()}; choose one with --port, or another --framing"
            )
        elif packets:
            wanted = "" if self._port is None else f" on port {self._port}"
            raise FeedError(f"{outlet.name}: the capture has no TCP or UDP data{wanted}")
