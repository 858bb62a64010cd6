"""A channel is one numbered run of messages. Several lines, such as feeds A and B, may carry it.

A session's name does not prove that two lines carry one channel, since venues reuse it or have
none. Content does: the same number must hold the same message.
"""

from __future__ import annotations

from typing import NamedTuple

from wirebook.runtime.framed.sessions import Session

from ._network import Flow, Segment
from ._packet_layout import COUNT, FIRST
from ._runs import Recent

NEVER = 1 << 128  # above any sequence number
MAX_RECENT_PACKETS = 4096
_OLDEST_KEPT = 64
_MAX_LOSSES = 1024


class Upcoming(NamedTuple):
    """A channel's packet that was found further on in the window. They sort by `first`."""

    first: int
    number: int  # in the capture
    offset: int
    numbers: int
    line: Line
    segment: Segment


class Channel(Session):
    def __init__(self, session: bytes, first: int) -> None:
        super().__init__(session, first)
        self.session, self.first = session, first
        self.address = b""  # where its first line goes
        self.label: object = None  # the value of its header's `channel` field
        self.scope: dict[str, object] = {}  # the header values that all its messages have
        self.is_started = False
        self.is_reset = False  # it began when a line's numbers went back, for no known reason
        self.promised = first  # one past the last number that a packet's header has claimed
        self.place = 0  # of that packet
        self.recent = Recent()  # what was read: the oldest packets and the newest
        self.forgotten = range(0)  # the numbers between those
        self.losses: list[tuple[int, int]] = []  # ranges that have not been read
        self.coming: list[Upcoming] = []  # a heap
        self.looked_to = 0  # the last packet that was considered for `coming`
        self.latest_lap = [self]  # shared by all the laps of a feed that loops

    def next_lap(self, first: int) -> Channel:
        """Where a line goes when its numbers start again. Another may have got there first."""
        if self.latest_lap[0] is self:
            lap = Channel(self.session, first)
            lap.address, lap.label, lap.scope = self.address, self.label, self.scope
            lap.name, lap.origins, lap.latest_lap = self.name, self.origins, self.latest_lap
            self.latest_lap[0] = lap
        return self.latest_lap[0]

    def forget(self) -> None:
        recent = self.recent
        recent.keep_ends(_OLDEST_KEPT, MAX_RECENT_PACKETS // 2)
        oldest = recent[_OLDEST_KEPT - 1]
        self.forgotten = range(oldest[FIRST] + oldest[COUNT], recent[_OLDEST_KEPT][FIRST])

    def lose(self, first: int, end: int) -> None:
        self.losses = [*self.losses[-_MAX_LOSSES:], (first, end)]

    def recover(self, first: int, end: int) -> list[tuple[int, int]]:
        """Returns the parts of a range that were lost, and counts them as lost no longer."""
        if not self.losses or first >= self.losses[-1][1]:
            return []
        found, kept = [], []
        for low, high in self.losses:
            if low < end and first < high:
                found.append((max(low, first), min(high, end)))
                kept += [(a, b) for a, b in ((low, first), (end, high)) if a < b]
            else:
                kept.append((low, high))
        self.losses = kept
        return found


class Line:
    """One session on one flow."""

    def __init__(self, flow: Flow, channel: Channel) -> None:
        self.flow, self.channel = flow, channel
        self.reached = 0  # the end of its own latest packet
        self.foreseen = 0  # the same, of those that were looked ahead to
        self.agreed = 0  # packets that proved to be copies
        self.will_leave = False  # its numbering starts again within the window
        # Channels of its session that are too far ahead to be compared yet.
        self.rivals: list[Channel] = []
        self.recheck_at = NEVER

    def set_rivals(self, rivals: list[Channel]) -> None:
        self.rivals = rivals
        self.recheck_at = min((rival.first for rival in rivals), default=NEVER)
