"""The filters of `wirebook decode`. The data is synthetic."""

import pytest

from tests.cli import wirebook
from tests.fix.wire import sealed
from tests.paths import EXAMPLES
from wirebook.feed import Feed
from wirebook.formats import itch50
from wirebook.search import search

_BODIES = [
    "D|11=a|55=X|54=1|38=10|44=5.5|9001=desk",
    "D|11=b|55=Y|54=2|38=20|44=7",
    "9|11=c|41=a",
    "X|55=Y|268=2|279=0|269=0|270=9|271=1|279=0|269=1|270=11|271=5|9002=z",
    "AE|571=t",
    "0",
]
LOG = b"".join(
    sealed(f"35={body}|".replace("|", f"|49=A|56=B|34={n}|52=20240102-09:3{n}:00|", 1)) + b"\n"
    for n, body in enumerate(_BODIES, 1)
)


@pytest.mark.usefixtures("either_path")
@pytest.mark.parametrize(
    ("options", "numbers"),
    [
        (["--message", "D", "--message", "Heartbeat"], [1, 2, 6]),
        (["--message", "AE"], [5]),
        (["--message", "D", "--limit", "1"], [1]),
        (["--where", "Price > 6"], [2]),
        (["--where", "Side == ^Buy or MsgType == 'AE'"], [1, 5]),
        (["--where", "exists Price", "--where", "OrderQty * Price < 100"], [1]),
        (["--where", '`55` == "X"'], [1]),
        (["--where", '`9001` == "desk" or exists `9002`'], [1, 4]),
        (["--where", 'MDEntryPx > 10 and MDEntrySize == 5 and Symbol == "Y"'], [4]),
        (["--where", "MDEntryPx > 10 and MDEntrySize == 1"], []),
        (["--where", "MDIncGrp[1].MDEntryPx == 9"], [4]),
        (["--where", "SendingTime >= #2024-01-02T09:35Z#"], [5, 6]),
        (["--instrument", "X"], [1, 3]),
        (["--instrument", "Y"], [2, 4]),
        (["--start", "09:32", "--end", "09:34"], [2, 3]),
        (["--start", "2024-01-02T09:35Z"], [5, 6]),
    ],
)
def test_a_fix_log(options, numbers):
    run = wirebook("decode", "-", *options, stdin=LOG)
    assert ([row["fields"]["MsgSeqNum"] for row in run.json], run.status) == (numbers, 0)


@pytest.mark.parametrize(
    ("options", "hint"),
    [
        (["--message", "Hartbeat"], "did you mean Heartbeat"),
        (["--where", "Prise > 1"], "did you mean 'Price'"),
        (["--where", "Symbol == XYZW"], "double quotes"),
        (["--where", "35=8"], "35=8"),
        (["--where", "Side == ^Bye"], "Buy"),
        (["--where", "Price >"], "Price >"),
        (["--start", "soon"], "not a time"),
        (["--start", "10:00", "--end", "09:00"], "after the start"),
    ],
)
def test_a_faulty_filter_is_wrong_usage(options, hint):
    run = wirebook("decode", "-", *options, stdin=LOG)
    assert (run.status, run.out, hint in run.err) == (2, "", True), run.err


@pytest.mark.parametrize("file", ["day.itch", "day.ore", "2024-01-02_1000_MBL.csv"])
def test_instruments_and_times_keep_what_a_table_keeps(file):
    path = EXAMPLES / file
    everything = wirebook("decode", path).json
    result = wirebook("book", path, "--json").json[0]
    filters = [("--instrument", book["instrument"]) for book in result["books"]]
    for options in [*filters, ("--start", "09:30:00.000000005"), ("--end", "14:31")]:
        heading, *rows = wirebook("table", path, *options).out.replace('"', "").splitlines()
        column = heading.split(",").index("index")
        kept = [everything[int(row.split(",")[column])] for row in rows]
        assert wirebook("decode", path, *options).json == kept, options


def test_a_condition_sees_scales_and_codes():
    path, question = EXAMPLES / "day.itch", "price >= 150 and side == ^Buy"
    adds = [m for m in itch50.read(path) if getattr(m, "side", "") == "B" and m.price >= 1_500_000]
    assert adds
    assert wirebook("decode", path, "--where", question).json == list(map(itch50.to_dict, adds))


def test_one_name_is_not_taken_for_its_letters():
    feed = Feed("itch50", EXAMPLES / "day.itch")
    assert len(list(search(feed, messages="OrderExecuted", instruments="AAPL"))) == 1
