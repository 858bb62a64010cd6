"""Follows a session across connections, so that what a server replays is read once.

The reply to a login numbers the next message. A connection continues an earlier one if it has the
same session and user, and either the same server or a login that asks to resume. Where both carried
a first message of the same number, the two must also be equal.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from wirebook.runtime.protocols import Parser

from ._merger import FlowSink, Merger
from ._network import Flow, endpoints, reverse

_MAX_KEPT = 4096
_MAX_NAMESAKES = 64  # sessions with one name and user


@dataclass(slots=True)
class _Session:
    server: tuple[str, int]
    expected: int
    firsts: dict[int, Any] = field(default_factory=dict)  # each connection's first message


class Logins:
    """What the connections of one capture share."""

    def __init__(self) -> None:
        self.requests: dict[Flow, Any] = {}  # by the flow that will answer
        self.sessions: dict[tuple[object, object], list[_Session]] = {}
        self.latest: dict[tuple[str, int], int] = {}  # a server's last login, as a file offset

    def trim(self) -> None:
        tables: list[dict[Any, Any]] = [self.requests, self.sessions, self.latest]
        for table in tables:
            if len(table) > _MAX_KEPT:
                del table[next(iter(table))]


class SessionSink(FlowSink):
    """The sink of a flow that has logins. It drops the messages that were read before."""

    def __init__(self, merger: Merger, parser: Parser, flow: Flow, logins: Logins) -> None:
        super().__init__(merger, parser)
        self._flow, self._logins = flow, logins
        framing = merger.framing_of(parser)
        assert framing
        self._framing = framing
        self._roles = {record.cls: record.role for record in framing.sessions.values()}
        self._accepted: Any = None  # until the first message after it
        self._session: _Session | None = None
        self.sequence = 0  # of the next message, if that is known

    def was_resumed(self, place: int) -> bool:
        """Whether the server, at either end, accepted a login after that place."""
        return any(self._logins.latest.get(end, -1) > place for end in endpoints(self._flow))

    def scan(
        self, data: bytes, start: int, limit: int, shape: Any, index: int, base: int, line: int
    ) -> tuple[int, int, int]:
        session = self._session
        if self._accepted or (session and self.sequence != session.expected):
            return start, 0, 0
        end, count, lines = super().scan(data, start, limit, shape, index, base, line)
        if session:
            self.sequence = session.expected = self.sequence + count
        return end, count, lines

    def put(self, message: Any, index: int, place: int) -> None:
        if type(message) in self._roles:
            self._note(self._roles[type(message)], message, place)
        elif not self._count(message, place):
            return
        super().put(message, index, place)

    def on_error(self, error: Any) -> None:
        parser = self.parser
        at = parser.start[0] - parser.base + self._framing.width
        if parser.data[at : at + 1] in self._framing.carriers:
            self._count(None, parser.start[0])  # a bad message has a number too
        super().on_error(error)

    def _note(self, role: str | None, message: Any, place: int) -> None:
        if role == "login":
            self._logins.requests[reverse(self._flow)] = message
        elif role == "accepted":
            self._logins.latest[endpoints(self._flow)[0]] = place
            self.sequence, self._session = getattr(message, "sequence", None) or 0, None
            self._accepted = message if self.sequence else None
        self._logins.trim()

    def _count(self, message: Any, place: int) -> bool:
        """Numbers a message. False if it has been read before."""
        if self._accepted:
            self._session, self._accepted = self._join(message, place), None
        if self._session is None:
            return True
        self.sequence += 1
        if self.sequence <= self._session.expected:
            return False
        self._session.expected = self.sequence
        return True

    def _join(self, first: Any, place: int) -> _Session:
        (server, client), sequence = endpoints(self._flow), self.sequence
        login = self._logins.requests.pop(self._flow, None)
        key = getattr(self._accepted, "session", None), getattr(login, "username", client[0])
        resumes = bool(getattr(login, "session", None)) or sequence > 1
        known = self._logins.sessions.setdefault(key, [])
        fitting = [
            session
            for session in reversed(known)
            if (resumes or session.server == server)
            and session.firsts.get(sequence, first) == first
        ]
        if not fitting:
            known[:] = [*known[1 - _MAX_NAMESAKES :], _Session(server, sequence, {sequence: first})]
            return known[-1]
        session = min(fitting, key=lambda session: session.server != server)
        if sequence > session.expected:
            self.merger.gap(session.expected, sequence - 1, place)
            session.expected = sequence
        elif sequence < session.expected:
            text = f"messages {sequence} to {session.expected - 1} are sent again, and read once"
            self.merger.notify("replayed", text, place)
        if first is not None and len(session.firsts) < _MAX_KEPT:
            session.firsts.setdefault(sequence, first)
        return session
