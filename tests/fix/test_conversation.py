"""Sessions and orders across messages. The logs are synthetic, and `|` stands for SOH."""

from collections import Counter
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.cli import wirebook
from tests.fix.wire import VENUE, sealed
from wirebook.audit import Tally, findings
from wirebook.feed import Feed
from wirebook.formats import fix
from wirebook.orders import Ledger, ledger
from wirebook.spec import inspect

pytestmark = pytest.mark.usefixtures("either_path")

_PARTIES = {">": "49=ME|56=VENUE", "<": "49=VENUE|56=ME", "~": "49=VENUE|56=COPY"}


def log(*lines):
    """Each line is a direction, a type and fields. One without 34= gets the next number."""
    numbers, data = Counter(), b""
    for line in lines:
        way, type, *fields = line.split()
        numbers[way] += 1
        if fields and fields[0].startswith("34="):
            numbers[way] = int(fields.pop(0)[3:])
        header = f"35={type}|{_PARTIES[way]}|34={numbers[way]}|52=20240102-03:04:05|"
        data += sealed(header + "".join(f"{field}|" for field in fields)) + b"\n"
    return data


def faults(*lines):
    found = list(findings(Feed(fix, log(*lines)), Tally("log")))
    assert {each["severity"] for each in found} <= {"warning"}, found
    return [(each["rule"], each.get("line", 1)) for each in found]


def orders(*lines):
    result = ledger(fix, log(*lines))
    return [(o.id, o.state, o.quantity, o.filled, o.remaining) for o in result.orders]


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (["< 0 34=40", "> 0 34=7", "< 0", "> 0"], []),
        (["< 0", "> 0", "< 0 34=3"], [("sequence_gap", 3)]),
        (["< 0", "< 0 34=4", "> 2 7=2 16=0", "< 0 34=2 43=Y", "< 0 43=Y", "< 0 43=Y", "< 0"], []),
        (["< 0", "< 0 34=5", "< 4 34=2 43=Y 123=Y 36=5", "< 0 34=6"], []),
        (["< 0", "< 0 34=5", "< 4 34=2 43=Y 123=Y 36=4"], [("sequence_gap", 2)]),
        (["< 0", "< 4 123=Y 36=9", "< 0 34=9"], []),
        (["< 0", "< 0 34=3", "< 0 34=2", "< 0 34=4"], []),
        (["< 0", "< 0", "< 0", "< 0 34=2", "< 0 34=4"], [("sequence_too_low", 4)]),
        (["< 0 34=9", "< 0 34=1", "< 0", "< 0"], [("sequence_too_low", 2)]),
        (["< 0 34=9", "< A 34=1 108=30 141=Y", "< 0"], []),
        (["< 0 34=9", "< A 34=12 108=30"], [("sequence_gap", 2)]),
        (["< 0", "< 4 34=77 36=50", "< 0 34=50"], []),
        (["< 0 34=9", "< 4 36=3", "< 0 34=3"], [("bad_sequence_reset", 2)]),
        (["< 0", "< 4 123=Y 36=2"], [("bad_sequence_reset", 2)]),
        (["< 0", "< AE 571=x", "< U7 9001=y", "< 0"], []),
    ],
)
def test_numbering(lines, expected):
    assert faults(*lines) == expected


def test_a_message_that_the_dictionary_lacks_still_has_a_number():
    run = wirebook("validate", "-", "-f", VENUE, "--json", stdin=log("< 0", "< U7", "< 0"))
    assert [each["rule"] for each in run.json] == ["unknown-message"]


NEW = "> D 11=a 55=X 54=1 38=10 40=2 44=5"
ACK = "< 8 37=o 11=a 17=0 150=0 39=0 55=X 54=1 38=10 151=10 14=0 6=0"
FILL = "< 8 37=o 11=a 17=1 150=F 39=1 38=10 32=4 31=5 151=6 14=4 6=5"
REST = "< 8 37=o 11=a 17=2 150=F 39=2 38=10 32=6 31=4 151=0 14=10 6=4.4"
CANCEL, CANCELLED = "> F 11=b 41=a", "< 8 37=o 11=b 41=a 17=3 150=4 39=4 151=0 14=4 6=5"
CHANGE = "> G 11=b 41=a 38=20 44=6"
CHANGED = "< 8 37=p 11=b 41=a 17=3 150=5 39=1 38=20 44=6 151=16 14=4 6=5"
BUST = "< 8 37=o 11=a 17=9 19=1 150=H 39=0 151=10 14=0 6=0"

STORIES = {
    "filled": ([NEW, ACK, FILL, REST], [("a", "filled", 10, 10, 0)]),
    "a drop copy": ([ACK, FILL], [("a", "open", 10, 4, 6)]),
    "one direction": ([NEW, CANCEL], [("a", "sent", 10, 0, 10)]),
    "cancelled": ([NEW, ACK, FILL, CANCEL, CANCELLED], [("a", "cancelled", 10, 4, 0)]),
    "changed twice": (
        [NEW, ACK, FILL, CHANGE, CHANGED, "> G 11=c 41=b 38=8", "< 8 11=c 41=b 150=5 38=8 151=4"],
        [("a", "open", 8, 4, 4)],
    ),
    "a change is refused": (
        [NEW, ACK, CHANGE, "< 9 37=o 11=b 41=a 39=0 434=2", FILL],
        [("a", "open", 10, 4, 6)],
    ),
    "a report refuses a change": (
        [NEW, ACK, CHANGE, "< 8 37=o 11=b 41=a 150=8 39=8 38=20"],
        [("a", "open", 10, 0, 10)],
    ),
    "a fill while a change is pending": (
        [NEW, ACK, CHANGE, "< 8 37=o 11=b 41=a 150=E 39=E 38=10 14=0", FILL, CHANGED],
        [("a", "open", 20, 4, 16)],
    ),
    "rejected": ([NEW, "< 8 37=NONE 11=a 150=8 39=8 151=0"], [("a", "rejected", 10, 0, 0)]),
    "rejected by the session": ([NEW, "< 3 45=1 373=1"], [("a", "rejected", 10, 0, 0)]),
    "a bust": ([NEW, ACK, FILL, BUST], [("a", "open", 10, 0, 10)]),
    "a bust in FIX 4.2": (
        [NEW, FILL.replace("150=F", "20=0 150=1"), BUST.replace("150=H", "20=1 150=1")],
        [("a", "open", 10, 0, 10)],
    ),
    "a bust after the end": (
        [NEW, FILL, REST, "< 8 37=o 17=9 19=1 150=H 39=2 151=0 14=6 6=4"],
        [("a", "broken", 10, 6, 0)],
    ),
    "a correction of a correction": (
        [
            ACK,
            FILL,
            "< 8 37=o 17=8 19=1 150=G 32=3 31=5 14=3 151=7",
            "< 8 37=o 17=9 19=8 150=G 32=2 31=7 14=2 151=8 6=7",
        ],
        [("a", "open", 10, 2, 8)],
    ),
    "a resent fill": ([ACK, FILL, FILL.replace("< 8", "< 8 34=2 43=Y")], [("a", "open", 10, 4, 6)]),
    "a reissued fill": ([ACK, FILL, FILL.replace("< 8", "< 8 97=Y")], [("a", "open", 10, 4, 6)]),
    "a session beside its drop copy": (
        [NEW, ACK, FILL, ACK.replace("<", "~"), FILL.replace("<", "~")],
        [("a", "open", 10, 4, 6)],
    ),
    "two clients with one id": (
        [ACK, ACK.replace("37=o", "37=p"), FILL],
        [("a", "open", 10, 4, 6), ("a", "open", 10, 0, 10)],
    ),
    "the rest of an IOC order": (
        [NEW, FILL.replace("39=1", "39=4").replace("151=6", "151=0")],
        [("a", "cancelled", 10, 4, 0)],
    ),
    "done for the day": (
        [ACK, FILL, REST, "< 8 37=o 150=3 39=3 151=0 14=10"],
        [("a", "filled", 10, 10, 0)],
    ),
    "the legs of a spread": (
        [ACK, FILL, FILL.replace("17=1", "17=1a") + " 442=2"],
        [("a", "open", 10, 4, 6)],
    ),
}


@pytest.mark.parametrize("name", STORIES)
def test_a_sound_story_has_no_fault(name):
    lines, expected = STORIES[name]
    assert (orders(*lines), faults(*lines)) == (expected, [])


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ([ACK, FILL, REST.replace("32=6", "32=5")], [("wrong_filled", 3)]),
        ([ACK, FILL.replace("151=6", "151=7")], [("wrong_remaining", 2)]),
        ([ACK, FILL, REST.replace("6=4.4", "6=4.5")], [("wrong_average", 3)]),
        ([ACK, FILL.replace("39=1", "39=2")], [("wrong_state", 2)]),
        ([ACK, FILL, CANCELLED, "< 8 37=o 17=7 150=F 32=1 31=5"], [("order_ended", 4)]),
        ([ACK, "< 8 37=o 17=7 150=F 32=11 31=5"], [("overfill", 2)]),
        ([ACK, FILL, FILL], [("duplicate_trade", 3)]),
        ([ACK, BUST], [("unknown_trade", 2)]),
        ([NEW, "< 0"], [("unanswered_request", 1)]),
        ([NEW, ACK, CANCEL, "< 0"], [("unanswered_request", 3)]),
        ([NEW, ACK, NEW, "< 8 37=NONE 11=a 150=8 39=8", FILL], [("duplicate_order", 3)]),
        ([NEW, ACK, ACK.replace("37=o 11=a", "37=p 11=z")], [("unknown_order", 3)]),
    ],
)
def test_a_fault_gives_one_warning(lines, expected):
    assert faults(*lines) == expected
    assert wirebook("validate", "-", stdin=log(*lines)).status == 0


def test_fills_from_before_the_log_are_no_fault_but_the_ledger_says_so():
    late = REST + " 55=X 54=2"
    assert faults(late) == []
    result = ledger(fix, log(late))
    assert (result.anomalies, result.positions[0].position) == ({"missed_fills": 1}, -6)


def test_contracts_on_one_symbol_have_positions_of_their_own():
    fills = [f"< 8 37={n} 17={n} 150=F 55=ES 200=2024{n} 54=1 38=1 32=1 31=5" for n in (11, 12)]
    found = [(each.keys, each.position) for each in ledger(fix, log(*fills)).positions]
    assert found == [({"maturity": "202411"}, 1), ({"maturity": "202412"}, 1)]


@pytest.mark.parametrize("id", ["a", "b", "o", "p", "1"])
def test_an_order_is_found_by_any_of_its_ids(id):
    data = log(NEW, ACK, FILL, NEW.replace("11=a", "11=z"), CHANGE, CHANGED)
    (order,) = wirebook("orders", "-", "--order", id, "--json", stdin=data).json[0]["orders"]
    steps = [step["event"] for step in order["history"]]
    assert (steps, order["price"]) == (["send", "add", "execute", "ask_change", "modify"], "6")


def test_an_id_that_no_order_has():
    run = wirebook("orders", "-", "--order", "q", stdin=log(NEW))
    assert (run.status, "no order has the id 'q'" in run.err) == (1, True)


def test_the_options_of_a_ledger():
    data = log(NEW, ACK, FILL, FILL)
    assert ledger(fix, data, limit=2).orders[0].filled == 0
    assert ledger(fix, data, until="03:04:04").orders == []
    with pytest.raises(ValueError, match="message 3: duplicate_trade") as raised:
        ledger(fix, data, strict=True)
    assert raised.value.ledger.orders[0].filled == 4
    by_hand = Ledger(fix)
    for message in fix.read(data):
        by_hand.apply(message)
    assert by_hand.to_dict() == ledger(fix, data).to_dict()


_ACTIONS = st.tuples(
    st.integers(0, 2), st.sampled_from("FFFGHC"), st.integers(1, 40), st.integers(900, 1100)
)


@given(st.lists(_ACTIONS, max_size=25))
def test_against_a_model_of_a_venue(actions):
    """Each order is a list of trades and a size, from which the venue works out what it states."""
    sizes, trades, ids = [10**6] * 3, [{}, {}, {}], ["a0", "a1", "a2"]
    lines = [f"> D 11={id} 55=X 54=1 38={10**6} 40=1" for id in ids]
    lines += [f"< 8 37=o{n} 11={id} 150=0" for n, id in enumerate(ids)]
    for step, (n, action, tenths, cents) in enumerate(actions):
        size, price, own = Decimal(tenths) / 10, Decimal(cents) / 100, trades[n]
        if action == "C":
            lines.append(f"> G 11=c{step} 41={ids[n]} 38={sizes[n] + tenths}")
            fields, ids[n], sizes[n] = f"150=5 41={ids[n]}", f"c{step}", sizes[n] + tenths
        elif action == "F" or not own:
            fields, own[step] = f"150=F 32={size} 31={price}", (size, price)
        else:
            del own[first := min(own)]
            fields = f"150={action} 19=e{first} 32={size} 31={price}"
            own |= {step: (size, price)} if action == "G" else {}
        filled = sum(size for size, _ in own.values())
        average = sum(size * price for size, price in own.values()) / filled if own else 0
        totals = f"38={sizes[n]} 14={filled} 151={sizes[n] - filled} 6={average:.4f}"
        lines.append(f"< 8 11={ids[n]} 17=e{step} {fields} {totals}")
    assert faults(*lines) == []
    result = ledger(fix, log(*lines))
    for order, size, own in zip(result.orders, sizes, trades, strict=True):
        assert order.filled == sum(each for each, _ in own.values()) == size - order.remaining
        cost = sum(Fraction(f.price * f.quantity) for f in order.fills if not f.broken)
        assert cost == sum(each * price for each, price in own.values())


def test_a_venue_can_say_more(tmp_path):
    (spec := tmp_path / "venue.yaml").write_text(
        "wirebook: 2\nextends: fix\nconversation: {reports: {ExecType: {Z: cancel}}}\n"
    )
    run = wirebook("orders", "-", "-f", spec, "--json", stdin=log(ACK, "< 8 37=o 150=Z"))
    assert run.json[0]["orders"][0]["state"] == "cancelled"


@pytest.mark.parametrize(
    "section", ["fields: {order: Nothing}", "fields: {odrer: ClOrdID}", "messages: {D: sned}"]
)
def test_a_faulty_conversation_is_reported_with_its_line(tmp_path, section):
    (spec := tmp_path / "venue.yaml").write_text(
        f"wirebook: 2\nextends: '{VENUE}'\nconversation:\n  {section}\n"
    )
    errors = [each for each in inspect(spec)[1] if each.severity == "error"]
    assert [each.location.line for each in errors] == [4]


def test_an_order_that_has_been_forgotten_is_no_fault(monkeypatch):
    monkeypatch.setattr("wirebook.orders._conversation._MAX_IDS", 8)
    others = [line.replace("11=a", f"11={n}x") for n in range(9) for line in (NEW, "< 8 11=a")]
    assert faults(NEW, ACK, FILL, *others, REST) == []
