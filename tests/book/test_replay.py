"""Replays of whole inputs: where they stop, how they fail, and the thread that reads ahead."""

import io
import json
import pickle
import threading
from datetime import UTC, datetime, time

import msgpack
import pytest

from tests.cli import wirebook
from tests.paths import EXAMPLES
from wirebook.book import AnomalyError, BookError, Books, _pipeline, events, replay, updates
from wirebook.feed import Feed
from wirebook.formats import itch50, ore

NOON = 1_704_196_800  # 2024-01-02T12:00:00Z
SECOND = 10**9


def ore_file(*messages, symbols=("A",)):
    header = [{"symbol": symbol, "price_tick": 1} for symbol in symbols]
    return b"".join(map(msgpack.packb, [[1, 1, 1], header, [0, NOON], *messages]))


def bid(id, *, second=0, batch=0, instrument=0, quantity=1):
    return [1, second * SECOND, 0, 0, batch, instrument, id, id, quantity, True]


def prices(books):
    return [level.price for level in books["A"].bids]


# With the Time message, the batch is the third to the fifth message.
BATCHED = ore_file(bid(1), bid(2, second=1, batch=1), bid(3, second=2, batch=1), bid(4, second=3))


@pytest.mark.parametrize(
    ("limit", "expected"), [(0, []), (2, [1]), (3, [1]), (4, [1]), (5, [4, 3, 2, 1])]
)
def test_a_limit_shows_whole_batches(either_path, limit, expected):
    assert prices(replay(ore, BATCHED, limit=limit)) == expected


@pytest.mark.parametrize(
    ("until", "expected"),
    [
        ("11:59:59.999999999", []),
        ("12:00", [1]),
        ("12:00:02.999999999", [1]),
        ("12:00:03", [4, 3, 2, 1]),
        ("13:00:02+01:00", [1]),
        ("2024-01-02T12:00:03Z", [4, 3, 2, 1]),
        ("2024-01-02 07:00:02,5-05:00", [1]),
        ("2024-01-01T23:00", []),
        (str((NOON + 3) * SECOND - 1), [1]),
        ((NOON + 3) * SECOND, [4, 3, 2, 1]),
        (datetime(2024, 1, 2, 12, 0, 1, tzinfo=UTC), [1]),
        (time(12, 0, 3), [4, 3, 2, 1]),
        (10**30, [4, 3, 2, 1]),
    ],
)
def test_a_time_shows_whole_batches(until, expected):
    assert prices(replay(ore, BATCHED, until=until)) == expected


@pytest.mark.parametrize("at", ["09:30:01.5", "2024-01-02T14:30:01.5Z", "2024-07-02T13:30:01.5Z"])
def test_a_time_in_a_feed_that_counts_from_midnight(at):
    assert replay(itch50, EXAMPLES / "day.itch", until=at).time == 34_201 * SECOND


@pytest.mark.parametrize(
    "at", ["noon", "25:00", "2024-02-30", "1.5", "14:30Z", "9:30:00.1234567891"]
)
def test_a_time_that_cannot_be_placed_is_wrong_usage(at):
    result = wirebook("book", EXAMPLES / "day.itch", "--at", at)
    assert (result.status, result.out) == (2, "")
    assert result.err.startswith("error: --at: ")


def test_steps_are_whole_updates():
    steps = [
        (u.index, [book.name for book in u.changed], prices(u.books)) for u in updates(ore, BATCHED)
    ]
    assert steps == [(1, [], []), (3, ["A"], [1]), (6, ["A"], [4, 3, 2, 1])]


def test_an_unclosed_batch_is_pending_once_the_input_ends_or_fails():
    data = ore_file(bid(1), bid(2, batch=1))
    (book,) = replay(ore, data).to_dict()["books"]
    assert (len(book["bids"]), book["complete"], book["pending"]) == (2, False, True)
    assert "stopped in the middle of an update" in wirebook("book", "-", stdin=data).out
    with pytest.raises(ore.DecodeError) as caught:
        replay(ore, data + b"\x9a\x01")
    assert (prices(caught.value.books), caught.value.books["A"].pending) == ([2, 1], True)


def test_a_gap_makes_books_stale_until_they_are_cleared():
    *start, clear = ore.read(ore_file(bid(1), [13, 0, 0, 0, 0, 0, 0, 67]))
    books = Books(ore)
    assert [books.apply(message) for message in start][-1] == [books["A"]]
    books.gap(7, 9)
    assert books.to_dict()["books"][0]["stale"] is True
    assert str(books.first_anomalies[0]) == "sequence_gap: messages 7 to 9 were lost"
    books.apply(clear)
    assert (books["A"].stale, books["A"].attributes) == (False, {"uncross": 0})


def test_an_undefined_instrument_has_no_book():
    books = replay(ore, ore_file(bid(1, instrument=5)))
    assert (list(books), books.anomalies) == (["A"], {"unknown_instrument": 1})


def test_events_before_a_fault_are_delivered():
    seen = []
    data = ore_file(bid(1, quantity=2**63 - 1), bid(1, quantity=2))
    with pytest.raises(BookError, match=r"offset \d+, message 4: A: overflow") as caught:
        seen.extend(event.kind for event in events(ore, data))
    assert (seen, prices(caught.value.books)) == (["define", "add"], [1])


@pytest.mark.parametrize("tail", [b"\xc1", msgpack.packb(bid(1))])
def test_an_error_can_leave_a_worker_process(tail):
    with pytest.raises((ore.DecodeError, AnomalyError)) as caught:
        replay(ore, BATCHED + tail, strict=True)
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (type(copy), str(copy)) == (caught.type, str(caught.value))
    assert (prices(caught.value.books), hasattr(copy, "books")) == ([4, 3, 2, 1], False)


def test_wrong_use_is_named(package_from):
    plain = package_from(
        """
        wirebook: 1
        name: plain
        encoding: {kind: binary, byte_order: big, type: char}
        messages: {Ping: {type: P, fields: {n: u8}}}
        """
    )
    with pytest.raises(BookError, match="plain does not say what its messages mean to a book"):
        replay(plain, b"")
    with pytest.raises(TypeError, match="expected a generated package"):
        replay(5, b"")
    with pytest.raises(TypeError, match="'limt'"):
        replay(ore, BATCHED, limt=1)
    with pytest.raises(ValueError, match="a Feed brings its own"):
        replay(itch50, Feed(ore, BATCHED))
    with pytest.raises(BookError, match="take no more messages"):
        replay(ore, BATCHED).gap(1, 2)


class TestReadingAhead:
    COUNT = 60_000

    @pytest.fixture(autouse=True)
    def threaded(self, monkeypatch):
        monkeypatch.setattr(_pipeline, "LARGE_AFTER", 1)
        monkeypatch.setattr(_pipeline, "_has_second_core", lambda: True)
        yield
        for thread in threading.enumerate():
            if thread.name == "wirebook-reader":
                thread.join(20)
                assert not thread.is_alive()

    @pytest.fixture(scope="class")
    @classmethod
    def data(cls):
        return ore_file(*map(bid, range(cls.COUNT)))

    def test_every_event_arrives(self, data):
        threads = set()
        feed = Feed(
            ore, io.BytesIO(data), on_progress=lambda *_: threads.add(threading.get_ident())
        )
        assert len(replay(ore, feed)["A"].bids) == self.COUNT
        assert threads - {threading.get_ident()}

    def test_a_stream_that_may_block_stays_on_the_calling_thread(self, data):
        threads, file = set(), io.BytesIO(data)

        class Pipe:
            def read(self, size):
                threads.add(threading.get_ident())
                return file.read(size)

        assert len(replay(ore, Pipe())["A"].bids) == self.COUNT
        assert threads == {threading.get_ident()}

    def test_a_limit_is_exact(self, data):
        assert replay(ore, data, limit=50_001)["A"].bids[0].price == 49_999

    def test_a_fault_comes_after_every_earlier_event(self, data):
        with pytest.raises(ore.DecodeError) as caught:
            replay(ore, data[:-1])
        assert len(caught.value.books["A"].bids) == self.COUNT - 1

    def test_an_earlier_anomaly_comes_before_a_fault(self, data):
        with pytest.raises(AnomalyError, match="duplicate_order"):
            replay(ore, data + msgpack.packb(bid(1)) + b"\xc1", strict=True)

    def test_the_reader_stops_when_the_caller_does(self, data):
        file = io.BytesIO(data + msgpack.packb(bid(1)) * 1_000_000)
        steps = updates(ore, file)
        assert next(update for update in steps if update.index == 20_000).changed
        with pytest.raises(KeyboardInterrupt):
            steps.throw(KeyboardInterrupt)
        assert file.closed or file.tell() < 5_000_000


class TestCommand:
    def test_ladder(self):
        data = ore_file(
            bid(99, quantity=1500),
            bid(7),
            bid(6),
            [14, 0, 0, 0, 0, 0, "100.25", 30, False],
            [11, 0, 0, 0, 0, 0, 100, 2],
            [11, 0, 0, 0, 0, 0, 99, 1],
            [12, 0, 0, 0, 0, 0, 0, 0, 3, True],
        )
        result = wirebook("book", "-", "--depth", 2, "--queues", "--trades", stdin=data)
        assert result.out.splitlines() == [
            "As of 2024-01-02T12:00:00Z",
            "",
            "A  status 3  mid 99.625  spread 1.25  last 99  trades 2  volume 3  VWAP ~99.666667",
            "  Orders   Size    Bid |    Ask  Size  Orders",
            "       1  1,500  99.00 | 100.25    30",
            "       1      1   7.00 |",
            "  ... 1 more bid",
            "  bid 99: 99 x 1500",
            "  bid 7: 7 x 1",
            "  Time                  Price  Size  Trade",
            "  2024-01-02T12:00:00Z    100     2         off book",
            "  2024-01-02T12:00:00Z     99     1         off book",
        ]
        (book,) = wirebook("book", "-", "--trades", "--json", stdin=data).json[0]["books"]
        assert (book["volume"], book["vwap"]) == ("3", "99.66666666666666666666666667")
        assert [trade["price"] for trade in book["trades"]] == ["100", "99"]

    def test_names_are_sorted_chosen_and_harmless(self):
        data = ore_file(symbols=["ZED", "\x1b[2Jx", "ABC"])

        def names(*options):
            result = wirebook("book", "-", "--json", *options, stdin=data)
            return [book["instrument"] for book in json.loads(result.out)["books"]], result.err

        assert names() == (["\x1b[2Jx", "ABC", "ZED"], "")
        assert names("--instrument", "ZED", "--instrument", "2") == (["ABC", "ZED"], "")
        assert names("--instrument", "abc") == (
            [],
            "warning: there is no book for abc; did you mean ABC?\n",
        )
        assert "\x1b" not in wirebook("book", "-", stdin=data).out

    def test_names_from_another_file(self, tmp_path):
        (tmp_path / "names.ore").write_bytes(ore_file(symbols=["Alpha"]))
        result = wirebook("book", "-", "--instruments", tmp_path / "names.ore", stdin=BATCHED)
        assert "\nAlpha\n" in result.out

    def test_the_books_so_far_come_with_the_error(self):
        result = wirebook("book", "-", "-f", "ore", "--json", stdin=ore_file(bid(1), bid(2))[:-1])
        assert [level["price"] for level in result.json[0]["books"][0]["bids"]] == ["1"]
        assert (result.status, result.err[:22]) == (1, "error: <stdin>: offset")

    def test_anomalies_say_where(self):
        data = ore_file(bid(1), bid(1), bid(2))
        where = f"offset {len(ore_file(bid(1)))}, message 4"
        result = wirebook("book", "-", stdin=data)
        assert result.status == 0
        assert f"duplicate_order: 1\n    {where}: A: order 1 is already live" in result.out
        result = wirebook("book", "-", "--strict", stdin=data)
        assert result.status == 1
        assert (
            result.err == f"error: <stdin>: {where}: duplicate_order: A: order 1 is already live\n"
        )
