"""The asyncio server. Each connection has a task, so that one client's fault is no other's."""

from __future__ import annotations

import asyncio
import logging
import os
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from wirebook.feed.internal import FormatLike

from ._codec import SessionCodec
from ._endpoint import DEFAULT_TIMING, Timing
from ._errors import ConnectionLostError, SessionError
from ._link import Link, Signal, address_text, reason_text
from ._server_state import Login, ServerState
from ._transcripts import Transcriber, Transcript, Transcripts

_LOG = logging.getLogger("wirebook.session")


class Connection:
    """A client that has logged in. Iterate over it for its messages, until it leaves."""

    def __init__(self, state: ServerState, link: Link, changed: Signal) -> None:
        assert state.login
        self._state, self._link, self._changed = state, link, changed
        self._is_read = False
        self.login: Login = state.login
        """What the client has asked for. Answer it with `accept` or `reject`."""
        self.peer = link.peer
        """The client's address and port."""

    def __repr__(self) -> str:
        return f"<Connection from {self.peer}, {self.login}>"

    def accept(self, session: str, sequence: int) -> None:
        """Accepts the login. `sequence` is the number of the first message that will be sent."""
        self._state.accept(session, sequence)
        self._link.update()

    def reject(self) -> None:
        """Rejects the login, saying that the session is not available."""
        self._state.reject()
        self._link.update()

    def end(self) -> None:
        """Says that the session has no more messages."""
        self._state.end()
        self._link.update()

    async def send(self, message: Any) -> None:
        """Sends a message, and waits while the client is behind.

        Raises ConnectionLostError once the client has gone.
        """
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
    """Where a server is listening, and what it has recorded."""

    host: str
    """The address that the server listens on."""
    port: int
    """The port that the server listens on."""
    _recorded: Transcripts | None = field(default=None, compare=False, repr=False)

    def __str__(self) -> str:
        return address_text(self.host, self.port)

    @property
    def transcripts(self) -> list[Transcript]:
        """The transcript of each connection that has ended. After the `serve` block, all have."""
        return list(self._recorded.finished) if self._recorded else []

    async def next_transcript(self) -> Transcript:
        """Waits until one more recorded connection has ended, and gives its transcript."""
        if self._recorded is None:
            raise ValueError("the server is not recording; give serve a path as `record`")
        return await self._recorded.next_finished()


@asynccontextmanager
async def serve(
    format: FormatLike,
    handler: Callable[[Connection], Awaitable[object]],
    *,
    host: str = "127.0.0.1",
    port: int = 0,
    authenticate: Callable[[str, str], bool] | None = None,
    framing: str | None = None,
    timing: Timing = DEFAULT_TIMING,
    record: str | os.PathLike[str] | None = None,
) -> AsyncIterator[Server]:
    """Runs `handler` for each client that logs in, until the block ends.

    Port 0 takes a free port. `authenticate` gets a user name and a password, and says whether they
    may log in; without it, any may. `framing` chooses among the format's session framings. When a
    connection ends badly, the reason is logged to `wirebook.session`.

    `record` names the file for all that the first client sends, such as `client.poe`. Each later
    connection takes the first free name from `client-2.poe` on. While recording, the server passes
    over a message that it cannot read, and does not end the session for it. If a file cannot be
    written, `next_transcript` and the end of the block raise the OSError.
    """
    codec = SessionCodec(format, framing, is_client=False)  # refuses a format that has no sessions
    recorded = None if record is None else Transcripts(Path(record), codec)
    tasks: dict[asyncio.Task[None], tuple[ServerState, Link]] = {}

    def new_link() -> Link:
        has_warned, changed = False, Signal()

        def warn_once(error: SessionError) -> None:
            nonlocal has_warned
            if not has_warned:
                _LOG.warning("%s: %s; such packets are only recorded", link.peer, error)
            has_warned = True

        state = ServerState(
            codec.format,
            authenticate=authenticate,
            framing=framing,
            timing=timing,
            on_bad_message=warn_once if recorded else None,
        )
        link = Link(state, changed, Transcriber(recorded) if recorded else None)
        task = asyncio.create_task(_attend(handler, state, link, changed))
        tasks[task] = state, link
        task.add_done_callback(tasks.pop)
        return link

    try:
        listener = await asyncio.get_running_loop().create_server(new_link, host, port)
    except OSError as error:
        text = f"cannot listen on {address_text(host, port)}: {reason_text(error)}"
        raise SessionError(text) from None
    try:
        host, port = listener.sockets[0].getsockname()[:2]
        yield Server(host, port, recorded)
    finally:
        listener.close()
        for task, (state, link) in tasks.items():
            state.connection_lost("the server has stopped")
            link.abort()  # first, so that its transcript is finished before its task is
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
        if recorded and recorded.error:
            raise recorded.error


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
