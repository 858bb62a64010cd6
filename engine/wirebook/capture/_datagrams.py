"""UDP: every datagram is read by itself, so that a bad one cannot spoil the next.

The usual packet is the next of its channel, or an exact copy of a recent one. The compiled
`read_run` takes those, with the facts in the flow's `Lane`. The rest come here, for the arbiter.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import cast

from wirebook.runtime.core.layout import Framing
from wirebook.runtime.protocols import FramedParser

from ._arbiter import Arbiter, MessageRange
from ._channels import MAX_RECENT_PACKETS
from ._merger import FlowSink, Merger
from ._network import FLOW, MISSING, OFFSET, PAYLOAD, Flow, Segment
from ._packet_layout import PacketLayout
from ._runs import Lane
from ._trial import ParserOptions, Trial, framings_for, options_to_try
from ._window import Window

_MAX_FLOWS = 16_384


class Datagrams:
    """Finds the reader for each flow."""

    def __init__(
        self, merger: Merger, window: Window, framing: str | None, direction: str | None
    ) -> None:
        self._merger = merger
        framings = framings_for(merger.layout, framing, is_tcp=False)
        self._packets = [
            PacketFlows(merger, window, each, direction) for each in framings if each.packet
        ]
        plain = [each for each in framings if not each.packet]
        self._plain = (
            options_to_try(merger.layout, plain, direction) if plain or not framings else []
        )
        self.lanes: dict[Flow, Lane] = {}
        self._readers: dict[Flow, PacketFlows | PlainFlow] = {}

    def take(self, segment: Segment, taken: int) -> Iterator[None]:
        reader = self._readers.get(segment[FLOW]) or self._reader_for(segment)
        if isinstance(reader, PacketFlows):
            yield from reader.take(segment, taken)
        elif reader:
            yield from reader.take(segment)

    def _reader_for(self, segment: Segment) -> PacketFlows | PlainFlow | None:
        """Judges a flow by one datagram. None if it seems to be other traffic."""
        merger, place, flow = self._merger, segment[OFFSET], segment[FLOW]
        payload, missing = segment[PAYLOAD], segment[MISSING]
        if not payload and not missing:
            return None
        reasons = []
        reader: PacketFlows | PlainFlow | None = None
        for each in self._packets:
            if (reason := each.misfit(payload)) is None:
                reader = each
                break
            reasons.append(reason)
        for options in () if reader else self._plain:
            trial = Trial(merger.format, options)
            trial.feed(payload, is_last=True)
            if trial.fits and trial.known:
                reader = PlainFlow(merger, options)
                break
            reasons.append(trial.reason)
        if reader is None and merger.port is None:
            merger.ignore(flow, False, _cut_text(missing) if missing else reasons[0], place)
            return None
        reader = reader or next(iter(self._packets), None) or PlainFlow(merger, self._plain[0])
        if len(self._readers) >= _MAX_FLOWS:
            oldest = next(iter(self._readers))
            del self._readers[oldest]
            self.lanes.pop(oldest, None)
        self._readers[flow] = reader
        if isinstance(reader, PacketFlows) and reader.lane:
            self.lanes[flow] = reader.lane
        merger.flows_read += 1
        merger.admit(flow, False)
        return reader

    def finish(self, broken: dict[Flow, tuple[int, bytes]]) -> None:
        """`broken` is the dissector's."""
        for flow, reader in self._readers.items():
            if lost := broken.get(flow) or broken.get(flow[:-4]):
                reader.lose(flow, *lost)
        for each in self._packets:
            each.arbiter.finish()


class PlainFlow:
    """Reads a flow whose datagrams hold whole messages and nothing else."""

    def __init__(self, merger: Merger, options: ParserOptions) -> None:
        self._sink = FlowSink(merger, merger.parser(*options))

    def take(self, segment: Segment) -> Iterator[None]:
        parser, place, missing = self._sink.parser, segment[OFFSET], segment[MISSING]
        parser.data, parser.at, parser.base = b"", 0, place
        parser.failure, parser.ended = None, False
        parser.push(segment[PAYLOAD])
        yield from self._sink.drain()
        if missing:  # what is left may look like a whole message
            self._sink.merger.mark_loss()
            self._sink.merger.refuse("truncated", _cut_text(missing), place)
            return
        if parser.at < len(parser.data) and not parser.failure:
            parser.end()
            yield from self._sink.drain()
        if parser.failure:
            self._sink.merger.mark_loss()
            self._sink.merger.report(parser.failure)

    def lose(self, flow: Flow, place: int, head: bytes) -> None:
        """Of one datagram, only the first bytes have come, if any."""
        self._sink.merger.mark_loss()


class PacketFlows:
    """Reads every flow in one packet framing."""

    def __init__(
        self, merger: Merger, window: Window, framing: Framing, direction: str | None
    ) -> None:
        self._merger, self._options = merger, ParserOptions(framing.name, direction)
        parser = cast(FramedParser, merger.parser(*self._options))
        assert parser.packet
        self._sink, self._reader = FlowSink(merger, parser), parser.packet
        spare = cast(FramedParser, merger.parser(*self._options))
        self._layout = layout = PacketLayout(framing, spare)
        self._is_numbered = bool(framing.packet and framing.packet.sequence)
        self.arbiter = Arbiter(merger, window, layout)
        self.lane: Lane | None = None
        if layout.has_binary_numbers:
            scan = getattr(merger.sink, "scan", None) if merger.format.__wirebook__.native else None
            self.lane = Lane(
                layout.header_size,
                layout.spans,
                layout.end_count,
                self.arbiter.lines,
                scan,
                parser.shape(),
                MAX_RECENT_PACKETS,
            )

    def misfit(self, payload: bytes) -> str | None:
        reason = self._layout.fault(payload)
        if reason or self._layout.has_lengths or len(payload) == self._layout.header_size:
            return reason
        trial = Trial(self._merger.format, self._options)  # frames without lengths prove nothing
        trial.feed(payload, is_last=True)
        return None if trial.fits else trial.reason

    def lose(self, flow: Flow, place: int, head: bytes) -> None:
        """As for a `PlainFlow`. The numbers tell whether another line made up for it."""
        if not self._is_numbered:
            self._merger.mark_loss()
            return
        with suppress(ValueError):
            count, sequence, session, _ = self._layout.read(head)
            self.arbiter.claim(flow, session, sequence + count, place)

    def take(self, segment: Segment, taken: int) -> Iterator[None]:
        """Reads a packet, but for the `taken` messages that its lane has just read."""
        place, payload, missing = segment[OFFSET], segment[PAYLOAD], segment[MISSING]
        layout = self._layout
        fault = _cut_text(missing) if missing else layout.fault(payload)
        try:
            count, sequence, session, _ = layout.read(payload)
        except ValueError:
            self._merger.mark_loss()
            self._merger.refuse("malformed", fault or "", place)
            return
        if taken and taken == count:
            fault = fault or _surplus_text(count)
        if not count and fault is None:
            self._merger.check_tail(payload[layout.header_size :], place)
        is_numbered = sequence is not None and sequence >= layout.first_sequence
        if fault is None and is_numbered:
            for messages in self.arbiter.ranges(segment, count, sequence, session):
                yield from self._read(messages)
        elif fault is None:
            yield from self._read(MessageRange(segment, 0, count))
        else:
            ends = layout.boundaries(payload, count)
            whole = max(taken, len(ends) - 1)
            sound: MessageRange | None = MessageRange(segment, taken, whole)
            if is_numbered:
                channel = self.arbiter.damaged(segment, count, sequence, session, taken)
                sound = MessageRange(segment, taken, whole, channel, sequence) if channel else None
            if sound:
                yield from self._read(sound)
            if not is_numbered or whole == count:  # no gap will show what was lost
                self._merger.mark_loss()
            self._merger.refuse("truncated" if missing else "malformed", fault, place)

    def _read(self, messages: MessageRange) -> Iterator[None]:
        segment, start, stop, channel, sequence = messages
        if start >= stop:
            return
        parser, packet, payload = self._sink.parser, self._reader, segment[PAYLOAD]
        parser.data, parser.at, parser.base = payload, self._layout.header_size, segment[OFFSET]
        parser.failure, parser.ended = None, True
        packet.left, packet.repeats = stop, start
        yield from self._sink.drain(lambda: not packet.left)
        if channel:
            channel.expected = max(channel.expected, sequence + stop - packet.left)
            if sequence + stop > channel.promised:
                channel.promised, channel.place = sequence + stop, segment[OFFSET]
        if parser.failure:
            if not channel:
                self._merger.mark_loss()
            self._merger.report(parser.failure)
        elif parser.at < len(payload):
            count, _, _, size = self._layout.read(payload)
            if stop == count and size == len(payload):
                self._merger.check_tail(payload[parser.at :], segment[OFFSET])
            elif stop == count and size is None and not self._layout.has_lengths:
                self._merger.mark_loss()
                self._merger.refuse("malformed", _surplus_text(count), segment[OFFSET])


def _surplus_text(count: int) -> str:
    return f"more bytes follow the packet's {count} messages"


def _cut_text(missing: int) -> str:
    return f"the capture's snap length cut {missing} bytes off a datagram"
