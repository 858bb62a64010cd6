"""What commands print. Text from a spec or from data never becomes a control code."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any


class UsageError(Exception):
    """The command was called wrongly. It exits with status 2."""


class _Outlasting:
    """A text stream that discards what its reader no longer takes."""

    def __init__(self, stream: Any) -> None:
        self._stream = stream
        self.has_reader = True

    def write(self, text: str) -> int:
        self._attempt(self._stream.write, text)
        return len(text)

    def flush(self) -> None:
        self._attempt(self._stream.flush)

    def _attempt(self, action: Callable[..., object], *arguments: str) -> None:
        try:
            action(*arguments)
        except BrokenPipeError:
            self.has_reader = False
            with open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


@contextmanager
def outlasting_reader(name: str = "stdout") -> Iterator[None]:
    """Within it, a closed pipe stops nothing: files get written, and the status is the true one."""
    stream = getattr(sys, name)
    setattr(sys, name, outlasting := _Outlasting(stream))
    try:
        yield
    finally:
        setattr(sys, name, stream)
        outlasting.flush()


def has_reader() -> bool:
    return getattr(sys.stdout, "has_reader", True)


def safe(text: object) -> str:
    """One line of printable text: anything else is shown as an escape."""
    line = str(text)
    if not line.isprintable():
        line = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line)
    return encodable(line)


def encodable(line: str) -> str:
    """What standard output's character set lacks is shown as an escape."""
    charset = sys.stdout.encoding or "utf-8"
    return line if line.isascii() else line.encode(charset, "backslashreplace").decode(charset)


def warn(text: object) -> None:
    print(f"warning: {safe(text)}", file=sys.stderr)


def complain(text: object) -> None:
    """An error, which may have several lines."""
    lines = "\n".join(map(safe, str(text).split("\n")))
    print(lines if ": error: " in lines else f"error: {lines}", file=sys.stderr)


def emit_json(value: object) -> None:
    sys.stdout.write(json.dumps(value) + "\n")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def require_extra(module: str, extra: str) -> None:
    """Stops, saying what to install, unless an optional dependency is there."""
    from importlib.util import find_spec

    if find_spec(module) is None:
        raise UsageError(f"this needs {module}; install it with: pip install 'wirebook[{extra}]'")
