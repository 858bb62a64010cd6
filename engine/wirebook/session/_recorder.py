"""Writes what a client receives as a file that `Recording` can serve again."""

from __future__ import annotations

import asyncio
import logging
import sys
from typing import IO, Any

from wirebook.feed.internal import FormatLike

from ._client import Client
from ._codec import SessionCodec

_LOG = logging.getLogger("wirebook.session")


class Recorder:
    """Writes the messages that a client receives to a file, in the format's default framing.

    It stops after `limit` messages. `framing` is the session's, as for `connect`. Call `record`,
    and then `close`, also after an error.
    """

    def __init__(
        self,
        format: FormatLike,
        file: IO[bytes],
        *,
        framing: str | None = None,
        limit: int | None = None,
    ) -> None:
        self._codec = codec = SessionCodec(format, framing, is_client=False)
        self._encoder = codec.format.Encoder(direction=codec.direction)
        self._file = file
        self._limit = sys.maxsize if limit is None else limit
        self._interrupted: Client | None = None
        self.count = 0
        """How many messages have been written."""

    async def record(self, client: Client) -> None:
        """Runs until the session ends, or the limit is reached."""
        codec = self._codec
        keeps_session = codec.framing is codec.layout.framings[0]
        if keeps_session:
            opening = codec.control("accepted", session=client.session, sequence=client.sequence)
            self._file.write(opening)
        elif client.sequence > 1:
            text = "the recording starts at message %d, which its framing cannot say"
            _LOG.warning(f"{text}; its books will not know that they lack a part", client.sequence)
        try:
            async for batch in client.batches(self._limit - self.count):
                self._write(batch)
        except (asyncio.CancelledError, KeyboardInterrupt):
            self._interrupted = client
            raise
        if keeps_session and self.count < self._limit:
            self._file.write(codec.control("end"))

    def close(self) -> None:
        """Writes all that has been received, also after a cancellation. The file stays open."""
        if self._interrupted:
            self._write(self._interrupted._take(self._limit - self.count))
        self._file.write(self._encoder.close())

    def _write(self, messages: list[Any]) -> None:
        for message in messages:
            self._file.write(self._encoder.feed(message))
            self.count += 1
        self._file.flush()
