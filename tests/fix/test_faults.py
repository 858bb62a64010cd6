"""Things that venues really send, each in a small synthetic log under faults/."""

import io
from pathlib import Path
from unittest import mock

import pytest

from tests.cli import wirebook
from tests.fix.wire import VENUE, sealed
from wirebook.spec import inspect

FAULTS = Path(__file__).with_name("faults")
SMALL = FAULTS / "md.xml"
NO_DICTIONARY = ()


@pytest.fixture(params=[("-f", SMALL), NO_DICTIONARY], ids=["dictionary", "bare"])
def either_spec(request):
    return request.param


def replayed(name, *options):
    run = wirebook("book", FAULTS / name, "--json", "--trades", *options)
    assert run.status == 0, run.err
    return run.json[0]


def sides(book):
    return [
        " ".join(f"{level['quantity']}@{level['price']}" for level in book[side])
        for side in ("bids", "asks")
    ]


def with_option(folder, option, base="fix"):
    (spec := folder / "venue.yaml").write_text(
        f"wirebook: 2\nextends: {base}\nbook: {{let: {{{option}: true}}}}\n"
    )
    return "-f", spec


@pytest.mark.usefixtures("either_path")
@pytest.mark.parametrize(
    ("name", "books"),
    [
        ("fragments.log", [["1@100", "2@101"]]),
        ("trades-snapshot.log", [["1@100", "2@101"]]),
        ("resend.log", [["3@100", ""]]),
        ("ack.log", [["", ""]]),
        ("price-ids.log", [["6@1", ""], ["7@1", ""]]),
        ("no-size.log", [["None@1.1", "None@1.12"]]),
    ],
)
def test_books(name, books, either_spec):
    result = replayed(name, *either_spec)
    assert (list(map(sides, result["books"])), result["anomalies"]) == (books, {})


def test_a_lost_number_makes_the_book_stale(either_spec):
    result = replayed("gap.log", *either_spec)
    assert (result["books"][0]["stale"], result["anomalies"]) == (True, {"sequence_gap": 1})


@pytest.mark.usefixtures("either_path")
@pytest.mark.parametrize(
    ("name", "book"), [("bad-time.log", ["1@2", ""]), ("no-begin-string.log", ["5@100", "6@101"])]
)
def test_an_odd_time_is_a_warning(name, book, either_spec):
    assert sides(replayed(name, *either_spec)["books"][0]) == book
    assert "SendingTime" in wirebook("book", FAULTS / name, *either_spec).err


def test_prices_that_a_dictionary_types_as_text():
    options = ("-f", "fix-book", "--reference", FAULTS / "md-text-prices.xml")
    assert sides(replayed("one.log", *options)["books"][0]) == ["1@100", ""]


@pytest.mark.parametrize(
    ("overlay", "setting", "text"),
    [
        (", fix-book", "cme_delete: true", "did you mean 'cme_deletes'"),
        (", fix-book", "top_of_book: yes", "write true or false"),
        ("", "top_of_book: true", "no step reads these values"),
    ],
)
def test_a_slip_in_a_setting_is_an_error(tmp_path, overlay, setting, text):
    (spec := tmp_path / "venue.yaml").write_text(
        f"wirebook: 2\nextends: ['{SMALL}'{overlay}]\nbook: {{let: {{{setting}}}}}\n"
    )
    result = wirebook("book", FAULTS / "top.log", "-f", spec)
    assert result.status and "venue.yaml:3" in result.err and text in result.err


def test_top_of_book(tmp_path):
    options = with_option(tmp_path, "top_of_book", f"['{SMALL}', fix-book]")
    assert sides(replayed("top.log", *options)["books"][0]) == ["2@98", "1@101"]


@pytest.fixture(scope="module", params=["bare", pytest.param("quickfix", marks=pytest.mark.slow)])
def fix50(request):
    if request.param == "bare":
        return NO_DICTIONARY
    folder = request.getfixturevalue("shared") / "data/quickfix"
    return "-f", folder / "FIX50SP2.xml", "--reference", folder / "FIXT11.xml"


@pytest.mark.parametrize(
    ("name", "bids"),
    [
        ("level-and-position", ["30@100 5@99"]),
        ("inherit-strike", ["10@5", "10@3"]),
        ("two-booktypes", ["10@100 10@99", "10@100"]),
        ("new-refid", ["10@100 20@99"]),
        ("trade-delete-by-id", [""]),
        ("delete-from", ["10@100"]),
        ("delete-thru1", ["10@99 10@98 10@97 10@96"]),
    ],
)
def test_books_in_fix_5(name, bids, fix50):
    result = replayed(f"sp2-{name}.log", *fix50)
    found = sorted(sides(book)[0] for book in result["books"])
    assert (found, result["anomalies"]) == (sorted(bids), {})


def test_a_new_strike_names_another_contract():
    books = replayed("sp2-inherit-strike.log")["books"]
    assert [(b["maturity"], b["strike"]) for b in books] == [("202403", "100"), ("202403", "105")]


def snapshots(*instruments):
    """Each is a sender and the fields that name an instrument. Their bids are at 1, 2 and so on."""
    return b"".join(
        sealed(
            f"35=W|49={sender}|56=C{n}|34=1|52=20240102-03:04:05|{named}|268=1|269=0|270={n}|271=5|"
        )
        for n, (sender, named) in enumerate(instruments, 1)
    )


def test_a_suffix_names_another_instrument():
    log = snapshots(("V", "55=BRK|65=A"), ("V", "55=BRK|65=B"))
    books = wirebook("book", "-", "--json", stdin=log).json[0]["books"]
    assert [(book["suffix"], sides(book)[0]) for book in books] == [("A", "5@1"), ("B", "5@2")]


@pytest.mark.parametrize(
    ("option", "sources"),
    [
        ("by_sender", [("V", "55=X"), ("W", "55=X")]),
        ("by_exchange", [("V", "55=X|207=XNYS"), ("V", "55=X|207=XNAS")]),
    ],
)
def test_two_sources_of_one_symbol_are_not_mixed_in_silence(tmp_path, option, sources):
    log = snapshots(*sources)
    assert f"give each a book with `{option}`" in wirebook("book", "-", stdin=log).out
    (result,) = wirebook("book", "-", "--json", *with_option(tmp_path, option), stdin=log).json
    assert sorted(sides(book)[0] for book in result["books"]) == ["5@1", "5@2"]
    assert result["anomalies"] == {}


@pytest.mark.usefixtures("either_path")
def test_without_a_dictionary_a_tag_of_the_message_does_not_cut_a_group_short():
    entries = "269=0|75=20240102|270=1|271=5|269=1|75=20240102|270=2|271=6|"
    log = sealed(f"35=W|49=V|56=C|34=1|52=20240102-03:04:05|55=X|268=2|{entries}")
    result = wirebook("book", "-", "--json", stdin=log)
    assert sides(result.json[0]["books"][0]) == ["5@1", "6@2"]
    assert "TradeDate: it lies among the entries of MDFullGrp" in result.err
    (message,) = wirebook("decode", "-", stdin=log).json
    assert [each["(extra)"] for each in message["fields"]["MDFullGrp"]] == [[[75, "20240102"]]] * 2


def test_a_trade_is_deleted_by_its_id_alone():
    assert "trades 1" not in wirebook("book", FAULTS / "sp2-trade-delete-by-id.log").out


def test_deletes_as_cme_means_them(tmp_path):
    options = with_option(tmp_path, "cme_deletes")
    assert sides(replayed("sp2-delete-from.log", *options)["books"][0])[0] == "10@98 10@97 10@96"
    assert sides(replayed("sp2-delete-thru1.log", *options)["books"][0])[0] == ""


def test_another_version_than_the_dictionary(fix50):
    findings = wirebook("validate", FAULTS / "sp2-applver.log", "--json", *fix50).json
    assert [each["rule"] for each in findings] == (["wrong_version"] if fix50 else [])


def test_a_drop_copy(either_spec):
    (result,) = wirebook("orders", FAULTS / "drop-copy.log", "--json", *either_spec).json
    (order,), (position,) = result["orders"], result["positions"]
    assert (order["filled"], order["quantity"], order["remaining"]) == ("4", "10", "6")
    assert (position["position"], position["average_price"]) == ("4", "5")


class _Terminal(io.TextIOWrapper):
    def isatty(self):
        return True


@pytest.mark.parametrize("spec", [NO_DICTIONARY, ("-f", SMALL), ("-f", VENUE)])
class TestPasswords:
    """The last spec has neither the field nor the message."""

    @pytest.mark.parametrize("flag", ["--explain", "--pretty", "--hide-secrets"])
    def test_are_masked(self, spec, flag):
        run = wirebook("decode", FAULTS / "password.log", flag, *spec)
        assert run.status == 0
        for part in (b"made", b"cret"):
            assert not any(form in run.out for form in (part.decode(), part.hex(), part.hex(" ")))

    def test_are_masked_on_a_terminal(self, spec):
        with mock.patch.object(io, "TextIOWrapper", _Terminal):
            shown = wirebook("decode", FAULTS / "password.log", *spec).out
        assert shown == wirebook("decode", FAULTS / "password.log", "--hide-secrets", *spec).out

    def test_go_through_a_pipe_with_one_warning(self, spec):
        data = (FAULTS / "password.log").read_bytes()
        decoded = wirebook("decode", "-", *spec, stdin=data * 2)
        assert decoded.err.count("--hide-secrets") == 1
        encoded = wirebook("encode", "-", *(spec or ("-f", "fix")), stdin=decoded.raw)
        assert encoded.raw.count(b"554=made-up-secret") == 2


def test_a_tag_is_added_to_a_group(tmp_path):
    _, findings = inspect(FAULTS / "group-tag.yaml")
    assert "replaced-group" in [finding.rule for finding in findings]
    text = (FAULTS / "group-tag.yaml").read_text().replace("wirebook: 1", "wirebook: 2")
    for base, group in ((f"'{SMALL}'", "NoMDEntries"), ("fix", "MDFullGrp")):
        spec = tmp_path / f"{group}.yaml"
        spec.write_text(text.replace("md.xml", base).replace("NoMDEntries", group))
        (row,) = wirebook("decode", FAULTS / "group-tag.log", "-f", spec).json
        entry = {"MDEntryType": "0", "MDEntryPx": "1", "MDEntrySize": "1", "Tier": 7}
        assert row["fields"][group] == [entry]


def test_a_rule_can_be_ignored():
    command = ("validate", FAULTS / "group-order.log", "-f", SMALL)
    assert wirebook(*command).status == 1
    run = wirebook(*command, "--ignore", "group-order")
    assert (run.status, "1  group-order (ignored)" in run.out) == (0, True)
    assert wirebook(*command, "--ignore", "check-sum").status == 1


@pytest.mark.usefixtures("either_path")
@pytest.mark.parametrize("name", ["p_sppipe.log", "p_rsyslog.log", "p_wrap80.log"])
def test_logs_give_the_messages_of_the_clean_one(name):
    run = wirebook("decode", FAULTS / name)
    clean = wirebook("decode", FAULTS / "plain44.log").json
    assert ([row["fields"] for row in run.json], run.err) == ([r["fields"] for r in clean], "")
    assert len(clean) == 6


@pytest.mark.usefixtures("either_path")
@pytest.mark.parametrize(
    ("name", "prefixes"),
    [
        ("blank.log", ["20240102-03:04:05.000 :"]),
        ("two-delimiters.log", [None, None]),
        ("numbered.log", ["#1 14:30:01 IN"]),
    ],
)
def test_every_message_is_read_with_its_prefix(name, prefixes):
    run = wirebook("decode", FAULTS / name)
    assert ([row.get("prefix") for row in run.json], run.err) == (prefixes, "")


def test_a_log_is_enough():
    assert sides(replayed("plain44.log")["books"][0])[1] == "150@150.2 500@150.35"
    (order,) = wirebook("orders", FAULTS / "plain44.log", "--json").json[0]["orders"]
    assert (order["ids"], order["state"]) == (["A1", "1001"], "open")
    assert "a dictionary would check more" in wirebook("validate", FAULTS / "plain44.log").err
