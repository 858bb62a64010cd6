"""What a client may send, and when. An audit asks these rules of each frame in a transcript."""

from __future__ import annotations

from wirebook.runtime.core.errors import Violation
from wirebook.runtime.protocols import Package, layout_of

from ._codec import SessionCodec
from ._errors import LoginRejectedError, SessionError, SilenceError

# The server's other reasons to end a connection show in the client's bytes.
_UNSEEN_RULES = {SilenceError: "silence", LoginRejectedError: "login-rejected"}


def unseen_fault(failure: SessionError | None) -> Violation | None:
    """The client's fault in how a connection ended, if only the server could see it."""
    rule = failure and _UNSEEN_RULES.get(type(failure))
    return Violation(rule, str(failure)) if rule else None


class ClientRules:
    """Follows one connection. A frame is given as some bytes, and where in them it starts."""

    def __init__(self, format: Package, framing_number: int) -> None:
        framings = layout_of(format).framings
        name = framings[framing_number].name if framings else None
        self._codec = codec = SessionCodec(format, name, is_client=False)
        messages = [record for record in codec.layout.records if record.use == "message"]
        foreign = [r for r in messages if r.direction not in (None, codec.peer_direction)]
        self.foreign_messages = {record.name for record in foreign}
        """The names of the messages that only the server may send."""
        self._names = {str(record.type): record.name for record in foreign}
        self._has_login = self._has_logout = False

    def foreign_name(self, type: str) -> str | None:
        return self._names.get(type)

    def direction_fault(self, data: bytes, at: int, name: str | None) -> Violation | None:
        """`name` is that of the frame's message, if it is known."""
        kind = self._kind(data, at)
        if name in self.foreign_messages:
            return Violation("wrong-direction", "only the server may send this message")
        if kind in self._codec.own_kinds:
            text = f"only the server may send a packet of type {kind.decode()!r}"
            return Violation("wrong-direction", text)
        return None

    def turn_fault(self, data: bytes, at: int) -> Violation | None:
        """Call it once for each frame, in order."""
        role, when = self._codec.peer_roles.get(self._kind(data, at)), None
        if role and self._has_logout:
            when = "after the logout"
        elif role == "message" and not self._has_login:
            when = "before a login"
        elif role == "login" and self._has_login:
            when = "a second time"
        self._has_login |= role == "login"
        self._has_logout |= role == "logout"
        return Violation("out-of-turn", f"it came {when}") if when else None

    def end_fault(self) -> Violation | None:
        return None if self._has_login else Violation("no-login", "the client sent no login")

    def _kind(self, data: bytes, at: int) -> bytes:
        start, end = self._codec.framing.cut(data, at)
        return data[start : min(end, start + 1)]
