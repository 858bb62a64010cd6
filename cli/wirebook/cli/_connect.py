"""`wirebook connect`."""

import asyncio
import getpass
import json
import sys
from collections.abc import Callable
from contextlib import AbstractAsyncContextManager
from functools import partial
from pathlib import Path
from typing import Annotated

from wirebook.feed import open_output
from wirebook.runtime.protocols import Format
from wirebook.session import Client, ClientState, Recorder, SessionError, connect

from ._guard import protect
from ._input import chosen_format
from ._live import PasswordOption, TimeoutOption, given_password, parse_address, run, timing_for
from ._options import EncodingOption, FormatOption, InputOptions, ReferenceOption
from ._output import UsageError, counted, safe
from ._parameters import Argument, Option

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
    options = InputOptions(format=format, reference=reference, encoding=encoding)
    protect([output], [], options)
    package = chosen_format(options)
    try:
        ClientState(package, framing=framing)  # refuses a format that has no sessions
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
    if output is None:
        run(_print(log_in, package, limit))
        return
    with open_output(output) as file:
        recorder = Recorder(package, file, framing=framing, limit=limit)
        ending = _record(log_in, recorder)
    print(f"recorded {counted(recorder.count, 'message')} in {safe(output)}", file=sys.stderr)
    if ending:
        raise ending


def _prompt() -> str:
    try:
        return getpass.getpass()
    except EOFError:
        raise UsageError("no password was typed") from None


async def _print(log_in: Connect, format: Format, limit: int | None) -> None:
    async with log_in() as client:
        async for batch in client.batches(limit):
            text = "".join(json.dumps(format.to_dict(message)) + "\n" for message in batch)
            # On a thread, so that heartbeats go on while a slow pipe holds it up.
            await asyncio.to_thread(print, text, end="", flush=True)


def _record(log_in: Connect, recorder: Recorder) -> BaseException | None:
    """Returns what cut the session short, to be raised once the recording has its name."""
    is_logged_in = False

    async def record() -> None:
        nonlocal is_logged_in
        async with log_in() as client:
            is_logged_in = True
            await recorder.record(client)

    ending = None
    try:
        run(record())
    except (KeyboardInterrupt, ValueError) as error:
        if not is_logged_in:
            raise
        ending = error
    recorder.close()
    return ending
