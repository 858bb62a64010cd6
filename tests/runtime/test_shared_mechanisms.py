"""Packages and the engine do these jobs through one piece of code, so they must agree."""

import gzip
import pickle
import shutil
import subprocess
import sys
from datetime import UTC, date, datetime

import pytest
import zstandard

from tests.paths import EXAMPLES
from wirebook import tables
from wirebook.book import replay
from wirebook.emit import generate
from wirebook.formats import itch50
from wirebook.runtime.core.times import count_on, parse_moment, place, zone_named

HOUR = 3600 * 10**9
DAY = (EXAMPLES / "day.itch").read_bytes()


@pytest.mark.parametrize(
    ("day", "on_the_wall", "utc_hour"),
    [
        # New York's midnight is 05:00 UTC in winter, and 04:00 UTC in summer.
        (date(2024, 3, 10), False, 14),
        (date(2024, 3, 10), True, 13),
        (date(2024, 11, 3), False, 13),
        (date(2024, 11, 3), True, 14),
    ],
)
def test_nine_hours_after_midnight_on_a_day_when_the_clocks_change(day, on_the_wall, utc_hour):
    zone = zone_named("America/New_York")
    instant = int(datetime(day.year, day.month, day.day, utc_hour, tzinfo=UTC).timestamp()) * 10**9
    assert place(9 * HOUR + 1, day, zone, on_the_wall=on_the_wall) == instant + 1
    assert count_on(instant + 1, day, zone, on_the_wall=on_the_wall) == 9 * HOUR + 1


def test_a_message_and_its_table_place_a_time_alike():
    add = list(itch50.read(DAY))[1]
    assert add.timestamp_on(date(2024, 3, 10)).isoformat() == "2024-03-10T10:30:00-04:00"
    rows = tables.messages(itch50, DAY, types="AddOrder", date="2024-03-10").read_all()
    assert rows["timestamp"][0].as_py().isoformat(timespec="seconds") == "2024-03-10T10:30:00-04:00"


@pytest.mark.parametrize(
    ("text", "nanoseconds"),
    [
        ("1970-01-02", 24 * HOUR),
        ("1970-01-02 01:00:00,000000001+01", 24 * HOUR + 1),
        ("1970-01-01t00:00-0230", 5 * HOUR // 2),
        ("9:30", 19 * HOUR // 2),
    ],
)
def test_a_time_as_people_write_it(text, nanoseconds):
    assert parse_moment(text).nanoseconds == nanoseconds


@pytest.mark.parametrize("text", ["", "Z", "2024-02-30", "24:00", "09:60", "9", "2024-03-011:00"])
def test_what_is_no_time(text):
    with pytest.raises(ValueError, match="expected a value like|no such date"):
        parse_moment(text)


@pytest.mark.parametrize("compress", [gzip.compress, zstandard.compress])
def test_streams_with_zeros_after_them(compress):
    data = compress(DAY[:100]) + bytes(7) + compress(DAY[100:]) + bytes(512)
    assert list(itch50.read(data)) == list(itch50.read(DAY))
    assert replay(itch50, data)["AAPL"].bids == replay(itch50, DAY)["AAPL"].bids


def test_a_packages_functions_go_to_other_processes():
    message = list(itch50.read(DAY))[1]
    encode, read = pickle.loads(pickle.dumps((itch50.encode, itch50.read)))
    assert encode(message) == DAY[16:52]
    assert list(read(DAY))[1] == message


def test_a_package_works_from_a_zip_file_and_says_when_its_layout_is_missing(tmp_path):
    generate(EXAMPLES / "acme.yaml", tmp_path / "plain/acme")
    archive = shutil.make_archive(tmp_path / "zipped", "zip", tmp_path / "plain")
    (tmp_path / "plain/acme/layout.json").unlink()

    def count_messages(path):
        code = f"import sys; sys.path.insert(0, {str(path)!r}); import acme\n"
        code += f"print(len(list(acme.read({str(EXAMPLES / 'acme.bin')!r}))))"
        return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)

    assert count_messages(archive).stdout == "9\n"
    assert "install it as package data" in count_messages(tmp_path / "plain").stderr
