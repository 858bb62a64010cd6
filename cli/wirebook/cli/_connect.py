"""`wirebook connect`."""

import asyncio
import getpass
import json
import sys
from collections.abc import AsyncIterator, Callable
from contextlib import AbstractAsyncContextManager
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import IO, Annotated, Any

from typer import Argument, Option

from wirebook.feed import atomic_output
from wirebook.session import Client, SessionError, connect
from wirebook.session._dialect import Dialect

from ._input import chosen_format
from ._live import PasswordOption, TimeoutOption, given_password, parse_address, run, timing_for
from ._options import EncodingOption, FormatOption, InputOptions, ReferenceOption
from ._output import UsageError, counted, safe

Connect = Callable[[], AbstractAsyncContextManager[Client]]


def command(
    address: Annotated[str, Argument(metavar="HOST:PORT", help="The server.")],
    format: FormatOption = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="OUT", help="Record, in the format's default framing."),
    ] = None,
    user: Annotated[str, Option(metavar="NAME", help="The user name.")] = "",
    password: PasswordOption = None,
    ask_password: Annotated[
        bool, Option("--ask-password", help="Prompt for the password.")
    ] = False,
    session: Annotated[str, Option(metavar="NAME", help="Not the current session.")] = "",
    sequence: Annotated[
        int, Option(min=0, metavar="N", help="The first message wanted; 0 is the newest.")
    ] = 1,
    limit: Annotated[int | None, Option(min=0, metavar="N", help="Stop after N messages.")] = None,
    timeout: TimeoutOption = 15.0,
    reconnect: Annotated[
        float, Option(min=0, metavar="SECONDS", help="How long to try after a lost connection.")
    ] = 10.0,
    framing: Annotated[
        str | None, Option(metavar="NAME", help="The session's framing, if there are several.")
    ] = None,
    reference: ReferenceOption = None,
    encoding: EncodingOption = None,
) -> None:
    """Log in, and print the session's messages as JSON Lines or record them. Ctrl-C stops."""
    host, port = parse_address(address)
    package = chosen_format(InputOptions(format=format, reference=reference, encoding=encoding))
    try:
        server_side = Dialect(package, framing, is_client=False)
    except SessionError as error:
        raise UsageError(str(error)) from None
    log_in = partial(
        connect,
        package,
        host,
        port,
        username=user,
        password=_prompt() if ask_password else given_password(password) or "",
        session=session,
        sequence=sequence,
        framing=framing,
        timing=timing_for(timeout),
        reconnect=reconnect,
    )
    most = sys.maxsize if limit is None else limit
    if output is None:
        run(_print(log_in, package, most))
        return
    with atomic_output(output) as temporary, temporary.open("wb") as file:
        recorder = _Recorder(server_side, file, most)
        ending = recorder.run(log_in)
    print(f"recorded {counted(recorder.count, 'message')} in {safe(output)}", file=sys.stderr)
    if ending:
        raise ending


def _prompt() -> str:
    try:
        return getpass.getpass()
    except EOFError:
        raise UsageError("no password was typed") from None


async def _batches(client: Client, most: int) -> AsyncIterator[list[Any]]:
    while most and (first := await anext(client, None)) is not None:
        batch = [first, *client._take(most - 1)]
        most -= len(batch)
        yield batch


async def _print(log_in: Connect, format: ModuleType, most: int) -> None:
    async with log_in() as client:
        async for batch in _batches(client, most):
            text = "".join(json.dumps(format.to_dict(message)) + "\n" for message in batch)
            # On a thread, so that heartbeats go on while a slow pipe holds it up.
            await asyncio.to_thread(print, text, end="", flush=True)


class _Recorder:
    def __init__(self, server_side: Dialect, file: IO[bytes], most: int) -> None:
        self._dialect, self._file, self._most = server_side, file, most
        self._encoder = server_side.format.Encoder(direction=server_side.direction)
        self._client: Client | None = None
        self.count = 0

    def run(self, log_in: Connect) -> BaseException | None:
        """Returns what cut the session short, to be raised once the recording has its name."""
        ending: BaseException | None = None
        try:
            run(self._record(log_in))
        except (KeyboardInterrupt, ValueError) as error:
            if self._client is None:
                raise
            ending = error
            if isinstance(error, KeyboardInterrupt):
                self._write(self._client._take(self._most - self.count))
        self._file.write(self._encoder.close())
        return ending

    async def _record(self, log_in: Connect) -> None:
        dialect = self._dialect
        keeps_session = dialect.layout["framings"][0]["name"] == dialect.framing
        async with log_in() as client:
            self._client = client
            if keeps_session:
                opening = {"session": client.session, "sequence": client.sequence}
                self._file.write(dialect.control("accepted", **opening))
            async for batch in _batches(client, self._most):
                self._write(batch)
            if keeps_session and self.count < self._most:
                self._file.write(dialect.control("end"))

    def _write(self, messages: list[Any]) -> None:
        for message in messages:
            self._file.write(self._encoder.feed(message))
            self.count += 1
        self._file.flush()
