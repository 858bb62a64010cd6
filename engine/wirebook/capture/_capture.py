"""Pumps a capture into a sink: file, frames, segments, flows, and then the format's own parsers."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from wirebook.runtime.protocols import Format, Sink
from wirebook.source import FeedError, Input

from ._containers import frames
from ._datagrams import Datagrams
from ._merger import Merger
from ._network import TCP_HEADER, Dissector
from ._runs import Segments, read_run
from ._streams import Streams
from ._window import PacketIndex, Window


class Capture:
    """One reading of a capture. The arguments are those of `wirebook.feed.Feed`."""

    def __init__(
        self,
        format: Format,
        source: Input,
        sink: Sink,
        *,
        framing: str | None,
        direction: str | None,
        port: int | None,
        on_error: Callable[[Any], object] | None,
        on_notice: Callable[[Any], object] | None,
    ) -> None:
        self._source, self._framing, self._direction = source, framing, direction
        self._index = PacketIndex()
        self._merger = Merger(
            format,
            source.name,
            sink,
            self._index,
            port=port,
            guesses_framing=framing is None,
            on_error=on_error,
            on_notice=on_notice,
        )

    @property
    def count(self) -> int:
        return self._merger.index

    def where(self, place: int) -> str:
        packet = self._index.find(place)
        return f"offset {place} ({packet})" if packet else f"offset {place}"

    def drive(self, report_progress: Callable[[], object]) -> Iterator[None]:
        """Yields whenever the sink should be emptied."""
        merger, sink = self._merger, self._merger.sink
        dissector = Dissector(merger.port, merger.notify)
        window = Window(_batches(self._source, dissector, self._index), self._source.size is None)
        streams = Streams(merger, window, self._framing, self._direction)
        datagrams = Datagrams(merger, window, self._framing, self._direction)
        try:
            for batch in window:
                at = taken = 0
                while True:
                    at, taken = read_run(batch, at, taken, datagrams.lanes, merger)
                    if sink.full:
                        yield
                        if not sink.full:
                            continue
                    if at == len(batch):
                        break
                    segment, at = batch[at], at + 1
                    if segment[TCP_HEADER]:
                        yield from streams.take(segment)
                    else:
                        yield from datagrams.take(segment, taken)
                    taken = 0
                yield
                report_progress()
            yield from streams.finish(is_cut=window.fault is not None)
            dissector.finish()
            datagrams.finish(dissector.broken)
            merger.succession.finish(merger.losses(), merger.notifier(window.place))
            if window.fault:
                raise window.fault
            _report_left_out(merger, dissector.frames)
        except ValueError:
            _report_counts(dissector, merger)
            yield
            raise
        _report_counts(dissector, merger)
        yield


def _batches(source: Input, dissector: Dissector, index: PacketIndex) -> Iterator[Segments]:
    for batch in frames(source):
        segments = dissector.segments(batch)
        index.add(segments)
        yield segments


def _report_counts(dissector: Dissector, merger: Merger) -> None:
    dissector.left_out.report()
    merger.left_out.report()


def _report_left_out(merger: Merger, packets: int) -> None:
    """Names the flows that were not read. It is an error if that was all of them."""
    format = merger.layout.name
    if merger.flows_read:
        if merger.ignored:
            text = f"left out as not {format}: {merger.ignored_text()}; --port chooses the feed"
            _, place, _ = next(iter(merger.ignored.values()))
            merger.notify("other-traffic", text, place)
    elif merger.ignored:
        raise FeedError(
            f"{merger.name}: no flow in the capture reads as {format}: "
            f"{merger.ignored_text()}; choose one with --port, or another --framing"
        )
    elif packets:
        wanted = "" if merger.port is None else f" on port {merger.port}"
        raise FeedError(f"{merger.name}: the capture has no TCP or UDP data{wanted}")
