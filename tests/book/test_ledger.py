"""The order ledger and life-cycle faults, on recordings and on sessions worked out by hand."""

import decimal
from decimal import Decimal

import pytest

from tests.cli import wirebook
from tests.paths import EXAMPLES
from wirebook.formats import bookmap, poe
from wirebook.orders import Ledger, LifeCycle, ledger

HEADER = "!BOOKMAP_FORMAT_V1\n"


def script(*lines):
    """Bookmap lines, written without their times."""
    timed = (line.replace(",", ",20240102,093000,0.5,", 1) for line in lines)
    return (HEADER + "\n".join(timed) + "\n").encode()


def accepted(id, side, quantity, price):
    return poe.OrderAccepted(
        timestamp=1,
        order_id=id,
        side=side,
        instrument="X",
        quantity=quantity,
        price=price * 10_000,
        order_number=1,
    )


def executed(id, quantity, price, match):
    return poe.OrderExecuted(
        timestamp=2,
        order_id=id,
        quantity=quantity,
        price=price * 10_000,
        liquidity_flag="A",
        match_number=match,
    )


def broken(id, match):
    return poe.BrokenTrade(timestamp=3, order_id=id, match_number=match, reason="C")


def entered(id):
    return poe.EnterOrder(order_id=id, side="B", instrument="X", quantity=5, price=10_000)


def faults(format, messages):
    life_cycle = LifeCycle(format)
    return [fault for message in messages for fault in life_cycle.check(message)]


def applied(format, messages):
    result = Ledger(format)
    for message in messages:
        result.apply(message)
    return result


def test_the_bookmap_example(shared, either_path):
    (result,) = wirebook("orders", shared / "data/bookmap/example.txt", "--json").json
    assert [(o["id"], o["state"], o["filled"], o["average_price"]) for o in result["orders"]] == [
        ("1105671107", "cancelled", "0", None),
        ("1105671108", "filled", "2", "2838"),
        ("1105671115", "filled", "2", "2838.5"),
    ]
    assert [(p["position"], p["realised"]) for p in result["positions"]] == [("0", "-1")]
    assert result["anomalies"] == {}


def test_the_bookmap_recording(shared):
    result = ledger(bookmap, shared / "data/bookmap/recorded_2016.txt")
    assert [(order.id, order.remaining) for order in result.orders if order.state == "open"] == [
        (id, 2) for id in ("168465722", "168465761", "168465784", "168465785", "168465786")
    ]
    assert len(result.orders) == 44 - 20  # S lines, less those that restate an order
    assert all(order.filled == order.quantity for order in result.orders if order.state == "filled")
    assert result.anomalies == {}


@pytest.mark.parametrize(
    ("format", "name", "direction"),
    [
        (bookmap, "bookmap/recorded_2016.txt", None),
        (poe, "poe/session_v1_server_to_client.bin", "outbound"),
        (poe, "poe/session_v1_client_to_server.bin", "inbound"),
    ],
)
def test_recordings_have_no_faults(shared, format, name, direction):
    messages = list(format.read(shared / "data" / name, direction=direction))
    assert faults(format, messages) == []
    assert len(applied(format, messages).orders) > 5


def test_the_oldest_lots_close_first_and_a_position_can_flip():
    data = script(
        *("S,a,X,1,10,2", "E,a,10,2", "S,b,X,1,11.25,3", "E,b,11.25,3"),
        *("S,c,X,0,12,3", "E,c,12,3", "S,d,X,0,NaN,6", "E,d,11,1", "E,d,10.001,3"),
    )
    with decimal.localcontext(decimal.Context(prec=1)):
        result = ledger(bookmap, data)
        (position,) = result.positions
        last = result.orders[-1]
        assert (last.state, last.price, last.filled, last.remaining) == ("open", None, 4, 2)
        assert last.average_price == Decimal("10.25075")
    assert position.realised == 2 * 2 + Decimal("0.75") - Decimal("0.25") - Decimal("1.249")
    assert (position.position, position.average_price) == (-2, Decimal("10.001"))


def test_a_broken_trade_is_undone():
    opening = [accepted("a", "B", 5, 10), executed("a", 2, 10, 1), executed("a", 3, 9, 2)]
    closing = [accepted("b", "S", 4, 12), executed("b", 4, 12, 3)]
    assert applied(poe, [*opening, *closing]).positions[0].realised == 2 * 2 + 2 * 3
    result = applied(poe, [*opening, *closing, broken("a", 1)])
    first = result.orders[0]
    assert (first.state, first.filled, first.average_price, first.remaining) == ("broken", 3, 9, 0)
    assert (result.positions[0].position, result.positions[0].realised) == (-1, 9)


def test_a_trade_with_oneself_breaks_on_both_sides_at_once():
    trade = [accepted("a", "B", 5, 10), accepted("b", "S", 2, 10)]
    trade += [executed("a", 2, 10, 1), executed("b", 2, 10, 1), broken("a", 1)]
    result = applied(poe, trade)
    assert [(order.state, order.filled) for order in result.orders] == [("open", 0), ("broken", 0)]
    assert faults(poe, [*trade, broken("b", 1)]) == []


def test_a_partial_cancel_lowers_the_size_and_a_whole_one_does_not():
    cancel = poe.OrderCanceled(timestamp=3, order_id="a", canceled_quantity=4, reason="R")
    messages = [accepted("a", "B", 10, 1), executed("a", 2, 1, 1), cancel]
    for sent, state, remaining in [(messages, "open", 4), ([*messages, cancel], "cancelled", 0)]:
        (order,) = applied(poe, sent).orders
        assert (order.quantity, order.state, order.remaining) == (6, state, remaining)


def test_an_id_may_have_several_lives():
    rejected = poe.OrderRejected(timestamp=1, order_id="a", reason="I")
    messages = [entered("a"), rejected, entered("a"), accepted("a", "B", 5, 1), entered("b")]
    assert [
        (order.id, order.state, [event.kind for event in order.history])
        for order in applied(poe, messages).orders
    ] == [
        ("a", "rejected", ["send", "reject"]),
        ("a", "open", ["send", "add"]),
        ("b", "sent", ["send"]),
    ]


def test_replacements_corrections_and_clears(package_from):
    desk = package_from(
        """
        wirebook: 1
        name: desk
        encoding: {kind: binary, byte_order: big, type: char}
        messages:
          New: {type: N, fields: {id: u8, size: u8}}
          Swap: {type: S, fields: {id: u8, new: u8}}
          Done: {type: D, fields: {id: u8, size: u8, price: u8, trade: u8}}
          Mend: {type: M, fields: {trade: u8, price: u8}}
          Wipe: {type: W, fields: {id: u8}}
        book:
          own_orders: true
          messages:
            New: {event: add, order: id, side: bid, price: 9, quantity: size}
            Swap: {event: replace, order: id, new_order: new}
            Done: {event: execute, order: id, quantity: size, price: price, trade: trade}
            Mend: {event: correct, trade: trade, price: price}
            Wipe: {event: clear}
        """
    )
    messages = map(desk.decode, [b"N\1\5", b"S\1\2", b"D\2\3\x09\7", b"M\7\x08", b"W\0"])
    result = applied(desk, messages)
    assert [(o.id, o.state, o.filled, o.average_price) for o in result.orders] == [
        (1, "replaced", 0, None),
        (2, "cancelled", 3, 8),
    ]


@pytest.mark.parametrize(
    ("lines", "rule", "text"),
    [
        (["C,z"], "unknown_order", "a cancellation of order z, which was never sent"),
        (["C,a", "U,a,5,1"], "order_ended", "an update of order a, which was already cancelled"),
        (["E,a,5,2", "F,a", "F,a"], "order_ended", "a fill notice of order a, which was already"),
        (["E,a,5,1", "E,a,5,2"], "overfill", "takes more than the 1 that was left"),
    ],
)
def test_faults_in_a_bookmap_file(lines, rule, text):
    (fault,) = faults(bookmap, bookmap.read(script("S,a,X,1,5,2", *lines)))
    assert fault[0] == rule
    assert text in fault[1]


@pytest.mark.parametrize(
    ("message", "rule"),
    [
        (accepted("a", "B", 1, 1), "duplicate_order"),
        (broken("a", 9), "unknown_trade"),
        (executed("b", 1, 1, 1), "unknown_order"),
    ],
)
def test_faults_in_a_poe_session(message, rule):
    found = faults(poe, [accepted("a", "B", 5, 1), entered("b"), message])
    assert [rule for rule, _ in found] == [rule]


def test_the_ledger_so_far_comes_with_the_error():
    result = wirebook("orders", "-", "-f", "bookmap", stdin=script("S,a,X,1,5,2", "E,a,five,1"))
    assert "1 order: 1 open" in result.out
    assert (result.status, "line 3" in result.err) == (1, True)


def test_a_market_feed_has_no_ledger():
    result = wirebook("orders", EXAMPLES / "day.itch")
    assert (result.status, result.out) == (1, "")
    assert "itch50 is not a feed of one's own orders" in result.err
