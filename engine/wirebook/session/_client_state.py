"""The client's side of a session, across any number of connections. It does no I/O."""

from __future__ import annotations

import time
from collections.abc import Callable
from math import inf
from typing import Any

from wirebook.feed.internal import FormatLike

from ._codec import SessionCodec
from ._endpoint import DEFAULT_TIMING, Endpoint, Timing, out_of_turn
from ._errors import ConnectionLostError, LoginRejectedError, SessionError
from ._requests import Requests


class ClientState(Endpoint):
    """The client's side of a session, across any number of connections, without I/O.

    The arguments are those of `connect`. `clock` gives the time in seconds.
    """

    def __init__(
        self,
        format: FormatLike,
        *,
        username: str = "",
        password: str = "",
        session: str = "",
        sequence: int = 1,
        framing: str | None = None,
        timing: Timing = DEFAULT_TIMING,
        max_unacknowledged: int = 16_384,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        codec = SessionCodec(format, framing, is_client=True)
        super().__init__(codec, timing, clock)
        self.session = session
        """The name of the session."""
        self.is_ended = False
        """The server has ended the session, or this side has logged out."""
        self.logins = 0
        """How many logins the server has accepted."""
        self._wanted = sequence  # the first that has not been received
        self._coming = sequence  # the number of the next on this connection
        self._progress = 0  # counts the signs of a working session
        self._requests = Requests(codec.layout, max_unacknowledged)
        self._login: Callable[[], bytes] = lambda: codec.control(
            "login",
            username=username,
            password=password,
            session=self.session,
            sequence=self._wanted,
        )
        self._login()  # refuses values that do not fit, before any connection is made

    @property
    def sequence(self) -> int:
        """The number of the message that `next_message` gives next."""
        return self._wanted - len(self._waiting)

    @property
    def unacknowledged(self) -> list[Any]:
        """The requests that would be sent after another login, oldest first."""
        return self._requests.messages()

    @property
    def can_send(self) -> bool:
        """False while too many requests wait for their replies."""
        is_live = self.is_logged_in and not self.is_closed and self.wants_data
        return self._requests.has_room(self._heard_at - self._timing.timeout if is_live else -inf)

    def connection_made(self) -> None:
        """Call it for each new connection. It logs in where the last one left off."""
        self._check_usable()
        self._reset()
        self._write(self._login())

    def send(self, message: Any) -> None:
        """Sends a request now, or else after the next login."""
        frame = self._codec.frame(message)
        self._check_usable()
        if not self.can_send:
            raise SessionError("too many requests are unacknowledged")
        is_live = self.is_logged_in and not self.is_closed
        as_read = self._codec.read_back(frame)
        self._requests.add(message, as_read, frame, self._clock() if is_live else None)
        if is_live:
            self._write(frame)

    def logout(self) -> None:
        """Leaves the session. Send what `data_to_send` gives, and close the socket."""
        self.is_ended = True
        if not self.is_closed:
            self._write(self._codec.control("logout") if self.is_logged_in else b"")
            self._close()

    def _check_usable(self) -> None:
        if self.failure and not isinstance(self.failure, ConnectionLostError):
            raise self.failure
        if self.is_ended:
            raise SessionError("the session has ended")

    def _handle(self, role: str | None, message: Any) -> None:
        if role in ("accepted", "rejected") and self.is_logged_in:
            raise out_of_turn(message, "after the login was accepted")
        if role == "message":
            if not self.is_logged_in:
                raise out_of_turn(message, "before the login was accepted")
            self._coming += 1
            if self._coming > self._wanted:  # or else the server started earlier than was asked
                self._wanted = self._coming
                self._progress += 1
                self._requests.acknowledge(message)
                self._waiting.append(message)
        elif role == "heartbeat":
            self._progress += self.is_logged_in
        elif role == "accepted":
            self._accept(message)
        elif role == "rejected":
            raise LoginRejectedError(f"the server rejected the login{_reason(message)}")
        elif role == "end":
            self.is_ended = True
            self._close()

    def _accept(self, message: Any) -> None:
        session = getattr(message, "session", self.session).strip()
        first = getattr(message, "sequence", self._wanted)
        if self.logins and self.session and session != self.session:
            raise SessionError(f"the server resumed session {session!r}, not {self.session!r}")
        if self.logins and first > self._wanted:
            raise SessionError(f"the server cannot resend messages {self._wanted} to {first - 1}")
        self.session, self._coming, self._wanted = session, first, max(first, self._wanted)
        self.is_logged_in, self._heard_at = True, self._clock()
        self.logins += 1
        for frame in self._requests.resend(self._clock()):
            self._write(frame)

    def _login_silence(self) -> str:
        return "the server did not answer the login"


def _reason(message: Any) -> str:
    reason = getattr(message, "reason", None)
    if hasattr(reason, "name"):
        return ": " + str(getattr(reason, "name", "")).lower().replace("_", " ")
    return "" if reason is None else f": reason {reason!r}"
