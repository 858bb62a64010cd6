"""Books, tables and conversions read the same times, and place them alike.

In New York in 2024, clocks went from 02:00 to 03:00 on 10 March (at 07:00Z), and from 02:00 back
to 01:00 on 3 November (at 06:00Z). Midnight was at 05:00Z in March, and at 04:00Z in November.
"""

import json
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest

from tests.cli import wirebook
from tests.tables.reading import rows
from wirebook import tables
from wirebook.book import TimeError, check_time, replay
from wirebook.convert import convert

SECOND, HOUR = 10**9, 3600 * 10**9
SPRING, AUTUMN = "2024-03-10", "2024-11-03"
SPEC = """
wirebook: 1
name: {name}
encoding: {{kind: jsonl, discriminator: type}}
messages:
  Trade:
    type: T
    fields: {{type: text, t: {time}, price: int, size: int, note: {{type: time, optional: true}}}}
book:
  time_origin: {origin}
  time_zone: America/New_York
  messages:
    Trade: {{event: trade, time: t, price: price, quantity: size}}
"""
FEEDS = {
    "count": ("{type: i64, unit: ns, since: midnight}", "midnight"),
    "text": ("time", "midnight"),
    "epoch": ("{type: i64, unit: ns, since: epoch}", "epoch"),
}
# Each instant in UTC, in hours since midnight in New York, and as a clock there shows it.
DAYS = {
    SPRING: [
        ("06:30", 1.5, "01:30"),
        ("07:30", 2.5, "03:30"),
        ("13:30", 8.5, "09:30"),
        ("14:30", 9.5, "10:30"),
    ],
    AUTUMN: [
        ("05:45", 1.75, "01:45"),
        ("07:15", 3.25, "02:15"),
        ("13:30", 9.5, "08:30"),
        ("14:30", 10.5, "09:30"),
    ],
}
days = pytest.mark.parametrize("day", DAYS)
kinds = pytest.mark.parametrize("kind", FEEDS)


@pytest.fixture(scope="module")
def formats(package_from):
    return {
        kind: package_from(SPEC.format(name=f"by_{kind}", time=time, origin=origin))
        for kind, (time, origin) in FEEDS.items()
    }


def instant(day, utc):
    return int(datetime.fromisoformat(f"{day}T{utc}Z").timestamp()) * SECOND


def times(kind, day):
    return [
        {"epoch": instant(day, utc), "count": int(hours * HOUR), "text": f"{shown}:00"}[kind]
        for utc, hours, shown in DAYS[day]
    ]


def trades(times):
    lines = (dict(type="T", t=t, price=number, size=1) for number, t in enumerate(times))
    return "".join(json.dumps(line) + "\n" for line in lines).encode()


def count_until(format, data, until):
    return sum(book.trade_count for book in replay(format, data, until=until).values())


@days
@kinds
def test_a_table_places_each_time(formats, kind, day):
    data, expected = trades(times(kind, day)), [(each,) for each in times("epoch", day)]
    assert rows(tables.trades(formats[kind], data, date=day), "time") == expected
    assert rows(tables.messages(formats[kind], data, date=day), "t") == expected


@days
@kinds
@pytest.mark.parametrize("target", FEEDS)
def test_a_conversion_places_each_time(formats, kind, target, day, tmp_path):
    out = tmp_path / "out"
    convert(formats[kind], trades(times(kind, day)), out, to=formats[target], date=day)
    assert [json.loads(line)["t"] for line in out.read_text().splitlines()] == times(target, day)


@days
@kinds
def test_books_and_tables_stop_at_the_same_trade(formats, kind, day):
    format, data = formats[kind], trades(times(kind, day))
    for before, (utc, _, shown) in enumerate(DAYS[day]):
        for bound in (f"{day}T{utc}Z", f"{day}T{shown}"):
            assert count_until(format, data, bound) == before + 1
            assert len(rows(tables.trades(format, data, date=day, end=bound))) == before
            assert len(rows(tables.trades(format, data, date=day, start=bound))) == 4 - before
        just_before = datetime.fromisoformat(f"{day}T{utc}Z") - timedelta(microseconds=1)
        assert count_until(format, data, just_before) == before


@kinds
def test_a_bound_in_the_hour_that_repeats(formats, kind):
    """06:30Z is the second 01:30, which comes after the trade at the first 01:45."""
    format, data = formats[kind], trades(times(kind, AUTUMN))
    second = datetime(2024, 11, 3, 1, 30, fold=1, tzinfo=ZoneInfo("America/New_York"))
    for bound in (f"{AUTUMN}T06:30Z", f"{AUTUMN}T01:30-05:00", second, second.replace(tzinfo=None)):
        assert count_until(format, data, bound) == 1
        assert rows(tables.trades(format, data, date=AUTUMN, end=bound), "price") == [(0,)]
    assert count_until(format, data, f"{AUTUMN}T01:30") == 0


@pytest.mark.parametrize(
    ("day", "at", "shown"), [(SPRING, "13:30", "08:30"), (AUTUMN, "14:30", "10:30")]
)
def test_the_command_stops_at_an_instant_on_those_days(day, at, shown, tmp_path):
    time, origin = FEEDS["count"]
    (spec := tmp_path / "count.yaml").write_text(
        SPEC.format(name="count", time=time, origin=origin)
    )
    data = trades(times("count", day))
    result = wirebook("book", "-", "-f", spec, "--at", f"{day}T{at}Z", stdin=data)
    assert result.out.startswith(f"As of {shown}:00\n")


MIDNIGHT = 1_709_269_200 * SECOND  # of 2024-03-01 in New York, which is 05:00Z
AROUND_MIDNIGHT = trades([MIDNIGHT - 1, MIDNIGHT, MIDNIGHT + 1])


@pytest.mark.parametrize(
    "bound",
    [
        "2024-03-01",
        " 2024-03-01t05:00z ",
        "2024-03-01 0:00:00,0",
        str(MIDNIGHT),
        MIDNIGHT,
        date(2024, 3, 1),
        datetime(2024, 3, 1),
        time(5, tzinfo=UTC),
        timedelta(seconds=MIDNIGHT // SECOND),
    ],
)
def test_books_and_tables_take_the_same_bounds(formats, bound):
    assert replay(formats["epoch"], AROUND_MIDNIGHT, until=bound).time == MIDNIGHT
    later = tables.trades(formats["epoch"], AROUND_MIDNIGHT, start=bound)
    assert rows(later, "time") == [(MIDNIGHT,), (MIDNIGHT + 1,)]


def test_a_date_alone_is_its_midnight_to_every_command(tmp_path):
    time, origin = FEEDS["epoch"]
    (spec := tmp_path / "epoch.yaml").write_text(
        SPEC.format(name="epoch", time=time, origin=origin)
    )
    (file := tmp_path / "data").write_bytes(AROUND_MIDNIGHT)
    book = wirebook("book", file, "-f", spec, "--at", "2024-03-01")
    assert book.out.startswith("As of 2024-03-01T05:00:00Z\n")
    table = wirebook("table", file, "-f", spec, "--field", "price", "--start", "2024-03-01")
    assert table.out.split()[1:] == ["Trade,1,1", "Trade,2,2"]
    page = tmp_path / "page.html"
    assert wirebook("view", file, "-f", spec, "--end", "2024-03-01", "-o", page).status == 0
    assert '"messages":2,' in page.read_text()


@kinds
def test_the_greatest_datetime_stops_nothing(formats, kind):
    assert count_until(formats[kind], trades(times(kind, SPRING)), datetime.max) == 4


def test_a_time_is_checked_without_a_feed():
    check_time("2024-02-29")
    with pytest.raises(TimeError, match="'2023-02-29' is not a time: there is no such date$"):
        check_time("2023-02-29")
    with pytest.raises(TimeError, match="like 2024-03-01T.*, or integer nanoseconds"):
        check_time("noon")
