"""OUCH 5.0 with synthetic messages: the layouts, the ledger and a live session."""

import asyncio
import re
from decimal import Decimal

from wirebook.formats import ouch5
from wirebook.orders import Ledger
from wirebook.runtime.protocols import layout_of
from wirebook.session import connect, serve

TERMS = {"side": "T", "symbol": "ACME", "capacity": "A", "cl_ord_id": "C1"}


def entered(number, **given):
    return ouch5.EnterOrder(user_ref_num=number, quantity=100, price=10_0000, **TERMS | given)


def standing(number, **given):
    usual = {"timestamp": number, "user_ref_num": number, "quantity": 100, "price": 10_0000}
    usual |= {"order_reference_number": 7, "sweep": "N", "cross_type": "N", "order_state": "L"}
    return TERMS | usual | given


def replacing(old, new):
    terms = {"time_in_force": "0", "display": "Y", "sweep": "N", "cl_ord_id": ""}
    return ouch5.ReplaceOrder(orig_user_ref_num=old, user_ref_num=new, quantity=9, price=9, **terms)


def test_every_message_and_tag_has_the_documented_sizes(shared):
    text = (shared / "data/venues/nasdaq-ouch5/layouts.md").read_text()
    _, _, client, server, options, *_ = text.split("\n## ")
    records = [record for record in layout_of(ouch5).records if record.use == "message"]
    ours, tags = {}, {}
    for record in records:
        fields = [member.field for member in record.stored]
        ours[record.direction, record.type] = [each.size for each in fields if not each.nullable]
        known = [tag for each in fields for tag in each.json.get("elements", {}).get("known", ())]
        tagged = [each.size for each in fields if each.nullable and each.size]
        tags |= dict(zip(known, tagged, strict=True))
    listed = {
        (direction, type): [int(size) for size in re.findall(r"(?<!appendage_length) (\d+) ", rest)]
        for direction, part in (("inbound", client), ("outbound", server))
        for type, rest in re.findall(r"- '(.)'.*length \d+.?:(.*)", part)
    }
    assert ours == listed
    assert tags == {int(t): int(size) for t, size in re.findall(r"- (\d+): \w+ (\d+)", options)}


def test_the_ledger_follows_orders():
    report = {"timestamp": 9, "user_ref_num": 3}
    trade = report | {"liquidity": "A", "match_number": 50}
    ledger = Ledger(ouch5)
    for message in (
        entered(1),
        ouch5.OrderAccepted(**standing(1)),
        replacing(1, 2),
        ouch5.OrderRejected(timestamp=2, user_ref_num=2, reason=0x15, cl_ord_id=""),
        replacing(1, 3),
        ouch5.OrderReplaced(orig_user_ref_num=1, **standing(3, quantity=80, price=10_5000)),
        ouch5.OrderExecuted(quantity=30, price=10_5000, **trade),
        ouch5.TradeCorrection(quantity=30, price=10_4000, reason="N", cl_ord_id="", **trade),
        ouch5.OrderCanceled(quantity=10, reason="U", **report),
        ouch5.OrderModified(side="S", quantity=25, **report),
        entered(4, side="B"),
        ouch5.OrderAccepted(**standing(4, side="B", order_state="D")),
        entered(5),
        ouch5.OrderRejected(timestamp=5, user_ref_num=5, reason=0x17, cl_ord_id=""),
    ):
        ledger.apply(ouch5.decode(ouch5.encode(message), direction=direction_of(message)))
    assert [(order.id, order.state, order.remaining) for order in ledger.orders] == [
        (1, "replaced", 0),
        (3, "open", 25),
        (4, "cancelled", 0),
        (5, "rejected", 0),
    ]
    (position,) = ledger.positions
    assert (position.position, position.average_price) == (-30, Decimal("10.4"))
    assert not any(ledger.anomalies.values())


def direction_of(message):
    return layout_of(ouch5).record_of(message).direction


def test_a_live_session_carries_options_both_ways():
    async def exchange(connection):
        connection.accept("DAY1", 1)
        async for order in connection:
            options = {"firm": order.firm, "bbo_weight": "0"}
            await connection.send(ouch5.OrderAccepted(**standing(order.user_ref_num, **options)))
            connection.end()

    async def trade():
        async with (
            serve(ouch5, exchange) as server,
            connect(ouch5, server.host, server.port) as client,
        ):
            await client.send(entered(1, firm="ABCD"))
            return [message async for message in client], client.unacknowledged

    (reply,), waiting = asyncio.run(trade())
    assert (reply.firm, reply.bbo_weight, list(waiting)) == ("ABCD", "0", [])
