"""A format by name or left out, sources as lists and globs, and the usual mistakes with both."""

import gzip
import io
import shutil
import subprocess
import sys
from decimal import Decimal

import pytest

from tests.paths import EXAMPLES
from wirebook import tables
from wirebook.book import Books, Level, books_at, events, replay, updates
from wirebook.feed import Feed, FeedError, FormatError
from wirebook.formats import itch50
from wirebook.reference import instrument_names

DAY = EXAMPLES / "day.itch"
BEST_BID = Level(Decimal("150.1"), 350, 2)  # as examples/make_binary_examples.py writes it


@pytest.mark.parametrize(
    ("arguments", "keywords"),
    [
        ([DAY], {}),
        ([str(DAY)], {}),
        ([gzip.compress(DAY.read_bytes())], {}),
        ([EXAMPLES / "day.pcap"], {}),  # whose framing is detected too
        (["itch50", DAY], {}),
        ([itch50, DAY], {}),
        ([None, DAY], {}),
        ([DAY], {"format": "itch50"}),
        ([itch50], {"source": DAY}),
        ([], {"format": itch50, "source": DAY}),
        ([], {"source": DAY}),
    ],
)
def test_each_shape_of_a_call(arguments, keywords):
    assert replay(*arguments, **keywords)["AAPL"].best_bid == BEST_BID
    assert tables.trades(*arguments, **keywords).read_all()["quantity"].to_pylist() == [50]


def test_the_siblings():
    assert [event.price for event in events(DAY) if event.kind == "execute"] == [Decimal("150.2")]
    assert list(updates(DAY))[-1].books["AAPL"].best_bid == BEST_BID
    assert books_at(DAY, times=["16:00"], format="itch50")[0]["AAPL"].best_bid == BEST_BID
    assert "AAPL" in instrument_names(EXAMPLES / "day.ore").values()
    assert Feed("itch50", DAY).format is itch50 and len(Books("itch50")) == 0


def test_detection_takes_nothing_from_a_source_that_is_read_once():
    assert replay(io.BytesIO(DAY.read_bytes()))["AAPL"].best_bid == BEST_BID
    assert replay(Feed(itch50, DAY))["AAPL"].best_bid == BEST_BID
    assert tables.messages(io.BytesIO(DAY.read_bytes())).read_all().num_rows == 10


def test_a_folder_a_glob_and_an_iterator_are_one_feed_in_name_order(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    data = DAY.read_bytes()
    parts = [tmp_path / "part2.itch", tmp_path / "part10.itch"]
    parts[0].write_bytes(data[:101])
    parts[1].write_bytes(data[101:])
    for source in (tmp_path, f"{tmp_path}/part*", "~/part*", iter(parts)):
        assert replay("itch50", source)["AAPL"].best_bid == BEST_BID


def test_a_file_may_have_a_formats_name_or_a_wildcard(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("ore", "day[1]"):
        shutil.copy(DAY, name)
        assert replay(name)["AAPL"].best_bid == replay("itch50", name)["AAPL"].best_bid == BEST_BID


@pytest.mark.parametrize("function", [replay, tables.trades])
@pytest.mark.parametrize(
    ("arguments", "error", "text"),
    [
        ([DAY, itch50], TypeError, "the format comes first"),
        ([str(DAY), "itch50"], TypeError, "the format comes first"),
        ([DAY, DAY], FormatError, "several sources go in one list"),
        (["itch", DAY], FormatError, "did you mean 'itch50'"),
        (["nasdaq", DAY], FormatError, "the formats are .*itch50"),
        (["acme.yaml", DAY], FormatError, r"pass wirebook.emit.load_format\('acme.yaml'\)"),
        ([EXAMPLES / "acme.bin"], FeedError, "cannot tell the format.*In Python, the format is"),
        ([itch50], TypeError, "is a format; give a source after it"),
        (["itch50"], TypeError, "is a format; give a source after it"),
        ([itch50, 3], TypeError, "a source is a path, bytes"),
        ([[]], ValueError, "at least one source"),
        (["none.itch"], FileNotFoundError, "none.itch"),
        (["none*.itch"], FileNotFoundError, "No files there"),
    ],
)
def test_mistakes_are_named(function, arguments, error, text):
    with pytest.raises(error, match=text):
        function(*arguments)


def test_a_damaged_file_is_not_blamed_on_its_format(tmp_path):
    (path := tmp_path / "day -f.gz").write_bytes(b"\x1f\x8b\x08" + bytes(7) + b"\xff" * 20)
    with pytest.raises(FeedError) as caught:
        replay(path)
    assert "In Python" not in str(caught.value)


def test_a_feed_is_read_once():
    feed = Feed(itch50, DAY)
    stream = tables.trades(feed)
    replay(feed)
    for again in (lambda: replay(feed), stream.read_all):
        with pytest.raises(FeedError, match="this Feed has been read"):
            again()


def test_a_replay_imports_no_library_of_tables():
    code = (
        "import sys; from wirebook.book import replay; replay(sys.argv[1], until='10:00');"
        "print({'numpy', 'pandas', 'polars', 'pyarrow', 'wirebook.jobs'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", code, DAY], text=True) == "set()\n"
