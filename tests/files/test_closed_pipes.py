"""Failure stays failure when the reader of the output has gone."""

import os
import subprocess
from pathlib import Path

import pytest

from tests.cli import COMMAND


@pytest.mark.parametrize("merged", [False, True], ids=["stdout", "both"])
@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("validate --all unknown.itch", 1),
        ("validate day.itch cut.itch", 1),
        ("generate acme.yaml -o package --check", 1),
        ("diff poe poe-v2", 1),
        ("check acme.yaml broken.yaml", 1),
        ("book twice.itch --strict", 1),
        ("decode cut.itch", 1),
        ("table cut.itch", 1),
        ("table day.itch cut.itch -o tables", 1),
        ("decode long.itch", 0),
        ("validate day.itch", 0),
    ],
)
def test_the_status_is_the_true_one(here, line, status, merged):
    day = Path("day.itch").read_bytes()
    Path("unknown.itch").write_bytes(day + b"\0\1?" * 3000)
    Path("cut.itch").write_bytes(day[:-3])
    Path("twice.itch").write_bytes(day[:52] + day[14:52])
    Path("long.itch").write_bytes(day * 500)
    Path("broken.yaml").write_text("wirebook: 1\n")
    reader, writer = os.pipe()
    os.close(reader)
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONUNBUFFERED"}
    errors = writer if merged else subprocess.PIPE
    done = subprocess.run([*COMMAND, *line.split()], stdout=writer, stderr=errors, env=environment)
    os.close(writer)
    assert done.returncode == status
    assert b"Broken" not in (done.stderr or b"")
    assert status or not done.stderr
