"""A time from a table names the very nanosecond of its row, in each library's own type."""

import datetime

import numpy
import pandas
import pyarrow
import pytest

from tests.tables.made_up import data
from wirebook import tables
from wirebook.book import TimeError, books_at, replay

SPEC = """
wirebook: 1
name: clocked
encoding: {kind: jsonl, discriminator: type}
messages:
  Trade: {type: T, fields: {type: text, t: int, price: int, size: int}}
book:
  %s
  messages:
    Trade: {event: trade, instrument: '"A"', time: t, price: price, quantity: size}
"""
TEN = 10 * 3600 * 10**9
# What a spec says of its times, the count of the first of three trades, and the table's date.
CLOCKS = {
    "epoch": ("time_origin: epoch", 1_704_196_800 * 10**9, None),
    "epoch, zone": ("time_zone: Asia/Tokyo", 1_704_196_800 * 10**9, None),
    "midnight": ("time_origin: midnight", TEN, None),
    "midnight, date": ("time_origin: midnight", TEN, "2024-01-02"),
    "midnight, zone": ("time_origin: midnight\n  time_zone: Asia/Tokyo", TEN // 10, "2024-01-02"),
}


@pytest.fixture(params=CLOCKS)
def case(request, package_from):
    keys, first, date = CLOCKS[request.param]
    trades = (dict(type="T", t=first + n, price=1, size=1) for n in (1, 2, 3))
    return package_from(SPEC % keys), data(*trades), date


def columns(stream):
    frame, polars_frame = stream.to_pandas(), stream.to_polars()
    array = frame.time.to_numpy(f"{frame.time.dtype.kind}8[ns]")
    return frame.time, array, stream.read_all()["time"], polars_frame["time"]


def test_one_time(case):
    format, feed, date = case
    stream = tables.trades(format, feed, date=date)
    series, array, arrow, polars_series = columns(stream)
    polars_values = polars_series[1:2], polars_series.to_frame()[1], polars_series.to_numpy()[1]
    for time in (series[1], series[1:2], array[1], arrow[1], *polars_values):
        assert replay(format, feed, until=time)["A"].trade_count == 2, time
        assert tables.trades(format, feed, date=date, start=time).read_all().num_rows == 2, time


def test_a_column(case):
    format, feed, date = case
    for column in columns(tables.trades(format, feed, date=date)):
        assert [books["A"].trade_count for books in books_at(format, feed, column)] == [1, 2, 3]


def test_a_duration_bounds_a_table_that_has_a_date(package_from):
    format = package_from(SPEC % CLOCKS["midnight, zone"][0])
    feed = data(*(dict(type="T", t=TEN + n, price=n, size=1) for n in (1, 2, 3)))
    _, start, end = tables.trades(format, feed).to_pandas().time
    dated = tables.trades(format, feed, date="2024-01-02", start=start, end=end)
    assert dated.to_pandas().price.tolist() == [2]


def test_other_units_and_types(package_from):
    format = package_from(SPEC % "time_origin: midnight")
    feed = data(*(dict(type="T", t=TEN + n, price=1, size=1) for n in (0, 1)))
    for time in (
        numpy.int64(TEN),
        numpy.timedelta64(10, "h"),
        numpy.datetime64("2024-01-02T10:00"),
        pyarrow.scalar(TEN),
        pyarrow.scalar("10:00"),
        pyarrow.scalar(datetime.time(10), pyarrow.time32("s")),
        pyarrow.scalar(TEN // 1000, pyarrow.duration("us")),
    ):
        assert replay(format, feed, until=time)["A"].trade_count == 1, time
    day, hour = numpy.datetime64("2024-01-02"), numpy.timedelta64(1, "h")
    bars = tables.bars(format, feed, date=day, interval=hour).to_pandas()
    assert list(bars.time) == [pandas.Timestamp("2024-01-02 10:00")]
    daily = tables.bars(format, feed, date=day, interval="1D").to_pandas()
    assert list(daily.time) == [pandas.Timestamp("2024-01-02")]

    for missing in (pandas.NaT, numpy.datetime64("NaT", "ns"), pyarrow.scalar(None, "time64[ns]")):
        with pytest.raises(TimeError, match="the time is missing"):
            replay(format, feed, until=missing)
    with pytest.raises(TypeError, match="one column of a table"):
        books_at(format, feed, bars)
    for wrong in (1.5, numpy.timedelta64(1, "M"), pandas.Series([hour, hour])):
        with pytest.raises(TypeError, match="one time from a table"):
            replay(format, feed, until=wrong)
