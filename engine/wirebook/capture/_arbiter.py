"""Decides which messages of numbered packets are read, and in what order.

When a packet skips some numbers, the arbiter searches the window for them, on any line of the
channel. Those packets are read early, and dropped as copies when their own turn comes. What is not
found is a gap.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from heapq import heapify, heappop, heappush
from itertools import chain, islice
from typing import NamedTuple

from wirebook.runtime.framed.headers import Headers

from ._channels import MAX_RECENT_PACKETS, Channel, Line, Upcoming
from ._merger import Merger
from ._network import FLOW, MISSING, NUMBER, OFFSET, PAYLOAD, TCP_HEADER, Flow, Segment, receiver
from ._packet_layout import BYTES, COUNT, FIRST, NumberedPacket, PacketLayout
from ._runs import Lane
from ._window import Window

_MAX_LINES = 4096
_SAMPLE_PACKETS = 64
_NEAR_PACKETS = 512
_PROVEN_COPIES = 16
_MAX_OVERTAKEN = 1 << 20  # messages; no network reorders one flow by more


class MessageRange(NamedTuple):
    """A packet's numbers to read, from 0. The reader sets the channel's `expected`."""

    segment: Segment
    start: int
    stop: int
    channel: Channel | None = None
    sequence: int = 0


class Arbiter:
    lane: Lane  # gives a quick look at datagrams, since the whole window may be searched

    def __init__(self, merger: Merger, window: Window, layout: PacketLayout) -> None:
        self._merger, self._window, self._layout = merger, window, layout
        self.lines: dict[tuple[Flow, bytes], Line] = {}
        # For a line whose channel is not known yet: one past the highest number that it has
        # shown to exist, and where.
        self._claims: dict[tuple[Flow, bytes], tuple[int, int]] = {}
        self._addresses: dict[tuple[bytes, bytes], bytes] = {}  # a copy's, to its channel's
        self._unit = layout.unit
        self._loops = bool(layout.packet and layout.packet.restarts)

    def origin(self, flow: Flow, session: bytes) -> bytes:
        """The address that stands for a flow's channel, and for every copy of it."""
        return self._addresses.get((receiver(flow), session), receiver(flow))

    def pieces(self, segment: Segment) -> list[Segment]:
        """The segment, or its pieces if its frames have their own numbers."""
        if not self._layout.numbers_frames:
            return [segment]
        number, offset, time, flow, payload, _, _ = segment
        found = self._layout.pieces(payload)
        return [(number, offset + at, time, flow, piece, 0, None) for at, piece in found]

    def note(self, piece: Segment, session: bytes, sequence: int | None, is_end: bool) -> None:
        """Of a frame that takes no number. The numbers below the one that it states exist."""
        if sequence is not None and sequence > self._layout.first_sequence:
            self.claim(piece[FLOW], session, sequence, piece[OFFSET])
        if line := self.lines.get((piece[FLOW], session)):
            line.channel.overtaken_at = None
            line.channel.has_ended |= is_end

    def ranges(
        self, segment: Segment, count: int, sequence: int, session: bytes
    ) -> Iterator[MessageRange]:
        """What to read now that this sound packet has come."""
        place, flow, copy = segment[OFFSET], segment[FLOW], (sequence, count, segment[PAYLOAD])
        line = self.lines.get((flow, session))
        if line is None:
            if not count and self._channels(session):
                self._note_unplaced(segment, sequence, session)
                return
            line = self._assign(segment, segment, copy, session)
        if sequence + count > line.recheck_at:
            self._recheck(line, copy, place)
        if count and self._loops and self._is_next_lap(line, copy, line.reached):
            line = self.lines[flow, session] = Line(flow, line.channel.next_lap(sequence))
        if count and sequence < line.channel.expected:
            line = self._check_copy(line, segment, copy)
        line.reached = max(line.reached, sequence + count)
        channel = line.channel
        if not channel.is_started:
            if not count and sequence == self._layout.first_sequence:
                return  # nothing has happened in it yet
            self._start(channel, segment, sequence)
        for first, end in channel.recover(sequence, sequence + count):
            text = f"{self._unit}s {first} to {end - 1} come late"
            self._merger.notify("late-packet", text, place)
            if first < channel.first:  # any other has been reported as a gap
                self._merger.losses(channel.scope).gap(first, end - 1)
            yield MessageRange(segment, first - sequence, end - sequence)
        yield from self._catch_up(channel, segment, sequence)
        if sequence + count > channel.expected:
            yield self._rest(channel, segment, sequence, count)
        if not count:
            channel.overtaken_at = None
            channel.has_ended |= self._layout.is_end(segment[PAYLOAD])

    def _is_next_lap(self, line: Line, copy: NumberedPacket, reached: int) -> bool:
        """A lap may repeat the messages of the last, but not the header of its first packet."""
        channel, goes_back = line.channel, copy[FIRST] < reached
        if goes_back and copy[FIRST] == self._layout.first_sequence:
            return not channel.recent or channel.recent[0] != copy
        may_have_begun = goes_back or channel.latest_lap[0] is not channel
        return may_have_begun and self._layout.compare(copy, channel.recent) is False

    def awaiting(self, flow: Flow, session: bytes, sequence: int) -> Channel | None:
        """The channel of a broken packet, if that number is the next there."""
        line = self.lines.get((flow, session))
        is_next = line and line.channel.is_started and sequence == line.channel.expected
        return line.channel if line and is_next else None

    def claim(self, flow: Flow, session: bytes, end: int, place: int) -> None:
        """The numbers below `end` exist. Those that never come are a gap at the end."""
        if (line := self.lines.get((flow, session))) and line.channel.is_started:
            if end > line.channel.promised:
                line.channel.promised, line.channel.place = end, place
        elif len(self._claims) < _MAX_LINES:
            known = self._claims.get((flow, session), (0, 0))
            self._claims[flow, session] = max(known, (end, place))

    def finish(self) -> None:
        for (flow, session), (end, place) in self._claims.items():
            line = self.lines.get((flow, session))
            channels = [line.channel] if line else self._channels(session)
            if not channels:
                self._merger.late_start(self._layout.first_sequence, end, place, self._unit)
            elif end > (channel := max(channels, key=lambda each: each.expected)).promised:
                channel.promised, channel.place = end, place
        for channel in dict.fromkeys(line.channel for line in self.lines.values()):
            if channel.promised > channel.expected:
                self._merger.gap(
                    channel.expected, channel.promised - 1, channel.place, self._unit, channel.scope
                )

    def _note_unplaced(self, segment: Segment, sequence: int, session: bytes) -> None:
        """A packet without messages cannot show which channel it is from, but its number counts."""
        self.claim(segment[FLOW], session, sequence, segment[OFFSET])
        if self._layout.is_end(segment[PAYLOAD]):
            channels = self._channels(session)
            if len(channels) == 1 and channels[0].expected == sequence:
                channels[0].has_ended = True

    def _rest(self, channel: Channel, segment: Segment, sequence: int, count: int) -> MessageRange:
        channel.recent.append((sequence, count, segment[PAYLOAD]))
        if len(channel.recent) > MAX_RECENT_PACKETS:
            channel.forget()
        return MessageRange(segment, channel.expected - sequence, count, channel, sequence)

    def _start(self, channel: Channel, segment: Segment, sequence: int) -> None:
        """A capture may begin anywhere, and the packets just before its first may follow it."""
        merger, place = self._merger, segment[OFFSET]
        channel.is_started = True
        if self._layout.framing.sessions_end and not channel.is_reset:
            merger.succession.begin(channel, merger.losses(), merger.notifier(place))
        if sequence > self._layout.first_sequence:
            if self._has_earlier(channel, segment, sequence):
                while self._look_further(channel, segment):
                    pass
            for first, _, _, count, _, _ in sorted(channel.coming, reverse=True):
                if first < sequence <= first + count:
                    sequence = first
            channel.lose(self._layout.first_sequence, sequence)
            if not channel.is_reset:
                merger.late_start(
                    self._layout.first_sequence, sequence, place, self._unit, channel.scope
                )
        channel.first = channel.expected = channel.promised = sequence

    def _has_earlier(self, channel: Channel, current: Segment, sequence: int) -> bool:
        """Whether the window has a lower number of the channel. It seldom has, so this is quick."""
        lane, after = self.lane, current[NUMBER]
        if self._window.all_ahead(current, lambda batch: lane.is_past(batch, after, sequence)):
            return False
        for segment in self._window.ahead(current):
            for copy, _ in self._numbered(segment, channel.session):
                if copy[FIRST] < sequence:
                    line = self.lines.get((segment[FLOW], channel.session))
                    if line is None or line.channel is channel:
                        return True
        return False

    def _catch_up(
        self, channel: Channel, segment: Segment, sequence: int
    ) -> Iterator[MessageRange]:
        coming = channel.coming
        if sequence - channel.expected > _MAX_OVERTAKEN:
            self._leave_in_order(channel, segment, sequence)
        while channel.expected < sequence:
            is_due = bool(coming) and coming[0].first <= channel.expected
            if not is_due and self._look_further(channel, segment):
                continue
            if not is_due:
                end = min(sequence, coming[0].first) if coming else sequence
                self._merger.gap(
                    channel.expected, end - 1, segment[OFFSET], self._unit, channel.scope
                )
                channel.lose(channel.expected, end)
                channel.expected = end
                continue
            first, _, _, count, line, filler = heappop(coming)
            if first + count > channel.expected and line.channel is channel:
                yield self._rest(channel, filler, first, count)

    def _leave_in_order(self, channel: Channel, segment: Segment, sequence: int) -> None:
        """Only another flow may fill so wide a hole. This flow's packets stay in capture order."""
        while self._look_further(channel, segment):
            pass
        coming = channel.coming
        coming[:] = [
            each for each in coming if each.first >= sequence or each.line.flow != segment[FLOW]
        ]
        heapify(coming)

    def _look_further(self, channel: Channel, current: Segment) -> bool:
        """Adds the channel's next packet in the window to `coming`. False if there is none."""
        coming = channel.coming
        while coming and coming[0].number <= current[NUMBER]:
            heappop(coming)
        for segment in self._window.ahead(current, channel.looked_to):
            channel.looked_to = segment[NUMBER]
            found, payload = self._numbered(segment, channel.session), segment[PAYLOAD]
            if not found or not (self.lane.peek(payload) or self._layout.fault(payload) is None):
                continue
            line = self.lines.get((segment[FLOW], channel.session))
            line = line or self._assign(current, segment, found[0][0], channel.session)
            before = len(coming)
            for copy, piece in found if line.channel is channel else ():
                differs = self._layout.compare(copy, channel.recent) is False
                line.will_leave |= differs and copy[FIRST] < line.reached
                if self._loops:
                    reached = max(line.reached, line.foreseen)
                    line.will_leave |= self._is_next_lap(line, copy, reached)
                    line.foreseen = max(reached, copy[FIRST] + copy[COUNT])
                if not line.will_leave:
                    entry = copy[FIRST], piece[NUMBER], piece[OFFSET], copy[COUNT], line, piece
                    heappush(coming, Upcoming(*entry))
            if len(coming) > before:
                return True
        return False

    def _numbered(self, segment: Segment, session: bytes) -> list[tuple[NumberedPacket, Segment]]:
        """Those of a segment's pieces that take numbers of that session."""
        if segment[TCP_HEADER] or segment[MISSING]:
            return []
        if seen := self.lane.peek(segment[PAYLOAD]):
            sequence, count, own = seen
            is_wanted = sequence >= 0 and count and own == session
            return [((sequence, count, segment[PAYLOAD]), segment)] if is_wanted else []
        found = []
        for piece in self.pieces(segment):
            with suppress(ValueError):
                head = self._layout.read(piece[PAYLOAD])
                if head.numbers and head.sequence is not None and head.session == session:
                    found.append(((head.sequence, head.numbers, piece[PAYLOAD]), piece))
        return found

    def _channels(self, session: bytes) -> list[Channel]:
        found = (line.channel for (_, own), line in self.lines.items() if own == session)
        return list(dict.fromkeys(found))

    def _assign(
        self, current: Segment, segment: Segment, copy: NumberedPacket, session: bytes
    ) -> Line:
        """Finds the channel of a new line, whose packet `segment` is at or after `current`."""
        flow, channels = segment[FLOW], self._channels(session)
        own, coming = [copy], {channel: list[NumberedPacket]() for channel in channels}
        others = chain([current], self._window.ahead(current) if channels else ())
        for count in (_NEAR_PACKETS, None):  # copies are seldom far apart
            for other in islice(others, count):
                if other[FLOW] == flow:
                    if other[NUMBER] > segment[NUMBER] and len(own) < _SAMPLE_PACKETS:
                        own += [found for found, _ in self._numbered(other, session)]
                elif line := self.lines.get((other[FLOW], session)):
                    coming[line.channel] += [found for found, _ in self._numbered(other, session)]
            matches = {each: self._matches(own, each, coming[each]) for each in channels}
            if len(own) >= _SAMPLE_PACKETS and self._is_covered(own, matches, coming):
                break
        unproven = [channel for channel in channels if matches[channel] is None]
        chosen = next((channel for channel in channels if matches[channel]), None) or next(
            (c for c in unproven if self._adjoins(own, c, coming[c])), None
        )
        line = Line(flow, chosen or self._new_channel(flow, copy, session))
        line.channel.origins.add((receiver(flow), line.channel.label))
        if len(self._addresses) < _MAX_LINES:
            self._addresses[receiver(flow), session] = line.channel.address
        if chosen is None:
            line.set_rivals([channel for channel in unproven if channel.first > copy[FIRST]])
            for each in self.lines.values():
                if each.channel in unproven and each.channel.first < copy[FIRST]:
                    each.set_rivals([*each.rivals, line.channel])
        if len(self.lines) >= _MAX_LINES:
            del self.lines[next(iter(self.lines))]
        self.lines[flow, session] = line
        return line

    def _is_covered(
        self,
        own: list[NumberedPacket],
        matches: dict[Channel, bool | None],
        coming: dict[Channel, list[NumberedPacket]],
    ) -> bool:
        """Whether a channel matches that has come as far as all these packets."""
        last = max(own)[FIRST]
        return any(
            matches[each] and max([each.expected, *(copy[FIRST] for copy in found)]) > last
            for each, found in coming.items()
        )

    def _new_channel(self, flow: Flow, copy: NumberedPacket, session: bytes) -> Channel:
        channel, headers = Channel(session, copy[FIRST]), Headers(self._layout.framing)
        channel.address = headers.origin = self.origin(flow, session)
        headers.channels = self._merger.channels
        headers.packet, headers.frame = self._layout.first_headers(copy[BYTES])
        channel.scope, numbered = headers.scope(), self._layout.numbered
        channel.name = channel.scope.get(numbered.session or "")
        channel.label = numbered.channel and channel.scope[numbered.channel]
        return channel

    def _matches(
        self, own: list[NumberedPacket], channel: Channel, coming: list[NumberedPacket]
    ) -> bool | None:
        """Independent channels may open with equal messages, so one match is not enough."""
        known = _earliest([*channel.recent, *coming])
        verdicts = [self._layout.compare(copy, known) for copy in _earliest(own)]
        agreed, differed = verdicts.count(True), verdicts.count(False)
        return agreed > 3 * differed if agreed or differed else None

    def _adjoins(
        self, own: list[NumberedPacket], channel: Channel, coming: list[NumberedPacket]
    ) -> bool:
        """With no message in common, whether a line's numbers fit into the channel's."""
        first, end = min(own)[FIRST], max(first + count for first, count, _ in own)
        last = max([channel.expected, *(first + count for first, count, _ in coming)])
        is_named = bool(channel.session.strip(b" \0"))
        if first > last:  # one line may have taken over from another
            return is_named and not coming
        if end < min([channel.first, *(copy[FIRST] for copy in coming)]):
            return False
        was_read = channel.first <= first < channel.expected and not any(
            low <= first < high for low, high in channel.losses
        )
        return is_named or not was_read

    def _recheck(self, line: Line, copy: NumberedPacket, place: int) -> None:
        """The line has reached the numbers at which another channel began."""
        due = [rival for rival in line.rivals if rival.first < copy[FIRST] + copy[COUNT]]
        line.set_rivals([rival for rival in line.rivals if rival not in due])
        for rival in due:
            if self._layout.compare(copy, rival.recent):
                first, last = line.channel.first, rival.first - 1
                text = f"{self._unit}s {first} to {last} came on a line that lags"
                self._merger.notify("late-packet", f"{text}, and are out of order", place)
                self._merger.losses().gap(first, last)
                rival.origins |= line.channel.origins
                line.channel = rival
                rival.losses = [(low, high) for low, high in rival.losses if low >= rival.first]
                return

    def _check_copy(self, line: Line, segment: Segment, copy: NumberedPacket) -> Line:
        """An old number must have its old message. If not, the line leaves its channel."""
        channel, (sequence, count, _) = line.channel, copy
        verdict = self._layout.compare(copy, channel.recent)
        goes_back = sequence < line.reached
        starts_over = goes_back and sequence == self._layout.first_sequence < channel.first
        if verdict is not False and not starts_over:
            line.agreed += bool(verdict)
            is_trusted = line.agreed >= _PROVEN_COPIES and not goes_back
            if verdict is None and sequence in channel.forgotten and not is_trusted:
                text = "left out as copies, though too old to compare"
                self._merger.left_out.add("unchecked-copies", text, segment[OFFSET])
            return line
        if line.agreed >= _PROVEN_COPIES and not goes_back:
            text = f"two copies of {self._unit}s {sequence} to {sequence + count - 1} differ"
            self._merger.losses(channel.scope).gap(sequence, sequence + count - 1)
            self._merger.refuse("conflict", text, segment[OFFSET])
            return line
        is_reset = goes_back and not channel.has_ended
        if is_reset:
            text = f"the numbering starts again at {sequence}, with other messages"
            self._merger.notify("sequence-reset", text, segment[OFFSET])
            self._merger.mark_loss()
        del self.lines[line.flow, channel.session]
        line.channel = Channel(channel.session, sequence)  # its packets in `coming` are now void
        line = self._assign(segment, segment, copy, channel.session)
        line.channel.is_reset |= is_reset
        return line


def _earliest(copies: list[NumberedPacket]) -> list[NumberedPacket]:
    """The first packet of each number, sorted. A later one may be from after a reset."""
    return sorted({copy[FIRST]: copy for copy in reversed(copies)}.values())
