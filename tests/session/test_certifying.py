"""Recording and checking a client. Its bytes are written out from the protocols' documents."""

import asyncio
import errno
import gzip
import json
import os
import signal
import socket
import struct
import time

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.cli import wirebook
from tests.paths import EXAMPLES
from tests.session.talking import PATIENCE, address_of, asynchronous, eventually, running
from wirebook.audit import Tally, findings
from wirebook.feed import Feed
from wirebook.formats import poe
from wirebook.session import ProtocolError, ServerState, Timing, serve

LOGIN = b"\x00\x2fL" + b"alice " + b"hunter2   " + b" " * 10 + b" " * 19 + b"1"
BUY = b"\x00\x23U" + b"E" + b"B1".ljust(16) + b"B" + b"ACME    " + b"\0\0\0\x64" + b"\0\x01\x86\xa0"
CANCEL = b"\x00\x16U" + b"X" + b"B1".ljust(16) + b"\0\0\0\0"
BAD_SIDE = BUY.replace(b"B1", b"B2").replace(b"BACME", b"QACME")
SHORT_CANCEL = b"\x00\x12U" + b"X" + b"B1".ljust(16)
REJECTION = b"R" + bytes(8) + b"B1".ljust(16) + b"I"  # only the trading system sends it
HEARTBEAT, LOGOUT, END = b"\x00\x01R", b"\x00\x01O", b"\x00\x01Z"
GOOD = LOGIN + BUY + HEARTBEAT + CANCEL + LOGOUT
SERVED = EXAMPLES / "session.poe"


def checked(data, format=poe, **options):
    feed = Feed(format, data, framing="soupbintcp")
    return list(findings(feed, Tally("client"), **{"client": True} | options))


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (GOOD, []),
        (b"\x00\x03+hi" + HEARTBEAT + LOGIN + BUY + BUY, []),
        (LOGIN + BAD_SIDE + SHORT_CANCEL, [("unknown-code", 49), ("truncated", 86)]),
        (LOGIN + BUY + BUY.replace(b"ACME", b"ZINC"), [("duplicate_order", 86)]),
        (LOGIN + b"\x00\x1bU" + REJECTION + CANCEL, [("wrong-direction", 49)]),
        (LOGIN + b"\x00\x1bS" + REJECTION + CANCEL, [("wrong-direction", 49)]),
        (LOGIN + b"\x00\x01H" + END, [("wrong-direction", 49), ("wrong-direction", 52)]),
        (LOGIN + b"\x00\x02SR", [("wrong-direction", 49), ("truncated", 49)]),
        (LOGIN + b"\x00\x02U?", [("unknown-message", 49)]),
        (LOGIN + b"\x00\x01?" + BAD_SIDE, [("malformed", 49), ("unknown-code", 52)]),
        (LOGIN + b"\x00\x00" + CANCEL, [("malformed", 49)]),
        (LOGIN + BUY[:20], [("truncated", 49)]),
        (BUY + LOGIN, [("out-of-turn", 0)]),
        (LOGIN + LOGIN, [("out-of-turn", 49)]),
        (LOGIN + LOGOUT + CANCEL, [("out-of-turn", 52)]),
        (HEARTBEAT, [("no-login", None)]),
        (b"GET / HTTP/1.1\r\n\r\n", [("truncated", 0), ("no-login", None)]),
    ],
)
def test_the_findings(either_path, data, expected):
    assert [(each["rule"], each["offset"]) for each in checked(data)] == expected


PIECES = [LOGIN, BUY, CANCEL, SHORT_CANCEL, HEARTBEAT, LOGOUT, END, b"\x00\x1bS" + REJECTION]


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.lists(st.sampled_from(PIECES) | st.binary(max_size=4), max_size=6), st.integers(1, 60))
def test_whatever_the_server_objects_to_is_a_finding(pieces, step):
    data, objections = LOGIN + b"".join(pieces), []
    state = ServerState(poe, on_bad_message=objections.append)
    for at in range(0, len(data), step):
        state.receive_data(data[at : at + step])
    objections += [state.failure] if isinstance(state.failure, ProtocolError) else []
    assert sum(each["severity"] == "error" for each in checked(data)) >= len(objections)


def test_a_message_with_no_direction_is_judged_by_its_packet(either_path):
    event = b"S" + bytes(10) + b"O"
    found = checked(LOGIN + b"\x00\x0dU" + event + b"\x00\x0dS" + event, "itch50")
    assert [(each["message"], each["offset"], each["text"]) for each in found] == [
        ("SystemEvent", 64, "only the server may send a packet of type 'S'")
    ]


@pytest.mark.parametrize("client", [True, False])
@pytest.mark.parametrize(
    "login",
    [
        b"\x00\x2fL" + b"1".rjust(20) + b" " * 10 + b"alice hunter2   ",  # in the wrong order
        b"\x00\x2fL" + b"\xe9hunter2".ljust(45) + b"1",  # with no padding after the name
        b"\x00\x07" + LOGIN[2:],  # the password is then read as a length and a type
        b"\x00\x07Lalice \x00\x07hunter2",
    ],
)
def test_no_finding_shows_part_of_a_password(login, client):
    found = checked(login, client=client)
    assert found
    for part in ("hunt", "ter2", "b'n'", "b'h'", str(int.from_bytes(b"hu"))):
        assert part not in json.dumps(found)


def test_another_protocol_with_a_secret_in_a_message(package_from):
    format = package_from("""
        wirebook: 2
        encoding: {kind: binary, byte_order: big, type: u8}
        framing:
          length: u8
          carriers: {D: outbound, Q: inbound}
          messages:
            Hello: {type: H, direction: inbound, role: login}
            Welcome: {type: W, direction: outbound, role: accepted}
        messages:
          Order: {type: 1, direction: inbound, fields: {pin: {type: digits(4), secret: true}}}
          Fill: {type: 2, direction: outbound, fields: {size: u8}}
    """)
    feed = Feed(format, b"\x01H" + b"\x06Q\x0112x4" + b"\x03Q\x02\x09" + b"\x01W")
    assert [(f["message"], f["text"]) for f in findings(feed, Tally(""), client=True)] == [
        ("Order", "expected decimal digits, got (hidden)"),
        ("Fill", "only the server may send this message"),
        ("Welcome", "only the server may send a packet of type 'W'"),
    ]


def test_coverage_is_of_what_a_client_can_send(tmp_path):
    (path := tmp_path / "client.poe").write_bytes(LOGIN + BUY)
    assert wirebook("validate", path, "--client", "--unused").out.splitlines()[:2] == [
        "messages never used: CancelOrder",
        "codes never used: Side (Sell)",
    ]


def test_a_client_needs_a_session_framing():
    assert "no session framing" in wirebook("validate", EXAMPLES / "day.ore", "--client").err
    assert "expected soupbintcp" in wirebook("validate", EXAMPLES / "day.itch", "--client").err


def test_a_real_client_passes(shared):
    path = shared / "data/poe/session_v1_client_to_server.bin"
    assert wirebook("validate", path, "--client").out.endswith(": 18 messages, valid\n")


# In Python


class Listener:
    def __init__(self):
        self.heard = []

    async def __call__(self, connection):
        connection.accept("DAY1", 1)
        async for message in connection:
            self.heard.append(type(message).__name__)


async def speak(server, data, *, stays=False):
    reader, writer = await asyncio.open_connection(server.host, server.port)
    writer.write(data)
    if not stays:
        writer.write_eof()
    await reader.read()
    writer.close()


@asynchronous
async def test_a_faulty_message_is_recorded_and_ends_no_session(tmp_path, caplog):
    data = LOGIN + SHORT_CANCEL + b"\x00\x1bS" + REJECTION + BUY + LOGIN + CANCEL + b"\xff"
    async with serve("poe", listener := Listener(), record=tmp_path / "client.poe") as server:
        await speak(server, data)
        transcript = await server.next_transcript()
    assert (transcript.path.read_bytes(), transcript.size) == (data, len(data))
    assert transcript.path.stat().st_mode & 0o077 == 0
    assert listener.heard == ["EnterOrder"]  # the second login did end it
    assert "came a second time" in str(transcript.failure)
    assert caplog.text.count("only recorded") == 1


@asynchronous
async def test_clients_are_kept_apart_and_no_other_file_is_replaced(tmp_path):
    (tmp_path / "c-2.poe.gz").write_bytes(b"mine")
    async with serve(poe, listener := Listener(), record=tmp_path / "c.poe.gz") as server:
        await speak(server, b"")
        writers = []
        for count in (1, 2):
            writers.append((await asyncio.open_connection(server.host, server.port))[1])
            writers[-1].write(LOGIN + BUY)
            await eventually(lambda count=count: len(listener.heard) == count)
        assert [path.name for path in tmp_path.glob("c*")] == ["c-2.poe.gz"]
        writers[1].write(CANCEL)
        writers[0].write(BAD_SIDE)
    for writer in writers:
        writer.close()
    assert {t.path.name: gzip.decompress(t.path.read_bytes()) for t in server.transcripts} == {
        "c.poe.gz": LOGIN + BUY + BAD_SIDE,
        "c-3.poe.gz": LOGIN + BUY + CANCEL,
    }
    assert (tmp_path / "c-2.poe.gz").read_bytes() == b"mine"
    assert len(list(tmp_path.iterdir())) == 3


@asynchronous
async def test_bytes_that_a_reset_has_overtaken_are_kept(tmp_path):
    async def hear_of_it_by_writing(connection):
        client.sendall(BUY * 100)
        client.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        client.close()
        connection.accept("DAY1", 1)

    async with serve(poe, hear_of_it_by_writing, record=tmp_path / "c") as server:
        client = socket.create_connection((server.host, server.port))
        client.sendall(LOGIN)
        assert (await server.next_transcript()).path.read_bytes() == LOGIN + BUY * 100


@pytest.mark.parametrize(
    ("options", "rule"),
    [
        ({"timing": Timing(heartbeat=0.05, timeout=0.1)}, "silence"),
        ({"authenticate": lambda user, password: False}, "login-rejected"),
    ],
)
@asynchronous
async def test_faults_that_only_the_server_sees(tmp_path, options, rule):
    async with serve(poe, Listener(), record=tmp_path / "c", **options) as server:
        await speak(server, LOGIN, stays=True)
        transcript = await server.next_transcript()
    tally = Tally("c")
    found = list(findings(transcript.feed(), tally, client=transcript))
    assert ([each["rule"] for each in found], tally.errors) == ([rule], 1)
    assert "hunter2" not in repr([transcript, found])


@asynchronous
async def test_a_file_that_cannot_be_written_is_an_error(tmp_path):
    (folder := tmp_path / "gone").mkdir()
    with pytest.raises(OSError) as raised:
        async with serve(poe, Listener(), record=folder / "c") as server:
            folder.rmdir()
            await speak(server, GOOD)
    assert (raised.value.errno, server.transcripts) == (errno.ENOENT, [])


# The command


def connected(address):
    host, port = address.split(":")
    return socket.create_connection((host, int(port)), PATIENCE)


def say(address, data):
    """Returns what the server sent."""
    with connected(address) as client:
        client.sendall(data)
        client.shutdown(socket.SHUT_WR)
        return client.makefile("rb").read()


@pytest.mark.parametrize(
    ("data", "options", "status"),
    [
        (GOOD, ["--unused"], 0),
        (LOGIN + BAD_SIDE + END + SHORT_CANCEL + BUY[:9], ["--json"], 1),
        (BUY, ["--all", "--ignore", "no-login"], 1),
    ],
)
def test_the_report_is_that_of_validate(tmp_path, data, options, status):
    path = tmp_path / "client.poe"
    with running("serve", SERVED, "--record", path, "--once", *options) as server:
        say((server.stderr if "--json" in options else server.stdout).readline().split()[-1], data)
        out, err = server.stdout.read(), server.stderr.read()
        assert (server.wait(PATIENCE), path.read_bytes()) == (status, data)
    again = wirebook("validate", path, "--client", *options)
    assert (again.status, again.out) == (status, out)
    assert out and "hunter2" not in out + err
    assert wirebook("decode", path, "--limit", 1).status == 0


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_stopping_the_server_finishes_the_file_and_the_report(tmp_path, stop):
    path, junit = tmp_path / "client.poe", tmp_path / "report.xml"
    heed = dict(preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    with running("serve", "-f", "poe", "--record", path, "--junit", junit, **heed) as server:
        address = address_of(server)
        say(address, GOOD)
        assert server.stdout.readline() == f"{path}: 5 messages, valid\n"
        with connected(address) as client:
            client.sendall(LOGIN)
            assert client.recv(3) == b"\x00\x1fA"
            client.sendall(BAD_SIDE)
            time.sleep(0.05)
            server.send_signal(stop)
            out, err = server.communicate(timeout=PATIENCE)
    assert (server.returncode, "Traceback" in err) == (1, False)
    assert out.endswith("client-2.poe: 2 messages, 1 error\n")
    assert (tmp_path / "client-2.poe").read_bytes() == LOGIN + BAD_SIDE
    assert sorted(os.listdir(tmp_path)) == ["client-2.poe", "client.poe", "report.xml"]
    assert 'failures="1"' in junit.read_text()


def test_a_session_that_is_kept_open_and_a_report_with_no_file():
    with running("serve", SERVED, "--validate", "--keep-open", "--once") as server:
        with connected(address_of(server)) as client:
            client.sendall(LOGIN)
            reader = client.makefile("rb")
            kinds = [reader.read(int.from_bytes(reader.read(2)))[:1] for _ in range(11)]
            assert b"".join(kinds) == b"A" + b"S" * 9 + b"H"
            name = "{}:{}".format(*client.getsockname())
            client.sendall(BUY + LOGOUT)
            reader.close()
        assert server.stdout.read() == f"{name}: 3 messages, valid\n"
        assert server.wait(PATIENCE) == 0


def test_no_client_is_no_pass():
    with running("serve", SERVED, "--validate") as server:
        address_of(server)
        server.terminate()
        assert server.communicate(timeout=PATIENCE)[1] == "error: no client sent anything\n"
    assert server.returncode == 1


def test_names_that_cannot_be_recorded_in(tmp_path):
    (served := tmp_path / "day.poe").write_bytes(SERVED.read_bytes())
    (link := tmp_path / "link").symlink_to(served)
    for name in (served, link, tmp_path, "-", tmp_path / "missing/client"):
        assert wirebook("serve", served, "--record", name).status == 2
    out = tmp_path / "out"
    assert wirebook("serve", served, "--record", out, "--junit", out).status == 2
    assert wirebook("serve", "-f", "poe").status == 2
    assert served.read_bytes() == SERVED.read_bytes()
    assert sorted(os.listdir(tmp_path)) == ["day.poe", "link"]
