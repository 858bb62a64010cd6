"""UDP: every datagram is read by itself, so that a bad one cannot spoil the next.

The usual packet is the next of its channel, or an exact copy of a recent one. The compiled
`read_run` takes those, with the facts in the flow's `Lane`. The rest come here, for the arbiter.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import suppress
from typing import cast

from wirebook.native.core import Sink as NativeSink
from wirebook.runtime.core.framing import Framing
from wirebook.runtime.framed.headers import channel_key
from wirebook.runtime.framed.packets import LEFTOVER_TEXT

from ._arbiter import Arbiter, MessageRange
from ._channels import MAX_RECENT_PACKETS
from ._merger import FlowSink, Merger
from ._network import FLOW, MISSING, OFFSET, PAYLOAD, Flow, Segment, receiver
from ._packet_layout import Head, PacketLayout
from ._runs import Lane
from ._trial import ParserOptions, Trial, framings_for, is_for_datagrams, options_to_try
from ._window import Window

_MAX_FLOWS = 16_384
_EAGER_TRIALS = 64  # past so many datagrams of other traffic, a flow is tried on one in as many


class Datagrams:
    """Finds the reader for each flow."""

    def __init__(
        self, merger: Merger, window: Window, framing: str | None, direction: str | None
    ) -> None:
        self._merger = merger
        framings = framings_for(merger.layout, framing, is_tcp=False)
        self._packets = [
            PacketFlows(merger, window, each, direction)
            for each in filter(is_for_datagrams, framings)
        ]
        plain = [each for each in framings if not is_for_datagrams(each)]
        self._plain = (
            options_to_try(merger.layout, plain, direction) if plain or not framings else []
        )
        self.lanes: dict[Flow, Lane] = {}
        self._readers: dict[Flow, PacketFlows | PlainFlow] = {}
        self._refusals: dict[Flow, int] = {}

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
        if (refusals := self._refusals.get(flow, 0)) > _EAGER_TRIALS and refusals % _EAGER_TRIALS:
            self._refusals[flow] += 1
            return None
        reasons: list[tuple[str, Framing | None]] = []
        reader: PacketFlows | PlainFlow | None = None
        for each in self._packets:
            if (reason := each.misfit(payload)) is None:
                reader = each
                break
            reasons.append((reason, each.framing))
        for options in () if reader else self._plain:
            trial = Trial(merger.format, options)
            trial.feed(payload, is_last=True)
            if trial.fits and trial.known:
                reader = PlainFlow(merger, options, flow)
                break
            reasons.append((trial.reason, trial.framing))
        if reader is None and merger.port is None:
            reason, tried = (_cut_text(missing), None) if missing else reasons[0]
            merger.ignore(flow, False, reason, place, tried)
            if refusals or len(self._refusals) < _MAX_FLOWS:
                self._refusals[flow] = refusals + 1
            return None
        reader = (
            reader or next(iter(self._packets), None) or PlainFlow(merger, self._plain[0], flow)
        )
        if len(self._readers) >= _MAX_FLOWS:
            oldest = next(iter(self._readers))
            del self._readers[oldest]
            self.lanes.pop(oldest, None)
        self._readers[flow] = reader
        if isinstance(reader, PacketFlows) and reader.lane.is_usable:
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

    def __init__(self, merger: Merger, options: ParserOptions, flow: Flow) -> None:
        self._sink = FlowSink(merger, merger.parser(*options, origin=receiver(flow)))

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
            self._sink.merger.report(parser.failure, framing=self._sink.framing)

    def lose(self, flow: Flow, place: int, head: bytes) -> None:
        """Of one datagram, only the first bytes have come, if any."""
        self._sink.merger.mark_loss()


class PacketFlows:
    """Reads every flow in one framing whose packets have a header, or whose frames have numbers."""

    def __init__(
        self, merger: Merger, window: Window, framing: Framing, direction: str | None
    ) -> None:
        self._merger, self._options = merger, ParserOptions(framing.name, direction)
        parser, spare = (merger.datagram_parser(*self._options) for _ in range(2))
        self.framing = framing
        self._sink, self._parser = FlowSink(merger, parser), parser
        self._layout = PacketLayout(framing, spare)
        self.arbiter = Arbiter(merger, window, self._layout)
        sink = getattr(merger.sink, "native", merger.sink)  # a wrapper may have one
        scans = merger.format.__wirebook__.native and isinstance(sink, NativeSink)
        self.lane = Lane(
            framing,
            cast(NativeSink, sink) if scans else None,
            parser.shape() or (),
            self.arbiter.lines,
            self._channel_of,
            MAX_RECENT_PACKETS,
        )
        self.arbiter.lane = self.lane

    def _channel_of(self, flow: Flow, payload: bytes) -> int:
        origin = self.arbiter.origin(flow, self._layout.read(payload).session)
        key = channel_key(self.framing, *self._layout.first_headers(payload), origin)
        return self._merger.channels.number(key)

    def misfit(self, payload: bytes) -> str | None:
        layout = self._layout
        reason = layout.fault(payload)
        if reason or layout.has_lengths or len(payload) == layout.read(payload).start:
            return reason
        trial = Trial(self._merger.format, self._options)  # frames without lengths prove nothing
        trial.feed(payload, is_last=True)
        return None if trial.fits else trial.reason

    def lose(self, flow: Flow, place: int, start: bytes) -> None:
        """As for a `PlainFlow`. The numbers tell whether another line made up for it."""
        if not self._layout.is_numbered:
            self._merger.mark_loss()
            return
        with suppress(ValueError):
            self._claim(flow, self._layout.read(start), place)

    def _claim(self, flow: Flow, head: Head, place: int) -> None:
        """Of a packet that is not all there."""
        if head.sequence is None:
            self._merger.mark_loss()
        else:
            is_counted = head.frames is not None and not self._layout.numbers_frames
            more = not (is_counted or self._layout.numbers_packets)
            self.arbiter.claim(flow, head.session, head.sequence + head.numbers + more, place)

    def take(self, segment: Segment, taken: int) -> Iterator[None]:
        """Reads a packet, but for the `taken` messages that its lane has just read."""
        place, payload, missing = segment[OFFSET], segment[PAYLOAD], segment[MISSING]
        layout = self._layout
        fault = _cut_text(missing) if missing else layout.fault(payload)
        if layout.numbers_frames:
            yield from self._take_pieces(segment, fault)
        elif fault is None:
            yield from self._take_sound(segment, layout.read(payload), taken)
        else:
            yield from self._take_damaged(segment)
        if missing:
            self._merger.refuse("truncated", _cut_text(missing), place)
        elif fault is not None:
            self._merger.refuse("malformed", fault, place, self.framing)

    def _take_sound(self, segment: Segment, head: Head, taken: int = 0) -> Iterator[None]:
        if head.frames == 0:
            self._check_tail(segment[PAYLOAD][head.start :], segment[OFFSET])
        elif taken == head.frames:  # the lane has read them all, and stopped at what follows
            end = self._layout.boundaries(segment[PAYLOAD], head)[-1]
            self._check_end(head, segment[PAYLOAD][end:], segment[OFFSET])
        if head.sequence is None:
            yield from self._read(segment, head, taken, head.frames)
            return
        for numbers in self.arbiter.ranges(segment, head.numbers, head.sequence, head.session):
            is_own = numbers.segment[OFFSET] == segment[OFFSET]
            own = head if is_own else self._layout.read(numbers.segment[PAYLOAD])
            yield from self._read_numbers(numbers, own, taken if is_own else 0)

    def _take_damaged(self, segment: Segment) -> Iterator[None]:
        """Its whole messages are read, unless nothing could make up for the others alone."""
        layout, payload = self._layout, segment[PAYLOAD]
        try:
            head = layout.read(payload)
        except ValueError:
            self._merger.mark_loss()
            return
        whole = len(layout.boundaries(payload, head)) - 1
        if layout.packet and layout.packet.checksum:  # any of them may be the spoilt one
            whole = 0
        if head.sequence is None:
            yield from self._read(segment, head, 0, whole)
        elif whole and not layout.numbers_packets:
            if channel := self.arbiter.awaiting(segment[FLOW], head.session, head.sequence):
                numbers = MessageRange(segment, 0, whole, channel, head.sequence)
                yield from self._read_numbers(numbers, head._replace(frames=None), 0)
            if whole == head.frames:  # no gap will show what was lost
                self._merger.mark_loss()
        self._claim(segment[FLOW], head, segment[OFFSET])
        if head.sequence is not None and not head.numbers:
            self._merger.mark_loss()

    def _take_pieces(self, segment: Segment, fault: str | None) -> Iterator[None]:
        layout, flow, place, head = self._layout, segment[FLOW], segment[OFFSET], None
        is_spoilt = fault and layout.packet and layout.packet.checksum
        end = 0
        for piece in () if is_spoilt else self.arbiter.pieces(segment):
            head = layout.read(piece[PAYLOAD])
            end = piece[OFFSET] - place + len(piece[PAYLOAD])
            if head.sequence is None:
                self.arbiter.note(piece, head.session, *layout.own_frame(piece[PAYLOAD], head))
            yield from self._take_sound(piece, head)
        if fault is None:
            self._check_tail(segment[PAYLOAD][end or layout.read(segment[PAYLOAD]).start :], place)
        elif head is None:
            self._merger.mark_loss()
        else:
            self._claim(flow, head, place)

    def _read_numbers(self, numbers: MessageRange, head: Head, taken: int) -> Iterator[None]:
        segment, start, stop, channel, sequence = numbers
        if self._layout.numbers_packets:
            yield from self._read(segment, head, taken, head.frames)
        else:
            stop -= yield from self._read(segment, head, start, stop, has_gaps=bool(channel))
        if channel:
            channel.expected = max(channel.expected, sequence + stop)
            if sequence + numbers.stop > channel.promised:
                channel.promised, channel.place = sequence + numbers.stop, segment[OFFSET]
        if self._parser.failure:
            self._report_failure()

    def _read(
        self, segment: Segment, head: Head, start: int, stop: int | None, *, has_gaps: bool = False
    ) -> Generator[None, None, int]:
        """Reads the frames from `start` to `stop`, or to the end. Returns how many it could not.

        With `has_gaps`, the caller sees to a fault that stops it.
        """
        parser, packet, payload = self._parser, self._parser.packet, segment[PAYLOAD]
        layout, place = self._layout, segment[OFFSET]
        parser.failure, parser.ended = None, True
        if stop is not None and start >= stop:
            return 0
        parser.data, parser.at, parser.base = payload, head.start, place
        if headers := getattr(parser, "headers", None):  # an old package has no use for them
            headers.packet, headers.packet_offset, headers.frame = head.parts, place, {}
            headers.frames_read = 0
            headers.origin = self.arbiter.origin(segment[FLOW], head.session)
        if packet is None:
            ends = layout.boundaries(payload, head)
            parser.data, parser.at = payload[: ends[-1 if stop is None else stop]], ends[start]
            yield from self._sink.drain(lambda: parser.at >= len(parser.data))
        elif stop is None:
            packet.left, packet.repeats, packet.end = len(payload), start, None
            yield from self._sink.drain(
                lambda: layout.is_padding(payload[parser.at :], is_strict=True)
            )
        else:
            packet.left, packet.repeats = stop, start
            yield from self._sink.drain(lambda: not packet.left)
        self.lane.shape = parser.shape() or ()  # the parser may have learnt from the packet
        if parser.failure is None:
            if stop is not None and stop == head.frames and not layout.numbers_frames:
                self._check_end(head, payload[parser.at :], place)
            return 0
        if not (has_gaps and packet):
            self._merger.mark_loss()
            self._report_failure()
        return packet.left if packet else 0

    def _report_failure(self) -> None:
        failure, self._parser.failure = self._parser.failure, None
        self._merger.report(failure, framing=self.framing)

    def _check_end(self, head: Head, tail: bytes, place: int) -> None:
        """Of the bytes after the frames that a packet counts."""
        if tail and head.size is not None:
            self._check_tail(tail, place)
        elif tail and not self._layout.has_lengths:
            self._merger.mark_loss()
            self._merger.refuse("malformed", _surplus_text(head.frames or 0), place)

    def _check_tail(self, tail: bytes, place: int) -> None:
        if not self._layout.is_padding(tail):
            self._merger.left_out.add("leftover-bytes", LEFTOVER_TEXT, place)
            self._merger.mark_loss()


def _surplus_text(count: int) -> str:
    return f"more bytes follow the packet's {count} messages"


def _cut_text(missing: int) -> str:
    return f"the capture's snap length cut {missing} bytes off a datagram"
