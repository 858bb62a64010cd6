"""The ways into a ledger and its checks agree, on synthetic feeds full of faults."""

import json
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.book.own_orders import desk_lines, desk_spec, fix_lines
from tests.book.test_ledger import accepted, executed, script
from tests.cli import wirebook
from tests.fix.test_conversation import log
from tests.paths import EXAMPLES
from wirebook.audit import Tally, findings
from wirebook.book import BookError, events
from wirebook.feed import Feed
from wirebook.formats import fix, poe
from wirebook.orders import Ledger, LifeCycle, ledger

OPTIONS = [(), ("order_ids: feed", "unique_order_ids: true")]


@pytest.fixture(scope="module", params=OPTIONS, ids=["ids by instrument", "unique ids"])
def desk(request, package_from):
    return package_from(desk_spec(*request.param))


def outline(order):
    return repr(order), [(event.kind, event.price, event.remaining) for event in order.history]


def test_a_scan_finds_what_a_check_of_each_message_does(desk):
    data = desk_lines(random.Random(1), 3000)
    life_cycle, expected = LifeCycle(desk), []
    for index, message in enumerate(desk.read(data)):
        own = [(each.rule, each.text) for each in desk.validate(message)]
        expected += [(index, index + 1, *fault) for fault in own + life_cycle.check(message)]
    found = findings(Feed(desk, data), Tally("desk"))
    assert [(f["index"], f["line"], f["rule"], f["text"]) for f in found] == expected
    assert {fault[2] for fault in expected} >= {
        "out-of-range", "bad_event", "duplicate_order", "order_ended", "overfill", "unknown_trade",
    }  # fmt: skip


def test_a_value_that_no_event_can_hold_is_reported_once(desk):
    data = b"Add,A,1,1,1,6,0\n" * 2 + b"Add,A,2,1,1%b,6,0\n" % (b"0" * 30) * 200
    tally = Tally("desk")
    list(findings(Feed(desk, data), tally, every=False))
    assert tally.rules == {"out-of-range": 202, "duplicate_order": 1, "bad_event": 200}


@settings(max_examples=25)
@given(seed=st.integers())
def test_a_history_has_the_events_of_the_books(desk, seed):
    data = desk_lines(random.Random(seed), 30).replace(b"9000000000000000000", b"9")
    of_books = list(events(desk, data))
    for order in ledger(desk, data).orders:
        assert order.history and all(event in of_books for event in order.history)


@settings(max_examples=25)
@given(seed=st.integers(), is_fix=st.booleans())
def test_orders_in_hand_follow_later_messages(desk, seed, is_fix):
    format, lines = (fix, fix_lines) if is_fix else (desk, desk_lines)
    result, held = Ledger(format), []
    for message in format.read(lines(random.Random(seed), 30)):
        try:
            result.apply(message)
        except BookError:
            break
        assert result.orders[: len(held)] == held  # the very same objects
        held = result.orders
        assert list(map(outline, held)) == list(map(outline, result.each_order()))


def test_a_chain_is_found_whole_after_a_stray_replacement(desk):
    data = b"Add,A,1,1,10,1,0\nSwap,A,1,1,10,1,2\nSwap,A,1,1,10,1,3\n"
    assert [order.id for order in ledger(desk, data).find(2)] == [1, 2]


def test_extreme_values_come_back_as_they_went_in():
    result = Ledger("poe")
    result.apply(accepted("a" * 16, "B", 2**32 - 1, 429_496))
    result.apply(executed("a" * 16, 1, 0, 2**32 - 1))
    (order,) = result.each_order()
    assert (order.id, order.price, order.remaining) == ("a" * 16, 429_496, 2**32 - 2)
    assert (order.fills[0].trade, order.fills[0].price) == (2**32 - 1, 0)
    (order,) = ledger("bookmap", script("S,é,X,1,-0.25,2")).each_order(history=False)
    assert (order.id, str(order.price), order.history) == ("é", "-0.25", [])
    result = Ledger(fix)
    (report,) = fix.read(log("< 8 37=1 150=0 60=99991231-23:59:59"))
    report.text = "\ud800\udcff"
    result.apply(report)
    (event,) = result.orders[0].history
    assert (event.status, event.time) == (report.text, 253_402_300_799 * 10**9)


@pytest.mark.parametrize("name", ["session.poe", "fix-session.log"])
def test_the_command_prints_the_whole_ledger_as_json(name):
    expected = json.dumps(ledger(EXAMPLES / name).to_dict()) + "\n"
    assert wirebook("orders", EXAMPLES / name, "--json").out == expected


def test_a_format_may_be_named():
    assert LifeCycle("poe").check(executed("a", 1, 1, 1))[0][0] == "unknown_order"
    assert len(ledger(poe, EXAMPLES / "session.poe").orders) == 7
    assert len(ledger(EXAMPLES / "session.poe", format="poe", limit=2).orders) == 2


def test_share_classes_have_positions_of_their_own():
    fill = "150=F 55=BRK 54=1 32=5 31=2"
    data = log(f"< 8 37=1 17=a 65=A {fill}", f"< 8 37=2 17=b 65=B {fill}")
    found = [(each.keys, each.position) for each in ledger(fix, data).positions]
    assert found == [({"suffix": "A"}, 5), ({"suffix": "B"}, 5)]
