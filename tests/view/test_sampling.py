"""A page's data, read without a browser. Each sample is what a replay to its time gives."""

import base64
import gzip
import io
import json
import random
import re
import sys
import zlib
from decimal import Decimal
from itertools import accumulate
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.cli import wirebook
from tests.convert import venues
from tests.paths import EXAMPLES
from wirebook.book import replay
from wirebook.emit import load_format
from wirebook.feed import OverwriteError
from wirebook.formats import ore
from wirebook.sample import write_market
from wirebook.view import _page, write_page

OPENING = 1_704_205_800  # of a synthetic market: 2024-01-02T14:30:00Z


@pytest.fixture(autouse=True, scope="module")
def without_the_library():
    """It is most of a page, and these tests do not run it."""
    with mock.patch("plotly.offline.get_plotlyjs", return_value=""):
        yield


def contents(path):
    found = re.findall(r'<script type="application/(\w+)" id="(.*?)">(.*?)</', path.read_text())
    parts = {
        id: json.loads(text if kind == "json" else zlib.decompress(base64.b64decode(text)))
        for kind, id, text in found
    }
    books = {
        label: {"detail": detail, **parts[f"block-{block}"][place]}
        for label, _, detail, block, place in parts["index"]["books"]
    }
    return parts["index"], books


def samples(book):
    """Each sample's time, and its bids and asks as prices and sizes."""
    names = [*map(Decimal, book.get("prices", ())), *book.get("markers", ())]
    columns = zip(accumulate(book.get("price", ())), book.get("size", ()), strict=True)
    rows = ((names[price], Decimal(book["sizes"][size])) for price, size in columns)
    return {
        time: [[next(rows) for _ in range(count)] for count in book["shapes"][5 * n : 5 * n + 2]]
        for n, time in enumerate(accumulate(map(int, book.get("times", ()))))
    }


def ladder(book, depth=30):
    return [[(e.marker or e.price, e.quantity) for e in side] for side in book.depth(depth)]


def recording(messages):
    file = io.BytesIO()
    ore.write(file, messages)
    return file.getvalue()


STEP = st.tuples(
    st.sampled_from(["Set", "Set", "Set", "Trade", "Add", "Execute", "ClearSide"]),
    st.fixed_dictionaries(
        {
            "symbol": st.sampled_from("XXYZ"),
            "id": st.sampled_from("12"),
            "bid": st.booleans(),
            "price": st.sampled_from(["10", "10.5", "9.875", "-1", "999"]),
            "size": st.sampled_from(["1", "2.5", "0"]),
            "more": st.sampled_from([False, False, False, True]),
            "time": st.integers(-20, 30),
        }
    ),
)


@settings(max_examples=40)
@given(
    steps=st.lists(STEP, min_size=10, max_size=40),
    memory=st.sampled_from([0, 10**6]),
    start=st.none() | st.integers(0, 100),
)
def test_samples_are_exact_when_time_steps_back_and_room_runs_out(
    package_from, tmp_path_factory, steps, memory, start
):
    format, out = package_from(venues.EVERYTHING), tmp_path_factory.getbasetemp() / "page.html"
    times = accumulate(fields["time"] for _, fields in steps)
    data = venues.recording(format, *((n, f | {"time": next(times)}) for n, f in steps))
    with mock.patch.multiple(_page, _MAX_MOMENTS=6, _MAX_SAMPLE_BYTES=memory):
        write_page(format, data, out, start=start)
    for label, book in contents(out)[1].items():
        found = samples(book)
        assert len(found) <= 7 and list(found) == sorted(found)
        for time, sides in found.items():
            assert start is None or time >= start
            assert sides == ladder(replay(format, data, until=time)[label])
        assert [[[], []], *found.values()][-1] == ladder(replay(format, data)[label])


@pytest.fixture(scope="module")
def crowd():
    """400 instruments, of which S1 is twice as active as S2, and so on."""
    chance, numbers = random.Random(1), range(1, 401)
    picks = [*numbers, *chance.choices(numbers, [1 / number for number in numbers], k=12_000)]
    head = [ore.Header(instruments=[ore.Instrument(symbol=f"S{n}") for n in numbers])]
    return recording(
        [*head, ore.Time(receive=OPENING)]
        + [
            ore.LevelSet(
                **dict(receive=time * 1000, vendor_offset=0, vendor_seqno=0, batch=0),
                imnt_id=number - 1,
                price=(price := chance.randrange(80, 120)),
                qty=chance.randrange(1, 10**6),
                is_bid=price < 100,
            )
            for time, number in enumerate(picks)
        ]
    )


def test_the_most_active_books_get_the_room(crowd, tmp_path):
    out = tmp_path / "page.html"
    with mock.patch.object(_page, "_MAX_PAGE_BYTES", 200_000):
        summary = write_page(ore, crowd, out)
    books = contents(out)[1]
    assert 180_000 < summary.size == out.stat().st_size <= 200_000
    details = [book["detail"] for book in books.values()]
    assert next(iter(books)) == "S1" and summary.full == details.count("full") >= 1
    assert (details[0], details[-1]) == ("full", "last") and "coarse" in details
    assert summary.notes == [
        "there is no room for all 400 books in full, so the busiest come first: "
        f"{details.count('coarse')} have fewer samples, and "
        f"{details.count('last')} have only the last ladder"
    ]
    final = replay(ore, crowd)
    for label, book in books.items():
        depth = 10 if book["detail"] == "last" else 30
        assert [*samples(book).values()][-1] == ladder(final[label], depth)


def test_books_that_are_left_out_are_counted(crowd, tmp_path):
    with mock.patch.object(_page, "_MAX_PAGE_BYTES", 60_000):
        summary = write_page(ore, crowd, tmp_path / "page.html")
    assert summary.size <= 60_000 and summary.shown == len(contents(tmp_path / "page.html")[1])
    assert 0 < summary.shown < 400 and f"{400 - summary.shown} are left out" in summary.notes[0]


def test_short_of_memory_a_wanted_book_keeps_its_detail(crowd, tmp_path):
    out = tmp_path / "page.html"
    write_page(ore, crowd, out, instruments=["S40"])
    whole = contents(out)[1]
    with mock.patch.object(_page, "_MAX_SAMPLE_BYTES", 50_000):
        write_page(ore, crowd, out, instruments=["S40"])
        assert contents(out)[1] == whole and list(whole) == ["S40"]
        write_page(ore, crowd, out)
    books = contents(out)[1]
    assert books["S40"]["detail"] == "coarse"
    assert len(books["S40"]["times"]) < 5 < len(whole["S40"]["times"])
    assert len(books["S1"]["times"]) > 500


def test_a_window_of_time(tmp_path):
    source, out = tmp_path / "in.ore", tmp_path / "page.html"
    write_market(ore, source, 3000)
    window = ["--start", "14:32", "--end", "2024-01-02T14:33:00Z"]
    assert wirebook("view", source, "-o", out, "--depth", 3, *window).status == 0
    book = contents(out)[1]["SYNA"]
    found, start = samples(book), (OPENING + 120) * 10**9
    assert min(found) == start and start + 50 * 10**9 < max(found) <= start + 60 * 10**9
    assert found[start] == ladder(replay(ore, source, until=start)["SYNA"], 3)
    trades = [t for t in replay(ore, source, until=max(found))["SYNA"].trades if t.time >= start]
    assert sum(each[2] for each in book["prints"]) == sum(t.quantity for t in trades) > 0


def test_a_feed_without_times_is_sampled_by_message(package_from, tmp_path):
    format = package_from(venues.EVERYTHING.replace("time: time, ", ""))
    steps = [("Set", dict(bid=True, price=str(price), size="1")) for price in (1, 2, 3)]
    write_page(format, venues.recording(format, *steps), tmp_path / "page.html")
    index, books = contents(tmp_path / "page.html")
    assert index["clock"] == "count"
    assert {count: len(bids) for count, (bids, _) in samples(books["X"]).items()} == {
        1: 1,
        2: 2,
        3: 3,
    }


def test_the_format_is_a_name_or_is_detected(tmp_path):
    named, detected = tmp_path / "named.html", tmp_path / "detected.html"
    write_page("itch50", EXAMPLES / "day.itch", named)
    write_page(EXAMPLES / "day.itch", detected)
    assert contents(named) == contents(detected) and list(contents(named)[1]) == ["AAPL"]


def test_a_page_does_not_replace_the_spec_of_its_format(tmp_path):
    spec, text = tmp_path / "acme.yaml", (EXAMPLES / "acme.yaml").read_text()
    spec.write_text(text)
    (tmp_path / "link.html").symlink_to(spec)
    for destination in (spec, tmp_path / "link.html"):
        with pytest.raises(OverwriteError, match="may be a spec"):
            write_page(load_format(spec), EXAMPLES / "acme.bin", destination)
    assert spec.read_text() == text


def test_without_plotly_the_command_says_what_to_install(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "plotly", None)
    result = wirebook("view", EXAMPLES / "day.itch", "-o", tmp_path / "page.html")
    assert result.status == 2 and "pip install 'wirebook[view]'" in result.err
    assert not list(tmp_path.iterdir())


def test_bad_input_and_options_leave_no_page(tmp_path):
    cut, out = tmp_path / "cut.itch", tmp_path / "page.html"
    cut.write_bytes((EXAMPLES / "day.itch").read_bytes()[:20])
    for options, status, problem in [
        ([], 1, "cut.itch: offset"),
        (["--start", "noon"], 2, "--start: 'noon' is not a time"),
    ]:
        result = wirebook("view", cut, "-f", "itch50", "-o", out, *options)
        assert result.status == status and problem in result.err
    result = wirebook(
        "view", EXAMPLES / "day.itch", "-o", out, "--start", "10:00", "--end", "09:00"
    )
    assert result.status == 1 and "the start is after the end" in result.err
    assert list(tmp_path.iterdir()) == [cut]


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_cut_input_gives_a_page_of_what_was_read_and_then_the_error(tmp_path, pack):
    whole, cut, out = tmp_path / "whole.ore", tmp_path / "cut.ore", tmp_path / "page.html"
    write_market(ore, whole, 3000)
    cut.write_bytes(pack(whole.read_bytes())[:-1001])
    with pytest.raises(ValueError, match=r"cut\.ore") as replayed:
        replay(ore, cut)
    result = wirebook("view", cut, "-f", "ore", "-o", out, "--depth", 3)
    assert result.status == 1
    assert "as far as the input could be read" in result.err and str(replayed.value) in result.err
    index, books = contents(out)
    assert index["fault"] and str(replayed.value).endswith(index["fault"])
    found = samples(books["SYNA"])
    assert found[max(found)] == ladder(replayed.value.books["SYNA"], 3)
    assert max(found) < replay(ore, whole).time
