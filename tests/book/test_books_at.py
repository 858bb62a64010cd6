"""Books at many times, their copies, and what `print` shows of them."""

import gzip
import io
import pickle
import random
from decimal import Decimal

import pytest

from tests.cli import wirebook
from tests.paths import EXAMPLES
from tests.tables import made_up
from tests.tables.made_up import NOON, SECOND, data, define, level
from wirebook.book import AmbiguousBookError, Level, books_at, replay

DAY = EXAMPLES / "day.itch"
GROWING = data(define(1, "AAA"), *(level(second, str(second), "5") for second in range(1, 14)))
LAYERS = """
wirebook: 1
name: layers
encoding: {kind: jsonl, discriminator: type}
messages:
  Bid: {type: L, fields: {type: text, t: int, kind: text, price: int}}
book:
  layer_name: book
  common: {instrument: '"A"', time: t, layer: kind}
  messages:
    Bid: {event: set_level, side: bid, price: price, quantity: 1}
"""


@pytest.fixture(scope="module")
def venue(package_from):
    return package_from(made_up.SPEC)


def test_times_in_any_order_and_form_from_one_pass(venue):
    times = ["12:00:03", NOON + SECOND, "2024-01-03", "11:00", "12:00:02.999999999", "12:00:03"]
    found = books_at(venue, io.BytesIO(GROWING), times)
    assert [len(books["AAA"].bids) if books else None for books in found] == [3, 1, 13, None, 2, 3]
    assert found[4]["AAA"].time == NOON + 2 * SECOND
    assert books_at(venue, GROWING, []) == []


def test_nothing_is_read_past_the_last_time(venue):
    (books,) = books_at(venue, GROWING + b"not JSON\n", ["12:00:01"])
    assert books["AAA"].bids == (Level(1, 5, None),)


@pytest.mark.parametrize("seed", range(3))
def test_each_is_the_book_that_a_replay_stops_at(venue, seed):
    messages = made_up.synthetic(seed, 3000 if seed == 0 else 200)
    feed, dice = data(*messages), random.Random(seed)
    times = [dice.choice(messages)["t"] + dice.choice([-1, 0, 1]) for _ in range(20)]
    assert books_at(venue, feed, times) == [replay(venue, feed, until=t).freeze() for t in times]


def test_against_an_outside_rebuild_of_a_real_day(shared):
    """LOBSTER's own file has the top of the book after each message."""
    files = sorted((shared / "data/recorded").glob("AMZN_*"))
    messages, tops = (gzip.decompress(file.read_bytes()).decode().split() for file in files)
    midnight = 1_340_251_200  # of 2012-06-21 in New York
    times = (int((midnight + Decimal(row.split(",")[0])) * SECOND) for row in messages)
    wanted = list(dict(zip(times, tops, strict=True)).items())[::500]
    found = books_at(files, [time for time, _ in wanted])
    for books, (_, top) in zip(found, wanted, strict=True):
        (ask,), (bid,) = books["AMZN"].asks, books["AMZN"].bids
        cells = [ask.price * 10_000, ask.quantity, bid.price * 10_000, bid.quantity]
        assert cells == list(map(int, top.split(";")))


def test_copies_are_plain_values():
    (books,) = books_at(DAY, ["16:00"], depth=1, instruments=["AAPL"])
    book = pickle.loads(pickle.dumps(books))["AAPL"]
    assert book == books["AAPL"] and hash(book) == hash(books["AAPL"])
    assert (book.bids, book.left_out) == ((Level(Decimal("150.1"), 350, 2),), (1, 1))
    assert (book.mid, book.state, book.last_trade.quantity) == (Decimal("150.15"), "live", 50)
    assert book.depth(5) == replay(DAY)["AAPL"].depth(1)
    with pytest.raises(AttributeError):
        book.mid = 0


def test_a_copy_is_found_in_the_same_way_before_and_after_its_name_is_shared(package_from):
    format = package_from(LAYERS)
    feed = data(dict(type="L", t=1, kind="firm", price=5), dict(type="L", t=2, kind="f", price=6))
    early, late = pickle.loads(pickle.dumps(books_at(format, feed, [1, 2])))
    for books in (early, late):
        assert books.find("A", layer="firm") is books.find("A", book="firm") is books["A book=firm"]
        assert books["A book=firm"].best_bid.price == 5
    assert late.find("A", layer="f").best_bid.price == 6
    with pytest.raises(KeyError, match="A layer=f"):
        early.find("A", layer="f")
    with pytest.raises(AmbiguousBookError, match="'A book=f', 'A book=firm'"):
        late["A"]


def test_wrong_use_is_named():
    for live in (replay(DAY), replay(DAY)["AAPL"]):
        with pytest.raises(TypeError, match=r"freeze\(\) gives plain values"):
            pickle.dumps(live)
    with pytest.raises(TypeError, match=r"as in \['10:00'\]"):
        books_at(DAY, "10:00")
    with pytest.raises(TypeError, match="'until'"):
        books_at(DAY, ["10:00"], until="11:00")
    with pytest.raises(ValueError, match="depth cannot be negative"):
        books_at(DAY, [], depth=-1)


def test_print_shows_the_ladder_of_the_command():
    books = replay(DAY)
    ladder = (
        "AAPL  mid 150.15  spread 0.1  last 150.2  trades 1  volume 50  VWAP 150.2\n"
        "  Orders  Size     Bid |    Ask  Size  Orders\n"
        "       2   350  150.10 | 150.20   270       2\n"
        "       1   300  150.00 | 150.35   500       1"
    )
    assert str(books["AAPL"]) == str(books["AAPL"].freeze()) == ladder
    assert f"{books}\n" == wirebook("book", DAY).out == f"As of 09:30:02\n\n{ladder}\n"


def test_print_says_what_is_wrong_and_what_is_left_out(venue):
    books = replay(venue, GROWING + data(level(14, "2", "1", bid=False, more=True)))
    lines = str(books["AAA"]).splitlines()
    assert lines[1].startswith("  ! incomplete: the input stopped")
    assert lines[-1] == "  ... 3 more bids"
    assert str(books["AAA"].freeze(2)).endswith("... 11 more bids")
    many = replay(venue, data(*(level(1, "1", "1", code=code) for code in range(15))))
    assert str(many).endswith("... and 3 more\n\nBooks: 15 live")


def test_text_from_a_feed_stays_text(venue):
    (book,) = replay(venue, data(define(1, "\x1b[2J\n<b>"), level(1, "1", "1"))).values()
    for each in (book, book.freeze()):
        assert str(each).startswith("\\x1b[2J\\n<b>")
        assert "&lt;b&gt;" in each._repr_html_() and "<b>" not in each._repr_html_()
