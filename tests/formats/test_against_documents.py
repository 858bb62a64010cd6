"""Each format does what its own document says. The inputs in faults/ are made up."""

import struct
from decimal import Decimal
from pathlib import Path

import pytest

from tests.cli import wirebook
from tests.delimited.quanthouse import TIME, delta, overlap, prefixed, table
from tests.paths import ROOT
from wirebook import tables
from wirebook.book import BookError, events, replay
from wirebook.feed import builtin_formats
from wirebook.formats import bookmap, itch50, order_book, ore, poe, quanthouse_l1, quanthouse_mbl
from wirebook.orders import LifeCycle, ledger
from wirebook.orders.internal import checks_across_messages

FAULTS = Path(__file__).with_name("faults")
HALF_PAST_TWO = 1704205800 * 10**9

pytestmark = pytest.mark.usefixtures("either_path")


def only_book(name, *options):
    result = wirebook("book", FAULTS / name, "--json", "--trades", *options)
    [printed] = result.json
    assert (result.status, result.err, printed["anomalies"]) == (0, "", {})
    [book] = printed["books"]
    return book


def terms(rows):
    return [(row["price"], row["quantity"]) for row in rows]


def findings(name, *options, stdin=b""):
    result = wirebook("validate", "-" if stdin else FAULTS / name, "--json", *options, stdin=stdin)
    assert result.status == bool(result.json)
    return [(each["rule"], each["index"]) for each in result.json]


def test_every_format_is_on_a_page_that_says_what_confirms_it():
    pages = [page.read_text("utf-8") for page in (ROOT / "docs/formats").glob("*.md")]
    headings = "\n## Confirmed by real data\n", "\n## Assumed\n"
    text = "".join(page for page in pages if all(heading in page for heading in headings))
    assert [name for name in builtin_formats() if f"`{name}`" not in text] == []


@pytest.mark.parametrize("stem", ["bookmap", "itch50", "order-book", "ore", "poe", "quanthouse"])
def test_a_format_written_from_a_document_lists_its_departures(stem):
    page = (ROOT / f"docs/formats/{stem}.md").read_text("utf-8")
    assert "\n## Departures from the document\n" in page


# QuantHouse level 1


def trade(price, quantity, id=None, second=0, off_book=None):
    return {"Code": 7, "ServerTimestamp": TIME} | prefixed(
        "TradeEvent_",
        MarketTimestamp=TIME + second * 10**6,
        LastPrice=price,
        LastTradeQuantity=quantity,
        Context_TradeID=id,
        Flags_OffBookTrade=off_book,
    )


def amendment(price, quantity, id=None, second=None, **cells):
    time = None if second is None else TIME + second * 10**6
    original = {"Price": price, "Quantity": quantity, "TradeId": id, "MarketTimestamp": time}
    cells |= prefixed("OriginalTrade_", **original)
    return {"Code": 7, "ServerTimestamp": TIME} | prefixed("TCC_", **cells)


def l1_file(*rows):
    # The native scanner leaves a file's last line to Python.
    padded = [*rows, trade(1, 1) | {"Code": 8}]
    return table(padded, list({name: None for row in rows for name in row}))


def tape(data):
    books = replay(quanthouse_l1, data)
    standing = books["7"].trades
    seconds = [((t.venue_time // 1000 - TIME) // 10**6, t.price, t.off_book) for t in standing]
    return seconds, books.anomalies


def test_a_cancel_from_an_earlier_session_leaves_the_tape():
    assert terms(only_book("2024-01-02_1_L1-Full.csv")["trades"]) == [("10", "100")]


@pytest.mark.parametrize(
    ("flag", "left"),
    [
        ({}, 0),
        ({"Flags_IsCurrentSession": "true"}, 0),
        ({"Flags_IsCurrentSession": ""}, 1),
        ({"Flags_IsCurrentSession": "false"}, 1),
    ],
)
def test_the_current_session_is_assumed_only_without_its_column(flag, left, tmp_path):
    data = l1_file(trade(10, 1, "A"), amendment(10, 1, "A", **flag))
    quanthouse_l1.write(tmp_path / "again.csv", quanthouse_l1.read(data))
    assert [len(tape(each)[0]) for each in (data, tmp_path / "again.csv")] == [left, left]


def test_a_cancel_with_no_id_voids_the_trade_that_it_describes():
    [left] = only_book("2024-01-02_2_L1-Trades.csv")["trades"]
    assert (left["time"], left["off_book"]) == (HALF_PAST_TWO + 3600 * 10**9, False)


THREE_ALIKE = [trade(10, 1), trade(10, 1, second=1), trade(10, 1, second=1, off_book=True)]


@pytest.mark.parametrize(
    ("second", "off_book", "voided"),
    [(0, "", 0), (1, "", 1), (1, "false", 1), (1, "true", 2), (None, "", 1), (0, "true", None)],
)
def test_the_time_and_the_off_book_flag_must_both_fit(second, off_book, voided):
    expected = [(0, 10, False), (1, 10, False), (1, 10, True)]
    found = tape(
        l1_file(*THREE_ALIKE, amendment(10, 1, None, second, Flags_IsOffBookTrade=off_book))
    )
    assert found[0] == [each for at, each in enumerate(expected) if at != voided]
    assert found[1] == ({"unknown_trade": 1} if voided is None else {})


def test_a_correction_with_no_id_goes_by_the_time_too():
    correction = amendment(10, 1, None, 0, Flags_IsCorrection=1, CorrectedTrade_Price=11)
    found = tape(l1_file(*THREE_ALIKE, correction))
    assert found == ([(0, 11, False), (1, 10, False), (1, 10, True)], {})


@pytest.mark.parametrize(
    ("cancel", "seconds_left"),
    [
        (amendment(10, 1, "A", 0), [5]),
        (amendment(20, 2, "A", 4), [0]),  # only the time differs
        (amendment(55, 3, "A", -86400), [0, 5]),
    ],
)
def test_an_id_that_is_used_again_is_told_by_its_time_and_terms(cancel, seconds_left):
    standing, anomalies = tape(l1_file(trade(10, 1, "A"), trade(20, 2, "A", 5), cancel))
    assert [second for second, _, _ in standing] == seconds_left
    assert anomalies == ({"unknown_trade": 1} if len(standing) == 2 else {})


# QuantHouse market by level


def test_an_empty_row_keeps_its_position_but_is_no_price():
    path = FAULTS / "2024-01-02_3_MBL.csv"
    assert terms(only_book(path.name)["bids"]) == [("Unquoted", "0"), ("9", "5")]
    book = replay(quanthouse_mbl, path)["1"]
    assert (book.best_bid.price, book.mid, book.bids[0].price) == (9, 10, None)
    assert tables.bbo(quanthouse_mbl, path).read_all()["bid_price"].to_pylist() == [10, 9]
    last = tables.depth(quanthouse_mbl, path, levels=2).read_all().to_pylist()[-1]
    assert (last["bid_price_1"], last["bid_marker_1"], last["bid_price_2"]) == (None, "Unquoted", 9)
    change = list(events(quanthouse_mbl, path))[-1]
    assert (change.price, change.marker, change.previous_price) == (None, "Unquoted", 10)


def test_an_empty_row_crosses_nothing_and_has_its_price_again_with_orders():
    rows = [overlap([[12, 5, "EMPTY"], [9, 5, 1]], [[11, 5, 1]]), delta(6, 0), delta(7, 0, 0, 4, 2)]
    emptied, refilled = (replay(quanthouse_mbl, table(rows[:n])) for n in (1, 3))
    assert (emptied["7"].mid, emptied["7"].crossed, emptied.anomalies) == (10, False, {})
    assert (refilled["7"].best_bid.price, refilled["7"].best_bid.quantity) == (12, 4)


def test_a_depth_event_has_its_times():
    name = "2024-01-02_4_MBL.csv"
    assert terms(only_book(name, "--at", "14:31")["bids"]) == [("10", "5"), ("9", "5")]
    assert terms(only_book(name, "--at", "14:32")["bids"]) == [("10", "5")]
    assert findings(name) == []


# The order book example


def test_a_price_is_a_double():
    bids = [
        only_book(name, "-f", "order-book")["bids"] for name in ("double.jsonl", "double2.jsonl")
    ]
    assert list(map(terms, bids)) == [[("100.5", "5"), ("0.3", "5")], [("3.3", "10")]]


def test_a_double_may_be_printed_in_full_but_other_digits_are_not_dropped():
    line = (FAULTS / "double.jsonl").read_text().splitlines()[0]

    def best_bid(price):
        data = line.replace("0.30000000000000004", str(price)).encode()
        return replay(order_book, data)["X"].best_bid.price

    assert [best_bid(Decimal(each)) for each in (0.3, -100.1)] == [
        Decimal("0.3"),
        Decimal("-100.1"),
    ]
    with pytest.raises(BookError, match="18 digits"):
        best_bid("0.1234567890123456789012")


def test_leading_zeros_are_a_finding_and_can_still_be_read():
    first = (FAULTS / "lead0.jsonl").read_bytes().splitlines()[0]
    assert findings("lead0.jsonl") == [("bad-format", 0), ("out-of-range", 3), ("wrong-type", 5)]
    assert findings("", "-f", "order-book", stdin=first.replace(b'"007"', b'"7"')) == []
    assert order_book.decode(first).size == 7


# POE


def test_a_resend_is_harmless():
    [printed] = wirebook("orders", FAULTS / "resend-after-fill.poe", "--json").json
    assert [(o["state"], o["filled"], o["remaining"]) for o in printed["orders"]] == [
        ("filled", "100", "0")
    ]
    assert findings("resend-after-fill.poe") == []


def test_an_id_is_unique_in_a_session():
    assert findings("reuse-id.poe") == [("duplicate_order", 3)]


def test_which_uses_of_an_id_are_faults():
    enter, accept, cancel, other_enter, other_accept = poe.read(FAULTS / "reuse-id.poe")
    reject = poe.OrderRejected(timestamp=1, order_id="O1", reason="I")
    monday, tuesday = (poe.LoginAccepted(session=name, sequence=1) for name in ("MON", "TUE"))

    def faults(*messages):
        check = LifeCycle(poe).check
        return [(at, rule) for at, each in enumerate(messages) for rule, _ in check(each)]

    assert faults(accept, cancel, other_accept) == [(2, "duplicate_order")]
    assert faults(enter, accept, other_enter) == [(2, "duplicate_order")]
    assert faults(enter, accept, cancel, enter, accept) == [(4, "duplicate_order")]
    assert faults(monday, accept, cancel, monday, accept) == [(4, "duplicate_order")]
    assert faults(monday, accept, cancel, tuesday, accept) == []
    assert faults(accept, cancel, poe.EndOfSession(), accept) == []
    assert faults(enter, reject, other_enter, other_accept) == []


# Bookmap


def test_a_subsecond_of_any_length_is_read_to_the_nanosecond():
    orders = ledger(bookmap, FAULTS / "bookmap-sub.txt").orders
    nanoseconds = [0, 500_000_000, 1, 278_443_826, 123_456, 123_456_789, 999_999_999]
    assert [order.history[0].time % 10**9 for order in orders] == nanoseconds
    assert wirebook("orders", FAULTS / "bookmap-sub.txt").status == 0


@pytest.mark.parametrize(
    ("subsecond", "nanoseconds"),
    [("0." + "9" * 40, 999_999_999), ("1.234567890123456789012E-7", 123), ("4.9E-95", 0)],
)
def test_a_subsecond_is_never_rounded_up(subsecond, nanoseconds):
    line = f"S,19700101,000000,{subsecond},1,ES,1,1.0,2\n"
    assert replay(bookmap, line.encode()).time == nanoseconds


def test_a_file_needs_its_header_which_a_comment_may_precede():
    assert findings("bookmap-nohdr.txt") == [("first-message", 0)]
    rows = (FAULTS / "bookmap-nohdr.txt").read_bytes()
    assert findings("", "-f", "bookmap", stdin=b"# mine\n!BOOKMAP_FORMAT_V1\n" + rows) == []
    assert findings("", "-f", "bookmap", stdin=b"# mine\n" + rows) == [("first-message", 1)]


# Ore


def test_an_instrument_that_the_header_lacks_is_a_fault():
    *opening, add = ore.read(FAULTS / "bad-imnt.ore")
    common = {name: getattr(add, name) for name in ("receive", "vendor_offset", "vendor_seqno")}
    announcement = ore.ProductAnnouncement(**common, batch=0, imnt_id=7, symbol="Y", price_tick=1)
    check = checks_across_messages(ore)
    found = [check(message) for message in (*opening, add, announcement, add)]
    assert found == [
        [],
        [],
        [],
        [("unknown_instrument", "instrument 7 has not been defined")],
        [],
        [],
    ]


# ITCH


def test_a_cross_may_be_of_type_i():
    assert findings("ipo-cross.itch") == []


def test_an_operational_halt_is_a_halt():
    assert only_book("halt.itch")["status"] == "Halted"


@pytest.mark.parametrize(
    ("actions", "statuses"),
    [
        ("HT hH hT", "Trading Halted Trading"),
        ("HQ hH hT", "QuotationOnly Halted QuotationOnly"),
        ("hH HT hT", "Halted Halted Trading"),
        ("HT hH HP hT", "Trading Halted Halted Paused"),
        ("hH hT", "Halted Trading"),
    ],
)
def test_an_operational_halt_hides_the_trading_state_until_it_ends(actions, statuses):
    def frame(type, action):
        rest = action + "     " if type == "H" else "Q" + action
        body = type.encode() + bytes(10) + b"AAPL    " + rest.encode()
        return struct.pack(">H", len(body)) + body

    data = b"".join(frame(*action) for action in actions.split())
    assert [event.status for event in events(itch50, data)] == statuses.split()
    assert replay(itch50, data)["AAPL"].status == statuses.split()[-1]


# Across packages


def test_validate_finds_an_instrument_that_the_header_lacks():
    assert findings("bad-imnt.ore") == [("unknown_instrument", 3)]


def test_a_converted_cancel_says_that_its_trade_was_off_the_book(tmp_path):
    source = FAULTS / "2024-01-02_2_L1-Trades.csv"
    assert (
        wirebook("convert", source, "--to", "quanthouse-l1", "-o", tmp_path / "a.csv").status == 0
    )
    books = replay(quanthouse_l1, tmp_path / "a.csv")
    assert ([trade.off_book for trade in books["1"].trades], books.anomalies) == ([False], {})
