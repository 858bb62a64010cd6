"""Follows the sequence numbers in the headers of one stream, to find repeats and gaps."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, field

from ..core.framing import Framing, Header, Packet, Parts
from ..core.sinks import Sink
from .sessions import (
    Notify,
    Session,
    Succession,
    mark_loss,
    report_gap,
    report_late_start,
)

_MAX_SESSIONS = 4096
_MAX_RECENT_RUNS = 256
_MAX_KEPT_BYTES = 1 << 16  # of one run


@dataclass
class _Run:
    """Frames that were read, to check copies against."""

    session: Session
    first: int
    stop: int  # one past its last number
    frames: bytearray = field(default_factory=bytearray)


class Numbering:
    """`open` each packet or numbered frame, and tell `took` of the frames that follow."""

    def __init__(self, framing: Framing, header: Header) -> None:
        self._header = header
        self._sessions_end = framing.sessions_end
        self._by_packets = isinstance(header, Packet) and header.numbers_packets
        self.unit = "packet" if self._by_packets else "message"
        self.succession = Succession()
        self._has_told = False
        self._sessions: dict[bytes, Session] = {}
        self._recent: deque[_Run] = deque(maxlen=_MAX_RECENT_RUNS)
        self._openings: dict[bytes, _Run] = {}  # where a numbering would start again
        # Of the packet or frame in hand, if it is numbered:
        self.session: Session | None = None
        self._parts: Parts = {}
        self._next = self._stop = 0
        self._run: _Run | None = None

    def carry_on_from(self, earlier: Numbering) -> None:
        """Makes this stream a later connection of the same sessions."""
        self._sessions, self._recent = earlier._sessions, earlier._recent
        self._openings, self.succession = earlier._openings, earlier.succession

    def open(self, parts: Parts, span: int | None, sink: Sink, notify: Notify) -> int:
        """Reports any numbers that were skipped, and returns how many are old.

        `span` is how many numbers it takes, or None if only its frames will tell.
        """
        header = self._header
        sequence, first = header.get(parts, header.sequence), header.first_sequence
        self.session, self._run, self._parts = None, None, parts
        if sequence is None or sequence < first:
            return 0
        session = self._sessions.get(header.key(parts))
        if session is None:
            if span == 0 and sequence == first:
                return 0  # nothing has happened in it yet
            session = self._begin(sequence, sink, notify)
            report_late_start(sink, notify, first, sequence, self.unit)
        elif sequence > session.expected:
            report_gap(sink, notify, session.expected, sequence - 1, self.unit)
            session.expected = sequence
        old: int = session.expected - sequence
        self.session, self._next, self._stop = session, sequence, sequence + (span or 0)
        if span == 0:
            session.overtaken_at = None
        elif span is None or self._stop > session.expected:
            session.expected = max(session.expected, self._stop)
            self._start_run(session)
        return old if span is None else min(old, span)

    def end_session(self, parts: Parts) -> None:
        if session := self._sessions.get(self._header.key(parts)):
            session.has_ended = True

    def took(self, count: int, frames: bytes) -> None:
        session, run = self.session, self._run
        if run and len(run.frames) < _MAX_KEPT_BYTES:
            run.frames += frames
        if session and not self._by_packets:
            self._next += count
            session.expected = max(session.expected, self._next)
            if run:
                run.stop = max(run.stop, self._next)

    def is_copy(self, frame: bytes, sink: Sink, notify: Notify) -> bool:
        """Of the next frame, whose number is old. If not, the numbering starts again."""
        session, number = self.session, self._next
        if session is None:  # a capture has judged it
            return True
        opening = self._openings.get(self._header.key(self._parts))
        earlier = (
            run
            for run in filter(None, [opening, *self._recent])
            if run.session is session
            and run.first <= number < run.stop
            and run is not self._run
        )
        run = next(earlier, None)
        is_unknown = run and len(run.frames) >= _MAX_KEPT_BYTES and number > run.first
        if run is None or is_unknown or frame in run.frames:
            if not self._has_told:
                text = f"{self.unit} {number} comes again"
                notify(
                    "repeated-packet", f"{text}; repeated numbers are dropped as copies"
                )
            self._has_told = True
            return True
        self._start_again(session, sink, notify)
        return False

    def _start_again(self, old: Session, sink: Sink, notify: Notify) -> None:
        session, number, first = old, self._next, self._header.first_sequence
        if old.has_ended:
            self.session = session = self._begin(number, sink, notify)
            report_late_start(sink, notify, first, number, self.unit)
        elif isinstance(self._header, Packet) and self._header.restarts:
            report_late_start(sink, notify, first, number, self.unit)
        else:
            text = f"the numbering starts again at {number}, with other messages"
            notify("sequence-reset", text)
            mark_loss(sink)
        session.expected = max(number, self._stop)
        others = [run for run in self._recent if run.session is not old]
        self._recent.clear()
        self._recent += others
        self._openings.pop(self._header.key(self._parts), None)
        self._start_run(session)

    def _start_run(self, session: Session) -> None:
        self._run = _Run(session, self._next, self._stop)
        self._recent.append(self._run)
        self._openings.setdefault(self._header.key(self._parts), self._run)

    def _begin(self, expected: int, sink: Sink, notify: Notify) -> Session:
        header, parts = self._header, self._parts
        if len(self._sessions) >= _MAX_SESSIONS:
            oldest = next(iter(self._sessions))
            del self._sessions[oldest]
            self._openings.pop(oldest, None)
        session = Session(header.get(parts, header.session), expected)
        self._sessions[header.key(parts)] = session
        session.origins.add(parts.get(header.channel or ""))
        if self._sessions_end:
            self.succession.begin(session, sink, notify)
        return session
