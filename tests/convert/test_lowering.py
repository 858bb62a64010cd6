"""Any events, into targets that lack most of them. The direct replay says what is right."""

from decimal import Decimal
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.convert import venues
from tests.convert.venues import all_sizes, recording, sizes
from wirebook.book import replay, updates
from wirebook.convert import ConversionError, convert
from wirebook.formats import order_book, ore

BUILT_IN = {"ore": ore, "order_book": order_book}
ON_ORDERS = ["Add"] * 4 + ["Reduce", "Delete", "Replace", "Modify", "Modify", "Execute", "Execute"]
BY_POSITION = ["Insert"] * 4 + ["Remove", "Change", "Overwrite", "Top", "Set"]
WHOLESALE = ["Clear", "ClearSide", "Limit", "Trade"]
FIELDS = st.fixed_dictionaries(
    {
        "symbol": st.sampled_from("XXXY"),
        "id": st.sampled_from(["1", "2", "a", "b "]),
        "new_id": st.sampled_from(["1", "3", "a"]),
        "bid": st.booleans(),
        "price": st.sampled_from(["10", "10", "10.5", "9.875", "11", "-1", "0", "999"]),
        "size": st.sampled_from(["1", "2", "5", "0.25", "9", "0"]),
        "row": st.integers(0, 2),
        "place": st.none() | st.integers(0, 2),
        "rests": st.sampled_from([True] * 5 + [False]),
        "printed": st.sampled_from([True] * 3 + [False]),
    }
)


def steps_of(names):
    return st.lists(st.tuples(st.sampled_from(names), FIELDS), min_size=8, max_size=30)


STEPS = (
    steps_of(ON_ORDERS)
    | steps_of(ON_ORDERS * 2 + WHOLESALE + ["Set"] * 2)
    | steps_of(BY_POSITION * 2 + WHOLESALE)
)


@pytest.fixture(scope="module")
def source(package_from):
    return package_from(venues.EVERYTHING)


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    return tmp_path_factory.mktemp("converted") / "out"


def history(format, data):
    """The books at each time that they changed."""
    states = {update.time: all_sizes(update.books) for update in updates(format, data)}
    pairs = pairwise([(None, {}), *states.items()])
    return [(time, after) for (_, before), (time, after) in pairs if after != before]


@pytest.mark.parametrize("name", [*BUILT_IN, "BARE_ORDERS", "BY_PRICE", "BY_POSITION"])
@settings(max_examples=25)
@given(steps=STEPS)
def test_books_are_the_same_at_every_moment(source, package_from, out, name, steps):
    target = BUILT_IN.get(name) or package_from(getattr(venues, name))
    if target is order_book:  # its sizes are whole
        steps = [(kind, f | {"size": f["size"].replace("0.", "")}) for kind, f in steps]
    data = recording(source, *steps)
    convert(source, data, out, to=target)
    assert not any(map(target.validate, target.read(out)))
    assert history(target, out) == history(source, data)
    assert replay(target, out).anomalies.keys() <= {"crossed", "overfill"}


@settings(max_examples=30)
@given(steps=steps_of([*ON_ORDERS, "Trade"]))
def test_ore_keeps_queues_and_the_tape(source, out, steps):
    def details(books):
        return {
            book.name: (
                [
                    [order.quantity for order in ladder.queue(position)]
                    for ladder in (book.bids, book.asks)
                    for position, level in enumerate(ladder)
                    if level.price is not None
                ],
                [(t.time, t.price, t.quantity) for t in book.trades if t.price is not None],
            )
            for book in books.select()
        }

    data = recording(source, *steps)
    convert(source, data, out, to=ore)
    assert details(replay(ore, out)) == details(replay(source, data))


@settings(max_examples=25)
@given(steps=steps_of(ON_ORDERS))
def test_a_target_of_quotes_gets_the_best_prices(source, package_from, out, steps):
    target = package_from(venues.QUOTES)
    data = recording(source, *((n, f | {"time": t * 10**6}) for t, (n, f) in enumerate(steps)))
    convert(source, data, out, to=target)
    for time in range(0, len(steps) * 10**6, 10**6):
        written = replay(target, out, until=time)
        for book in replay(source, data, until=time).select():
            best = [dict(list(side.items())[:1]) for side in sizes(book)]
            assert (sizes(written[book.name]) if book.name in written else [{}, {}]) == best


def add(id, price, size, bid=True, **others):
    return "Add", dict(id=id, price=price, size=size, bid=bid, **others)


def test_what_is_not_kept_is_counted(source, out):
    data = recording(
        source,
        add("first", "10", "5"),
        add("market", None, "1"),
        add("opening", "999", "1"),
        ("Execute", dict(id="first", size="2", printed=False)),
        ("Trade", dict(price="10", size="7")),
        ("Bust", dict(price="10", size="7")),
    )
    report = convert(source, data, out, to=ore)
    assert report.lost == dict(bust=1, unprinted=1, idle_order=1, marker=1, order_id=1, off_book=1)
    book = replay(ore, out)["X"]
    assert (sizes(book), book.volume) == ([{10: 3}, {}], 7)


def test_ticks_grow_with_the_numbers(source, out):
    data = recording(source, add("1", "10", "5.0"), add("2", "9.125", "0.5"))
    convert(source, data, out, to=ore)
    messages = list(ore.read(out))
    ticks = [(m.price_tick, m.qty_tick) for m in messages if isinstance(m, ore.ProductAnnouncement)]
    assert ticks == [(1, None), (1000, 10)]
    orders = [(m.price, m.qty) for m in messages if isinstance(m, ore.OrderAdd)]
    assert orders == [(10, 5), (9125, 5)]


def test_layers_become_instruments(source, out):
    data = recording(source, add("1", "10", "5"), add("2", "11", "6", layer=1))
    report = convert(source, data, out, to=ore)
    assert all_sizes(replay(ore, out)) == {"X": [{10: 5}, {}], "X layer=1": [{11: 6}, {}]}
    assert any("X layer=0 as 'X', X layer=1 as 'X layer=1'" in note for note in report.notes)


def test_an_update_of_several_messages_stays_one(source, out):
    row = dict(bid=True, row=0)
    data = recording(
        source,
        ("Insert", row | dict(price="10", size="1")),
        ("Insert", row | dict(price="12", size="1", more=True)),
        ("Remove", row | dict(more=True)),
        ("Overwrite", row | dict(price="11", size="2")),
    )
    convert(source, data, out, to=ore)
    levels = [(m.price, m.qty, m.batch) for m in ore.read(out) if isinstance(m, ore.LevelSet)]
    assert levels == [(10, 1, 0), (10, 0, 1), (11, 2, 0)]  # 12 was never to be seen


def test_a_step_of_time_that_does_not_fit_resets_the_clock(source, package_from, out):
    target = package_from(venues.BY_PRICE)
    times = [1000, 1200, 1456, 1400]
    data = recording(source, *(add(str(time), "10", "1", time=time) for time in times))
    convert(source, data, out, to=target)
    written = [m.now if isinstance(m, target.Clock) else f"+{m.wait}" for m in target.read(out)]
    assert written == [1000, "+0", "+200", 1456, "+0", 1400, "+0"]


def test_times_that_are_cut_short_are_counted(source, package_from, out):
    data = recording(
        source, add("1", "10", "1", time=2_000_000), add("2", "11", "1", time=3_999_999)
    )
    target = package_from(venues.QUOTES)
    assert convert(source, data, out, to=target).lost["time_precision"] == 1
    assert [message.time for message in target.read(out)] == [2, 3]


@pytest.mark.parametrize(
    ("name", "step", "problem"),
    [
        ("BARE_ORDERS", add("2", "10.0001", "1"), "price cannot hold 10.0001 without rounding"),
        ("BARE_ORDERS", add("2", "10", "0.0005"), "size cannot hold 0.0005 without rounding"),
        ("BARE_ORDERS", add("2", "1E+17", "1"), "price cannot hold 10+, which is out of its range"),
        (
            "BARE_ORDERS",
            add("2", "1", "1", symbol="Z" * 25),
            "symbol cannot hold 'Z+', .* too long",
        ),
        ("BY_POSITION", add("2", "10.0001", "1"), "cannot hold 10.0001 without rounding"),
    ],
)
def test_nothing_is_rounded_or_cut(source, package_from, tmp_path, name, step, problem):
    out = tmp_path / "out"
    out.write_text("what was there")
    data = recording(source, add("1", "10", "1"), step)
    with pytest.raises(ConversionError, match=f"message 1: .*{problem}"):
        convert(source, data, out, to=package_from(getattr(venues, name)))
    assert [path.read_text() for path in tmp_path.iterdir()] == ["what was there"]


def test_a_result_that_reads_back_wrongly_is_refused(source, package_from, tmp_path):
    target = package_from(venues.EVERYTHING + "  float_noise: true\n")
    data = recording(source, add("1", "10.0000000000001", "1"))
    with pytest.raises(ConversionError, match="the book of X would end with other prices"):
        convert(source, data, tmp_path / "out", to=target)
    assert not list(tmp_path.iterdir())


def test_a_price_never_turns_into_a_marker(source, package_from, out):
    target = package_from(venues.BARE_ORDERS + "  markers: {Special: 10}\n")
    data = recording(source, add("1", "10", "1"), ("Delete", dict(id="1")))
    with pytest.raises(ConversionError, match="take the price 10 for the marker Special"):
        convert(source, data, out, to=target)


def test_a_price_without_an_end_in_decimals_survives_by_its_tick(tmp_path):
    common = dict(receive=0, vendor_offset=0, vendor_seqno=0, batch=0, imnt_id=0)
    ore.write(
        tmp_path / "in.ore",
        [
            ore.Header(instruments=[ore.Instrument(symbol="X", price_tick=3)]),
            ore.Time(receive=5),
            ore.OrderAdd(id=1, price=100, qty=1, is_bid=True, **common),
        ],
    )
    convert(ore, tmp_path / "in.ore", tmp_path / "out.ore", to=ore)
    *_, announcement, order = ore.read(tmp_path / "out.ore")
    assert (order.price, announcement.price_tick) == (100, 3)
    with pytest.raises(ConversionError, match="without rounding"):
        convert(ore, tmp_path / "in.ore", tmp_path / "out.jsonl", to=order_book)


def test_a_modification_keeps_or_loses_its_place_as_it_did(source, out):
    data = recording(
        source,
        *(add(id, "10", "5") for id in "123"),
        ("Modify", dict(id="1", size="6")),
        ("Modify", dict(id="2", size="4")),
    )
    convert(source, data, out, to=ore)
    queue = replay(ore, out)["X"].bids.queue(0)
    assert [(order.id, order.quantity) for order in queue] == [(2, 4), (3, 5), (1, Decimal(6))]
