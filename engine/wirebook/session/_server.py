"""The asyncio server. Each connection has a task, so that one client's fault is no other's."""

from __future__ import annotations

import asyncio
import logging
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from dataclasses import dataclass
from typing import Any

from wirebook.runtime.protocols import Package

from ._endpoint import DEFAULT_TIMING, Timing
from ._errors import ConnectionLostError, SessionError
from ._link import Link, Signal, address_text, reason_text
from ._server_state import Login, ServerState

_LOG = logging.getLogger("wirebook.session")


class Connection:
    """A client that has logged in. Iterate over it for its messages, until it leaves."""

    def __init__(self, state: ServerState, link: Link, changed: Signal) -> None:
        assert state.login
        self._state, self._link, self._changed = state, link, changed
        self._is_read = False
        self.login: Login = state.login
        self.peer = link.peer

    def __repr__(self) -> str:
        return f"<Connection from {self.peer}, {self.login}>"

    def accept(self, session: str, sequence: int) -> None:
        """`sequence` is the number of the first message that will be sent."""
        self._state.accept(session, sequence)
        self._link.update()

    def reject(self) -> None:
        """Says that the session is not available."""
        self._state.reject()
        self._link.update()

    def end(self) -> None:
        """Says that the session has no more messages."""
        self._state.end()
        self._link.update()

    async def send(self, message: Any) -> None:
        """Waits while the client is behind. Raises ConnectionLostError once it has gone."""
        await self._send_frames(self._state._codec.frame(message))

    async def wait_closed(self) -> None:
        """Returns once the client has gone."""
        await self._changed.until(lambda: self._link.is_lost)

    def __aiter__(self) -> Connection:
        return self

    async def __anext__(self) -> Any:
        state, self._is_read = self._state, True
        await self._changed.until(lambda: state._waiting or state.is_closed)
        was_paused = not state.wants_data
        if (message := state.next_message()) is None:
            raise StopAsyncIteration
        if was_paused and state.wants_data:
            self._link.update()
        return message

    async def _send_frames(self, frames: bytes) -> None:
        state = self._state
        # A handler that answers requests should still get to those that are left.
        if state.is_closed and not (self._is_read and state._waiting):
            raise ConnectionLostError(f"{self.peer}: the connection is closed")
        state._send_frames(frames)
        await self._link.sent()
        await self._changed.until(lambda: self._link.is_writable or state.is_closed)


@dataclass(frozen=True, slots=True)
class Server:
    """Where a server is listening."""

    host: str
    port: int

    def __str__(self) -> str:
        return address_text(self.host, self.port)


@asynccontextmanager
async def serve(
    format: Package,
    handler: Callable[[Connection], Awaitable[object]],
    *,
    host: str = "127.0.0.1",
    port: int = 0,
    authenticate: Callable[[str, str], bool] | None = None,
    framing: str | None = None,
    timing: Timing = DEFAULT_TIMING,
) -> AsyncIterator[Server]:
    """Runs `handler` for each client that logs in, until the block ends. Port 0 takes a free one.

    Without `authenticate`, any user name and password pass. What ends a connection badly is
    logged to `wirebook.session`.
    """
    tasks: dict[asyncio.Task[None], Link] = {}

    def new_state() -> ServerState:
        return ServerState(format, authenticate=authenticate, framing=framing, timing=timing)

    def new_link() -> Link:
        state, changed = new_state(), Signal()
        link = Link(state, changed)
        task = asyncio.create_task(_attend(handler, state, link, changed))
        tasks[task] = link
        task.add_done_callback(tasks.pop)
        return link

    new_state()  # refuses a format that has no sessions
    try:
        listener = await asyncio.get_running_loop().create_server(new_link, host, port)
    except OSError as error:
        text = f"cannot listen on {address_text(host, port)}: {reason_text(error)}"
        raise SessionError(text) from None
    try:
        yield Server(*listener.sockets[0].getsockname()[:2])
    finally:
        listener.close()
        for task, link in tasks.items():
            task.cancel()
            link.abort()
        await asyncio.gather(*tasks, return_exceptions=True)


async def _attend(
    handler: Callable[[Connection], Awaitable[object]],
    state: ServerState,
    link: Link,
    changed: Signal,
) -> None:
    await changed.until(lambda: state.login or state.is_closed)
    try:
        if state.login:
            await handler(Connection(state, link, changed))
    except Exception as error:
        if not (state.is_closed and isinstance(error, ConnectionLostError)):
            _LOG.exception("%s: the handler failed", link.peer)
    if state.failure:
        _LOG.warning("%s: %s", link.peer, state.failure)
    if not state.is_closed:
        state._close()
        link.update()
    await changed.until(lambda: link.is_lost)
