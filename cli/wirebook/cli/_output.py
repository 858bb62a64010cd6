"""What commands print. Text from a spec or from data never becomes a control code."""

from __future__ import annotations

import json
import sys


class UsageError(Exception):
    """The command was called wrongly. It exits with status 2."""


def safe(text: object) -> str:
    """One line of printable text: anything else is shown as an escape."""
    line = str(text)
    if not line.isprintable():
        line = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line)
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
