"""POE messages, SoupBinTCP packets made with `struct`, and a small exchange."""

import asyncio
import functools
import struct
import subprocess
from contextlib import contextmanager

from tests.cli import COMMAND
from wirebook.formats import poe

PATIENCE = 120  # seconds before a test that hangs fails


def asynchronous(test):
    @functools.wraps(test)
    def run(*arguments, **options):
        asyncio.run(asyncio.wait_for(test(*arguments, **options), PATIENCE))

    return run


async def eventually(condition):
    while not condition():
        await asyncio.sleep(0.005)


@contextmanager
def running(*arguments, **options):
    pipes = dict(stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    with subprocess.Popen([*COMMAND, *map(str, arguments)], **pipes, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def address_of(server):
    line = server.stdout.readline()
    assert " on 127.0.0.1:" in line
    return line.split()[-1]


def packet(body):
    return struct.pack(">H", len(body)) + body


def login(sequence=1, session=b"", user=b"alice", password=b"example"):
    return packet(
        b"L" + user.ljust(6) + password.ljust(10) + session.rjust(10) + b"%20d" % sequence
    )


def accepted(sequence=1, session=b"DAY1"):
    return packet(b"A" + session.rjust(10) + b"%20d" % sequence)


def sequenced(*messages):
    return b"".join(packet(b"S" + poe.encode(message)) for message in messages)


def unsequenced(*messages):
    return b"".join(packet(b"U" + poe.encode(message)) for message in messages)


def order(id):
    return poe.EnterOrder(order_id=str(id), side=poe.Side.BUY, instrument="X", quantity=9, price=1)


def cancel(id, quantity=0):
    return poe.CancelOrder(order_id=str(id), quantity=quantity)


def taken(id):
    terms = dict(side=poe.Side.BUY, instrument="X", quantity=9, price=1)
    return poe.OrderAccepted(timestamp=0, order_id=str(id), order_number=0, **terms)


def canceled(id):
    reason = poe.CancelReason.REQUEST
    return poe.OrderCanceled(timestamp=0, order_id=str(id), canceled_quantity=1, reason=reason)


class Exchange:
    """Accepts each order once, and ends the session after `total` of them."""

    def __init__(self, total):
        self.total = total
        self.log, self.seen = [], set()
        self.logins = []

    async def __call__(self, connection):
        self.logins.append(connection.login)
        sent = connection.login.sequence - 1
        connection.accept("DAY1", sent + 1)
        while True:
            while sent < len(self.log):
                sent += 1
                await connection.send(self.log[sent - 1])
            if sent == self.total:
                return connection.end()
            if (request := await anext(connection, None)) is None:
                return None
            if request.order_id not in self.seen:
                self.seen.add(request.order_id)
                self.log.append(taken(request.order_id))
