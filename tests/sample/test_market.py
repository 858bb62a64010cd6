"""`sample --market`. What a reader gets is compared with the venue that made the market up."""

import io
from decimal import Decimal
from functools import cache
from itertools import islice
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.cli import wirebook
from tests.paths import EXAMPLES, ROOT
from wirebook.book import replay, updates
from wirebook.emit import load_format
from wirebook.feed import FeedError, OverwriteError, builtin_formats, import_format
from wirebook.runtime.protocols import layout_of
from wirebook.sample import invalid_cases, sample, write_market
from wirebook.sample._market._venue import SIDES, Venue

PACE = 90_000_000
VENUES = Path(__file__).with_name("venues")
WITHOUT_BOOKS = "quanthouse-referential"
BUILT_IN = [
    name
    for name in builtin_formats()
    if layout_of(import_format(name)).book and name != WITHOUT_BOOKS
]
OTHERS = [
    *sorted(VENUES.glob("*.yaml")),
    EXAMPLES / "venues/ice-impact.yaml",
    ROOT / "tests/json_lines/bitfinex.yaml",
]
DEPTHS = {"iex-tops": 1, "quanthouse-l1": 1, "quanthouse-mbl": 10, "fixed-rows": 3}


def moment(time):
    """In milliseconds since the opening, which is on the half hour in any zone."""
    return time % (1800 * 10**9) // 10**6


@cache
def history(listings):
    """Each instrument's true book at the end of each millisecond, and every trade."""
    venue, books, trades = Venue(3, listings, PACE), {}, []
    for kind, listing, order, size in islice(venue.changes(), 4000):
        ladders = [[row[:2] for row in listing.rows(side)] for side in SIDES]
        books[listing.number, moment(venue.time)] = ladders
        trades += [(moment(venue.time), order.price, size)] * (kind == "trade")
    return books, trades


def check_against_the_venue(format, path, depth=None):
    final = replay(format, path, on_notice=lambda notice: None)
    books = [book for book in final.values() if book.bids]
    assert not final.anomalies and {book.state for book in books} == {"live"}
    true_books, true_trades = history(len(books))
    # A format whose prices are whole numbers has them in cents, and its sizes in lots.
    unit = 100 if books[0].bids[0].price < 1000 else 1
    seen = {}
    for update in updates(format, path, on_notice=lambda notice: None):
        for book in filter(lambda book: book.bids and book.asks, update.changed):
            assert book.bids[0].price < book.asks[0].price
            sides = (book.bids, book.asks)
            ladders = [[(row.price * unit, row.quantity / unit) for row in s] for s in sides]
            number = {10: 1, 15: 2, 6: 3}[round(ladders[0][0][0] / 1000)]
            seen[number, moment(update.time or 0)] = ladders
    later = {key: ladders for key, ladders in seen.items() if key[1]}
    assert len(later) > 90
    assert later == {key: [side[:depth] for side in true_books[key]] for key in later}
    trades = sorted(
        (moment(trade.time), trade.price * unit, trade.quantity / unit)
        for book in books
        for trade in book.trades
    )
    assert trades == true_trades[: len(trades)]
    assert bool(trades) == bool({"trade", "execute"} & set(layout_of(format).book.events))
    return final


@pytest.mark.parametrize("name", [*BUILT_IN, *OTHERS], ids=lambda name: Path(name).stem)
def test_a_market_is_valid_and_reads_back_as_the_venue_had_it(name, tmp_path):
    format, path = load_format(name), tmp_path / "SYNA_2024-01-02_0_1_message_1.csv"
    assert (
        wirebook("sample", "-f", name, "--market", "-n", 300, "--seed", 3, "-o", path).status == 0
    )
    verdict = wirebook("validate", path, "-f", name, "--json")
    assert (verdict.status, verdict.json) == (0, [])
    books = check_against_the_venue(format, path, DEPTHS.get(Path(name).stem))
    assert len(books) == (1 if name == "lobster" else 3)
    if {"checksum", "check_top"} & set(layout_of(format).book.events):
        assert books.checks.passed > 5


def test_the_messages_that_a_market_leaves_out_are_named(tmp_path):
    spec, path = VENUES / "snapshot-parts.yaml", tmp_path / "market"
    result = wirebook("sample", "-f", spec, "--market", "-n", 200, "-o", path)
    assert result.err == "warning: the sample leaves out Halt\n"
    begin, orders, end = islice(load_format(spec).read(path), 3)
    assert (begin.symbol, len(orders.orders), end.symbol) == ("SYNA", 10, "SYNA")


def test_a_snapshot_of_a_book_that_is_live_from_the_start_agrees_with_it(package_from, tmp_path):
    format = package_from("""
        wirebook: 2
        encoding: {kind: jsonl, discriminator: kind}
        components:
          Head: {kind: text, number: int, id: int, at: {type: int, unit: us, since: epoch}}
          Level: {is_bid: bool, price: decimal, size: int}
        messages:
          Define: {type: D, fields: {head: Head, symbol: text}}
          Update: {type: U, fields: {head: Head, level: Level}}
          Whole: {type: W, fields: {head: Head, levels: {fields: {level: Level}}}}
        book:
          common: {instrument: id, time: at}
          every: {event: sequence, first: number}
          messages:
            Define: {event: define, symbol: symbol}
            Update: &set {event: set_level, side: is_bid, price: price, quantity: size}
            Whole: [{event: snapshot, as_of: number}, {each: levels, do: *set}]
    """)
    write_market(format, tmp_path / "market", 300, seed=3)
    assert check_against_the_venue(format, tmp_path / "market").checks.passed == 3


def test_times_that_cannot_be_written_are_reported(package_from):
    spec = (LEVELS % ("int", "false")).replace("size: int", "size: int, at: u8")
    unused = []
    write_market(
        package_from(spec.replace("size}", "size, time: at}")),
        io.BytesIO(),
        50,
        on_unused=unused.extend,
    )
    assert unused == ["the times"]


def test_packets_that_only_a_datagram_can_end_are_written_as_a_capture(tmp_path):
    format = load_format("cme-mdp3", references=[ROOT / "tests/cme/schema.xml"])
    write_market(format, tmp_path / "market", 300, seed=3)
    assert (tmp_path / "market").read_bytes()[:4] == bytes.fromhex("4d3cb2a1")
    assert check_against_the_venue(format, tmp_path / "market", 10).checks.passed > 100


@settings(max_examples=5)
@given(seed=st.integers(0, 2**32))
def test_the_venue_never_crosses_and_keeps_both_sides(seed):
    for _, listing, _, _ in islice(Venue(seed, 1, PACE).changes(), 2000):
        bids, asks = map(listing.prices, SIDES)
        assert bids[0] < asks[0] and min(len(bids), len(asks)) >= 4


def test_the_price_moves():
    venue = Venue(0, 1, PACE)
    prices = {c.order.price for c in islice(venue.changes(), 20_000) if c.kind == "trade"}
    assert 20 < len(prices) < 200


def test_the_seed_decides_the_bytes():
    def market(seed):
        file = io.BytesIO()
        assert write_market("itch50", file, 100, seed=seed, framing="moldudp64") == 100
        return file.getvalue()

    piped = wirebook("sample", "-f", "itch50", "--market", "-n", 100, "--framing", "moldudp64")
    assert piped.raw == market(0) != market(1)
    assert Decimal(99) < replay("itch50", piped.raw, framing="moldudp64")["SYNA"].bids[0].price


def test_the_other_samples_take_a_name_too():
    poe = import_format("poe")
    assert list(sample("poe", 5)) == list(sample(poe, 5))
    assert invalid_cases("poe") == invalid_cases(poe) != []


LEVELS = """
    wirebook: 2
    encoding: delimited
    messages:
      Row: {fields: {is_bid: bool, price: %s, size: int}}
    book:
      starts_incomplete: %s
      messages:
        Row: {event: set_level, side: is_bid, price: price, quantity: size}
"""


@pytest.mark.parametrize(
    ("spec", "why"),
    [
        (WITHOUT_BOOKS, "no event that puts an order or a level in a book"),
        (LEVELS % ("u8", "false"), "Row: price cannot hold 9999, which is out of its range"),
        (LEVELS % ("int", "true"), "none of its messages makes a book live"),
    ],
)
def test_a_format_that_cannot_hold_a_market_is_refused(spec, why, package_from, tmp_path):
    format = spec if spec == WITHOUT_BOOKS else package_from(spec)
    with pytest.raises(FeedError, match=f"cannot hold a market: .*{why}"):
        write_market(format, tmp_path / "market")
    assert not list(tmp_path.iterdir())


def test_bad_arguments(tmp_path):
    result = wirebook("sample", "-f", "itch50", "--market", "--invalid")
    assert result.status == 2 and "not both" in result.err
    with pytest.raises(ValueError, match="negative"):
        write_market("ore", io.BytesIO(), -1)
    spec = tmp_path / "acme.yaml"
    spec.write_bytes((EXAMPLES / "acme.yaml").read_bytes())
    with pytest.raises(OverwriteError):
        write_market(load_format(spec), spec)
