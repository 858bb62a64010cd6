"""Conversions between the built-in formats, and the command."""

import csv
import json
from decimal import Decimal

import pytest

from tests.cli import wirebook
from tests.convert.venues import all_sizes
from tests.delimited.quanthouse import depth, overlap, table
from tests.delimited.test_mbl import row_of
from tests.paths import EXAMPLES
from wirebook.book import replay, updates
from wirebook.convert import ConversionError, check_conversion, convert
from wirebook.emit import load_format
from wirebook.feed import OverwriteError
from wirebook.formats import bookmap, itch50, ore, poe, quanthouse_mbl
from wirebook.orders import ledger

MBL = EXAMPLES / "2024-01-02_1000_MBL.csv"
NINE_THIRTY = 34_200 * 10**9


def books_of(*arguments):
    result = wirebook("book", *arguments, "--json", "--depth", "0", "--queues")
    assert result.status == 0, result.err
    return result.json[0]["books"]


def test_itch_to_ore(tmp_path):
    out = tmp_path / "day.ore.gz"
    result = wirebook(
        "convert", EXAMPLES / "day.itch", "--to", "ore", "-o", out, "--date", "2024-03-01"
    )
    assert (result.status, result.out) == (0, "")
    assert "not kept (1): trade ids" in result.err and "assumed" not in result.err
    assert books_of(out) == books_of(EXAMPLES / "day.itch")
    assert wirebook("validate", out).status == 0
    midnight_in_new_york = 1_709_269_200 * 10**9
    assert (
        replay(ore, out).time == midnight_in_new_york + replay(itch50, EXAMPLES / "day.itch").time
    )


def test_outside_itch_to_ore(shared, tmp_path):
    source, out = shared / "data/itch50/ritch.itch", tmp_path / "out.ore"
    report = convert(itch50, source, out, to=ore, date="2010-12-24")
    assert books_of(out) == books_of(source)
    assert any("unknown_order 117" in note for note in report.notes)
    tapes = [
        {name: [(t.price, t.quantity) for t in book.trades] for name, book in books.items()}
        for books in (replay(itch50, source), replay(ore, out))
    ]
    assert tapes[0] == tapes[1] and sum(map(len, tapes[0].values())) == 5180


def test_ore_to_ore_keeps_the_listed_trades(shared, tmp_path):
    source, out = shared / "data/ore/session.ore", tmp_path / "out.ore"
    convert(ore, source, out, to=ore)
    assert books_of(out) == books_of(source)
    with (shared / "data/ore/session.trades.csv").open() as file:
        listed = sorted((Decimal(r["price"]), Decimal(r["quantity"])) for r in csv.DictReader(file))
    trades = [trade for book in replay(ore, out).values() for trade in book.trades]
    assert sorted((trade.price, trade.quantity) for trade in trades) == listed


def test_levels_by_position_to_ore(tmp_path):
    report = convert(quanthouse_mbl, MBL, tmp_path / "out.ore", to=ore)
    states = [
        {update.time: all_sizes(update.books) for update in updates(format, path)}
        for format, path in ((quanthouse_mbl, MBL), (ore, tmp_path / "out.ore"))
    ]
    direct, converted = ({time: s for time, s in each.items() if s} for each in states)
    assert len(direct) > 3 and converted == direct
    assert report.lost.keys() == {"marker", "order_count"}


def test_the_quanthouse_guide_s_cases_through_ore(shared, tmp_path):
    cases = json.loads((shared / "data/quanthouse/mbl_cases.json").read_text())["cases"]
    assert len(cases) == 12
    for case in cases:
        rows = [
            depth(case["max_visible_depth"]),
            overlap(case["before"]["bids"], case["before"]["asks"]),
            row_of(case["event"], "action_code"),
        ]
        convert(quanthouse_mbl, table(rows), tmp_path / "out.ore", to=ore)
        [book] = replay(ore, tmp_path / "out.ore").values()
        for side, ladder in (("bids", book.bids), ("asks", book.asks)):
            expected = [(Decimal(price), size) for price, size, _ in case["expected"][side]]
            assert [(level.price, level.quantity) for level in ladder] == expected, case["name"]


def test_names_from_reference_data(tmp_path):
    names = ["--instruments", EXAMPLES / "2024-01-02_1000_Referential.csv"]
    assert wirebook("convert", MBL, "--to", "ore", "-o", tmp_path / "out.ore", *names).status == 0
    written, direct = books_of(tmp_path / "out.ore"), books_of(MBL, *names)
    symbols = [book["instrument"] for book in written]
    assert symbols == [book["instrument"] for book in direct] and "1001" not in symbols


def summary(book):
    def fills(order):
        return [(f.time % (86_400 * 10**9), f.price, f.quantity) for f in order.fills]

    orders = [
        (o.id, o.instrument, o.side, o.price, o.quantity, o.state, o.remaining, fills(o))
        for o in book.orders
        if o.state != "rejected"
    ]
    return orders, book.positions, book.anomalies


@pytest.mark.parametrize("outside", [False, True])
def test_poe_to_bookmap_keeps_the_ledger(request, tmp_path, outside):
    source, out = EXAMPLES / "session.poe", tmp_path / "orders.txt"
    if outside:
        source = request.getfixturevalue("shared") / "data/poe/session_v1_server_to_client.bin"
    report = convert(poe, source, out, to=bookmap, date="2024-03-01")
    direct = ledger(poe, source)
    assert len(direct.orders) > 4 and summary(ledger(bookmap, out)) == summary(direct)
    assert report.lost.get("reject", 0) == sum(o.state == "rejected" for o in direct.orders)
    assert wirebook("validate", out).status == 0


def test_bookmap_lines(tmp_path):
    def at(nanoseconds, id="A"):
        return dict(timestamp=NINE_THIRTY + nanoseconds, order_id=id)

    terms = dict(instrument="AAPL", quantity=100, price=1_501_000, order_number=1)
    trade = dict(price=1_500_500, liquidity_flag="R")
    poe.write(
        tmp_path / "in.poe",
        [
            poe.OrderAccepted(**at(0), side="B", **terms),
            poe.OrderExecuted(**at(1), quantity=30, match_number=1, **trade),
            poe.OrderCanceled(**at(500_000_000), canceled_quantity=20, reason="R"),
            poe.OrderExecuted(**at(1_999_999_999), quantity=50, match_number=2, **trade),
            poe.BrokenTrade(**at(2 * 10**9), match_number=2, reason="C"),
            poe.OrderRejected(**at(2 * 10**9, "Z"), reason="I"),
            poe.OrderAccepted(**at(3 * 10**9, "B"), side="S", **terms),
            poe.OrderCanceled(**at(4 * 10**9, "B"), canceled_quantity=100, reason="R"),
        ],
    )
    out = tmp_path / "out.txt"
    report = convert(
        poe, tmp_path / "in.poe", out, to=bookmap, date="2024-07-01", time_zone="Europe/Helsinki"
    )
    assert out.read_text().splitlines() == [
        "!BOOKMAP_FORMAT_V1",
        "!DO_NOT_UPDATE_AFTER_EXECUTION",
        "S,20240701,063000,0,A,AAPL,1,150.1,100",
        "E,20240701,063000,0.000000001,A,150.05,30",
        "U,20240701,063000,0.5,A,150.1,50",
        "E,20240701,063001,0.999999999,A,150.05,50",
        "F,20240701,063001,0.999999999,A",
        "S,20240701,063003,0,B,AAPL,0,150.1,100",
        "C,20240701,063004,0,B",
    ]
    assert {k: n for k, n in report.lost.items() if k != "message"} == dict(
        bust=1, reject=1, trade_id=2
    )


def test_a_recording_of_bookmap_keeps_its_ledger(shared, tmp_path):
    source, out = shared / "data/bookmap/recorded_2016.txt", tmp_path / "out.txt"
    convert(bookmap, source, out, to=bookmap)
    assert summary(ledger(bookmap, out)) == summary(ledger(bookmap, source))
    convert(bookmap, source, out, to=ore)
    assert all_sizes(replay(ore, out)) == all_sizes(replay(bookmap, source))


def test_a_spec_of_ones_own_is_a_target(tmp_path):
    spec, out = EXAMPLES / "acme.yaml", tmp_path / "out.bin"
    result = wirebook("convert", EXAMPLES / "day.itch", "--to", spec, "-o", out)
    assert result.status == 0
    assert "1970-01-01 in America/New_York was assumed; give --date" in result.err
    assert books_of(out, "-f", spec) == books_of(EXAMPLES / "day.itch")


def test_epoch_times_become_times_of_day(tmp_path):
    report = convert(ore, EXAMPLES / "day.ore", tmp_path / "out.itch", to=itch50)
    midnight_in_new_york = 1_704_171_600 * 10**9
    written, direct = replay(itch50, tmp_path / "out.itch"), replay(ore, EXAMPLES / "day.ore")
    assert written.time == direct.time - midnight_in_new_york
    assert "dates are not kept: times count from midnight on 2024-01-02" in report.notes[0]


@pytest.mark.parametrize(
    ("arguments", "problem"),
    [
        (["--to", "bookmap"], "bookmap holds one's own orders, and itch50 is not"),
        (["--to", "oer"], "oer"),
        (["--to", "ore", "--date", "1 March"], "is not a date"),
        (["--to", "ore", "--time-zone", "Mars/Olympus"], "time zone 'Mars/Olympus' is unknown"),
    ],
)
def test_wrong_usage(tmp_path, arguments, problem):
    result = wirebook("convert", EXAMPLES / "day.itch", "-o", tmp_path / "out", *arguments)
    assert result.status == 2 and problem in result.err
    assert not list(tmp_path.iterdir())


def test_a_bad_input_leaves_no_output_and_is_not_overwritten(tmp_path):
    cut = tmp_path / "cut.itch"
    cut.write_bytes((EXAMPLES / "day.itch").read_bytes()[:-3])
    result = wirebook("convert", cut, "-f", "itch50", "--to", "ore", "-o", tmp_path / "out.ore")
    assert result.status == 1 and "cut.itch: offset" in result.err
    assert wirebook("convert", cut, "--to", "ore", "-o", cut).status == 2
    assert list(tmp_path.iterdir()) == [cut]


@pytest.mark.parametrize(
    ("target", "why"),
    [
        ("iex-tops", "top on its own: not QuoteUpdate, as it always emits a second top too"),
        ("kraken-v1", "not BookUpdate, as it always emits crop too; not BookSnapshot, as"),
        ("lobster", "not Event, as it depends on file.symbol, from outside the message"),
        ("fix", "as it depends on $book_type, which is remembered for each key"),
        ("nyse-integrated", "not SymbolIndexMapping, as it depends on header.delivery_flag"),
    ],
)
def test_a_target_whose_books_cannot_be_written_is_refused(tmp_path, target, why):
    out = tmp_path / "out"
    result = wirebook("convert", EXAMPLES / "day.itch", "--to", target, "-o", out)
    assert (result.status, out.exists()) == (1, False)
    assert "none of its messages can say" in result.err and why in result.err


@pytest.mark.parametrize("target", ["binance-depth", "bybit-v5", "cboe-pitch"])
def test_targets_with_sequence_numbers_or_a_clock_for_each_channel(tmp_path, target):
    source, out = EXAMPLES / "day.ore", tmp_path / "out"
    convert("ore", source, out, to=target)
    direct, written = replay(ore, source), replay(target, out)
    assert all_sizes(written) == all_sizes(direct) and not written.anomalies
    assert not any(book.stale for book in written.values())
    midnight_in_new_york = 1_704_171_600 * 10**9
    assert written.time in (direct.time, direct.time - midnight_in_new_york)
    assert wirebook("validate", out, "-f", target).status == 0


def test_a_message_that_sets_the_clock_takes_its_number_first(tmp_path, package_from):
    target = package_from("""
        wirebook: 2
        encoding: {kind: msgpack, type: u8}
        messages:
          Clock: {type: 1, fields: {number: u32, second: {type: u32, unit: s, since: epoch}}}
          Level:
            type: 2
            fields: {number: u32, since: {type: u32, unit: ns}, symbol: text, buys: bool,
                     price: decimal, size: u32}
        book:
          every: {event: sequence, first: number, scope: feed}
          messages:
            Clock: {remember: second, value: second}
            Level: {event: set_level, instrument: symbol, time: $second + since, side: buys,
                    price: price, quantity: size}
    """)
    report = convert(EXAMPLES / "day.ore", tmp_path / "out", to=target)
    messages = list(target.read(tmp_path / "out"))
    assert [message.number for message in messages] == list(range(1, report.written + 1))
    assert isinstance(messages[0], target.Clock)
    assert all_sizes(replay(target, tmp_path / "out")) == all_sizes(replay(EXAMPLES / "day.ore"))


def test_formats_go_by_name_and_the_source_s_is_detected(tmp_path):
    source, outs = EXAMPLES / "day.itch", [tmp_path / name for name in "abcd"]
    reports = [
        convert(itch50, source, outs[0], to=ore),
        convert("itch50", source, outs[1], to="ore"),
        convert(source, outs[2], to="ore"),
        convert(source, destination=outs[3], format="itch50", to="ore"),
    ]
    assert reports == reports[:1] * 4 and len({out.read_bytes() for out in outs}) == 1
    with pytest.raises(ConversionError, match="bookmap holds one's own orders"):
        check_conversion("itch50", to="bookmap")


def test_a_package_s_spec_is_not_overwritten(tmp_path):
    text = (EXAMPLES / "acme.yaml").read_text()
    (spec := tmp_path / "acme.yaml").write_text(text)
    with pytest.raises(OverwriteError):
        convert(EXAMPLES / "day.itch", spec, to=load_format(spec))
    assert spec.read_text() == text


def test_a_target_may_take_its_channel_from_a_header(tmp_path):
    (spec := tmp_path / "units.yaml").write_text("""
        wirebook: 2
        encoding: {kind: binary, type: char}
        framing: {name: units, header: {length: u8, unit: u8}, length: length}
        messages:
          Level: {type: L, fields: {symbol: text(4), is_bid: bool, cents: u32, size: u32}}
        book:
          common: {instrument: symbol, channel: header.unit}
          messages:
            Level: {event: set_level, side: is_bid, price: cents / 100, quantity: size}
    """)
    wirebook("convert", EXAMPLES / "day.itch", "--to", spec, "-o", tmp_path / "out")
    (result,) = wirebook("book", tmp_path / "out", "-f", spec, "--json").json
    assert [level["price"] for level in result["books"][0]["bids"]] == ["150.1", "150"]
