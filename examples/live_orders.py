"""Enters and cancels POE orders, and keeps a live book and ledger from the replies.

The exchange is a toy in the same process, on loopback. To trade elsewhere, give `trade` another
address.
"""

import asyncio
from collections.abc import Iterator

from wirebook.book import Books
from wirebook.formats import poe
from wirebook.orders import Ledger
from wirebook.session import Connection, connect, serve

BUY, SELL = poe.Side.BUY, poe.Side.SELL
REQUESTS = [
    poe.EnterOrder(order_id="B1", side=BUY, instrument="AAPL", quantity=100, price=150_1000),
    poe.EnterOrder(order_id="B2", side=BUY, instrument="AAPL", quantity=200, price=149_9000),
    poe.EnterOrder(order_id="S1", side=SELL, instrument="AAPL", quantity=75, price=150_2000),
    poe.EnterOrder(order_id="X1", side=BUY, instrument="NOSUCH", quantity=1, price=1_0000),
    poe.CancelOrder(order_id="B2", quantity=0),
]


async def trade(host: str, port: int) -> None:
    books, ledger = Books(poe), Ledger(poe)
    async with connect(poe, host, port, username="alice", password="example") as client:
        for request in REQUESTS:
            await client.send(request)
            ledger.apply(request)
        async for message in client:
            ledger.apply(message)
            for book in books.apply(message):
                bids = [f"{level.quantity} @ {level.price}" for level in book.bids]
                asks = [f"{level.quantity} @ {level.price}" for level in book.asks]
                print(f"{type(message).__name__}: bids {bids}, asks {asks}")
            if isinstance(message, poe.OrderCanceled):  # the reply to the last request
                break
    for order in ledger.orders:
        print(f"{order.id} {order.state}, {order.remaining} left")
    for held in ledger.positions:
        if held.position:
            print(f"{held.instrument} position {held.position} at {held.average_price}")


class Exchange:
    """Lists one instrument, and fills 40 of the first order. It serves one session."""

    def __init__(self) -> None:
        self.log: list[poe.Message] = []
        self.remaining: dict[str, int] = {}

    async def attend(self, connection: Connection) -> None:
        first = min(connection.login.sequence or len(self.log) + 1, len(self.log) + 1)
        connection.accept("DEMO", first)
        for message in self.log[first - 1 :]:
            await connection.send(message)
        async for request in connection:
            replies = list(self.replies(request))
            self.log += replies
            for reply in replies:
                await connection.send(reply)

    def replies(self, request: poe.Message) -> Iterator[poe.Message]:
        """A request that is sent twice gets no second reply."""
        if isinstance(request, poe.EnterOrder) and request.order_id not in self.remaining:
            yield from self.enter(request)
        elif isinstance(request, poe.CancelOrder):
            surplus = self.remaining.get(request.order_id, 0) - request.quantity
            if surplus > 0:
                self.remaining[request.order_id] -= surplus
                yield poe.OrderCanceled(
                    timestamp=0,
                    order_id=request.order_id,
                    canceled_quantity=surplus,
                    reason=poe.CancelReason.REQUEST,
                )

    def enter(self, order: poe.EnterOrder) -> Iterator[poe.Message]:
        id = order.order_id
        if order.instrument != "AAPL":
            self.remaining[id] = 0
            yield poe.OrderRejected(
                timestamp=0, order_id=id, reason=poe.RejectReason.UNKNOWN_INSTRUMENT
            )
            return
        self.remaining[id] = order.quantity
        yield poe.OrderAccepted(
            timestamp=0,
            order_id=id,
            side=order.side,
            instrument=order.instrument,
            quantity=order.quantity,
            price=order.price,
            order_number=len(self.remaining),
        )
        if len(self.remaining) == 1:
            self.remaining[id] -= 40
            yield poe.OrderExecuted(
                timestamp=0,
                order_id=id,
                quantity=40,
                price=order.price,
                liquidity_flag=poe.LiquidityFlag.ADDED,
                match_number=1,
            )


async def main() -> None:
    async with serve(poe, Exchange().attend) as server:
        await trade(server.host, server.port)


if __name__ == "__main__":
    asyncio.run(main())
