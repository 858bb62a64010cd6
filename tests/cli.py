"""Runs the `wirebook` command for tests."""

import contextlib
import io
import json
import sys
from dataclasses import dataclass
from unittest import mock

from wirebook.cli import main

COMMAND = [sys.executable, "-m", "wirebook.cli"]  # for tests that need a real process


@dataclass
class Result:
    status: int
    raw: bytes
    err: str

    @property
    def out(self):
        return self.raw.decode()

    @property
    def json(self):
        """Standard output as JSON Lines."""
        return [json.loads(line) for line in self.out.splitlines()]


def wirebook(*arguments, stdin=b""):
    """Runs a command in this process."""
    out, err = io.TextIOWrapper(io.BytesIO(), "utf-8"), io.StringIO()
    with (
        mock.patch.object(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin))),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        status = main([str(argument) for argument in arguments])
    out.flush()
    return Result(status, out.buffer.getvalue(), err.getvalue())
