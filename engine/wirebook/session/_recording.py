"""Serves a recording. It is framed once into a temporary file, and each client reads from there."""

from __future__ import annotations

import asyncio
import logging
from array import array
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import IO, Any

from wirebook.feed import Feed

from ._codec import SessionCodec
from ._errors import ConnectionLostError
from ._server import Connection

_LOG = logging.getLogger("wirebook.session")
_BLOCK_MESSAGES = 1024
_BLOCK_BYTES = 1 << 16
_UNNAMED = "REPLAY"


class _Messages:
    """A format's own collector, which also notes where a late feed starts, and its gaps."""

    def __init__(self, feed: Feed) -> None:
        self._collector = feed.format.__wirebook__.collector()
        self._held: list[Any] = []
        self._has_given = False
        self.first = 1
        self.gaps, self.first_gap = 0, ""

    def __getattr__(self, name: str) -> Any:
        return getattr(self._collector, name)

    def gap(self, first: int, last: int) -> None:
        self._held += self._collector.take()
        if first == self.first and not (self._held or self._has_given):
            self.first = last + 1
        else:
            self._note_gap(f"messages {first} to {last}" if last else "messages of unknown number")

    def skip(self, place: int, index: int | None) -> None:
        self._note_gap("a message that cannot be read")

    def _note_gap(self, missing: str) -> None:
        self.gaps, self.first_gap = self.gaps + 1, self.first_gap or missing

    def take(self) -> list[Any]:
        taken, self._held = self._held + self._collector.take(), []
        self._has_given |= bool(taken)
        return taken


class Recording:
    """The server's messages of a feed, ready to be replayed to any number of clients.

    `spool` is an empty file, open for reading and writing, that holds them while they are served.
    `session` replaces the session's name. Numbers start where the feed's do, and have no holes: the
    messages after a gap are renumbered, with a warning to the logger `wirebook.session`.
    """

    def __init__(self, feed: Feed, spool: IO[bytes], session: str | None = None) -> None:
        self._codec = codec = SessionCodec(feed.format, None, is_client=False)
        self._spool = spool
        self.session, self.first, self.count = session, 1, 0
        accepted = type(codec.message("accepted"))
        codec.control("accepted", session=session or "", sequence=1)  # refuses a long name
        self._offsets, self._counts = array("q", [0]), array("q", [0])  # at each block's start
        in_block = size = 0
        for message in self._sequenced(feed, accepted):
            if frame := codec.own_frame(message):
                self.count, in_block, size = self.count + 1, in_block + 1, size + spool.write(frame)
                if in_block == _BLOCK_MESSAGES or size - self._offsets[-1] > _BLOCK_BYTES:
                    self._end_block(size)
                    in_block = 0
        self._end_block(size)

    async def replay(
        self, connection: Connection, rate: float | None = None, *, keep_open: bool = False
    ) -> bool:
        """Sends from the number that the client asks for, at most `rate` messages a second.

        Then it ends the session, or with `keep_open` waits for the client to leave.
        Returns False if it rejected the login, which asked for another session.
        """
        login = connection.login
        if self.session and login.session not in ("", self.session):
            connection.reject()
            return False
        wanted = login.sequence - self.first if login.sequence else self.count - 1
        skip = max(0, min(wanted, self.count))
        connection.accept(self.session or login.session or _UNNAMED, self.first + skip)
        discarding = asyncio.create_task(_discard(connection))
        try:
            with suppress(ConnectionLostError):
                if rate:
                    await self._send_slowly(connection, skip, rate)
                else:
                    for block in self._blocks(skip):
                        await connection._send_frames(block)
                        await asyncio.sleep(0)  # other clients get a turn
                if keep_open:
                    await discarding
                connection.end()
        finally:
            discarding.cancel()
        return True

    async def _send_slowly(self, connection: Connection, skip: int, rate: float) -> None:
        clock = asyncio.get_running_loop().time
        due = clock()
        for block in self._blocks(skip):
            at = 0
            while at < len(block):
                if (early := due - clock()) > 0:
                    await asyncio.sleep(early)
                _, end = self._codec.framing.cut(block, at)
                await connection._send_frames(block[at:end])
                at = end
                due = max(due, clock() - 0.1) + 1 / rate  # a stall is not made up for

    def _sequenced(self, feed: Feed, accepted: type) -> Iterator[Any]:
        own = {record.cls for record in self._codec.layout.records if record.use == "session"}
        sink = _Messages(feed)
        for message in chain.from_iterable(sink.take() for _ in feed.drive(sink)):
            if type(message) not in own:
                self.first = max(self.first, sink.first)
                yield message
            elif isinstance(message, accepted) and not self.count:
                self.session = self.session or getattr(message, "session", None)
                self.first = getattr(message, "sequence", 0) or 1
        if sink.gaps:
            more = f" (the first of {sink.gaps:,} gaps)" if sink.gaps > 1 else ""
            _LOG.warning(
                "%s is served without %s%s. A session cannot skip numbers, so later messages are "
                "renumbered, and clients will not know that their books lack something",
                *(feed.name, sink.first_gap, more),
            )

    def _end_block(self, size: int) -> None:
        if size > self._offsets[-1]:
            self._offsets.append(size)
            self._counts.append(self.count)

    def _blocks(self, skip: int) -> Iterator[bytes]:
        for number in range(bisect_right(self._counts, skip) - 1, len(self._offsets) - 1):
            self._spool.seek(self._offsets[number])
            block, at = self._spool.read(self._offsets[number + 1] - self._offsets[number]), 0
            for _ in range(skip - self._counts[number]):
                _, at = self._codec.framing.cut(block, at)
            yield block[at:]


async def _discard(connection: Connection) -> None:
    async for _ in connection:
        pass
