"""`wirebook serve`."""

import asyncio
import hmac
import os
import tempfile
from typing import Annotated

from wirebook.session import Connection, Recording, serve

from ._guard import protect
from ._input import open_feed
from ._live import PasswordOption, TimeoutOption, given_password, parse_address, run, timing_for
from ._options import (
    DirectionOption,
    EncodingOption,
    FileArgument,
    FormatOption,
    InputOptions,
    OnError,
    OnErrorOption,
    ReferenceOption,
)
from ._output import UsageError, counted
from ._parameters import Option


def command(
    file: FileArgument,
    listen: Annotated[
        str, Option(metavar="[HOST:]PORT", help="Where to listen. Port 0 takes a free one.")
    ] = "127.0.0.1:0",
    user: Annotated[str | None, Option(metavar="NAME", help="Let in only this user.")] = None,
    password: PasswordOption = None,
    session: Annotated[
        str | None, Option(metavar="NAME", help="The session's name, if not the recording's.")
    ] = None,
    rate: Annotated[
        float | None, Option(metavar="N", help="Send each client at most N messages a second.")
    ] = None,
    once: Annotated[bool, Option("--once", help="Stop when the first client has left.")] = False,
    timeout: TimeoutOption = 15.0,
    format: FormatOption = None,
    reference: ReferenceOption = None,
    encoding: EncodingOption = None,
    framing: Annotated[
        str | None, Option(metavar="NAME", help="The file's framing, if not the spec's default.")
    ] = None,
    direction: DirectionOption = None,
    on_error: OnErrorOption = OnError.STOP,
    capture_port: Annotated[
        int | None,
        Option(min=0, max=65535, metavar="N", help="If FILE is a packet capture, only this port."),
    ] = None,
    unclear_port: Annotated[str | None, Option("--port", hidden=True)] = None,
) -> None:
    """Replay a recording to each client that logs in, from the message that it asks for."""
    if unclear_port is not None:
        raise UsageError("--listen says where to listen, and --capture-port filters a capture")
    (host, port), timing = parse_address(listen), timing_for(timeout)
    if rate is not None and not rate > 0:
        raise UsageError("--rate is messages a second, above 0")
    wanted = user, given_password(password)

    def authenticate(*given: str) -> bool:
        checks = [  # SoupBinTCP ignores case
            right is None
            or hmac.compare_digest(os.fsencode(right).lower(), os.fsencode(tried).lower())
            for right, tried in zip(wanted, given, strict=True)
        ]
        return all(checks)

    async def listen_until_stopped() -> None:
        done = asyncio.Event()

        async def attend(connection: Connection) -> None:
            if await recording.replay(connection, rate) and once:
                await connection.wait_closed()
                done.set()

        async with serve(
            feed.format, attend, host=host, port=port, authenticate=authenticate, timing=timing
        ) as server:
            print(f"serving {counted(recording.count, 'message')} on {server}", flush=True)
            await done.wait()

    options = InputOptions(
        format=format,
        reference=reference,
        encoding=encoding,
        framing=framing,
        direction=direction,
        on_error=on_error,
        port=capture_port,
    )
    protect([], [file], options)
    with tempfile.TemporaryFile() as spool:
        with open_feed([file], options) as feed:
            recording = Recording(feed, spool, session)
        run(listen_until_stopped())
