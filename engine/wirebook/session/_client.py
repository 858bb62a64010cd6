"""The asyncio client. A task of its own keeps a connection up; the application sends and reads."""

from __future__ import annotations

import asyncio
import logging
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import Any

from wirebook.feed.internal import FormatLike

from ._client_state import ClientState
from ._endpoint import DEFAULT_TIMING, Timing
from ._errors import ConnectionLostError, SessionError
from ._link import Link, Signal, address_text, reason_text

_LOG = logging.getLogger("wirebook.session")
_MAX_FIRST_LOGINS = 3
_FIRST_PAUSE, _MAX_PAUSE = 0.01, 1.0  # seconds between attempts that fail
_PAUSE_AFTER_LOGIN = 0.1  # the longest, while the server is there and accepts logins


class Client:
    """A client that is logged in. Iterating over it gives each of the server's messages once."""

    def __init__(self, state: ClientState, host: str, port: int, reconnect: float) -> None:
        self._state, self._address, self._reconnect = state, (host, port), reconnect
        self._changed = Signal()
        self._link: Link | None = None
        self._failure: Exception | None = None
        self._connections = 0
        self._is_over = self._has_sent = False
        self._sending = asyncio.Lock()  # keeps the order of tasks that have to wait

    def __repr__(self) -> str:
        return f"<Client of {address_text(*self._address)}, at {self.sequence} of {self.session!r}>"

    @property
    def session(self) -> str:
        """The name of the session, as the server has given it."""
        return self._state.session

    @property
    def sequence(self) -> int:
        """The number of the next message. Give it to a later `connect` to go on from there."""
        return self._state.sequence

    @property
    def unacknowledged(self) -> list[Any]:
        """The requests that have had no reply, oldest first."""
        return self._state.unacknowledged

    async def send(self, message: Any) -> None:
        """Sends a request. Waits while the server is behind, or too many requests lack a reply."""
        state = self._state
        async with self._sending:
            while not self._may_send():
                before = self.sequence
                with suppress(TimeoutError):
                    async with asyncio.timeout(state._timing.timeout):
                        await self._changed.until(self._may_send)
                if not (self._may_send() or state.wants_data or self.sequence != before):
                    raise SessionError(
                        "cannot send, since nothing is reading the server's messages"
                    )
            if failure := self._failure:
                raise failure
            state.send(message)
            self._has_sent = True
            if self._link:
                await self._link.sent()

    def __aiter__(self) -> Client:
        return self

    async def __anext__(self) -> Any:
        await self._changed.until(lambda: self._state._waiting or self._is_over)
        if messages := self._take(1):
            return messages[0]
        raise self._failure or StopAsyncIteration

    async def batches(self, limit: int | None = None) -> AsyncIterator[list[Any]]:
        """Yields lists of the messages that have arrived, and stops after `limit` messages."""
        left = sys.maxsize if limit is None else limit
        while left > 0 and (first := await anext(self, None)) is not None:
            batch = [first, *self._take(left - 1)]
            left -= len(batch)
            yield batch

    def _take(self, limit: int) -> list[Any]:
        """Messages that are already here."""
        state = self._state
        was_paused = not state.wants_data
        messages = [state.next_message() for _ in range(min(limit, len(state._waiting)))]
        if was_paused and state.wants_data:
            self._changed.notify()
            if self._link:
                self._link.update()
        return messages

    def _may_send(self) -> bool:
        link = self._link
        is_clear = link is None or link.is_writable or link.is_lost
        return self._is_over or (is_clear and self._state.can_send)

    async def _keep_connected(self) -> None:
        try:
            await self._resume_after(await self._use_first_connection())
        except SessionError as error:
            self._failure = type(error)(f"{address_text(*self._address)}: {error}")
        except Exception as error:
            self._failure = error
        finally:
            self._is_over = True
            self._changed.notify()

    async def _use_first_connection(self) -> SessionError | None:
        """A login that is cut off is tried again, but not so often as to lock an account."""
        for _ in range(_MAX_FIRST_LOGINS if self._reconnect else 1):
            before = self._connections
            failure = await self._use_connection(None)
            was_cut = type(failure) is ConnectionLostError and self._connections > before
            if self._state.logins or not was_cut:
                break
        return failure

    async def _resume_after(self, failure: SessionError | None) -> None:
        """Connects again and again. The time allowed starts anew once the session works."""
        state, clock = self._state, asyncio.get_running_loop().time
        progress = None
        while failure:
            if not (isinstance(failure, ConnectionLostError) and state.logins and self._reconnect):
                raise failure
            await self._changed.until(lambda: state.wants_data)  # or each attempt would add more
            if state._progress != progress:
                progress, cause = state._progress, failure
                deadline, pause = clock() + self._reconnect, 0.0
                name = address_text(*self._address)
                _LOG.warning("%s: %s; resuming at message %d", name, failure, state._wanted)
            elif clock() + pause >= deadline:
                text = f"{cause}, and the session could not be resumed in {self._reconnect:g} s"
                raise type(cause)(f"{text} ({failure})")
            await asyncio.sleep(pause)
            failure = await self._use_connection(deadline)
            longest = _PAUSE_AFTER_LOGIN if state.is_logged_in else _MAX_PAUSE
            pause = min(longest, pause * 2 or _FIRST_PAUSE)

    async def _use_connection(self, deadline: float | None) -> SessionError | None:
        """Returns what ended it, if that was not the end of the session."""
        state, loop = self._state, asyncio.get_running_loop()
        link = Link(state, self._changed)
        state.connection_made()
        try:
            async with asyncio.timeout_at(deadline or loop.time() + state._timing.timeout):
                await loop.create_connection(lambda: link, *self._address)
                self._link = link
                self._connections += 1
                if deadline:
                    await self._changed.until(lambda: state.is_logged_in or state.is_closed)
        except OSError as error:  # a time-out is one too
            state.connection_lost(f"cannot connect: {reason_text(error)}")
        await self._changed.until(lambda: state.is_closed)
        failure = state.failure
        if self._link:
            link.abort()
            await self._changed.until(lambda: link.is_lost)
            self._link = None
        return failure

    async def _close(self, task: asyncio.Task[None], grace: float) -> None:
        """Logs out, and gives the server time to read what was sent."""
        self._state.logout()
        task.cancel()
        try:
            if link := self._link:
                link.update()
                with suppress(TimeoutError):
                    async with asyncio.timeout(grace):
                        await self._changed.until(lambda: link.is_lost)
        finally:
            if self._link:
                self._link.abort()
            await asyncio.wait([task])


@asynccontextmanager
async def connect(
    format: FormatLike,
    host: str,
    port: int,
    *,
    username: str = "",
    password: str = "",
    session: str = "",
    sequence: int = 1,
    framing: str | None = None,
    timing: Timing = DEFAULT_TIMING,
    reconnect: float = 10.0,
    max_unacknowledged: int = 16_384,
) -> AsyncIterator[Client]:
    """Logs in, and logs out when the block ends.

    A blank `session` asks for the current one. `sequence` is the number of the first message
    wanted, and 0 asks for the newest. `framing` chooses among the format's session framings.
    After the login, a lost connection is tried again for `reconnect` seconds. `send` waits while
    `max_unacknowledged` requests lack a reply.
    """
    state = ClientState(
        format,
        username=username,
        password=password,
        session=session,
        sequence=sequence,
        framing=framing,
        timing=timing,
        max_unacknowledged=max_unacknowledged,
    )
    client = Client(state, host, port, reconnect)
    task = asyncio.create_task(client._keep_connected())
    grace = min(timing.timeout, 0.5)  # for leaving on an error or Ctrl-C
    try:
        await client._changed.until(lambda: state.logins or client._is_over)
        if not state.logins:
            raise client._failure or SessionError("the session ended before the login was accepted")
        if 0 < sequence < state.sequence:
            _LOG.warning("the server lacks messages %d to %d", sequence, state.sequence - 1)
        yield client
        grace = timing.timeout if client._has_sent else grace
    finally:
        await client._close(task, grace)
