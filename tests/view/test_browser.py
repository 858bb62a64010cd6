"""The page in headless Chromium. `wirebook book` says what its ladders should be."""

import shlex
from decimal import Decimal

import pytest

from tests.cli import wirebook
from tests.paths import EXAMPLES
from tests.view.market import OPENING, market
from wirebook.formats import ore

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
    ore.write(folder / "moving.ore", market(["SYNA", HOSTILE], 8000))
    return folder / "moving.ore", view(folder / "moving.ore", folder)


def test_the_slider_finds_the_ladder_that_book_prints(open_page, moving):
    source, path = moving
    page = open_page(path)
    assert 'type="application/zlib"' in path.read_text()
    last = int(page.get_attribute("#slider", "max"))
    assert 500 < last <= 1024
    seen = []
    for label, position in [("SYNA", last), ("SYNA", 0), ("SYNA", 333), (HOSTILE, 100)]:
        choose(page, label)
        page.fill("#slider", str(position))
        page.press("#slider", "ArrowLeft")
        assert page.text_content("#command").endswith(f"--at {page.text_content('#time')}")
        seen.append(shown_ladder(page))
        assert seen[-1] == printed_ladder(page, source)
    assert len(seen[0][0]) > 20 and len({str(ladder) for ladder in seen}) == 4

    assert page.locator("#instrument option").all_text_contents() == ["SYNA", HOSTILE]
    assert page.locator("b", has_text="x").count() == 0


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
    assert page.text_content("#time").startswith("2024-03-01T14:45:")
    assert abs(page.locator("#cursor").bounding_box()["x"] - x) < 5

    whole = page.locator("#chart .xtick", has_text=":").all_text_contents()
    assert whole[:2] == ["14:30", "14:35"]
    page.mouse.move(x - 100, y - 80)
    page.mouse.down()
    page.mouse.move(x, y + 80, steps=3)
    page.mouse.up()
    page.locator("#chart .xtick", has_text="14:44:00").wait_for()
    page.mouse.dblclick(x, y, delay=20)
    page.locator("#chart .xtick", has_text="14:35").wait_for()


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
