"""Public recordings, read as they are. The counts are those of an independent model."""

import gzip
import io
import json
import re
from decimal import Decimal
from pathlib import Path

import pytest

from tests.cli import wirebook
from tests.fuzz.formats import agree
from tests.json_lines.lines import both_ways, declined
from wirebook.book import replay
from wirebook.emit import load_format
from wirebook.native import EventSink, ObjectSink

DIFFS, SNAPSHOTS = "binance-coin-10-symbols.ws.txt.gz", "binance-coin-10-symbols.http.txt.gz"
KRAKEN, OKX, COINBASE = "kraken-v1.txt.gz", "okx-v5.txt.gz", "coinbase-level2.txt.gz"
FORMATS = {
    "binance-spot-btcusdt.txt.gz": "binance-depth",
    "binance-coin-ethusd.txt.gz": "binance-depth",
    DIFFS: "binance-depth",
    SNAPSHOTS: "binance-depth",
    KRAKEN: "kraken-v1",
    OKX: "okx-books",
    COINBASE: "coinbase-level2",
    "bybit-v5-xrpusdt.jsonl.gz": "bybit-v5",
}


@pytest.fixture
def recorded(shared):
    return shared / "data" / "recorded"


def lines_of(path):
    return gzip.decompress(path.read_bytes()).splitlines(keepends=True)


def bodies(lines):
    """The JSON of the lines that the venue sent."""
    return [json.loads(line.split(b": ", 1)[1]) for line in lines if line[:1] in b"h1"]


def not_live(books):
    return {book.name: book.state for book in books.values() if book.state != "live"}


@pytest.mark.parametrize(
    ("files", "passed", "count"),
    [
        (["binance-spot-btcusdt.txt.gz"], 193, 1),
        (["binance-coin-ethusd.txt.gz"], 370, 1),
        ([SNAPSHOTS, DIFFS], 212, 10),
        ([DIFFS, SNAPSHOTS], 212, 10),
        ([KRAKEN], 14_496, 10),
        ([OKX], 290, 3),
        ([COINBASE], 58, 5),
    ],
)
def test_every_check_passes(recorded, files, passed, count):
    result = wirebook("book", "--json", *(recorded / name for name in files))
    (report,) = result.json
    assert (result.status, result.err) == (0, "")
    assert report["checks"] == {"passed": passed, "failed": 0}
    assert (len(report["books"]), report["anomalies"]) == (count, {})


@pytest.mark.parametrize("name", FORMATS)
def test_a_file_is_valid_and_is_detected_without_its_name(recorded, name):
    head = b"".join(lines_of(recorded / name)[:1500])
    result = wirebook("validate", "-", stdin=head)
    assert (result.status, "valid" in result.out + result.err) == (0, True)
    assert result.out == wirebook("validate", "-", "-f", FORMATS[name], stdin=head).out


@pytest.mark.parametrize("name", FORMATS)
def test_only_control_lines_leave_the_native_path(recorded, name):
    format, lines = load_format(FORMATS[name]), lines_of(recorded / name)
    for sink in (ObjectSink, EventSink):
        left = declined(b"".join(lines), sink(format.__wirebook__.table))
        assert all(line.startswith((b"wss:", b"conf", b"\n")) for line in left)
    agree(*both_ways(format, b"".join(lines[:150][: 2 if name == SNAPSHOTS else None])))


@pytest.mark.parametrize("name", [KRAKEN, OKX, COINBASE])
def test_plain_lines_and_written_lines_give_the_same_checks(recorded, name):
    format, lines = load_format(FORMATS[name]), lines_of(recorded / name)[:150]
    plain = "".join(json.dumps(body) + "\n" for body in bodies(filter(bytes.strip, lines)))
    format.write(written := io.BytesIO(), format.read(b"".join(lines)))
    counts = {str(replay(format, data).checks) for data in (plain.encode(), written.getvalue())}
    assert counts == {str(replay(format, b"".join(lines)).checks)}


def without(line):
    return b""


def altered(line):
    """Puts a 7 in front of the size of the first level."""
    at = line.index(b'","', line.index(b'[["')) + 3
    return line[:at] + b"7" + line[at:]


def damaged(lines, marks, damage, skip=0):
    number = [n for n, line in enumerate(lines) if all(mark in line for mark in marks)][skip]
    return b"".join([*lines[:number], damage(lines[number]), *lines[number + 1 :]])


@pytest.mark.parametrize("damage", [without, altered])
@pytest.mark.parametrize(
    ("name", "symbol", "mark"),
    [(KRAKEN, "XBT/USD", b'{"b":[["58724.80000"'), (OKX, "UNI-USD-SWAP", b'"update"')],
)
def test_a_checksum_shows_damage_until_the_next_snapshot(recorded, name, symbol, mark, damage):
    format, lines = load_format(FORMATS[name]), lines_of(recorded / name)
    data = damaged(lines, [symbol.encode(), mark], damage)
    books = replay(format, data)
    assert (not_live(books), books.checks.failed) == ({symbol: "stale"}, 1)
    assert not_live(replay(format, data + b"".join(lines))) == {}


@pytest.mark.parametrize("damage", [without, altered])
def test_binance_shows_damage_until_the_next_snapshot(recorded, damage):
    format, symbol = load_format("binance-depth"), "BCHUSD_PERP"
    snapshots, lines = b"".join(lines_of(recorded / SNAPSHOTS)), lines_of(recorded / DIFFS)
    whole = replay(format, snapshots + b"".join(lines))[symbol]
    ours = [e["data"] for e in bodies(lines) if e["data"]["s"] == symbol]
    quotes = {e["u"]: e for e in ours if e["e"] == "bookTicker"}
    diffs = [e for e in ours if e["e"] == "depthUpdate"]
    # Only a change to the best level can show in a quote.
    seen = [
        e for e in diffs if e["u"] in quotes and e["b"][:1] == [[quotes[e["u"]][k] for k in "bB"]]
    ]
    data = snapshots + damaged(lines, [b"depthUpdate", b'"u":%d' % seen[1]["u"]], damage)
    assert not_live(replay(format, data)) == {symbol: "stale"}

    def rows(side):
        return [[str(level.price), str(level.quantity)] for level in side]

    later = {"lastUpdateId": diffs[-1]["u"], "symbol": symbol}
    later |= {"bids": rows(whole.bids), "asks": rows(whole.asks)}
    assert not_live(replay(format, data + json.dumps(later).encode())) == {}


def test_coinbase_shows_damage_at_the_top(recorded):
    format, lines = load_format("coinbase-level2"), lines_of(recorded / COINBASE)
    data = damaged(lines, [b"l2update", b"SKL-USD", b'"buy"'], lambda line: (
        line[: line.index(b"[[")] + b'[["buy","0.9","1"]' + line[line.index(b"]]") + 1 :]
    ))  # fmt: skip
    assert not_live(replay(format, data)) == {"SKL-USD": "stale"}
    assert not_live(replay(format, data + b"".join(lines))) == {}


def test_bybit_gives_the_book_of_a_plain_model_and_shows_a_lost_delta(recorded):
    format, lines = load_format("bybit-v5"), lines_of(recorded / "bybit-v5-xrpusdt.jsonl.gz")
    sides = {"b": {}, "a": {}}
    for line in lines:
        for key, side in sides.items():
            side |= {Decimal(p): Decimal(q) for p, q in json.loads(line)["data"][key]}
    book = replay(format, b"".join(lines))["XRPUSDT"]
    for ours, side in ((book.bids, sides["b"]), (book.asks, sides["a"])):
        assert {row.price: row.quantity for row in ours} == {p: q for p, q in side.items() if q}
    data = damaged(lines, [b"delta"], without, skip=5)
    assert (book.state, not_live(replay(format, data))) == ("live", {"XRPUSDT": "stale"})
    assert not_live(replay(format, data + lines[0])) == {}


def test_bitfinex_gives_the_books_of_a_plain_model(recorded):
    format = load_format(Path(__file__).with_name("bitfinex.yaml"))
    lines = lines_of(recorded / "bitfinex-v2.txt.gz")
    symbols, model = {}, {}
    for line in (line for line in lines if line[:1] == b"1"):
        body = json.loads(line.split(b": ", 1)[1], parse_float=Decimal)
        if isinstance(body, dict):
            symbols |= {body["chanId"]: body["symbol"]} if body.get("channel") == "book" else {}
        elif body[0] in symbols and body[1] != "hb":
            for price, count, amount in body[1] if isinstance(body[1][0], list) else [body[1]]:
                model[symbols[body[0]], amount > 0, price] = abs(amount) if count else 0
    books = replay(format, b"".join(lines))
    ours = {
        (book.name, side is bids, row.price): row.quantity
        for book in books.values()
        for bids in [book.bids]
        for side in (bids, book.asks)
        for row in side
    }
    assert ours == {key: size for key, size in model.items() if size}
    assert (dict(books.anomalies), not_live(books)) == ({}, {})
    # One numbering covers every channel, so a hole may have been in any book.
    assert len(not_live(replay(format, b"".join(lines[:900] + lines[901:])))) == 7


@pytest.mark.parametrize(
    ("name", "file"),
    [
        ("binance-depth", "binance-spot-btcusdt.txt.gz"),
        ("bybit-v5", "bybit-v5-xrpusdt.jsonl.gz"),
        ("coinbase-level2", "coinbase-level2.txt.gz"),
        ("kraken-v1", "kraken-v1.txt.gz"),
        ("okx-books", "okx-v5.txt.gz"),
    ],
)
def test_a_message_is_written_as_the_venue_wrote_it(shared, name, file):
    def body(line):
        return json.loads(line[re.search(rb"[{[]", line).start() :])

    format = load_format(name)
    lines = gzip.decompress((shared / "data/recorded" / file).read_bytes()).splitlines()
    for line in [line for line in lines if re.match(rb"[0-9{]", line)][:200]:
        assert body(format.encode(format.decode(line))) == body(line)
