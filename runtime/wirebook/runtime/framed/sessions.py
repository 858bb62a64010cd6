"""What the numbers and the names of sessions mean for the messages that were read.

Streams and packet captures share these rules.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any, TypeAlias

from ..core.errors import shown
from ..core.framing import Framing
from ..core.native import native_cutter
from ..core.sinks import Sink

Notify: TypeAlias = Callable[[str, str], object]  # rule, text

_MAX_SESSIONS = 4096


def mark_loss(sink: Sink) -> None:
    """Tells a sink that its books cannot be trusted, when no numbers say why."""
    sink.gap(0, 0)


def report_gap(
    sink: Sink, notify: Notify, first: int, last: int, unit: str = "message"
) -> None:
    notify("sequence-gap", f"{unit}s {first} to {last} are missing")
    sink.gap(first, last)


def report_late_start(
    sink: Sink, notify: Notify, first: int, found: int, unit: str = "message"
) -> None:
    """Does nothing if the number that was `found` is the session's `first`."""
    if found > first:
        text = f"{unit}s {first} to {found - 1} are missing"
        notify("late-start", f"{text}, as the input starts after them")
        sink.gap(first, found - 1)


class Session:
    """One numbered run of messages. Its `origins` say where it is published."""

    def __init__(self, name: object, expected: int) -> None:
        self.name = name
        self.expected = expected
        self.origins: set[Hashable] = set()
        self.has_ended = False
        # Its `expected` when another session began at its origin.
        self.overtaken_at: int | None = None

    def __str__(self) -> str:
        name = self.name
        if isinstance(name, bytes):
            name = name.decode("ascii", "backslashreplace")
        return f"session {shown(name.strip() if isinstance(name, str) else name)}"


class Succession:
    """Tells a session that follows another from one that runs beside it.

    Orders die with their session, but nothing says which session an order is from. So
    books start afresh only if every session has ended, and are otherwise in doubt.
    """

    def __init__(self) -> None:
        self._current: list[Session] = []  # those whose messages are in the books

    def begin(self, new: Session, sink: Sink, notify: Notify) -> None:
        """Call it before the session's first message or gap."""
        current = self._current
        earlier = [each for each in current if each.origins & new.origins]
        ended = [each for each in earlier if each.has_ended]
        is_alone = all(each.has_ended for each in current)
        if ended and is_alone:
            notify("new-session", f"{new} follows {ended[-1]}, which has ended")
            start_afresh(sink)
            current = []
        elif ended:
            text = f"{new} follows {ended[-1]} while others go on"
            notify("mixed-sessions", f"{text}, so the old orders stay in the books")
            mark_loss(sink)
            current = [each for each in current if each not in ended]
        elif current and is_alone:
            text = f"{new} begins elsewhere after {current[-1]} has ended"
            notify("mixed-sessions", f"{text}; the books hold the orders of both")
        for each in earlier:
            each.overtaken_at = each.expected
        self._current = [*current[1 - _MAX_SESSIONS :], new]

    def finish(self, sink: Sink, notify: Notify) -> None:
        """A session that fell silent when another began may have lost its end."""
        for each in self._current:
            if each.overtaken_at == each.expected and not each.has_ended:
                text = f"{each} gives way to another without an end"
                notify("mixed-sessions", f"{text}, so its orders stay in the books")
                mark_loss(sink)
                each.overtaken_at = None


def start_afresh(sink: Any) -> None:
    """A sink that cannot forget what the old sessions built must distrust it."""
    if new_session := getattr(sink, "new_session", None):
        new_session()
    else:
        mark_loss(sink)


class Carriers:
    """Which frames of a session framing have numbers: those that go the server's way."""

    def __init__(self, framing: Framing) -> None:
        self._framing = framing
        ways = {record.role: record.direction for record in framing.sessions.values()}
        others = (way for way in framing.carriers.values() if way != ways.get("login"))
        numbered = ways.get("accepted") or next(others, None)
        self.numbered = b"".join(
            kind for kind, way in framing.carriers.items() if way == numbered
        )
        self._cutter = native_cutter(framing)

    def is_numbered(self, data: bytes, at: int) -> bool:
        """Of the frame that starts at `at`."""
        header = self._framing.frame
        parts, start = header.split(data, at)
        kind = parts.get(header.type) if header.type else data[start : start + 1]
        return bool(kind and kind in self.numbered)

    def count(self, data: bytes, at: int, end: int) -> int:
        """The numbered frames in a run of whole ones."""
        if self._cutter:
            return int(self._cutter.count(data, at, end, self.numbered))
        count = 0
        while at < end:
            count += self.is_numbered(data, at)
            _, at = self._framing.cut(data, at)
        return count


class Logins:
    """Follows the logins of one stream. The reply to a login numbers the next message."""

    def __init__(self, framing: Framing) -> None:
        self.carriers = Carriers(framing)
        self.session: Session | None = None
        self.succession = Succession()

    def note(self, role: str | None, message: Any, sink: Sink, notify: Notify) -> None:
        if role == "end" and self.session:
            self.session.has_ended = True
        elif role == "accepted" and getattr(message, "sequence", None):
            name = getattr(message, "session", "")
            self._accept(name, message.sequence, sink, notify)

    def _accept(self, name: object, sequence: int, sink: Sink, notify: Notify) -> None:
        session = self.session
        if session is None or name != session.name or (session.has_ended and not name):
            self.session = session = Session(name, sequence)
            session.origins.add(None)
            self.succession.begin(session, sink, notify)
            report_late_start(sink, notify, 1, sequence)
        elif sequence > session.expected:
            report_gap(sink, notify, session.expected, sequence - 1)
        elif sequence < session.expected:
            # Without the user's name, this may as well be another user's session.
            text = f"messages {sequence} to {session.expected - 1} are numbered again"
            notify("replayed", f"{text}; if they are copies, they are read twice")
            mark_loss(sink)
        session.expected, session.has_ended = sequence, False
