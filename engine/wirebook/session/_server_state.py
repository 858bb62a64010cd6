"""The server's side of one connection. It does no I/O."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from wirebook.feed.internal import FormatLike

from ._codec import SessionCodec
from ._endpoint import DEFAULT_TIMING, Endpoint, Timing, out_of_turn
from ._errors import LoginRejectedError, ProtocolError, SessionError

_NOT_AUTHORIZED, _NO_SESSION = 0, 1  # positions among the framing's reasons


@dataclass(frozen=True, slots=True)
class Login:
    """What a client asks for when it logs in."""

    username: str
    """The name that the client has given."""
    session: str
    """The session that it wants. A blank name means the current one."""
    sequence: int
    """The number of the first message that it wants. Zero means the newest."""


class ServerState(Endpoint):
    """The server's side of one connection, without I/O.

    `authenticate` gets the user name and password, and is the only one to see the password.
    A message that cannot be read ends the session, unless `on_bad_message` is there to get its
    error. `clock` gives the time in seconds.
    """

    def __init__(
        self,
        format: FormatLike,
        *,
        authenticate: Callable[[str, str], bool] | None = None,
        framing: str | None = None,
        timing: Timing = DEFAULT_TIMING,
        clock: Callable[[], float] = time.monotonic,
        on_bad_message: Callable[[ProtocolError], object] | None = None,
    ) -> None:
        super().__init__(SessionCodec(format, framing, is_client=False), timing, clock)
        self._authenticate, self._on_bad_message = authenticate, on_bad_message
        self.login: Login | None = None
        """The client's login, once it has come. Answer it with `accept` or `reject`."""

    def accept(self, session: str, sequence: int) -> None:
        """Accepts the login. `sequence` is the number of the first message that will be sent."""
        self._check_unanswered()
        self._write(self._codec.control("accepted", session=session, sequence=sequence))
        self.is_logged_in, self._heard_at = True, self._clock()

    def reject(self) -> None:
        """Rejects the login, saying that the session is not available."""
        self._check_unanswered()
        assert self.login
        self._refuse(_NO_SESSION, f"there is no session {self.login.session!r}")

    def send(self, message: Any) -> None:
        """Adds a message to what `data_to_send` gives."""
        self._send_frames(self._codec.frame(message))

    def end(self) -> None:
        """Says that the session has no more messages."""
        self._send_frames(self._codec.control("end"))
        if not self.is_closed:
            self._close()

    def _send_frames(self, frames: bytes) -> None:
        if not self.is_logged_in:
            raise SessionError("the login has not been accepted")
        if not self.is_closed:
            self._write(frames)

    def _check_unanswered(self) -> None:
        if self.login is None or self.is_logged_in:
            raise SessionError("no login is waiting for an answer")

    def _refuse(self, reason: int, text: str) -> None:
        self._write(self._codec.rejection(reason))
        self._waiting.clear()
        self._close(LoginRejectedError(f"rejected a login: {text}"))

    def _read(self, data: bytes, at: int) -> tuple[str | None, Any, int] | None:
        try:
            return super()._read(data, at)
        except ProtocolError as error:
            end = self._codec.end_of_bad_message(data, at)
            if end is None or not (self._on_bad_message and self.login):
                raise
            if end > len(data):
                return None
            self._on_bad_message(error)
            return None, None, end

    def _handle(self, role: str | None, message: Any) -> None:
        if role == "message":
            if self.login is None:
                raise out_of_turn(message, "before a login")
            self._waiting.append(message)
        elif role == "login":
            if self.login is not None:
                raise out_of_turn(message, "a second time")
            self._log_in(message)
        elif role == "logout":
            self._close()

    def _log_in(self, message: Any) -> None:
        username, password = getattr(message, "username", ""), getattr(message, "password", "")
        if self._authenticate and not self._authenticate(username, password):
            self._refuse(_NOT_AUTHORIZED, "wrong user name or password")
        else:
            session, sequence = getattr(message, "session", ""), getattr(message, "sequence", 1)
            self.login = Login(username, session.strip(), sequence)

    def _login_silence(self) -> str:
        return "the login had no answer" if self.login else "no login came"
