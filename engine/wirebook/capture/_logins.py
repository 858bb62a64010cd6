"""Follows a session across connections, so that what a server replays is read once.

The reply to a login numbers the next message. A connection continues an earlier one if it has the
same session and user, and either the same server or a login that asks to resume. Where both carried
a first message of the same number, the two must also be equal.
"""

from __future__ import annotations

from typing import Any, cast

from wirebook.runtime.framed.numbering import Numbering
from wirebook.runtime.framed.sessions import Carriers, Session
from wirebook.runtime.protocols import Parser

from ._merger import FlowSink, Merger
from ._network import Flow, endpoints, reverse

_MAX_KEPT = 4096
_MAX_NAMESAKES = 64  # sessions with one name and user


class _Session(Session):
    def __init__(self, name: object, user: object, server: tuple[str, int], first: int) -> None:
        super().__init__(name, first)
        self.user, self.server, self.first = user, server, first  # None for a login not captured
        self.firsts: dict[int, Any] = {}  # each connection's first message


class Connections:
    """What the connections of one capture share."""

    def __init__(self) -> None:
        self.requests: dict[Flow, Any] = {}  # by the flow that will answer
        # By name and user, and again by name and the client's address.
        self.sessions: dict[tuple[object, ...], list[_Session]] = {}
        self.latest: dict[tuple[str, int], int] = {}  # a server's last login, as a file offset
        self._numberings: dict[tuple[object, ...], Numbering] = {}

    def carry_on(self, numbering: Numbering, flow: Flow) -> None:
        """Frames with their own numbers go on from the last connection between those two."""
        server, (host, _) = endpoints(flow)
        if earlier := self._numberings.get((server, host)):
            numbering.carry_on_from(earlier)
        self._numberings[server, host] = numbering
        self.trim()

    def trim(self) -> None:
        tables: list[dict[Any, Any]] = [self.requests, self.sessions, self.latest, self._numberings]
        for table in tables:
            while len(table) > _MAX_KEPT:
                del table[next(iter(table))]


class SessionSink(FlowSink):
    """The sink of a flow that has logins. It drops the messages that were read before."""

    def __init__(
        self, merger: Merger, parser: Parser, flow: Flow, shared: Connections, has_start: bool
    ) -> None:
        """`has_start` says that the capture holds the connection's first byte."""
        super().__init__(merger, parser)
        self._flow, self._shared = flow, shared
        framing = merger.framing_of(parser)
        assert framing
        cast(Any, parser).logins = None  # it would know of this connection only
        self._carriers = Carriers(framing)
        self._roles = {record.cls: record.role for record in framing.sessions.values()}
        self._accepted: Any = None  # until the first message after it
        self._accepted_at = 0
        self._awaits_login = not has_start and "accepted" in self._roles.values()
        self._session: _Session | None = None
        self.sequence = 0  # of the next message, if that is known

    def was_resumed(self, place: int) -> bool:
        """Whether the server, at either end, accepted a login after that place."""
        return any(self._shared.latest.get(end, -1) > place for end in endpoints(self._flow))

    def scan(
        self, data: bytes, start: int, limit: int, shape: Any, index: int, base: int, line: int
    ) -> tuple[int, int, int]:
        session = self._session
        if self._accepted or (session and self.sequence != session.expected):
            return start, 0, 0
        if self._awaits_login and self._carriers.is_numbered(data, start):
            return start, 0, 0
        end, count, lines = super().scan(data, start, limit, shape, index, base, line)
        if session and count:
            self.sequence = session.expected = self.sequence + self._carriers.count(
                data, start, end
            )
        return end, count, lines

    def put(self, message: Any, index: int, place: int) -> None:
        if type(message) in self._roles:
            self._note(self._roles[type(message)], message, place)
        elif not self._count(message, place):
            return
        if self.watch:
            self.watch(self.parser)  # a notice may have pointed the sink elsewhere
        if headers := getattr(self.parser, "headers", None):
            headers.show()  # a gap may have hidden them
        super().put(message, index, place)

    def on_error(self, error: Any) -> None:
        self._count(None, self.parser.start[0])  # a bad message has a number too
        super().on_error(error)

    def settle(self) -> None:
        """No message will follow the latest login reply, but its number may show a loss."""
        if self._accepted:
            self._session, self._accepted = self._join(None, self._accepted_at), None

    def _note(self, role: str | None, message: Any, place: int) -> None:
        if role == "login":
            self._shared.requests[reverse(self._flow)] = message
        elif role == "accepted":
            self.settle()
            self._shared.latest[endpoints(self._flow)[0]] = self._accepted_at = place
            self.sequence, self._session = getattr(message, "sequence", None) or 0, None
            self._accepted, self._awaits_login = message if self.sequence else None, False
        elif role == "end":
            self.settle()
            if self._session:
                self._session.has_ended = True
        elif self._session:
            self._session.overtaken_at = None
        self._shared.trim()

    def _count(self, message: Any, place: int) -> bool:
        """Numbers the frame in hand, if its type has numbers. False if it has been read before."""
        parser = self.parser
        if not self._carriers.is_numbered(parser.data, parser.start[0] - parser.base):
            return True
        if self._awaits_login:
            self._awaits_login = False
            text = "the capture lacks this connection's login, so earlier messages may be missing"
            self.merger.notify("late-start", text, place)
            self.merger.mark_loss()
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
        """`first` is the connection's first message, or None if it has no sound one."""
        merger, (server, (host, _)), sequence = self.merger, endpoints(self._flow), self.sequence
        login = self._shared.requests.pop(self._flow, None)
        name, user = getattr(self._accepted, "session", None), getattr(login, "username", None)
        resumes = bool(getattr(login, "session", None)) or sequence > 1
        of_host = self._shared.sessions.setdefault((name, "host", host), [])
        of_user = self._shared.sessions.setdefault((name, user), []) if user is not None else []
        known = [each for each in of_host if None in (user, each.user)] + of_user
        fitting = [
            session
            for session in reversed(known)
            if (resumes or session.server == server)
            and (first is None or session.firsts.get(sequence, first) == first)
        ]
        if fitting:
            session = min(fitting, key=lambda session: session.server != server)
            self._resume(session, place)
        else:
            session = _Session(name, user, server, sequence)
            for namesakes in (of_host, of_user):
                namesakes[:] = [*namesakes[1 - _MAX_NAMESAKES :], session]
            session.origins.add((server, host if user is None else user))
            merger.succession.begin(session, merger.losses(), merger.notifier(place))
            merger.late_start(1, sequence, place)
        if first is not None and len(session.firsts) < _MAX_KEPT:
            session.firsts.setdefault(sequence, first)
        return session

    def _resume(self, session: _Session, place: int) -> None:
        sequence = self.sequence
        if sequence > session.expected:
            self.merger.gap(session.expected, sequence - 1, place)
            session.expected = sequence
        elif sequence < session.first:
            text = f"messages {sequence} to {session.first - 1} come after later ones"
            self.merger.notify("late-packet", f"{text}, and are left out", place)
        elif sequence < session.expected:
            text = f"messages {sequence} to {session.expected - 1} are sent again, and read once"
            self.merger.notify("replayed", text, place)
