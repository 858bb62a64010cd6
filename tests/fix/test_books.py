import random

import pytest

from tests.cli import wirebook
from tests.fix.wire import VENUE, message, sealed
from tests.paths import EXAMPLES

pytestmark = pytest.mark.usefixtures("either_path")


def refresh(type, *entries, before=""):
    return message(type, f"{before}268={len(entries)}|" + "".join(f"{e}|" for e in entries))


def numbered(number, type, body):
    return sealed(f"35={type}|49=A|56=B|34={number}|{body}")


def books(*messages, spec=VENUE):
    """Each instrument's bids and asks as (price, quantity), and the anomalies."""
    options = ("-f", "fix-book", "--reference", spec, "--json", "--depth", 0)
    run = wirebook("book", "-", *options, stdin=b"".join(messages))
    assert run.status == 0, run.err
    (result,) = run.json
    return {
        book["instrument"]: [
            [(level["price"], level["quantity"]) for level in book[side]]
            for side in ("bids", "asks")
        ]
        for book in result["books"]
    }, result["anomalies"]


def test_the_example_log():
    assert books((EXAMPLES / "fix-venue.log").read_bytes()) == (
        {"WIDGET": [[("150.1", "100"), ("149.9", "400")], [("150.2", "150"), ("150.35", "500")]]},
        {},
    )


def test_a_snapshot_replaces_the_book_and_adds_up_entries_at_one_price():
    old = refresh("W", "269=0|270=7|271=1", "269=1|270=20|271=1", before="55=A|")
    entries = ("269=0|270=9|271=1", "269=1|270=11|271=4", "269=0|270=9|271=2", "269=0|270=8|271=5")
    new = refresh("W", *entries, "269=2|270=10|271=9", before="55=A|")
    assert books(old, new) == ({"A": [[("9", "3"), ("8", "5")], [("11", "4")]]}, {})


@pytest.mark.parametrize("seed", range(8))
def test_a_snapshot_adds_up_entries_in_any_order(seed):
    chance = random.Random(seed)
    messages, expected = [], {}
    for name in "AB":
        entries = [
            (side, 10 * side + chance.randint(-2, 2), chance.randint(1, 9)) for side in [0, 1] * 9
        ]
        chance.shuffle(entries)
        lines = (f"269={side}|270={price}|271={size}" for side, price, size in entries)
        messages.append(refresh("W", *lines, before=f"55={name}|"))
        expected[name] = [
            [
                (str(price), str(sum(size for _, at, size in entries if at == price)))
                for price in sorted({at for s, at, _ in entries if s == side}, reverse=not side)
            ]
            for side in (0, 1)
        ]
    assert books(*messages) == (expected, {})


@pytest.mark.parametrize("seed", range(8))
def test_a_snapshot_gives_its_positions_in_any_order(seed):
    entries = [f"269=0|270={10 - n}|271={n}|290={n}" for n in (1, 2, 3, 4)]
    entries += [f"269=1|270={10 + n}|271={n}|290={n}" for n in (1, 2, 3)]
    random.Random(seed).shuffle(entries)
    snapshot = refresh("W", *entries, before="55=A|")
    assert books(snapshot, snapshot, refresh("X", "279=2|269=0|55=A|290=2")) == (
        {"A": [[("9", "1"), ("7", "3"), ("6", "4")], [("11", "1"), ("12", "2"), ("13", "3")]]},
        {},
    )


@pytest.mark.parametrize("positions", [(1, 3), (2,), (0,)])
def test_a_snapshot_whose_positions_do_not_count_from_one_is_an_anomaly(positions):
    entries = (f"269=0|270={10 - n}|271=1|290={n}" for n in positions)
    assert books(refresh("W", *entries, before="55=A|"))[1] == {"bad_level": 1}


def test_an_entry_without_a_price_adds_to_no_level():
    entries = ("269=0|270=9|271=1", "269=0|271=50", "269=0|270=9|271=2")
    assert books(refresh("W", *entries, before="55=A|")) == (
        {"A": [[("9", "3")], []]},
        {"bad_event": 1},
    )


def test_an_entry_inherits_the_instrument_before_it_but_only_within_its_message():
    entries = ["55=A|270=1", "55=B|270=2", "270=3", "55=A|270=4", "270=5"]
    first = refresh("X", *(f"279=0|269=0|{entry}|271=1" for entry in entries))
    assert books(first, refresh("X", "279=0|269=0|270=6|271=1")) == (
        {"A": [[("5", "1"), ("4", "1"), ("1", "1")], []], "B": [[("3", "1"), ("2", "1")], []]},
        {"bad_event": 1},
    )


def test_a_security_id_identifies_and_a_symbol_names():
    snapshot = refresh("W", "269=0|270=9|271=1", before="55=A|48=101|")
    update = refresh("X", "279=0|269=1|48=101|270=10|271=2|9001=custom")
    assert books(snapshot, update) == ({"A": [[("9", "1")], [("10", "2")]]}, {})


BY_ID = [
    refresh(
        "X",
        "279=0|269=0|278=a|55=A|270=9|271=1",
        "279=0|269=0|278=b|270=9|271=2",
        "279=0|269=1|278=c|270=11|271=3",
        "279=0|269=1|278=d|270=12|271=4",
    ),
    refresh("X", "279=2|278=c", "279=1|278=a|271=7", "279=1|278=e|280=d|270=13"),
    refresh("X", "279=1|278=e|271=6", "279=2|278=nobody"),
]
BY_POSITION = [
    refresh("W", "269=0|270=9|271=1|290=1", "269=0|270=8|271=2|290=2", before="55=A|"),
    refresh(
        "X",
        "279=0|269=0|55=A|270=10|271=3|290=1",
        "279=2|269=0|290=2",
        "279=1|269=0|271=7|290=2",
        "279=0|269=1|270=11|271=1|290=1",
        "279=1|269=1|270=12|271=5|290=1",
        "279=2|269=1|290=4",
    ),
]


def check_ids_and_positions(spec):
    assert books(*BY_ID, spec=spec) == ({"A": [[("9", "9")], [("13", "6")]]}, {"unknown_order": 1})
    assert books(*BY_POSITION, spec=spec) == (
        {"A": [[("10", "3"), ("8", "7")], [("12", "5")]]},
        {"bad_level": 1},
    )


def test_by_id_and_by_position():
    check_ids_and_positions(VENUE)


def test_an_update_that_no_event_stands_for_is_counted():
    assert books(BY_POSITION[0], refresh("X", "279=9|269=0|55=A|290=2"))[1] == {"bad_event": 1}


@pytest.mark.slow
@pytest.mark.parametrize("name", ["quickfix/FIX42.xml", "orchestra/FixRepository50SP2.xml"])
def test_over_published_specs(shared, name):
    check_ids_and_positions(shared / "data" / name)


def test_a_venue_can_extend_the_overlay(tmp_path):
    spec = tmp_path / "futures.yaml"
    spec.write_text(
        f"wirebook: 1\nextends: ['{VENUE}', fix-book]\n"
        "book: {order_ids: instrument, common: {keys: {month: MaturityMonthYear}}}\n"
    )
    adds = [f"279=0|269=0|278=1|55=F|200=2024{month}|270={month}|271=1" for month in (10, 11)]
    data = refresh("X", *adds, "279=2|278=1|55=F|200=202410")
    (result,) = wirebook("book", "-", "-f", spec, "--json", stdin=data).json
    prices = {book["month"]: [level["price"] for level in book["bids"]] for book in result["books"]}
    assert (prices, result["anomalies"]) == ({"202410": [], "202411": ["11"]}, {})


def test_contracts_on_one_symbol_have_books_of_their_own(shared):
    march, june = "55=ES|200=202403|", "55=ES|200=202406|"
    log = [
        refresh("W", "269=0|270=10|271=1", before=march),
        refresh("W", "269=0|270=20|271=2", before=june),
        refresh("W", "269=0|270=30|271=3", before="55=NQ|48=7|22=8|200=202403|"),
        refresh(
            "X",
            f"279=0|269=1|{march}270=11|271=4",
            "279=0|269=1|270=12|271=5",
            "279=0|269=1|48=7|22=8|270=31|271=6",
            f"279=0|269=0|{march}201=1|202=5000.0|270=1|271=1",
            f"279=0|269=1|{march}201=1|202=5000|270=2|271=1",
        ),
    ]
    spec = shared / "data/quickfix/FIX44.xml"
    run = wirebook(
        "book", "-", "-f", "fix-book", "--reference", spec, "--json", stdin=b"".join(log)
    )
    found = {
        (book["instrument"], book.get("maturity"), book.get("strike")): [
            level["price"] for level in book["bids"] + book["asks"]
        ]
        for book in run.json[0]["books"]
    }
    assert found == {
        ("ES", "202403", None): ["10", "11", "12"],
        ("ES", "202406", None): ["20"],
        ("ES", "202403", "5000"): ["1", "2"],
        ("NQ", None, None): ["30", "31"],
    }


def test_a_venue_may_have_its_own_names_for_the_two_messages(tmp_path):
    renamed = VENUE.read_text().replace("MarketDataSnapshotFullRefresh", "Snapshot")
    (spec := tmp_path / "venue.md").write_text(
        renamed.replace("MarketDataIncrementalRefresh", "Delta")
    )
    log = (EXAMPLES / "fix-venue.log").read_bytes()
    assert books(log, spec=spec) == books(log)


def test_updates_that_come_before_their_snapshot_are_applied_after_it():
    updates = [numbered(n, "X", f"268=1|279=0|269=0|55=A|83={n}|270={n}|271=1|") for n in (5, 6)]
    snapshot = numbered(7, "W", "55=A|83=5|268=1|269=0|270=4|271=1|")
    (result,) = wirebook("book", "-", "--json", stdin=b"".join([*updates, snapshot])).json
    assert [level["price"] for level in result["books"][0]["bids"]] == ["6", "4"]


def test_numbers_start_again_at_a_logon():
    log = [
        numbered(8, "W", "55=A|83=90|268=1|269=0|270=4|271=1|"),
        numbered(1, "A", "108=30|141=Y|"),
        numbered(2, "W", "55=A|83=1|268=1|269=0|270=5|271=1|"),
        numbered(3, "X", "268=1|279=0|269=0|55=A|83=2|270=6|271=1|"),
    ]
    (result,) = wirebook("book", "-", "--json", stdin=b"".join(log)).json
    (book,) = result["books"]
    assert ([level["price"] for level in book["bids"]], result["anomalies"]) == (["6", "5"], {})


@pytest.mark.parametrize(
    ("section", "bids", "asks"),
    [
        ("{let: {acknowledges: true}}", [], ["3"]),
        (
            "{order_ids: side, common: {side: {bid: MDEntryType == '0', ask: MDEntryType == '1'}}}",
            ["1"],
            ["3"],
        ),
    ],
)
def test_the_lines_for_venues(tmp_path, section, bids, asks):
    (spec := tmp_path / "venue.yaml").write_text(f"wirebook: 2\nextends: fix\nbook: {section}\n")
    entries = ["279=0|269=0|55=A|37=a|270=1", "279=0|269=0|278=b|270=2", "279=0|269=1|278=c|270=3"]
    entries += ["279=0|269=1|278=b|270=4", "279=2|269=1|278=b"][: 2 * ("side" in section)]
    data = refresh("X", *(f"{entry}|271=1" for entry in entries), "279=2|269=0|278=b")
    (book,) = wirebook("book", "-", "-f", spec, "--json", stdin=data).json[0]["books"]
    assert [[level["price"] for level in book[side]] for side in ("bids", "asks")] == [bids, asks]


def test_a_spec_may_replace_the_steps_of_a_message_with_its_own(tmp_path):
    (spec := tmp_path / "venue.yaml").write_text(
        f"wirebook: 1\nextends: ['{VENUE}', fix-book]\nbook:\n  messages:\n    W:\n"
        "      - {remember: instrument, value: '\"mine\"'}\n"
        "      - {event: top, side: bid, quantity: 7, price: 1}\n"
    )
    data = refresh("W", "269=0|270=9|271=1", before="55=A|")
    (book,) = wirebook("book", "-", "-f", spec, "--json", stdin=data).json[0]["books"]
    assert (book["instrument"], book["bids"][0]["quantity"]) == ("mine", "7")
