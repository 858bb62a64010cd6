"""TCP: each direction of each connection is reassembled, tried, and given a parser of its own.

A stream cannot be trusted past a hole or a framing fault, so either one ends it.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from wirebook.runtime.protocols import Parser

from ._logins import Connections, SessionSink
from ._merger import FlowSink, Merger
from ._network import (
    ACK,
    FIN,
    FLOW,
    PAYLOAD,
    RST,
    SYN,
    TCP_HEADER,
    Flow,
    Segment,
    endpoints,
    receiver,
    reverse,
)
from ._reassembly import Reassembly, distance
from ._trial import Trial, framings_for, options_to_try
from ._window import Window

MAX_HELD_BYTES = 64 << 20  # those that wait behind holes or for a verdict, in all streams
_MAX_TRIAL_BYTES = 2 << 20  # more than the longest message
_MAX_STREAMS = 16_384
_START_PACKETS = 1024  # how far to look for the true start of a stream
_MAX_PROVEN_LOSS = 1 << 30  # bytes; a number further off is another connection's


class _Stream:
    def __init__(self, flow: Flow, first_sequence: int, flags: int, place: int) -> None:
        self.flow, self.is_client = flow, flags & (SYN | ACK) == SYN
        self.has_start = bool(flags & SYN)
        self.starts_late = False  # bytes from before its first are known to exist
        self.has_told = False  # of that
        self.acknowledged = 0  # the latest number that it gave for the other direction
        self.proven = 0  # how far segments without data show it to reach, with any FIN
        self.bytes = Reassembly(first_sequence)
        self.trials: list[Trial] = []
        self.tried: list[tuple[int, bytes]] = []
        self.sink: FlowSink | None = None
        self.place = place  # of its latest payload
        self.is_cut = False  # by the snap length
        self.has_fin = self.is_reset = self.is_over = False

    def prove(self, sequence: int) -> None:
        """The stream has reached that number."""
        position = self.bytes.position_of(sequence)
        if position - self.bytes.sent < _MAX_PROVEN_LOSS:
            self.proven = max(self.proven, position)
        # A keep-alive has the number before the next byte.
        self.starts_late |= not self.has_start and -_MAX_PROVEN_LOSS < position < -1

    def weight(self) -> int:
        return self.bytes.weight + (self.bytes.position if self.tried else 0)


class Streams:
    def __init__(
        self, merger: Merger, window: Window, framing: str | None, direction: str | None
    ) -> None:
        self._merger, self._window, self._direction = merger, window, direction
        self._framings = framings_for(merger.layout, framing, is_tcp=True)
        self._streams: dict[Flow, _Stream] = {}  # the least recently used first
        # The lowest and the highest number shown for a flow that has no stream yet.
        self._early: dict[Flow, tuple[int, int]] = {}
        self._connections = Connections()
        self._held = 0

    def take(self, segment: Segment) -> Iterator[None]:
        _, offset, _, flow, payload, missing, tcp = segment
        assert tcp
        sequence, acknowledged, flags = tcp
        sequence += bool(flags & SYN)
        stream = self._streams.get(flow)
        if flags & ACK and not (stream and stream.acknowledged == acknowledged):
            self._prove(reverse(flow), acknowledged)
        if flags & RST or not (payload or missing or flags & SYN):
            self._prove(flow, sequence)
        self._streams.pop(flow, None)
        if (
            stream
            and (flags & SYN or stream.is_over)
            and _is_another(stream, sequence, flags, payload)
        ):
            yield from self._end(stream, is_closed=True)  # its ports are in use again
            stream = None
        if flags & RST:
            for each in filter(None, [stream, self._streams.get(reverse(flow))]):
                each.is_reset = True
            payload, missing, flags = b"", 0, 0
        if stream is None:
            if not (payload or missing or flags & SYN):
                return
            first, opening = (sequence, flags) if flags & SYN else self._start(segment, sequence)
            stream = _Stream(flow, first, opening, offset)
            for shown in self._early.pop(flow, ()):
                stream.prove(shown)
            if len(self._streams) >= _MAX_STREAMS:
                yield from self._end(self._streams.pop(next(iter(self._streams))))
        self._streams[flow], stream.acknowledged = stream, acknowledged
        if stream.is_over or not (payload or missing or flags & FIN):
            return
        reassembly = stream.bytes
        position = reassembly.position_of(sequence)
        reassembly.sent = max(reassembly.sent, position + len(payload) + missing)
        stream.has_fin |= bool(flags & FIN)
        stream.is_cut |= bool(missing)
        if payload or missing:
            stream.place = offset
        if position < 0 and len(payload) > 1:  # a keep-alive has one byte at most
            stream.starts_late = True
            if stream.sink:
                text = "left out as bytes from before a stream's start"
                self._merger.left_out.add("late-bytes", text, offset)
        if payload:
            self._held -= reassembly.weight
            pieces = reassembly.add(position, offset, payload)
            self._held += reassembly.weight
            for piece in pieces:
                yield from self._read(stream, *piece)
        if stream.starts_late and stream.sink:
            self._report_late_start(stream)
        if stream.has_fin and reassembly.position == reassembly.sent:
            yield from self._end(stream)
        while self._held > MAX_HELD_BYTES:
            largest = max(self._streams.values(), key=_Stream.weight)
            yield from (
                self._try(largest, b"", is_last=True) if largest.tried else self._end(largest)
            )

    def finish(self, *, is_cut: bool) -> Iterator[None]:
        """If the file `is_cut`, that is the error, and not how each stream ends."""
        for stream in self._streams.values():
            if not is_cut:
                yield from self._end(stream)
            elif stream.trials:
                yield from self._try(stream, b"", is_last=True)

    def _prove(self, flow: Flow, sequence: int) -> None:
        """Notes a number that a flow has reached. Tools that make up captures leave it at 0."""
        if not sequence:
            return
        if stream := self._streams.get(flow):
            stream.prove(sequence)
            return
        low, high = self._early.pop(flow, (sequence, sequence))
        low = sequence if distance(sequence, low) < 0 else low
        self._early[flow] = low, sequence if distance(sequence, high) > 0 else high
        if len(self._early) > _MAX_STREAMS:
            del self._early[next(iter(self._early))]

    def _start(self, segment: Segment, first: int) -> tuple[int, int]:
        """Where a stream starts, and the flags of its SYN if that comes: segments get reordered."""
        for other in islice(self._window.ahead(segment), _START_PACKETS):
            if (tcp := other[TCP_HEADER]) and other[FLOW] == segment[FLOW]:
                sequence, _, flags = tcp
                if flags & SYN:
                    is_own = 0 < distance(first, sequence) <= 1 << 16
                    return (sequence + 1, flags) if is_own else (first, 0)
                if other[PAYLOAD] and -(1 << 24) < distance(sequence, first) < 0:
                    first = sequence
        return first, 0

    def _report_late_start(self, stream: _Stream) -> None:
        if not stream.has_told:
            text = "the capture starts after the first bytes of a stream"
            self._merger.notify("late-start", text, stream.place)
            self._merger.mark_loss()
        stream.has_told = True

    def _belongs(self, stream: _Stream) -> bool:
        """Whether a stream is the feed's, whatever its own bytes are."""
        other = self._streams.get(reverse(stream.flow))
        return (
            self._merger.port is not None
            or bool(other and other.sink and other.sink.framing and other.sink.framing.carriers)
            or endpoints(stream.flow)[0] in self._connections.latest
        )

    def _read(self, stream: _Stream, offset: int, data: bytes) -> Iterator[None]:
        if stream.is_over:
            return
        if stream.sink is None:
            stream.tried.append((offset, data))
            self._held += len(data)
            yield from self._try(stream, data, is_last=stream.bytes.position > _MAX_TRIAL_BYTES)
            return
        sink, parser = stream.sink, stream.sink.parser
        left_over = len(parser.data) - parser.at
        if not left_over:
            _rebase(parser, offset - parser.at)
        parser.push(data)
        if left_over:  # the message that an earlier packet began keeps its place there
            yield from sink.drain(lambda: parser.at >= left_over)
            if parser.at >= left_over and not parser.failure:
                _rebase(parser, offset - left_over)
        if parser.at >= left_over:
            yield from sink.drain()
        if parser.failure:
            self._stop(stream)
            self._mark_loss(stream)
            self._merger.report(
                parser.failure, "; the rest of the stream cannot be read", sink.framing
            )

    def _try(self, stream: _Stream, data: bytes, *, is_last: bool) -> Iterator[None]:
        merger = self._merger
        if not stream.trials:
            # The default direction is taken to be the server's.
            from_client = merger.layout.directions[1:2] if stream.is_client else []
            likely = next(iter(from_client), self._direction)
            candidates = options_to_try(merger.layout, self._framings, likely)
            stream.trials = [Trial(merger.format, options) for options in candidates]
        for trial in stream.trials:
            trial.feed(data, is_last=is_last)
        fitting = [trial for trial in stream.trials if trial.fits]
        if not fitting and not all(trial.fails for trial in stream.trials):
            return
        chosen = max(fitting, key=lambda trial: trial.known > 0) if fitting else stream.trials[0]
        pieces, stream.tried, stream.trials = stream.tried, [], []
        self._held -= sum(len(piece) for _, piece in pieces)
        if not (fitting or self._belongs(stream)):
            place, _ = pieces[0]
            merger.ignore(stream.flow, True, chosen.reason, place, chosen.framing)
            self._stop(stream)
            return
        merger.flows_read += 1
        if self._direction and chosen.direction not in (None, self._direction):
            self._stop(stream)
            if (login := chosen.first) is not None and hasattr(login, "username"):
                self._connections.requests[reverse(stream.flow)] = login
            return
        parser = merger.parser(*chosen.options, origin=receiver(reverse(stream.flow)))
        if numbering := getattr(parser, "numbering", None):
            self._connections.carry_on(numbering, stream.flow)
        if (framing := merger.framing_of(parser)) and framing.carriers and not numbering:
            stream.sink = SessionSink(
                merger, parser, stream.flow, self._connections, stream.has_start
            )
            merger.admit(reverse(stream.flow), True)
        else:
            stream.sink = FlowSink(merger, parser)
        for piece in pieces:
            yield from self._read(stream, *piece)

    def _end(self, stream: _Stream, *, is_closed: bool = False) -> Iterator[None]:
        if stream.trials:
            yield from self._try(stream, b"", is_last=True)
        if stream.is_over:
            return
        merger, sink = self._merger, stream.sink
        missing, place = stream.bytes.hole()
        self._stop(stream)
        if isinstance(sink, SessionSink):
            sink.settle()
        if stream.starts_late and sink:
            self._report_late_start(stream)
        # One number more may be that of a FIN, and nothing can follow a FIN.
        unseen = 0 if stream.has_fin else stream.proven - stream.bytes.position
        if missing or unseen > 1:
            lacking = missing or unseen
            text = (
                f"the capture lacks {lacking} bytes after byte {stream.bytes.position} of a stream"
            )
            text += ", as its snap length cut packets short" if stream.is_cut else ""
            place = stream.place if place is None else place
            other = self._streams.get(reverse(stream.flow))
            if not (sink or (other and other.sink) or self._belongs(stream)):
                merger.ignore(stream.flow, True, text, place)
                return
            self._mark_loss(stream)
            if missing:
                merger.refuse("lost-bytes", f"{text}; the rest of it cannot be read", place)
            else:
                merger.notify("lost-bytes", f"{text}, as later packets show", place)
        elif sink is not None:
            sink.parser.end()
            yield from sink.drain()
            if (failure := sink.parser.failure) is None:
                return
            is_closed |= stream.has_fin or stream.is_reset
            # If not, the capture may begin inside a message, and the length was no length.
            is_in_step = stream.has_start or sink.parser.index > 0
            is_session = isinstance(sink, SessionSink) and (
                is_closed or sink.was_resumed(stream.place)
            )
            if is_session and is_in_step:
                # Its peer did not get the message either, and sessions are made to resume.
                merger.notify(
                    "cut-connection", "a connection ends inside a message", failure.offset
                )
            else:
                self._mark_loss(stream)
                merger.report(failure, framing=sink.framing)

    def _stop(self, stream: _Stream) -> None:
        stream.is_over = True
        self._held -= stream.bytes.weight
        stream.bytes.clear()

    def _mark_loss(self, stream: _Stream) -> None:
        """How many messages are lost is not known, only that books cannot be trusted."""
        first = stream.sink.sequence if isinstance(stream.sink, SessionSink) else 0
        self._merger.losses().gap(first, first)


def _is_another(stream: _Stream, sequence: int, flags: int, payload: bytes) -> bool:
    """Whether a segment is from a later connection between the same ports."""
    if flags & SYN:
        return distance(sequence, stream.bytes.first_sequence) != 0
    if not (payload and stream.has_fin) or flags & RST:
        return False
    return not -1 <= stream.bytes.position_of(sequence) < stream.bytes.sent


def _rebase(parser: Parser, base: int) -> None:
    """Makes a parser's offsets those of the packet in hand."""
    packet = getattr(parser, "packet", None)
    if packet and packet.end is not None:
        packet.end += base - parser.base
    parser.base = base
