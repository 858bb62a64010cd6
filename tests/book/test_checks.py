"""What a feed says of its books: checksums, stated tops, stated rows and repeated snapshots."""

import struct
import zlib

import pytest

from tests.book.harness import add, event, feed, new_books, rows
from tests.book.test_sync import bid, number, snapshot

RECIPE = {
    "depth": 2,
    "first": "bid",
    "alternate": False,
    "separator": "",
    "numbers": "as_sent",
    "negative_asks": False,
}


def outcome(books):
    return books.checks.passed, books.checks.failed, books["A"].state


def spelt(side, price, size):
    values = {}
    for name, text in (("price", price), ("quantity", size)):
        values |= {name: int(text.replace(".", "")), f"{name}_scale": len(text.partition(".")[2])}
    return event("set_level", side=side, **values)


@pytest.mark.parametrize(
    ("recipe", "text"),
    [
        ({}, "0.050201.500-0.000000001110.07"),
        ({"first": "ask", "numbers": "digits"}, "10075020" + "1500-11"),
        ({"alternate": True, "separator": ":"}, "0.05020:1.500:10.0:7:-0.000000001:1"),
        ({"price_decimals": 2, "separator": " "}, "0.0502 1.500 -0.000000001 1 10.00 7"),
        ({"quantity_decimals": 0, "separator": " "}, "0.05020 1.5 -0.000000001 1 10.0 7"),
        (
            {"separator": "@", "level_separator": ",", "side_separator": "|", "first": "ask"},
            "10.0@7|0.05020@1.500,-0.000000001@1",
        ),
        (
            {"separator": ":", "level_separator": ";", "zero_fill": True, "alternate": True},
            "0.05020:1.500;10.0:7;-0.000000001:1;0:0",
        ),
        (
            {"numbers": "ticks", "price_decimals": 9, "quantity_decimals": 1, "separator": " "},
            "50200000 15 -1 10 10000000000 70",
        ),
        (
            {"numbers": "shortest", "separator": ", ", "negative_asks": True},
            "0.0502, 1.5, -0.000000001, 1, 10, -7",
        ),
    ],
)
def test_a_checksum_is_of_the_numbers_as_the_recipe_writes_them(recipe, text):
    books = new_books(uses=["checksum"], checksum=RECIPE | recipe)
    levels = [("bid", "0.05020", "1.500"), ("bid", "-0.000000001", "1"), ("bid", "-5", "1")]
    feed(books, [spelt(*level) for level in [*levels, ("ask", "10.0", "7")]])
    crc = zlib.crc32(text.encode())
    feed(books, [event("checksum", ref=stated) for stated in (crc, (crc ^ 2**31) - 2**31)])
    assert outcome(books) == (2, 0, "live")
    feed(books, [event("checksum", ref=crc ^ 1)] * 2)
    assert outcome(books) == (2, 1, "stale")


@pytest.mark.parametrize(
    ("recipe", "text"),
    [({}, b""), ({"side_separator": "|"}, b"|"), ({"zero_fill": True}, b"00000000")],
)
def test_a_snapshot_of_an_empty_book_ends_a_failure_and_is_checked(recipe, text):
    books = feed(new_books(uses=["checksum"], checksum=RECIPE | recipe), [event("checksum", ref=1)])
    feed(books, [[snapshot(), event("checksum", ref=zlib.crc32(text))]])
    assert outcome(books) == (1, 1, "live")


@pytest.mark.parametrize(
    ("recipe", "text"),
    [
        ({}, "150:7"),
        ({"price_decimals": 2, "quantity_decimals": 1}, "150.00:7.0"),
        ({"price_decimals": 2, "numbers": "digits"}, "15000:7"),
    ],
)
def test_a_level_of_orders_has_the_decimals_that_the_recipe_gives(recipe, text):
    books = new_books(uses=["checksum"], checksum=RECIPE | {"separator": ":"} | recipe)
    orders = [event("add", order=n, side="bid", price=150, quantity=n) for n in (3, 4)]
    feed(books, [*orders, event("checksum", ref=zlib.crc32(text.encode()))])
    assert outcome(books) == (1, 0, "live")


@pytest.mark.parametrize(
    ("recipe", "written"),
    [
        ({"separator": ":"}, b"-950:30"),
        ({"separator": ":", "side_separator": "|", "first": "ask"}, b"|-950:30"),
        (
            {"price_bytes": 4, "quantity_bytes": 2, "byte_order": "big"},
            struct.pack(">iH", -950, 30),
        ),
        (
            {"price_bytes": 8, "quantity_bytes": 1, "byte_order": "little", "zero_fill": True},
            struct.pack("<qB27x", -950, 30),
        ),
    ],
)
@pytest.mark.parametrize("tick", [1, 8, 10_000])
def test_ticks_are_the_feeds_integers_whatever_the_instruments_tick(recipe, written, tick):
    books = new_books(uses=["checksum"], checksum=RECIPE | {"numbers": "ticks"} | recipe)
    feed(books, [event("define", price=tick, quantity=25, quantity_scale=1), bid(-950, 30)])
    assert outcome(feed(books, [event("checksum", ref=zlib.crc32(written))])) == (1, 0, "live")


@pytest.mark.parametrize("style", ["{:08x}", "{:X}", "0x{:x}"])
def test_a_checksum_may_be_hex_text(style):
    books = feed(new_books(uses=["checksum"], checksum=RECIPE), [bid(1, 2)])
    stated = [style.format(zlib.crc32(b"12")), "", "0x", "12g", "123456789"]
    feed(books, [event("checksum", ref=text) for text in stated])
    assert (outcome(books), books.anomalies) == ((1, 0, "live"), {"bad_event": 4})


@pytest.mark.parametrize(
    ("recipe", "shown"),
    [
        ({"separator": ":"}, "'1:2'"),
        ({"separator": "_" * 200}, f"'1{'_' * 95}'..."),
        ({"numbers": "ticks", "price_bytes": 2, "quantity_bytes": 1}, "the bytes 000102"),
    ],
)
def test_a_failed_checksum_shows_the_start_of_what_was_hashed(recipe, shown):
    books = new_books(uses=["checksum"], checksum=RECIPE | recipe)
    feed(books, [bid(1, 2), event("checksum", ref="ab")])
    assert books.first_failed_check.text.endswith(f"says 000000ab; the book was written as {shown}")


def top(price, quantity=None, *, as_of=None, time=None, ask=None):
    stated = event("check_top", price=price, quantity=quantity, ref=as_of, order=time)
    return [stated] if ask is None else [event("expect", price=ask), stated]


@pytest.fixture
def books():
    return new_books(uses=["check_top.as_of", "check_row"])


@pytest.mark.parametrize("at", range(4))
@pytest.mark.parametrize(("price", "expected"), [(2, (1, 0, "live")), (3, (0, 1, "stale"))])
def test_a_stated_top_may_come_before_or_after_its_update(books, at, price, expected):
    messages = [[number(n), bid(n)] for n in (1, 2, 3)]
    messages.insert(at, top(price, 1, as_of=2))
    assert outcome(feed(books, messages)) == expected
    for anomaly in books.first_anomalies:
        assert anomaly.text == "the best bid after update 2 is 2, but the feed says 3"
        assert anomaly.place == at


def test_a_top_from_within_an_update_is_not_counted(books):
    messages = [top(9, as_of=2), [number(1, 3), bid(1)], top(9, as_of=2), [number(4), bid(2)]]
    assert outcome(feed(books, messages)) == (0, 0, "live")


def test_tops_wait_with_the_updates_for_a_snapshot():
    books = new_books(uses=["check_top.as_of", "snapshot.as_of"], starts_incomplete=True)
    messages = [[number(2), bid(2)], top(2, as_of=2), [number(3)], top(2, as_of=3)]
    assert outcome(feed(books, [*messages, [snapshot(1), bid(1)]])) == (2, 0, "live")


@pytest.mark.parametrize("at", range(5))
@pytest.mark.parametrize(("price", "passed"), [(2, 1), (3, 1), (4, 0)])
def test_a_top_with_a_time_may_fit_any_update_of_that_time(books, at, price, passed):
    messages = [bid(n + 1, venue_time=time) for n, time in enumerate((10, 20, 20, 30))]
    messages.insert(at, top(price, time=20))
    assert outcome(feed(books, messages))[:2] == (passed, 1 - passed)


def test_a_top_with_neither_is_of_now(books):
    feed(books, [top(0, 0), bid(1), spelt("ask", "2.00", "1"), top(1, 1, ask=2)])
    assert outcome(books) == (2, 0, "live")
    assert outcome(feed(books, [top(1, ask=3)])) == (2, 1, "stale")


@pytest.mark.parametrize(
    ("stated", "fault"),
    [
        ({"order": 0, "price": 5, "quantity": 3, "ref": 2}, None),
        ({"order": 1}, None),
        ({"order": 0}, "0 is 3 at 5 in 2 orders, but the feed says none"),
        ({"order": 1, "price": 4, "quantity": 1}, "1 is missing, but the feed says 1 at 4"),
        ({"order": 0, "price": 5, "ref": 1}, "in 2 orders, but the feed says at 5 in 1 order"),
    ],
)
def test_a_stated_row(books, stated, fault):
    feed(
        books, [add(1, "bid", 5, 1), add(2, "bid", 5, 2), event("check_row", side="bid", **stated)]
    )
    assert outcome(books) == ((0, 1, "stale") if fault else (1, 0, "live"))
    assert not fault or books.first_anomalies[0].text.endswith(fault)


def test_a_removal_that_repeats_its_row_is_a_check(books):
    removal = [event("expect", price=2, quantity=1), event("remove_level", side="bid", order=0)]
    assert outcome(feed(books, [bid(1), bid(2), removal, removal])) == (1, 1, "stale")


@pytest.mark.parametrize(
    ("compare", "prices", "failed"),
    [(None, (3, 2), 0), (None, (3,), 1), (1, (3,), 0), (5, (3, 2, 1), 0)],
)
def test_a_snapshot_of_a_live_book_is_a_check_that_also_mends_it(compare, prices, failed):
    books = feed(new_books(uses=["snapshot.as_of"]), [[number(7), bid(2), bid(3)]])
    feed(books, [[snapshot(7, order=compare), *map(bid, prices)]])
    assert outcome(books) == (1 - failed, failed, "live")
    assert rows(books["A"].bids) == [(str(price), 1) for price in prices]


def test_only_a_mapping_with_checks_counts_them(books):
    assert books.to_dict()["checks"] == {"passed": 0, "failed": 0}
    assert "checks" not in new_books(uses=["sequence", "snapshot"]).to_dict()
