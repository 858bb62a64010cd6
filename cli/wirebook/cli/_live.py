"""What `serve` and `connect` share: addresses, passwords, warnings and stopping."""

from __future__ import annotations

import asyncio
import logging
import os
import signal
import threading
from collections.abc import Coroutine, Iterator
from contextlib import contextmanager, suppress
from typing import Annotated, Any

from wirebook.session import Timing

from ._output import UsageError, warn
from ._parameters import Option

PASSWORD_VARIABLE = "WIREBOOK_PASSWORD"
LOOPBACK = "127.0.0.1"

PasswordOption = Annotated[
    str | None,
    Option(
        "--password",
        metavar="TEXT",
        help=f"The password. Other users can see a command line, so prefer ${PASSWORD_VARIABLE}.",
    ),
]
TimeoutOption = Annotated[
    float, Option("--timeout", metavar="SECONDS", help="How long the peer may be silent.")
]


def parse_address(text: str) -> tuple[str, int]:
    """HOST:PORT, [IPV6]:PORT, or a port on this machine."""
    host, _, port = text.rpartition(":")
    if not (port.isascii() and port.isdigit() and len(port) <= 5 and int(port) <= 65535):
        raise UsageError(f"expected HOST:PORT with a port from 0 to 65535, got {text!r}")
    return host.removeprefix("[").removesuffix("]") or LOOPBACK, int(port)


def given_password(option: str | None) -> str | None:
    return os.environ.get(PASSWORD_VARIABLE) if option is None else option


def timing_for(timeout: float) -> Timing:
    try:
        return Timing(heartbeat=min(1.0, timeout / 3), timeout=timeout)
    except ValueError:
        raise UsageError("--timeout is seconds, above 0") from None


class _Warnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        cause = f": {record.exc_info[1]}" if record.exc_info else ""
        warn(record.getMessage() + cause)


@contextmanager
def showing_warnings() -> Iterator[None]:
    log, handler = logging.getLogger("wirebook.session"), _Warnings()
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)


def run(work: Coroutine[Any, Any, None]) -> None:
    """Runs until done. SIGTERM stops it as Ctrl-C does, with time to tidy up."""

    async def stoppable() -> None:
        task = asyncio.current_task()
        if task and threading.current_thread() is threading.main_thread():
            with suppress(NotImplementedError):  # on Windows
                asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, task.cancel)
        await work

    on_sigterm = signal.getsignal(signal.SIGTERM)
    try:
        with showing_warnings():
            asyncio.run(stoppable())
    except asyncio.CancelledError:
        raise KeyboardInterrupt from None
    finally:
        with suppress(ValueError, TypeError):  # asyncio leaves the default in its place
            signal.signal(signal.SIGTERM, on_sigterm)
