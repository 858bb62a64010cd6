"""UDP: every datagram is read by itself, so that a bad one cannot spoil the next.

The usual packet is the next of its channel, or an exact copy of a recent one. Runs of those go down
a flow's lane without reaching Python; the rest come here, and go to the arbiter.
"""

from __future__ import annotations

from collections.abc import Iterator

from ._arbiter import Arbiter, Part
from ._channels import MOST_RECENT, Shape
from ._network import Flow, Segment
from ._outlet import Outlet, Tap
from ._runs import Lane
from ._trial import Reading, Trial, framings_for, readings
from ._window import Window

_MOST_FLOWS = 16_384


class Datagrams:
    """Finds the reader for each flow."""

    def __init__(
        self, outlet: Outlet, window: Window, framing: str | None, direction: str | None
    ) -> None:
        self._outlet = outlet
        framings = framings_for(outlet.layout, framing, is_tcp=False)
        self._packets = [
            PacketReader(outlet, window, Reading(each["name"], direction))
            for each in framings
            if each["packet"]
        ]
        plain = [each for each in framings if not each["packet"]]
        self._plain = readings(outlet.layout, plain, direction) if plain or not framings else []
        self.lanes: dict[Flow, Lane] = {}
        self._readers: dict[Flow, PacketReader | PlainReader] = {}

    def take(self, segment: Segment, taken: int) -> Iterator[None]:
        reader = self._readers.get(segment[3]) or self._reader_for(segment)
        if isinstance(reader, PacketReader):
            yield from reader.take(segment, taken)
        elif reader:
            yield from reader.take(segment)

    def _reader_for(self, segment: Segment) -> PacketReader | PlainReader | None:
        """Judges a flow by one datagram. None if it seems to be other traffic."""
        outlet, (_, place, _, flow, payload, missing, _) = self._outlet, segment
        if not payload and not missing:
            return None
        reasons = []
        reader: PacketReader | PlainReader | None = None
        for each in self._packets:
            if (reason := each.misfit(payload)) is None:
                reader = each
                break
            reasons.append(reason)
        for reading in () if reader else self._plain:
            trial = Trial(outlet.format, reading)
            trial.feed(payload, is_last=True)
            if trial.fits and trial.known:
                reader = PlainReader(outlet, reading)
                break
            reasons.append(trial.reason)
        if reader is None and outlet.port is None:
            outlet.ignore(flow, False, _cut_text(missing) if missing else reasons[0], place)
            return None
        reader = reader or next(iter(self._packets), None) or PlainReader(outlet, self._plain[0])
        if len(self._readers) >= _MOST_FLOWS:
            oldest = next(iter(self._readers))
            del self._readers[oldest]
            self.lanes.pop(oldest, None)
        self._readers[flow] = reader
        if isinstance(reader, PacketReader) and reader.lane:
            self.lanes[flow] = reader.lane
        outlet.flows_read += 1
        outlet.admit(flow, False)
        return reader

    def finish(self) -> None:
        for reader in self._packets:
            reader.arbiter.finish()


class PlainReader:
    """Reads a flow whose datagrams hold whole messages and nothing else."""

    def __init__(self, outlet: Outlet, reading: Reading) -> None:
        self._tap = Tap(outlet, outlet.parser(*reading))

    def take(self, segment: Segment) -> Iterator[None]:
        parser, (_, place, _, _, payload, missing, _) = self._tap.parser, segment
        parser.data, parser.at, parser.base = b"", 0, place
        parser.failure, parser.ended = None, False
        parser.push(payload)
        yield from self._tap.drain()
        if missing:  # what is left may look like a whole message
            self._tap.outlet.refuse("truncated", _cut_text(missing), place)
            return
        if parser.at < len(parser.data) and not parser.failure:
            parser.end()
            yield from self._tap.drain()
        if parser.failure:
            self._tap.outlet.report(parser.failure)


class PacketReader:
    """Reads every flow in one packet framing."""

    def __init__(self, outlet: Outlet, window: Window, reading: Reading) -> None:
        self._outlet, self._reading = outlet, reading
        self._tap = Tap(outlet, outlet.parser(*reading))
        framing = outlet.framing_of(self._tap.parser)
        assert framing
        self._shape = Shape(framing, self._tap.parser.packet)
        self.arbiter = Arbiter(outlet, window, self._shape)
        is_native = outlet.format.__wirebook__.native
        scan = getattr(outlet.sink, "scan", None) if is_native else None
        shape, parser = self._shape, self._tap.parser
        self.lane: Lane | None = None
        if shape.is_plain:
            end_count, lines = shape.end_count, self.arbiter.lines
            self.lane = Lane(
                shape.header, shape.spans, end_count, lines, scan, parser.shape(), MOST_RECENT
            )

    def misfit(self, payload: bytes) -> str | None:
        reason = self._shape.fault(payload)
        if reason or self._shape.has_lengths or len(payload) == self._shape.header:
            return reason
        trial = Trial(self._outlet.format, self._reading)  # frames without lengths prove nothing
        trial.feed(payload, is_last=True)
        return None if trial.fits else trial.reason

    def take(self, segment: Segment, taken: int) -> Iterator[None]:
        """Reads a packet, but for the `taken` messages that its lane has just read."""
        _, place, _, _, payload, missing, _ = segment
        shape = self._shape
        fault = _cut_text(missing) if missing else shape.fault(payload)
        try:
            count, sequence, session, _ = shape.read(payload)
        except ValueError:
            self._outlet.refuse("malformed", fault or "", place)
            return
        if taken and taken == count:
            fault = fault or _surplus_text(count)
        is_numbered = sequence is not None and sequence >= shape.first_sequence
        if fault is None and is_numbered:
            for part in self.arbiter.parts(segment, count, sequence, session):
                yield from self._read(part)
        elif fault is None:
            yield from self._read(Part(segment, 0, count))
        else:
            walked = shape.frames(payload, count)
            whole = taken if walked is None else max(taken, len(walked[0]))
            sound: Part | None = Part(segment, taken, whole)
            if is_numbered:
                channel = self.arbiter.damaged(segment, count, sequence, session, taken)
                sound = Part(segment, taken, whole, channel, sequence) if channel else None
            if sound:
                yield from self._read(sound)
            self._outlet.refuse("truncated" if missing else "malformed", fault, place)

    def _read(self, part: Part) -> Iterator[None]:
        segment, start, stop, channel, sequence = part
        if start >= stop:
            return
        parser, payload = self._tap.parser, segment[4]
        packet = parser.packet
        parser.data, parser.at, parser.base = payload, self._shape.header, segment[1]
        parser.failure, parser.ended = None, True
        packet.left, packet.repeats = stop, start
        yield from self._tap.drain(lambda: not packet.left)
        if channel:
            channel.expected = max(channel.expected, sequence + stop - packet.left)
            channel.promised, channel.place = max(channel.promised, sequence + stop), segment[1]
        if parser.failure:
            self._outlet.report(parser.failure)
        elif not self._shape.has_lengths and parser.at < len(payload):
            count, _, _, size = self._shape.read(payload)
            if stop == count and size is None:
                self._outlet.refuse("malformed", _surplus_text(count), segment[1])


def _surplus_text(count: int) -> str:
    return f"more bytes follow the packet's {count} messages"


def _cut_text(missing: int) -> str:
    return f"the capture's snap length cut {missing} bytes off a datagram"
