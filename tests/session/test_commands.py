"""`wirebook serve` and `wirebook connect`, and the example."""

import getpass
import os
import signal
import socket
import subprocess
import sys
import time

import pytest

from tests.cli import wirebook
from tests.paths import EXAMPLES
from tests.session.talking import PATIENCE, accepted, address_of, packet, running, sequenced, taken
from wirebook.formats import poe

RECORDED = [taken(n) for n in range(3000)]


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    path = tmp_path_factory.mktemp("served") / "day.poe"
    path.write_bytes(accepted(42) + sequenced(*RECORDED) + packet(b"H") + packet(b"Z"))
    return path


@pytest.fixture(scope="module")
def served(recording):
    environment = os.environ | {"WIREBOOK_PASSWORD": "example"}
    with running("serve", recording, "--user", "alice", env=environment) as server:
        yield address_of(server)


@pytest.fixture
def connect(served, monkeypatch):
    monkeypatch.setenv("WIREBOOK_PASSWORD", "example")
    return lambda *more: wirebook("connect", served, "-f", "poe", "--user", "alice", *more)


@pytest.mark.parametrize(
    ("sequence", "skipped"),
    [(42, 0), (43, 1), (42 + 1024, 1024), (2500, 2458), (0, 2999), (9999, 3000)],
)
def test_printing_from_a_sequence_number(connect, sequence, skipped):
    result = connect("--sequence", sequence)
    assert (result.status, result.err) == (0, "")
    assert result.json == [poe.to_dict(message) for message in RECORDED[skipped:]]


def test_credentials_are_taken_in_any_case(connect):
    result = connect("--user", "ALICE", "--password", "eXample", "--limit", 1)
    assert (result.status, result.json) == (0, [poe.to_dict(RECORDED[0])])


def test_a_limit_and_a_start_before_the_first_message(connect):
    result = connect("--limit", 2)
    assert result.json == [poe.to_dict(message) for message in RECORDED[:2]]
    assert result.err == "warning: the server lacks messages 1 to 41\n"


def test_recording(connect, tmp_path):
    assert connect("-o", tmp_path / "out.poe").status == 0
    assert (tmp_path / "out.poe").read_bytes() == accepted(42) + sequenced(*RECORDED) + packet(b"Z")


@pytest.mark.parametrize(
    ("options", "text"),
    [
        (["--password", "hunter2"], "rejected the login: not authorized"),
        (["--user", "bob"], "rejected the login: not authorized"),
        (["--session", "OTHER"], "rejected the login: session not available"),
        (["--password", "hunter2hunter2"], "password"),
    ],
)
def test_a_failed_login_leaves_no_file(connect, tmp_path, options, text):
    result = connect("-o", tmp_path / "out.poe", *options)
    assert (result.status, list(tmp_path.iterdir())) == (1, [])
    assert text in result.err and "hunter2" not in result.err


def test_a_prompt_for_the_password(connect, monkeypatch):
    monkeypatch.setenv("WIREBOOK_PASSWORD", "wrong")
    monkeypatch.setattr(getpass, "getpass", lambda: "example")
    assert connect("--ask-password", "--limit", 1).status == 0


@pytest.mark.parametrize("stop", ["interrupt", "terminate", "lose the server"])
def test_a_recording_that_is_cut_short_keeps_what_came(recording, tmp_path, stop):
    output = tmp_path / "out.poe"
    with running("serve", recording, "--rate", 20) as server:
        arguments = [address_of(server), "-f", "poe", "-o", output, "--reconnect", 0]
        # A shell starts background jobs with Ctrl-C ignored.
        heed = dict(preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
        with running("connect", *arguments, **heed) as client:
            while not any(path.stat().st_size > 100 for path in tmp_path.iterdir()):
                assert client.poll() is None
                time.sleep(0.02)
            assert not output.exists()
            if stop == "lose the server":
                server.kill()
            else:
                client.send_signal(signal.SIGINT if stop == "interrupt" else signal.SIGTERM)
            _, err = client.communicate(timeout=PATIENCE)
    assert client.returncode == (1 if stop == "lose the server" else 130)
    assert "Traceback" not in err and list(tmp_path.iterdir()) == [output]
    _, *messages = poe.read(output)
    assert messages and messages == RECORDED[: len(messages)]
    assert f"recorded {len(messages)} messages" in err


def test_a_capture_of_another_format_served_once(tmp_path):
    with running("serve", EXAMPLES / "day.pcap", "--capture-port", 26477, "--once") as server:
        result = wirebook("connect", address_of(server), "-f", "itch50", "-o", tmp_path / "out")
        assert (result.status, server.wait(PATIENCE)) == (0, 0)
        assert "is served without messages 3 to 4" in server.stderr.read()
    lossy = wirebook("decode", EXAMPLES / "day.pcap", "--port", 26477).json
    assert wirebook("decode", tmp_path / "out", "-f", "itch50").json == lossy != []


def test_addresses_that_do_not_work():
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{held.getsockname()[1]}"
        result = wirebook("connect", address, "-f", "poe")
        assert result.err == f"error: {address}: cannot connect: connection refused\n"
        held.listen()
        result = wirebook("serve", EXAMPLES / "session.poe", "--listen", address)
        assert result.err == f"error: cannot listen on {address}: address already in use\n"
        assert wirebook("connect", address, "-f", "ore").status == 2
    assert wirebook("connect", "127.0.0.1", "-f", "poe").status == 2
    assert "--listen says" in wirebook("serve", EXAMPLES / "session.poe", "--port", 0).err


def test_the_example():
    done = subprocess.run(
        [sys.executable, EXAMPLES / "live_orders.py"], capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.splitlines()[-5:] == [
        "B1 open, 60 left",
        "B2 cancelled, 0 left",
        "S1 open, 75 left",
        "X1 rejected, 0 left",
        "AAPL position 40 at 150.1",
    ]
