"""What both ends of a session share: cutting frames, heartbeats, time-outs and bounded queues.

It does no I/O. Its driver gives it bytes and the time, and takes bytes and messages from it.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from typing import Any

from ._codec import SessionCodec
from ._errors import ConnectionLostError, ProtocolError, SessionError, SilenceError

MAX_WAITING_MESSAGES = 4096


@dataclass(frozen=True, slots=True, kw_only=True)
class Timing:
    """The timers of a session, in seconds."""

    heartbeat: float = 1.0
    """A side sends a heartbeat when it has sent nothing for this long."""
    timeout: float = 15.0
    """A side gives up when it has heard nothing for this long."""

    def __post_init__(self) -> None:
        if not (0 < self.heartbeat < inf and 0 < self.timeout < inf):
            raise ValueError("heartbeat and timeout are seconds, above 0")


DEFAULT_TIMING = Timing()


class Endpoint:
    def __init__(self, codec: SessionCodec, timing: Timing, clock: Callable[[], float]) -> None:
        self._codec, self._timing, self._clock = codec, timing, clock
        self._heartbeat = codec.control("heartbeat")
        self._waiting: deque[Any] = deque()
        self._reset()

    def _reset(self) -> None:
        self.is_logged_in = False
        self.is_closed = False
        """Nothing more will pass on this connection. Send what is left, and close it."""
        self.failure: SessionError | None = None
        """Why it closed, unless that was in good order."""
        self._unread = b""
        self._outgoing = bytearray()
        self._sent_at = self._heard_at = self._clock()

    @property
    def wants_data(self) -> bool:
        """False while too many messages wait. Stop reading then, so that the peer slows down."""
        return len(self._waiting) < MAX_WAITING_MESSAGES

    def receive_data(self, data: bytes) -> None:
        """Takes the peer's bytes, split anywhere. A fault becomes `failure`."""
        if self.is_logged_in:  # until then the time-out runs, whatever comes
            self._heard_at = self._clock()
        data, at = self._unread + data, 0
        try:
            while not self.is_closed and (found := self._read(data, at)):
                role, message, at = found
                self._handle(role, message)
        except SessionError as error:
            self._close(error)
        self._unread = b"" if self.is_closed else data[at:]

    def connection_lost(self, reason: str | None = None) -> None:
        """Call it when the socket has closed."""
        if not self.is_closed:
            how = " inside a packet" if self._unread else ""
            self._close(ConnectionLostError(reason or f"the peer closed the connection{how}"))

    def next_message(self) -> Any:
        """The peer's next message, or None if none is waiting."""
        if not self.wants_data:  # it was not listening, so the silence was not the peer's
            self._heard_at = self._clock()
        return self._waiting.popleft() if self._waiting else None

    def data_to_send(self) -> bytes:
        """Takes the bytes that should go to the peer. Call it after any other method."""
        data, self._outgoing = bytes(self._outgoing), bytearray()
        return data

    def tick(self) -> float:
        """Acts on the time. Returns the seconds until it should be called again."""
        now, timing = self._clock(), self._timing
        if not self.wants_data:
            self._heard_at = now
        if self.is_closed:
            return timing.timeout
        if now >= self._heard_at + timing.timeout:
            what = "nothing came from the peer" if self.is_logged_in else self._login_silence()
            self._close(SilenceError(f"timed out: {what} for {timing.timeout:g} s"))
            return timing.timeout
        if not (self.is_logged_in and self._heartbeat):
            return min(self._heard_at + timing.timeout - now, timing.heartbeat)
        if now >= self._sent_at + timing.heartbeat:
            self._write(self._heartbeat)
        return min(self._heard_at + timing.timeout, self._sent_at + timing.heartbeat) - now

    def _read(self, data: bytes, at: int) -> tuple[str | None, Any, int] | None:
        return self._codec.read(data, at)

    def _write(self, data: bytes) -> None:
        self._outgoing += data
        self._sent_at = self._clock()

    def _close(self, failure: SessionError | None = None) -> None:
        self.is_closed, self.failure = True, failure

    def _handle(self, role: str | None, message: Any) -> None:
        raise NotImplementedError

    def _login_silence(self) -> str:
        raise NotImplementedError


def out_of_turn(message: Any, when: str) -> ProtocolError:
    return ProtocolError(f"{type(message).__name__} came {when}")
