"""The page in headless Chromium. `wirebook book` says what its ladders should be."""

import shlex
from decimal import Decimal
from itertools import pairwise
from unittest import mock

import pytest

from tests.cli import wirebook
from tests.paths import EXAMPLES
from wirebook.formats import ore
from wirebook.sample import write_market
from wirebook.view import _page

OPENING = 1_709_303_400  # 2024-03-01T14:30:00Z
HOSTILE = "</script><b>x"
ROWS = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"


def view(source, folder, *options):
    result = wirebook("view", source, "-o", folder / "book.html", *options)
    assert result.status == 0, result.err
    return folder / "book.html"


def choose(page, label):
    page.select_option("#instrument", label=label)
    page.wait_for_selector("body[aria-busy=false]")


def shown_ladder(page):
    bids, asks = (page.eval_on_selector_all(f"#ladder tr.{side}", ROWS) for side in ("bid", "ask"))
    return [
        [
            (price if price.isalpha() else Decimal(price), Decimal(size.replace(",", "")), orders)
            for price, size, orders in rows
        ]
        for rows in (bids, asks[::-1])
    ]


def printed_ladder(page, source, *options):
    """Runs the command that the page shows."""
    _, command, _, *arguments = shlex.split(page.text_content("#command"))
    [book] = wirebook(command, source, *arguments, "--json", "--depth", 30, *options).json[0][
        "books"
    ]
    return [
        [
            (
                level.get("marker") or Decimal(level["price"]),
                Decimal(level["quantity"]),
                "" if level["orders"] is None else str(level["orders"]),
            )
            for level in book[side]
        ]
        for side in ("bids", "asks")
    ]


@pytest.fixture(scope="module")
def moving(tmp_path_factory):
    folder = tmp_path_factory.mktemp("moving")
    write_market(ore, folder / "moving.ore", 10_000)
    return folder / "moving.ore", view(folder / "moving.ore", folder)


def test_the_slider_finds_the_ladder_that_book_prints(open_page, moving):
    source, path = moving
    page = open_page(path)
    assert 'type="application/zlib"' in path.read_text()
    last = int(page.get_attribute("#slider", "max"))
    assert 500 < last <= 1024
    seen = []
    for label, position in [("SYNA", last), ("SYNA", 0), ("SYNA", 333), ("SYNB", 100)]:
        choose(page, label)
        page.fill("#slider", str(position))
        page.press("#slider", "ArrowLeft")
        assert page.text_content("#command").endswith(f"--at {page.text_content('#time')}")
        seen.append(shown_ladder(page))
        assert seen[-1] == printed_ladder(page, source)
    assert len(seen[0][0]) > 20 and len({str(ladder) for ladder in seen}) == 4

    assert page.locator("#instrument option").all_text_contents() == ["SYNA", "SYNB", "SYNC"]


def double_click_until(page, x, y, has_answered):
    """Plotly times the two clicks itself, and on a busy machine takes some for single ones."""
    for _ in range(30):
        page.mouse.dblclick(x, y, delay=20)
        page.wait_for_timeout(500)
        if has_answered():
            return
    pytest.fail("the chart does not answer a double click")


def test_the_chart_is_drawn_and_answers_the_mouse(open_page, moving):
    source, path = moving
    page = open_page(path)
    assert page.locator("#chart .heatmaplayer image").count() == 1
    assert page.locator("#chart .scatterlayer .js-line").count() >= 2
    drawn = page.evaluate("chart.data.filter(t => t.type == 'bar').flatMap(t => t.y)")
    [book] = wirebook("book", source, "--instrument", "SYNA", "--json", "--trades").json[0]["books"]
    assert sum(drawn) == sum(int(trade["quantity"]) for trade in book["trades"]) > 0

    box = page.locator("#chart .nsewdrag").first.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.click(x, y)
    assert page.text_content("#time").startswith(("2024-01-02T14:36:", "2024-01-02T14:37:"))
    assert abs(page.locator("#cursor").bounding_box()["x"] - x) < 5

    whole = page.locator("#chart .xtick", has_text=":").all_text_contents()
    assert whole[:2] == ["14:30", "14:32"]
    page.mouse.move(x - 100, y - 80)
    page.mouse.down()
    page.mouse.move(x, y + 80, steps=3)
    page.mouse.up()
    page.locator("#chart .xtick", has_text="14:36:00").wait_for()
    double_click_until(page, x, y, page.locator("#chart .xtick", has_text="14:32").count)


def test_the_wheel_zooms_about_the_pointer_into_rows_without_gaps(open_page, moving):
    page = open_page(moving[1])

    def ranges():
        return page.evaluate("[chart.layout.xaxis.range, chart.layout.yaxis.range]")

    def scroll(x, y, *turns):
        before = ranges()
        page.mouse.move(x, y)
        for pixels in turns:
            page.mouse.wheel(0, pixels)
        page.wait_for_timeout(100)
        page.wait_for_function("from => chart.layout.xaxis.range[0] != from", arg=before[0][0])
        page.evaluate(
            "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
        )
        return ranges()

    box, home = page.locator("#chart .nsewdrag").first.bounding_box(), ranges()
    x, y = box["x"] + box["width"] * 0.75, box["y"] + box["height"] * 0.4
    near = scroll(x, y, -500, -500)
    for (low, high), (start, end), share in zip(home, near, (0.75, 0.6), strict=True):
        assert end - start < (high - low) / 5
        under_pointer = pytest.approx(low + share * (high - low), abs=(high - low) / 200)
        assert start + share * (end - start) == under_pointer

    edges, rows = page.evaluate("[chart.data[0].y, chart.data[0].z]")
    assert [round(above - below, 6) for below, above in pairwise(edges)] == [0.01] * len(rows)
    assert 4 < len(rows) < 20 and all(map(any, rows))

    on_the_time_axis = scroll(x, box["y"] + box["height"] + 40, -200)
    assert on_the_time_axis[1] == near[1] and on_the_time_axis[0][0] > near[0][0]

    page.keyboard.down("Shift")
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - 200, y, steps=2)
    page.mouse.up()
    page.keyboard.up("Shift")
    (start, end), (panned_start, panned_end) = on_the_time_axis[0], ranges()[0]
    assert panned_start > start and panned_end - panned_start == pytest.approx(end - start)
    assert scroll(x, y, 500, 500, 500) == home


def test_contrast_moves_the_top_of_the_scale(open_page, moving):
    page = open_page(moving[1])
    top, label = page.evaluate("chart.data[0].zmax"), page.text_content("#scale")
    page.fill("#contrast", "2")
    page.wait_for_function("top => chart.data[0].zmax == top / 4", arg=top)
    assert page.text_content("#scale") != label
    assert page.evaluate("chart.layout.shapes ?? []") == []
    assert page.locator(".legend [id^=key-]:visible").count() == 0


def test_shading_shows_when_a_book_is_incomplete_or_stale(open_page, tmp_path):
    def update(second, number):
        head = f'"e":"depthUpdate","E":{second * 1000},"s":"X","U":{number},"u":{number}'
        return f'{{{head},"b":[["9","{number}"]],"a":[]}}\n'

    def snapshot(second, number):
        head = f'"E":{second * 1000},"s":"X","lastUpdateId":{number}'
        return f'{{{head},"bids":[["9","{number}"]],"asks":[["11","1"]]}}\n'

    trade = '{"e":"trade","E":0,"s":"X","t":1,"p":"10","q":"1","m":true}\n'
    source = tmp_path / "binance.jsonl"
    feed = [trade, update(0, 1), snapshot(2, 1), update(3, 2), update(5, 9), update(6, 10)]
    source.write_text("".join([*feed, snapshot(8, 10), update(10, 11)]))
    page = open_page(view(source, tmp_path))
    shapes = page.evaluate("chart.layout.shapes.map(each => [each.name, each.x0, each.x1])")
    assert shapes == [["incomplete", 0, 2], ["stale", 5, 8]]
    assert page.locator("#chart .shapelayer path").count() == 2
    assert page.locator(".legend [id^=key-]:visible").all_text_contents() == [
        "Incomplete: part of the book is unknown",
        "Stale: messages were lost, or a check failed",
    ]


def test_a_page_without_room_for_every_book_says_so(open_page, moving, tmp_path):
    with mock.patch.object(_page, "_MAX_PAGE_BYTES", moving[1].stat().st_size - 10_000):
        page = open_page(view(moving[0], tmp_path))
    assert page.text_content("#notes").startswith("There is no room for all 3 books in full, so")
    assert page.locator("optgroup[label='With fewer samples'] option").count() > 0


@pytest.mark.parametrize("name", ["day.itch", "2024-01-02_1000_MBL.csv"])
def test_every_sample_of_a_small_file(open_page, tmp_path, name):
    page = open_page(view(EXAMPLES / name, tmp_path))
    ladders = []
    for label in page.locator("#instrument option").all_text_contents():
        choose(page, label)
        for position in range(int(page.get_attribute("#slider", "max")) + 1):
            if page.is_enabled("#slider"):
                page.fill("#slider", str(position))
            ladders.append(shown_ladder(page))
            assert ladders[-1] == printed_ladder(page, EXAMPLES / name)
    assert len(ladders) > 3


def test_exact_numbers_hostile_names_and_anomalies(open_page, tmp_path):
    def at(time):
        return dict(receive=time, vendor_offset=0, vendor_seqno=0, batch=0, imnt_id=0)

    name = HOSTILE + "<!--{{plotly}}<img src=x onerror=alert(1)>'"
    source = tmp_path / "<b>.ore"
    ore.write(
        source,
        [
            ore.Header(instruments=[ore.Instrument(symbol=name, price_tick=10**9)]),
            ore.Time(receive=OPENING),
            ore.OrderAdd(id=1, price=2**62 + 1, qty=2**60 + 1, is_bid=True, **at(1)),
            ore.OrderDelete(id=77, **at(2)),
            ore.OrderAdd(id=2, price=2**62 + 2, qty=1, is_bid=False, **at(3)),
        ],
    )
    page = open_page(view(source, tmp_path))
    assert page.eval_on_selector_all("#ladder tbody tr", ROWS) == [
        ["4611686018.427387906", "1", "1"],
        ["spread 0.000000001"],
        ["4611686018.427387905", "1,152,921,504,606,846,977", "1"],
    ]
    assert shown_ladder(page) == printed_ladder(page, source)
    assert page.text_content("#instrument option") == name
    assert (page.title(), page.locator("img").count()) == ("<b>.ore · wirebook", 0)
    assert page.locator("b", has_text="x").count() == 0
    page.click("text=Anomalies: unknown_order 1")
    assert name in page.text_content("#anomalies table")
    page.click("#anomalies button")
    assert page.text_content("#time") == "2024-03-01T14:30:00.000000001Z"


def test_a_page_without_books_says_so(open_page, tmp_path):
    page = open_page(view(EXAMPLES / "day.itch", tmp_path, "--instrument", "NONE"))
    assert page.text_content("#message") == "There are no books to show."
    assert page.text_content("#notes") == "There is no book for NONE."


def test_a_page_of_a_cut_input_says_so(open_page, tmp_path):
    cut, out = tmp_path / "cut.itch", tmp_path / "book.html"
    cut.write_bytes((EXAMPLES / "day.itch").read_bytes()[:-3])
    assert wirebook("view", cut, "-o", out).status == 1
    page = open_page(out)
    assert "ends at a fault in the input: offset 301" in page.text_content("#fault")
    assert shown_ladder(page)[1][0] == (Decimal("150.2"), 320, "2")  # the execution was cut off
