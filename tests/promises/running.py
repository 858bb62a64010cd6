"""Runs a frozen project's program and commands: once to freeze the results, and then to test."""

import contextlib
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from tests.cli import wirebook

# A job record holds a digest of its input's absolute path. This one is the same on any Linux.
HERE = "/proc/self/cwd"
FILE_TIME = 1_700_000_000


def program_output(project, *arguments, pure=False):
    done = subprocess.run(
        [sys.executable, "program.py", *arguments],
        cwd=project,
        env=os.environ | {"WIREBOOK_PURE": str(int(pure))},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


def command_result(project, line):
    """What a command prints, and the files that it writes in `out`."""
    out = project / "out"
    out.mkdir()
    try:
        with contextlib.chdir(project):
            result = wirebook(*shlex.split(line))
        files = sorted(path for path in out.rglob("*") if ".wirebook" not in path.parts)
        return {
            "status": result.status,
            "out": _lines(result.raw),
            "err": result.err.splitlines(),
            "files": {
                path.relative_to(out).as_posix(): _lines(path.read_bytes())
                for path in filter(Path.is_file, files)
            },
        }
    finally:
        shutil.rmtree(out)


def _lines(data):
    """The order of what was never used is not promised."""
    return [
        " ".join(sorted(re.split(r"[ ,()]+", line))).strip() if " never used: " in line else line
        for line in data.decode("latin-1").split("\n")
    ]
