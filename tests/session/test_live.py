"""The asyncio client and server, on loopback."""

import asyncio
import random
from contextlib import asynccontextmanager, suppress

import pytest

from tests.session.talking import (
    Exchange,
    accepted,
    asynchronous,
    eventually,
    login,
    order,
    packet,
    sequenced,
    taken,
)
from wirebook.formats import poe
from wirebook.session import (
    ConnectionLostError,
    LoginRejectedError,
    ProtocolError,
    SessionError,
    Timing,
    connect,
    serve,
)

HOST = "127.0.0.1"
PATIENT, HASTY = Timing(timeout=100), Timing(heartbeat=0.05, timeout=0.3)


@asynccontextmanager
async def listening(attend):
    """A bare TCP server. Yields its port."""
    tasks = []

    async def run(reader, writer):
        try:
            with suppress(OSError, asyncio.IncompleteReadError):
                await attend(reader, writer)
        finally:
            writer.transport.abort()

    server = await asyncio.start_server(
        lambda *ends: tasks.append(asyncio.create_task(run(*ends))), HOST
    )
    try:
        yield server.sockets[0].getsockname()[1]
    finally:
        server.close()
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)


class Cutter:
    """A proxy that cuts each connection after a random number of bytes in one direction."""

    def __init__(self, port, cuts, seed):
        self.port, self.cuts_left, self.random = port, cuts, random.Random(seed)

    async def __call__(self, reader, writer):
        far_reader, far_writer = await asyncio.open_connection(HOST, self.port)
        budgets = [float("inf")] * 2
        if self.cuts_left:
            # At most 5,000 bytes of replies pass, so that all the cuts fit into the session.
            budgets = [self.random.randrange(6000), self.random.randrange(5000)]
            if self.random.random() < 0.1:
                budgets[self.random.randrange(2)] = self.random.randrange(33)  # in the login

        async def pump(source, target, budget):
            while data := await source.read(min(budget + 1, 1 << 16)):
                target.write(data[: min(budget, len(data))])
                if (budget := budget - len(data)) < 0:
                    return True
                await target.drain()
            return False

        ends = zip([reader, far_reader], [far_writer, writer], budgets, strict=True)
        pumps = [asyncio.create_task(pump(*end)) for end in ends]
        try:
            self.cuts_left -= await next(asyncio.as_completed(pumps))
        finally:
            far_writer.transport.abort()
            for task in pumps:
                task.cancel()
            await asyncio.gather(*pumps, return_exceptions=True)


@asynchronous
async def test_a_hundred_cuts_in_ten_thousand_messages():
    exchange, ids = Exchange(10_000), [str(n) for n in range(10_000)]
    async with serve(poe, exchange, timing=PATIENT) as server:
        cutter = Cutter(server.port, 100, seed=2)
        async with (
            listening(cutter) as port,
            connect(
                poe, HOST, port, timing=PATIENT, reconnect=100, max_unacknowledged=500
            ) as client,
        ):

            async def send_all():
                for id in ids:
                    await client.send(order(id))

            sending = asyncio.create_task(send_all())
            seen = [message.order_id async for message in client]
            await sending
    assert cutter.cuts_left == 0
    assert [message.order_id for message in exchange.log] == ids
    assert (seen, client.unacknowledged) == (ids, [])


@asynchronous
async def test_bad_clients_leave_the_server_serving_others(caplog):
    exchange = Exchange(2)

    async def raw(data):
        reader, writer = await asyncio.open_connection(HOST, server.port)
        writer.write(data)
        answer = await reader.read()
        writer.close()
        return answer

    async with (
        serve(
            poe, exchange, authenticate=lambda _, word: word == "example", timing=PATIENT
        ) as server,
        connect(poe, HOST, server.port, password="example", timing=PATIENT) as good,
    ):
        await good.send(order(1))
        assert await anext(good) == taken(1)
        with pytest.raises(LoginRejectedError, match=f"{server}: .* login: not authorized"):
            async with connect(poe, HOST, server.port, password="hunter2"):
                pass
        assert await raw(b"GET / HTTP/1.1\r\n") == b""
        await raw(login() + packet(b"UE12"))
        await good.send(order(2))
        assert [message async for message in good] == [taken(2)]
        await eventually(lambda: len(caplog.records) >= 3)
    assert "wrong user name or password" in caplog.text
    assert "malformed packet: expected a type" in caplog.text
    assert "malformed packet: EnterOrder" in caplog.text
    shown = caplog.text + repr(good) + repr(exchange.logins)
    assert "hunter2" not in shown and "example" not in shown


@asynchronous
async def test_a_silent_client_is_dropped_and_the_next_is_served(caplog):
    async with serve(poe, Exchange(1), timing=Timing(heartbeat=0.05, timeout=1)) as server:
        reader, writer = await asyncio.open_connection(HOST, server.port)
        writer.write(login())
        heard = await reader.read()
        writer.close()
        assert heard.startswith(accepted() + packet(b"H"))
        await eventually(lambda: "nothing came from the peer for 1 s" in caplog.text)
        async with connect(poe, HOST, server.port, timing=Timing(heartbeat=0.05)) as client:
            await client.send(order(1))
            assert await anext(client) == taken(1)


@asynchronous
async def test_a_handler_that_fails_takes_only_its_own_connection(caplog):
    async def handler(connection):
        connection.accept("DAY1", 1 // len(connection.login.username))
        connection.end()

    async with serve(poe, handler) as server:
        with pytest.raises(ConnectionLostError, match="closed the connection"):
            async with connect(poe, HOST, server.port):
                pass
        async with connect(poe, HOST, server.port, username="a") as client:
            assert [message async for message in client] == []
    assert "ZeroDivisionError" in caplog.text


def answering(data):
    async def attend(reader, writer):
        await reader.readexactly(49)
        writer.write(data)
        await reader.read()

    return attend


@pytest.mark.parametrize(
    ("data", "error", "text"),
    [
        (b"", ConnectionLostError, "timed out"),
        (accepted(), ConnectionLostError, "timed out"),
        (accepted() + packet(b"?"), ProtocolError, "malformed packet"),
    ],
)
@asynchronous
async def test_a_bad_server(data, error, text):
    timing = HASTY if error is ConnectionLostError else PATIENT
    async with listening(answering(data)) as port:
        with pytest.raises(error, match=f"{HOST}:{port}: .*{text}"):
            async with connect(poe, HOST, port, timing=timing, reconnect=0.2) as client:
                await anext(client)


@asynchronous
async def test_a_server_that_goes_away_for_good():
    async with listening(answering(accepted() + sequenced(taken(1)))) as port:
        session = connect(poe, HOST, port, reconnect=0.1)
        client = await session.__aenter__()
        assert await anext(client) == taken(1)
    with pytest.raises(ConnectionLostError, match="could not be resumed in 0.1 s"):
        await anext(client)
    with pytest.raises(ConnectionLostError):
        await client.send(order(1))
    await session.__aexit__(None, None, None)


@asynchronous
async def test_a_slow_reader_holds_the_server_up():
    large, sent = poe.UnknownMessage(type="?", data=b"?" * 2000, direction="outbound"), 0

    async def flood(connection):
        nonlocal sent
        connection.accept("DAY1", 1)
        while True:
            await connection.send(large)
            sent += 1

    async with (
        serve(poe, flood, timing=PATIENT) as server,
        connect(poe, HOST, server.port, timing=PATIENT) as client,
    ):
        stalled = 0
        while sent < 4096 or sent != stalled:
            stalled = sent
            assert sent < 50_000  # the client's queue and the sockets' buffers hold far less
            await asyncio.sleep(0.1)
        for _ in range(stalled + 100):
            assert await anext(client) == large


@asynchronous
async def test_sending_without_reading_is_an_error_and_no_deadlock():
    async with listening(answering(accepted() + sequenced(taken("x")) * 5000)) as port:
        timing = Timing(timeout=1)
        async with connect(poe, HOST, port, timing=timing, max_unacknowledged=1) as client:
            await client.send(order(1))
            with pytest.raises(SessionError, match="nothing is reading"):
                await client.send(order(2))


@asynchronous
async def test_orders_sent_just_before_a_logout_arrive():
    exchange = Exchange(10**6)
    async with serve(poe, exchange, timing=PATIENT) as server:
        async with connect(poe, HOST, server.port, timing=PATIENT) as client:
            for id in range(300):
                await client.send(order(id))
        await eventually(lambda: len(exchange.log) == 300)
    assert exchange.log == [taken(id) for id in range(300)]
