"""QuantHouse market by level, from CSV text to books."""

import json
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.cli import wirebook
from tests.delimited.quanthouse import delta, depth, overlap, table
from tests.paths import EXAMPLES
from wirebook.book import replay, updates
from wirebook.formats import quanthouse_mbl as mbl

BIDS = [["10.2", 5, 1], ["10.1", 6, 2]]
ASKS = [["10.3", 7, 3]]


def levels(book):
    return {
        name: [[level.marker or str(level.price), level.quantity, level.orders] for level in side]
        for name, side in (("bids", book.bids), ("asks", book.asks))
    }


def reflected(price):
    return price and str((100 - Decimal(price)).normalize())


def mirrored(case):
    """The same case on the other side, with prices reflected so that their order holds."""

    def side(rows):
        return [[reflected(price), *rest] for price, *rest in rows]

    def book(sides):
        return {"bids": side(sides["asks"]), "asks": side(sides["bids"])}

    event = dict(case["event"])
    if action := event.get("action_code"):
        event["action_code"] = action + (1 if action % 2 else -1)
        event["action"] = {"Bid": "Ask", "Ask": "Bid"}[event["action"][:3]] + event["action"][3:]
        event["price"] = reflected(event["price"])
    if "bid_limits" in event:
        for one, other in (("bid", "ask"), ("ask", "bid")):
            event[f"{one}_limits"] = side(case["event"][f"{other}_limits"])
            event[f"{one}_change_indicator"] = case["event"][f"{other}_change_indicator"]
    return case | {
        "before": book(case["before"]),
        "expected": book(case["expected"]),
        "event": event,
    }


def row_of(event, action):
    if event["type"] == "MBLMaxVisibleDepth":
        return depth(event["max_visible_depth"])
    if event["type"] == "MBLOverlapRefresh":
        keys = ("bid_limits", "ask_limits", "bid_change_indicator", "ask_change_indicator")
        return overlap(*map(event.get, keys))
    return delta(
        *map(event.get, (action, "level", "price", "quantity", "nb_orders", "continuation"))
    )


@pytest.mark.parametrize("action", ["action_code", "action"])
def test_the_guide_s_cases_and_their_mirror_images(shared, either_path, action):
    cases = json.loads((shared / "data/quanthouse/mbl_cases.json").read_text())["cases"]
    header = json.loads((shared / "data/quanthouse/columns.json").read_text())["mbl"]
    assert len(cases) == 12
    for case in (*cases, *map(mirrored, cases)):
        before = overlap(case["before"]["bids"], case["before"]["asks"])
        rows = [depth(case["max_visible_depth"]), before, row_of(case["event"], action)]
        books = replay(mbl, table([*rows, depth(5, code=8)], header))
        assert levels(books["7"]) == case["expected"], case["name"]
        assert books["7"].pending == case["event"].get("continuation", False)
        assert "bad_level" not in books.anomalies


def model(rows):
    """The guide's rules on plain lists."""
    sides, most = [[], []], None
    for kind, *values in rows:
        if kind is depth:
            most = None if values[0] < 0 else values[0]
        elif kind is overlap:
            for side, limits, indicator in zip(sides, values[:2], values[2:], strict=True):
                start = -indicator - 1 if indicator < 0 else indicator
                if start <= len(side):
                    side[start : None if indicator < 0 else start + len(limits)] = limits
        else:
            action, level, *row = values
            side = sides[1 - action % 2]
            if action <= 2:
                for cleared in [side] if action else sides:
                    del cleared[level:]
            elif action <= 4 and level <= len(side):
                side.insert(level, row)
            elif action in (7, 8) and level < len(side):
                side[level] = [side[level][0], *row[1:]]
            elif action > 4 and level < len(side):
                side[level:] = side[level + 1 :] + [row] * (action >= 9)
        sides = [side[:most] for side in sides]
    return {"bids": sides[0], "asks": sides[1]}


prices, sizes = st.sampled_from(["1.5", "2.25", "3", "0.001"]), st.integers(1, 99)
limits = st.lists(st.tuples(prices, sizes, sizes).map(list), max_size=4)
events = (
    st.tuples(st.just(delta), st.integers(0, 10), st.integers(0, 3), prices, sizes, sizes)
    | st.tuples(st.just(overlap), limits, limits, st.integers(-3, 2), st.integers(-3, 2))
    | st.tuples(st.just(depth), st.integers(-1, 4))
)


@given(st.lists(events, min_size=1, max_size=25))
def test_random_streams_agree_with_a_plain_model(rows):
    data = table([depth(-1), *(kind(*values) for kind, *values in rows)])
    assert levels(replay(mbl, data)["7"]) == model(rows)


@pytest.mark.parametrize("action", [3, 5, 7, 9])
def test_a_missing_level_changes_nothing(action):
    books = replay(mbl, table([overlap(BIDS, ASKS), delta(action, 3, "9", 1, 1)]))
    assert levels(books["7"]) == {"bids": BIDS, "asks": ASKS}
    assert books.anomalies == {"bad_level": 1}


def test_nobody_sees_a_book_while_a_continuation_is_pending(either_path):
    rows = [
        overlap(BIDS, ASKS),
        delta(3, 0, "10.3", 1, 1, more=True),
        overlap(BIDS, ASKS, code=8),
        delta(6, 0),
    ]
    seen = [
        [(book.name, len(book.bids), len(book.asks)) for book in update.changed]
        for update in updates(mbl, table(rows))
    ]
    assert seen == [[("7", 2, 1)], [("8", 2, 1)], [("7", 3, 0)]]


def test_layers_magic_prices_and_order_counts(either_path):
    bids = [["999999.989", 9, "EMPTY"], ["10.2", 5, -1], ["10.1", "2.5"]]
    books = replay(mbl, table([overlap(bids, ASKS), overlap(BIDS, [], layer=1), depth(9)]))
    outright = books.find("7", layer=0)
    assert levels(outright)["bids"] == [["AtOpen", 9, 0], ["10.2", 5, None], ["10.1", 2.5, None]]
    assert outright.mid == Decimal("10.25")
    assert levels(books.find("7", layer=1)) == {"bids": BIDS, "asks": []}


def test_a_book_is_complete_once_both_sides_have_been_refreshed():
    rows = [delta(3, 0, "10.2", 1, 1), overlap(BIDS, [], -1, 0), overlap([], ASKS, 0, -1)]
    assert [replay(mbl, table(rows[:n]))["7"].complete for n in (1, 2, 3)] == [False, False, True]


def test_other_values_are_an_open_set(either_path):
    row = delta(7, 0, "1", 2, 3) | {
        "DeltaRefresh_OtherValues_TradeID": "T1",
        "deltarefresh_othervalues_aggressorside": "1",
        "DeltaRefresh_OtherValues_Novel": "x",
    }
    for message in mbl.read(table([row, row], list(row))):
        tags = [(tag.name, tag.value) for tag in message.other_values]
        assert tags == [("AggressorSide", "1"), ("Novel", "x"), ("TradeID", "T1")]
        assert mbl.validate(message) == []


def test_the_example_with_symbols_from_a_referential_file():
    day = EXAMPLES / "2024-01-02_1000"
    result = wirebook("book", f"{day}_MBL.csv", "--instruments", f"{day}_Referential.csv", "--json")
    books = {book["instrument"]: book for book in result.json[0]["books"]}
    assert books.keys() == {"WIDGET", "GADGET"}
    assert [level["price"] for level in books["WIDGET"]["bids"]] == ["150.2", "150.1"]
    assert [level["price"] for level in books["WIDGET"]["asks"]] == ["150.35", "150.5", "150.65"]


@pytest.mark.parametrize("kind", ["MBL", "L1-Full", "Referential"])
def test_each_file_is_known_by_its_content_alone(kind):
    path = EXAMPLES / f"2024-01-02_1000_{kind}.csv"
    assert (
        wirebook("decode", "-", stdin=path.read_bytes()).json == wirebook("decode", path).json != []
    )


def test_a_layer_times_and_an_untouched_side_may_be_left_out(either_path):
    rows = [overlap(BIDS, ASKS), overlap([["10.25", 1, 1]], [], 0, None), delta(8, 0, 0, 9, 1)]
    for row in rows:
        row |= {name: None for name in row if name == "LayerId" or "Timestamp" in name}
    filled = list({name: None for row in rows for name in row if row[name] is not None})
    narrow = table([{name: row.get(name) for name in filled} for row in rows], filled)
    for data in (table(rows), narrow):
        books = replay(mbl, data)
        assert (books["7"].layer, books.anomalies) == (0, {})
        assert levels(books["7"]) == {"bids": [["10.25", 1, 1], BIDS[1]], "asks": [["10.3", 9, 1]]}


def test_limits_without_an_indicator_are_not_guessed_at(either_path):
    data = table([overlap(BIDS, ASKS), overlap([], [["11", 1, 1]], 0, None)])
    books = replay(mbl, data)
    assert (levels(books["7"])["asks"], books.anomalies) == (ASKS, {"bad_event": 1})
    assert [each.field for each in mbl.validate(list(mbl.read(data))[1])] == ["AskChangeIndicator"]


def test_float_noise_hides_neither_a_price_nor_a_marker(either_path):
    data = table(
        [overlap([["0.30000000000000004", 1, 1]], [["999999.98899999994", 2, 1], ["3400.5", 3, 1]])]
    )
    assert levels(replay(mbl, data)["7"]) == {
        "bids": [["0.3", 1, 1]],
        "asks": [["AtOpen", 2, 1], ["3400.5", 3, 1]],
    }
