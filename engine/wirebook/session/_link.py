"""Joins one end's state to an asyncio transport: bytes, the timer, and back-pressure both ways."""

from __future__ import annotations

import asyncio
import os
import socket
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Protocol

from ._endpoint import Endpoint
from ._errors import SessionError, SilenceError

_SENDS_PER_TURN = 64
_CHUNK_BYTES = 1 << 16


class Signal:
    """Lets any number of tasks wait for a condition."""

    def __init__(self) -> None:
        self._event = asyncio.Event()
        self.notify = self._event.set

    async def until(self, condition: Callable[[], object]) -> None:
        while not condition():
            self._event.clear()
            await self._event.wait()


class Tap(Protocol):
    """Gets every byte that arrives, also when the state takes no more."""

    def write(self, data: bytes, /) -> None: ...

    def finish(self, peer: str, failure: SessionError | None, /) -> None: ...


class Link(asyncio.Protocol):
    def __init__(self, state: Endpoint, changed: Signal, tap: Tap | None = None) -> None:
        self._state, self._changed, self._tap = state, changed, tap
        self._loop = asyncio.get_running_loop()
        self._transport: asyncio.Transport | None = None
        self._timer: asyncio.TimerHandle | None = None
        self._sends = 0
        self._is_draining = False  # the state is closed, and the peer is yet to close
        self._heard_at = 0.0
        self.is_writable = True
        self.is_lost = False
        self.peer = ""

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = transport  # type: ignore[assignment]  # a stream's is a Transport
        if address := transport.get_extra_info("peername"):
            self.peer = address_text(*address[:2])
        self._tick()

    def data_received(self, data: bytes) -> None:
        self._heard_at = self._loop.time()
        if self._tap:
            self._tap.write(data)
        self._state.receive_data(data)
        self.update()

    def eof_received(self) -> None:
        self._state.connection_lost()
        self._changed.notify()

    def connection_lost(self, error: Exception | None) -> None:
        if self._timer:
            self._timer.cancel()
        self._state.connection_lost(reason_text(error) if error else None)
        if self._tap and self._transport:
            for data in _unread(self._transport):
                self._tap.write(data)
            self._tap.finish(self.peer, self._state.failure)
        self._transport, self.is_lost = None, True
        self._changed.notify()

    def pause_writing(self) -> None:
        self.is_writable = False

    def resume_writing(self) -> None:
        self.is_writable = True
        self._changed.notify()

    def update(self) -> None:
        """Makes the transport follow the state."""
        transport, state = self._transport, self._state
        if transport and not transport.is_closing() and not self._is_draining:
            if data := state.data_to_send():
                transport.write(data)
            if isinstance(state.failure, SilenceError):
                transport.abort()
            elif state.is_closed:
                # Closing with unread bytes resets the connection, and the peer loses ours.
                self._is_draining, self._heard_at = True, self._loop.time()
                transport.resume_reading()
                with suppress(OSError):
                    transport.write_eof()
            elif state.wants_data:
                transport.resume_reading()
            else:
                transport.pause_reading()
        self._changed.notify()

    async def sent(self) -> None:
        """Writes, and now and then lets other tasks run even if the peer keeps up."""
        self.update()
        self._sends += 1
        if self._sends % _SENDS_PER_TURN == 0:
            await asyncio.sleep(0)

    def abort(self) -> None:
        if self._transport:
            self._transport.abort()

    def _tick(self) -> None:
        delay = self._state.tick()
        self.update()
        if self._state.is_closed and self._loop.time() - self._heard_at >= delay:
            self.abort()
        else:
            self._timer = self._loop.call_later(delay, self._tick)


def _unread(transport: asyncio.Transport) -> Iterator[bytes]:
    """What the system still holds. asyncio stops reading at a failed write, or an abort."""
    with suppress(OSError), transport.get_extra_info("socket").dup() as copy:
        copy.setblocking(False)
        room = copy.getsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF)  # the peer may never stop
        while room > 0 and (data := copy.recv(_CHUNK_BYTES)):
            room -= len(data)
            yield data


def address_text(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def reason_text(error: BaseException) -> str:
    if isinstance(error, OSError) and error.errno and error.errno > 0:
        return os.strerror(error.errno).lower()
    return getattr(error, "strerror", None) or str(error) or "timed out"
