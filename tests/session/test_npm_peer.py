"""Both of our ends against an independent implementation: npm's soupbintcp."""

import asyncio
import json
import os
import shutil
import subprocess
from contextlib import asynccontextmanager
from pathlib import Path

import pytest

from tests.session.talking import Exchange, asynchronous, order, taken
from wirebook.formats import poe
from wirebook.session import Timing, connect, serve

# Many heartbeats, so that the peer has to read some.
TIMING = Timing(heartbeat=0.01, timeout=100)
ORDERS, REPLIES = [order(n) for n in range(50)], [taken(n) for n in range(50)]


@pytest.fixture(scope="module")
def peer(tmp_path_factory):
    give_up = pytest.fail if os.environ.get("CI") else pytest.skip
    npm, folder = shutil.which("npm"), tmp_path_factory.mktemp("npm")
    if npm is None:
        give_up("npm is not installed")
    options = ["--no-package-lock", "--no-audit", "--no-fund", "--ignore-scripts"]
    command = [npm, "install", "--prefix", folder, *options, "soupbintcp@1.0.2"]
    installed = subprocess.run(command, capture_output=True, text=True, timeout=300)
    if installed.returncode:
        give_up(f"npm cannot install soupbintcp: {installed.stderr}")
    script = shutil.copy(Path(__file__).with_name("peer.js"), folder)

    @asynccontextmanager
    async def run(*arguments):
        process = await asyncio.create_subprocess_exec(
            "node", script, *map(str, arguments), stdout=subprocess.PIPE
        )
        try:
            yield (json.loads(line) async for line in process.stdout)
            assert await process.wait() == 0
        finally:
            if process.returncode is None:
                process.kill()
                await process.wait()

    return run


def in_hex(messages):
    return [poe.encode(message).hex() for message in messages]


@asynchronous
async def test_our_client_with_its_server(peer):
    async with peer("server", *in_hex(REPLIES)) as said:
        _, port = await anext(said)
        options = dict(username="alice", password="example", sequence=7, timing=TIMING)
        async with connect(poe, "127.0.0.1", port, **options) as client:
            await asyncio.sleep(1.3)  # its heartbeat comes after a second
            for request, reply in zip(ORDERS, REPLIES, strict=True):
                await client.send(request)
                assert await anext(client) == reply
            assert (client.session, client.sequence, client.unacknowledged) == ("NODE", 57, [])
        (_, login), *messages, last = [line async for line in said]
    assert login == {
        "username": "alice ",
        "password": "example   ",
        "requestedSession": " " * 10,
        "requestedSequenceNumber": 7,
    }
    assert ([text for _, text in messages], last) == (in_hex(ORDERS), ["logout"])


@asynchronous
async def test_its_client_with_our_server(peer):
    exchange = Exchange(len(ORDERS))

    def authenticate(*given):
        return given == ("node", "example")

    async with serve(poe, exchange, authenticate=authenticate, timing=TIMING) as server:
        async with peer("client", server.port, "wrong") as said:
            assert [line async for line in said] == [["reject", {"rejectReasonCode": "A"}]]
        async with peer("client", server.port, "example", *in_hex(ORDERS)) as said:
            first, *messages, last = [line async for line in said]
    assert first == ["accept", {"session": "      DAY1", "sequenceNumber": 1}]
    assert ([text for _, text in messages], last) == (in_hex(REPLIES), ["ending"])
