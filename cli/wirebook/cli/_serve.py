"""`wirebook serve`."""

import asyncio
import hmac
import os
import sys
import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

from wirebook.feed import Feed
from wirebook.session import Connection, Recording, Server, serve

from ._certify import Certifier, CertifyOptions
from ._guard import protect
from ._input import chosen_format, open_feed
from ._live import (
    PasswordOption,
    TimeoutOption,
    given_password,
    parse_address,
    run,
    showing_warnings,
    timing_for,
)
from ._options import (
    DirectionOption,
    EncodingOption,
    FormatOption,
    InputOptions,
    OnError,
    OnErrorOption,
    ReferenceOption,
)
from ._output import UsageError, counted
from ._parameters import Argument, Option


def command(
    file: Annotated[
        str | None,
        Argument(metavar="FILE", help="The messages to send. Without it, sessions stay open."),
    ] = None,
    *,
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
    keep_open: Annotated[
        bool, Option("--keep-open", help="After the last message, wait for the client to leave.")
    ] = False,
    certify: CertifyOptions,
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
    """Replay a recording to each client that logs in, and record or check what clients send."""
    if unclear_port is not None:
        raise UsageError("--listen says where to listen, and --capture-port filters a capture")
    (host, port), timing = parse_address(listen), timing_for(timeout)
    if rate is not None and not rate > 0:
        raise UsageError("--rate is messages a second, above 0")
    if file is None and not certify.records:
        raise UsageError("give a FILE to serve, or --record or --validate")
    options = InputOptions(
        format=format,
        reference=reference,
        encoding=encoding,
        framing=framing,
        direction=direction,
        on_error=on_error,
        port=capture_port,
    )
    protect([certify.record, certify.junit], [file], options)

    async def listen_until_stopped(record: Path | None) -> None:
        done = asyncio.Event()

        async def attend(connection: Connection) -> None:
            is_accepted = await recording.replay(connection, rate, keep_open=keep_open or not file)
            if is_accepted and once:
                await connection.wait_closed()
                done.set()

        async with serve(
            feed.format,
            attend,
            host=host,
            port=port,
            authenticate=_letting_in(user, given_password(password)),
            timing=timing,
            record=record,
        ) as server:
            _announce(server, recording, is_aside=certify.as_json)
            await (certifier.follow(server, once=once) if record else done.wait())

    with ExitStack() as stack:
        certifier = Certifier(certify, stack)
        spool = stack.enter_context(tempfile.TemporaryFile())
        with ExitStack() as reading, showing_warnings():
            if file is None:
                feed = Feed(chosen_format(options), b"")
            else:
                feed = reading.enter_context(open_feed([file], options))
            recording = Recording(feed, spool, session)
        with certifier.reporting(feed):
            run(listen_until_stopped(certifier.path))


def _letting_in(*wanted: str | None) -> Callable[[str, str], bool]:
    def authenticate(*given: str) -> bool:
        checks = [  # SoupBinTCP ignores case
            right is None
            or hmac.compare_digest(os.fsencode(right).lower(), os.fsencode(tried).lower())
            for right, tried in zip(wanted, given, strict=True)
        ]
        return all(checks)

    return authenticate


def _announce(server: Server, recording: Recording, *, is_aside: bool) -> None:
    text = f"serving {counted(recording.count, 'message')} on {server}"
    print(text, file=sys.stderr if is_aside else sys.stdout, flush=True)
