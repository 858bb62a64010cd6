"""The built-in JSON formats, on synthetic lines."""

import json
import zlib
from decimal import Decimal

import pytest

from wirebook.book import replay
from wirebook.emit import load_format

pytestmark = pytest.mark.usefixtures("either_path")


def books_of(name, *lines):
    text = "".join(f"{line if isinstance(line, str) else json.dumps(line)}\n" for line in lines)
    return replay(load_format(name), text.encode())


def rows(side):
    return [(level.price, level.quantity) for level in side]


def diff(first, last, bids, symbol="X", **more):
    data = {"e": "depthUpdate", "E": 1, "s": symbol, "U": first, "u": last, "b": bids, "a": []}
    return {"stream": "x", "data": data | more}


def snapshot(last, **more):
    return {"lastUpdateId": last, "bids": [["10", "1"], ["9", "1"]], "asks": [["11", "1"]], **more}


def test_binance_applies_a_newer_diff_that_came_before_its_snapshot():
    late = snapshot(10, e="snapshot", s="X")
    book = books_of("binance-depth", diff(11, 12, [["10", "0"]]), late, diff(13, 13, [["9", "2"]]))
    assert (rows(book["X"].bids), book["X"].state) == ([(9, 2)], "live")


def test_binance_is_stale_after_a_jump_in_ids():
    books = books_of("binance-depth", snapshot(10, s="X"), diff(500, 501, [["9", "2"]]))
    assert (books["X"].state, dict(books.anomalies)) == ("stale", {"sequence_gap": 1})


def test_binance_futures_link_by_the_previous_id_in_a_raw_stream():
    lines = [
        snapshot(10, symbol="X"),
        diff(8, 12, [], pu=7)["data"],
        diff(20, 25, [], pu=12)["data"],
    ]
    assert books_of("binance-depth", *lines)["X"].state == "live"
    assert books_of("binance-depth", *lines, diff(30, 31, [], pu=26))["X"].state == "stale"


@pytest.mark.parametrize("query", ["symbol=Y&limit=5", "limit=5&symbol=Y"])
def test_binance_takes_a_symbol_from_the_url(query):
    reply = f"https://api.test/depth?{query} -> 1.5: {json.dumps(snapshot(10))}"
    books = books_of("binance-depth", diff(11, 11, []), reply)
    assert {name: book.state for name, book in books.items()} == {"X": "incomplete", "Y": "live"}


@pytest.mark.parametrize(
    ("before", "is_known"),
    [
        ([diff(11, 11, [])], True),
        ([], False),
        ([diff(11, 11, [], "Y"), diff(11, 11, [])], False),
        ([diff(5_000_000, 5_000_000, [])], False),
    ],
)
def test_binance_never_guesses_whose_a_nameless_snapshot_is(before, is_known):
    books = books_of("binance-depth", *before, snapshot(10))
    assert any(book.bids for book in books.values()) == is_known
    assert dict(books.anomalies) == ({} if is_known else {"bad_event": 1})


@pytest.mark.parametrize(("other_id", "state"), [(21, "stale"), (5_000_000, "live")])
def test_binance_doubts_a_nameless_snapshot_that_a_later_symbol_could_own(other_id, state):
    lines = diff(11, 11, []), snapshot(20), diff(other_id, other_id, [], "Y")
    assert books_of("binance-depth", *lines)["X"].state == state


def test_a_time_in_seconds_needs_no_colon():
    books = books_of("binance-depth", f"1700000000.25 {json.dumps(snapshot(10, s='X'))}")
    assert books.time == 1_700_000_000_250_000_000


def test_kraken_takes_two_objects_and_cuts_to_the_subscribed_depth():
    def level(price, *more):
        return [f"{price}.50", "0.01000000", "1.5", *more]

    start = {"as": [level(20)], "bs": [level(price) for price in range(10, 0, -1)]}
    text = "".join(f"{price}501000000" for price in (19, 20, *range(11, 1, -1)))
    change = {"a": [level(19)]}, {"b": [level(11, "r")], "c": str(zlib.crc32(text.encode()))}
    books = books_of("kraken-v1", [1, start, "book-10", "X"], [1, *change, "book-10", "X"])
    assert (books.checks.passed, books["X"].state, len(books["X"].bids)) == (1, "live", 10)


def test_kraken_passes_over_its_other_channels():
    ticker = {"a": ["5.1", 1, "1.0"], "b": ["5.0", 1, "1.0"], "c": ["5.0", "0.1"]}
    lines = [[2, ticker, "ticker", "X"], [3, ["5.0", "5.1", "1.5"], "spread", "X"]]
    books = books_of("kraken-v1", *lines, [4, ["1.5", "2"], "ohlc-5", "X"], {"event": "heartbeat"})
    assert (len(books), dict(books.anomalies)) == (0, {})


def okx(action, before, number, bids, text):
    checksum = int.from_bytes(zlib.crc32(text.encode()).to_bytes(4), signed=True)
    data = {"asks": [], "bids": bids, "ts": "1", "checksum": checksum}
    data |= {"prevSeqId": before, "seqId": number}
    return {"arg": {"channel": "books", "instId": "X"}, "action": action, "data": [data]}


def test_okx_follows_its_numbers_through_a_heartbeat_and_a_reset():
    lines = [
        okx("snapshot", -1, 10, [["9.5", "1", "0", "1"]], "9.5:1"),
        okx("update", 10, 15, [["9.5", "2", "0", "2"]], "9.5:2"),
        okx("update", 15, 15, [], "9.5:2"),
        "1.5: pong",
        okx("update", 15, 3, [["9.5", "3", "0", "3"]], "9.5:3"),
        okx("update", 3, 5, [["9.5", "4", "0", "4"]], ""),  # a checksum of 0 is none
    ]
    books = books_of("okx-books", *lines)
    assert (books["X"].state, rows(books["X"].bids)) == ("live", [(Decimal("9.5"), 4)])
    assert books_of("okx-books", *lines, okx("update", 6, 7, [], "9.5:4"))["X"].state == "stale"


def test_okx_keeps_a_channel_of_whole_books_apart():
    def five(price):
        data = {"asks": [], "bids": [[price, "1", "0", "1"]], "instId": "X", "ts": "1", "seqId": 3}
        return {"arg": {"channel": "books5", "instId": "X"}, "data": [data]}

    reply = {"event": "subscribe", "arg": {"channel": "books5", "instId": "X"}}
    start = okx("snapshot", -1, 10, [["7", "1", "0", "1"]], "7:1")
    books = books_of("okx-books", reply, start, five("9"), five("8"))
    shown = {name: (rows(book.bids), book.state) for name, book in books.items()}
    assert sorted(shown.values()) == [([(7, 1)], "live"), ([(8, 1)], "live")]
    assert rows(books.find("X", channel="books5").bids) == [(8, 1)] and not books.anomalies


def test_coinbase_checks_a_ticker_against_the_update_of_its_time():
    head = {"product_id": "X", "time": "2024-01-02T03:04:05.6Z"}
    start = {"type": "snapshot", "product_id": "X", "bids": [["9", "1"]], "asks": [["11", "1"]]}
    update = {"type": "l2update", **head, "changes": [["buy", "10", "1"]]}
    for bid, state in (("10", "live"), ("9", "stale")):
        ticker = {"type": "ticker", **head, "best_bid": bid, "best_ask": "11"}
        later = update | {"time": "2024-01-02T03:04:06Z"}
        assert books_of("coinbase-level2", start, ticker, update, later)["X"].state == state


def bybit(kind, depth, number, bids):
    data = {"s": "X", "b": bids, "a": [], "u": number, "seq": 1}
    return {"topic": f"orderbook.{depth}.X", "type": kind, "ts": 1, "data": data}


def test_bybit_keeps_a_book_for_each_depth_and_starts_again_at_a_snapshot():
    books = books_of(
        "bybit-v5",
        bybit("snapshot", 50, 70, [["9", "1"], ["8", "1"]]),
        bybit("snapshot", 1, 900, [["9", "1"]]),
        bybit("delta", 50, 71, [["8", "2"]]),
        bybit("snapshot", 1, 1, [["9", "3"]]),
    )
    assert {book.layer: (book.state, rows(book.bids)) for book in books.values()} == {
        "50.X": ("live", [(9, 1), (8, 2)]),
        "1.X": ("live", [(9, 3)]),
    }


BINANCE_TRADE = {"e": "trade", "E": 1, "s": "X", "t": 1, "p": "9", "q": "2", "m": True}
BYBIT_TRADE = {"T": 1, "s": "X", "S": "Sell", "v": "2", "p": "9", "i": "a", "BT": False}
OKX_TRADE = {"instId": "X", "tradeId": "1", "px": "9", "sz": "2", "side": "sell", "ts": "1"}


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("binance-depth", [BINANCE_TRADE]),
        ("kraken-v1", [[0, [["9", "2", "1.5", "s", "m", ""]], "trade", "X"]]),
        ("okx-books", [{"arg": {"channel": "trades", "instId": "X"}, "data": [OKX_TRADE]}]),
        ("coinbase-level2", [{"type": "match", "product_id": "X", "trade_id": 1, "side": "buy",
                              "size": "2", "price": "9", "time": "2024-01-02T03:04:05Z"}]),
        ("bybit-v5", [{"topic": "publicTrade.X", "type": "snapshot", "ts": 1,
                       "data": [BYBIT_TRADE]}, bybit("snapshot", 50, 1, [])]),
    ],
)  # fmt: skip
def test_a_sale_into_the_bid_has_the_resting_side(name, lines):
    (trade,) = books_of(name, *lines)["X"].trades
    assert (trade.price, trade.quantity, trade.side) == (9, 2, "bid")


def test_numbers_are_written_in_quotes_where_the_venue_has_them():
    format, line = (
        load_format("okx-books"),
        okx("update", 1, 2, [["0.00000010", "1", "0", "1"]], ""),
    )
    assert json.loads(format.encode(format.decode(json.dumps(line)))) == line
