"""The tables of books, against the Python API and against values worked out by hand."""

from collections import defaultdict
from datetime import UTC, datetime, timedelta
from decimal import Decimal as D

import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.tables.made_up import MARKER, NOON, SECOND, bust, data, define, level, synthetic, trade
from tests.tables.reading import rows
from wirebook import book, tables
from wirebook.formats import itch50, order_book, ore, poe

seeds, sizes = st.integers(0, 10**6), st.sampled_from([1, 7, 1000])
few = settings(max_examples=12)


def top(found, levels):
    """A book's columns, from the Python API."""
    row = {"instrument": found.name, "layer": found.layer}
    for side, ladder, best in (
        ("bid", found.bids, found.best_bid),
        ("ask", found.asks, found.best_ask),
    ):
        chosen = {"": best}
        if levels:
            chosen = {f"_{n + 1}": ladder[n] if n < len(ladder) else None for n in range(levels)}
        for suffix, each in chosen.items():
            for name in ("price", "quantity", "orders", *["marker"] * bool(levels)):
                row[f"{side}_{name}{suffix}"] = each and getattr(each, name)
    return row


def quotes(format, source, levels, **options):
    if levels:
        return tables.depth(format, source, levels=levels, **options)
    return tables.bbo(format, source, **options)


@few
@given(seeds, sizes, st.sampled_from([None, 1, 3]))
def test_quotes_are_the_updates_that_change_the_top(venue, seed, size, levels):
    source, expected, last = data(*synthetic(seed)), [], {}
    for update in book.updates(venue, source):
        for changed in update.changed:
            row = top(changed, levels)
            empty = {**dict.fromkeys(row), "instrument": changed.name, "layer": changed.layer}
            if row != last.get((changed.name, changed.layer), empty):
                expected.append({"time": update.time, "index": update.index, **row})
            last[changed.name, changed.layer] = row
    assert len(expected) > 10
    assert rows(quotes(venue, source, levels, batch_size=size)) == expected


@few
@given(seeds, sizes, st.sampled_from([None, 2]))
def test_a_snapshot_is_the_book_at_its_time(venue, seed, size, levels):
    messages = synthetic(seed, 60)
    source, found = data(*messages), defaultdict(dict)
    for row in rows(quotes(venue, source, levels, interval="2s", batch_size=size)):
        found[row.pop("time")][row["instrument"], row["layer"]] = row
    assert list(found) == list(range(min(found), messages[-1]["t"] + 2 * SECOND, 2 * SECOND))
    for time, snapshots in found.items():
        for each in book.replay(venue, source, until=time).select():
            if each.bids or each.asks or (each.name, each.layer) in snapshots:
                assert snapshots[each.name, each.layer] == top(each, levels)


def assert_events_match(format, source, **options):
    found, expected = rows(tables.events(format, source, **options)), book.events(format, source)
    assert found
    layer = format.__wirebook__.layout["book"]["layer_name"] or "layer"
    for row, event in zip(found, expected, strict=True):
        known = {**event.keys, layer: event.layer}
        for name, value in row.items():
            wanted = known[name] if name in known else getattr(event, name)
            assert value == (str(wanted) if isinstance(value, str) else wanted), name


@few
@given(seeds, sizes)
def test_events_are_those_of_the_python_api(venue, seed, size):
    assert_events_match(venue, data(*synthetic(seed, 100)), batch_size=size)


@pytest.mark.parametrize(
    ("format", "file"),
    [
        (itch50, "day.itch"),
        (ore, "day.ore"),
        (poe, "session.poe"),
        (order_book, "order-book.jsonl"),
    ],
)
def test_events_of_the_examples(format, file, examples, either_path):
    assert_events_match(format, examples / file)


@few
@given(seeds, sizes)
def test_bars_sum_the_trades_that_stand(venue, seed, size):
    source, expected = data(*synthetic(seed)), defaultdict(list)
    for each in book.replay(venue, source).select():
        for done in each.trades if not each.layer else ():
            expected[done.time // (30 * SECOND) * 30 * SECOND, each.name].append(done)
    found = rows(tables.bars(venue, source, interval=timedelta(seconds=30), batch_size=size))
    assert [(bar["time"], bar["instrument"]) for bar in found] == sorted(expected)
    for bar in found:
        trades = expected[bar["time"], bar["instrument"]]
        priced = [done for done in trades if done.price is not None]
        prices = [done.price for done in priced] or [None]
        assert [bar[name] for name in ("open", "high", "low", "close")] == [
            *(prices[0], max(prices), min(prices), prices[-1])
        ]
        assert (bar["volume"], bar["trades"]) == (sum(t.quantity for t in trades), len(trades))
        if priced:
            mean = sum(t.price * t.quantity for t in priced) / sum(t.quantity for t in priced)
            assert bar["vwap"] == pytest.approx(float(mean), rel=1e-14)


def test_busts_and_corrections_show_in_trades_and_mend_earlier_bars(venue):
    source = data(
        trade(1, "a", "10", "1"),
        trade(2, "b", "99", "2"),
        trade(3, "c", "11", "3"),
        trade(4, "d", MARKER, "5"),
        bust(3600, "b"),
        trade(3601, "c", "12", "4", type="F"),
        bust(3602, "nobody's"),
    )
    stream = tables.trades(venue, source)
    assert rows(stream, "kind", "trade", "price", "marker", "previous_price", "trade_time") == [
        ("trade", "a", 10, None, None, None),
        ("trade", "b", 99, None, None, None),
        ("trade", "c", 11, None, None, None),
        ("trade", "d", None, "AtOpen", None, None),
        ("bust", "b", 99, None, None, NOON + 2 * SECOND),
        ("correct", "c", 12, None, 11, NOON + 3 * SECOND),
        ("bust", "nobody's", None, None, None, None),
    ]
    assert stream.anomalies == {"unknown_trade": 1}
    assert rows(tables.bars(venue, source), "time", "high", "close", "volume", "vwap") == [
        (NOON, 12, 12, 10, 11.6)
    ]


@pytest.mark.parametrize("options", [{}, {"interval": "1s"}])
def test_nobody_sees_half_an_update(venue, options):
    stream = tables.bbo(
        venue,
        data(
            level(0.5, "10", "1"),
            level(0.75, "12", "1", more=True),
            level(1.25, "12", "0"),
            level(1.5, "11", "1"),
            level(1.75, "13", "1", more=True),
        ),
        **options,
    )
    assert rows(stream, "bid_price") == [(10,), (11,)]
    assert stream.warnings == ["the feed ends inside an update, which no book's row shows"]


def test_a_long_silence_comes_in_bounded_batches(venue):
    source = data(level(0, "1", "1"), level(100, "2", "1"))
    batches = list(tables.bbo(venue, source, interval="1ms", batch_size=1000))
    assert {batch.num_rows for batch in batches} == {1000, 1}
    assert batches[-2]["bid_price"][-1].as_py() == 1
    assert batches[-1]["bid_price"][0].as_py() == 2
    with pytest.raises(tables.TableError, match="intervals later; choose a longer interval"):
        tables.bbo(venue, source, interval="1ns").read_all()
    narrow = tables.bbo(venue, source, interval=1, start=NOON + 5, end=NOON + 8)
    assert rows(narrow, "time") == [(NOON + 5,), (NOON + 6,), (NOON + 7,)]


@pytest.mark.parametrize("kind", ["events", "trades", "bbo", "depth"])
def test_filters_only_drop_rows(venue, kind):
    source, start, end = data(*synthetic(5)), NOON + 60 * SECOND, NOON + 180 * SECOND
    make = getattr(tables, kind)
    expected = [
        row
        for row in rows(make(venue, source))
        if row["instrument"] == "BBB" and start <= row["time"] < end
    ]
    assert expected
    for options in (
        dict(instruments="BBB", start=start, end=end),
        dict(instruments=[2], start="12:01", end=datetime(2024, 1, 2, 12, 3, tzinfo=UTC)),
        dict(instruments=["BBB"], start="13:01", end="2024-01-02T13:03", time_zone="Europe/Paris"),
    ):
        assert rows(make(venue, source, **options)) == expected


def test_a_renamed_instrument_shows_and_filters_by_its_name_then(venue):
    source = data(define(1, "OLD"), level(1, "1", "1"), define(1, "NEW"), level(2, "2", "1"))
    assert rows(tables.bbo(venue, source), "instrument") == [("OLD",), ("NEW",)]
    stream = tables.bbo(venue, source, instruments=["NEW", "NONE"])
    assert rows(stream, "bid_price") == [(2,)]
    assert stream.warnings == ["there is no instrument NONE"]


@pytest.mark.parametrize(
    ("tick", "decimals", "expected"),
    [
        (256, None, D("0.00390625")),
        (1024, None, "line 2.*bid_price 0.0009765625 has more than 9 decimals; raise them"),
        (1024, 10, D("0.0009765625")),
        (2**30, 36, D("0.000000000931322574615478515625")),
        (3, 30, "bid_price 1/3 has decimals that never end; ask for floats"),
    ],
)
def test_a_price_is_exact_or_an_error(venue, tick, decimals, expected):
    source = data(define(1, "A", tick=tick), level(1, "1", "1"))
    stream = tables.bbo(venue, source, decimals=decimals)
    if isinstance(expected, str):
        with pytest.raises(tables.TableError, match=expected):
            stream.read_all()
    else:
        assert rows(stream, "bid_price") == [(expected,)]
    assert rows(tables.bbo(venue, source, floats=True), "bid_price") == [(1 / float(tick),)]


def test_a_price_can_be_too_large_for_its_decimals(venue):
    assert rows(tables.bbo(venue, data(level(1, "-99", "1")), decimals=36), "bid_price") == [(-99,)]
    with pytest.raises(tables.TableError, match="bid_price -100 does not fit.*lower the decimals"):
        tables.bbo(venue, data(level(1, "-100", "1")), decimals=36).read_all()


def test_rows_before_a_fault_are_given(venue):
    batches = iter(tables.bbo(venue, data(level(1, "-1.5", "1"), level(2, "1e-10", "1"))))
    assert rows(next(batches), "bid_price") == [(D("-1.5"),)]
    with pytest.raises(tables.TableError):
        next(batches)


def test_a_feed_that_counts_from_midnight_gets_no_invented_day(examples):
    def first_time(format, file, **options):
        stream = tables.bbo(format, examples / file, **options)
        return stream.schema.field("time").type, rows(stream)[0]["time"]

    assert first_time(itch50, "day.itch") == (pa.duration("ns"), 34_200 * SECOND + 1)
    assert first_time(itch50, "day.itch", date="2024-01-02") == (
        pa.timestamp("ns", "America/New_York"),
        NOON + 9000 * SECOND + 1,
    )
    assert first_time(itch50, "day.itch", date="2024-01-02", time_zone="Asia/Tokyo") == (
        pa.timestamp("ns", "Asia/Tokyo"),
        NOON - 41_400 * SECOND + 1,
    )
    assert first_time(poe, "session.poe", date="2024-01-02") == (
        pa.timestamp("ns"),
        NOON - 9000 * SECOND + 1,
    )
    late = tables.bbo(
        itch50, examples / "day.itch", date="2024-01-02", start="2024-01-02T14:30:02Z"
    )
    assert rows(late, "ask_quantity") == [(270,)]
    with pytest.raises(ValueError, match="give its date"):
        tables.bbo(itch50, examples / "day.itch", start="2024-01-02T09:30")


def test_the_spec_fixes_the_types_where_it_can(examples):
    schema = tables.events(itch50, examples / "day.itch").schema
    assert [schema.field(name).type for name in ("price", "quantity", "order")] == [
        *(pa.decimal128(38, 4), pa.int64(), pa.uint64())
    ]


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        (dict(interval="0s"), "not an interval"),
        (dict(interval="0.5ns"), "not an interval"),
        (dict(interval="5"), "not an interval"),
        (dict(levels=0), "levels go from 1"),
        (dict(decimals=37), "decimals go from 0"),
        (dict(date="2024-02-30"), "not a date"),
        (dict(time_zone="../x"), "not a time zone"),
        (dict(start="10:00", end="09:00"), "end must come after"),
    ],
)
def test_wrong_options_are_refused_at_once(options, complaint):
    with pytest.raises(ValueError, match=complaint):
        tables.depth(itch50, b"", **options)
