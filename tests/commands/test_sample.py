from pathlib import Path

import pytest

from tests.cli import wirebook
from tests.emit import test_rules
from tests.sample import readers, rules
from wirebook.feed import builtin_formats
from wirebook.spec import builtin_specs, load
from wirebook.spec.internal import flatten

FIX44 = "data/orchestra/OrchestraFIX44.xml"
# Between them, these have every encoding. `readers` reads their samples without the package.
READ_BY_HAND = {
    *("bookmap", "itch50", "order-book", "ore", "poe", "poe-v2", FIX44),
    *("quanthouse-l1", "quanthouse-mbl", "quanthouse-referential"),
}
EXPECTED_RULES = {
    "itch50": {"unknown-code", "unknown-message", "out-of-range", "truncated", "wrong-length"},
    "ore": {"first-message", "requirement", "missing-field", "wrong-type", "out-of-range"},
    "order-book": {"bad-format", "missing-field", "unknown-field", "wrong-type", "malformed"},
}


def spec_and_format(name, request):
    path = request.getfixturevalue("shared") / name if name == FIX44 else builtin_specs()[name]
    return load(path), path if name == FIX44 else name


def read_by_hand(spec, data):
    """The valid messages, the codes in them, and the rule that the next one breaks, if any."""
    messages, used = [], {}
    try:
        for message, fields in readers.read(spec, data):
            rules.check(message, fields, used)
            messages.append((message.name, fields))
    except rules.Broken as broken:
        return messages, used, broken.args[0]
    return messages, used, None


def coded_fields(members):
    for slot in flatten(members):
        if rules.is_group(slot):
            yield from coded_fields(slot.member.group.members)
        elif slot.member.field.code_set and slot.presence not in ("constant", "forbidden"):
            yield slot.member.field


def assert_breaks_its_rule(spec, label, data):
    messages, _, rule = read_by_hand(spec, data)
    if rule is None:
        assert label["rule"] in rules.life_cycle_faults(messages[: label["index"] + 1])
    else:
        assert (rule, len(messages)) == (label["rule"], label["index"])


@pytest.mark.parametrize("name", [*builtin_formats(), FIX44])
def test_a_sample_validates_and_covers_every_message_and_code(name, request):
    spec, format = spec_and_format(name, request)
    sample = wirebook("sample", "-f", format, "--seed", "7")
    assert (sample.status, sample.err) == (0, "")
    of_books = "--ignore", "sequence_gap,failed_check"  # a sample tells no story
    verdict = wirebook("validate", "-", "-f", format, "--json", *of_books, stdin=sample.raw)
    assert (verdict.status, verdict.json) == (0, [])
    if name not in READ_BY_HAND:
        decoded = wirebook("decode", "-", "-f", format, stdin=sample.raw).json
        assert {line["message"] for line in decoded} == {each.name for each in spec.messages}
        return
    messages, used, broken = read_by_hand(spec, sample.raw)
    assert broken is None
    assert {name for name, _ in messages} == {message.name for message in spec.messages}
    for field in {field for message in spec.messages for field in coded_fields(message.members)}:
        assert {code.value for code in field.code_set.codes} <= used.get(field.code_set, set())


@pytest.mark.parametrize("name", [*builtin_formats(), FIX44])
def test_each_invalid_case_fails_with_the_rule_on_its_label(name, request, tmp_path):
    spec, format = spec_and_format(name, request)
    labels = wirebook("sample", "-f", format, "--invalid", "-o", tmp_path).json
    assert len(labels) >= 3
    assert {label["rule"] for label in labels} >= EXPECTED_RULES.get(name, set())
    for label in labels:
        verdict = wirebook("validate", label["file"], "-f", format, "--json")
        errors = [(f["rule"], f["index"]) for f in verdict.json if f["severity"] == "error"]
        assert (verdict.status, errors) == (1, [(label["rule"], label["index"])])
        if name in READ_BY_HAND:
            assert_breaks_its_rule(spec, label, Path(label["file"]).read_bytes())


def test_a_specs_own_rules_are_kept_and_broken(tmp_path):
    (spec := tmp_path / "rules.yaml").write_text(test_rules.SPEC)
    sample = wirebook("sample", "-f", spec, "-n", "50")
    assert len(sample.json) == 50
    assert all(("price" in order) == (order["kind"] == "L") for order in sample.json)
    assert read_by_hand(load(spec), sample.raw)[2] is None
    labels = wirebook("sample", "-f", spec, "--invalid").json
    assert {label["rule"] for label in labels} >= {
        "LimitNeedsPrice",
        "MarketHasNoPrice",
        "OddLotsAreFlat",
    }
    for label in labels:
        assert_breaks_its_rule(load(spec), label, bytes.fromhex(label["data"]))


def test_the_seed_decides_the_bytes_and_a_short_sample_says_what_it_lacks():
    first, again, other = (wirebook("sample", "-f", "itch50", "-n", 5, "--seed", s) for s in "112")
    assert first.raw == again.raw != other.raw
    assert "leaves out" in first.err


@pytest.mark.parametrize("name", ["itch50", "ore", "poe", "iex-tops", "cboe-pitch"])
def test_orders_are_added_before_they_change(name):
    data = wirebook("sample", "-f", name, "-n", "300").raw
    (result,) = wirebook("book", "-", "-f", name, "--json", stdin=data).json
    assert result["anomalies"].keys() <= {"crossed"}


def test_orders_are_added_first_where_a_code_says_what_a_message_does(tmp_path):
    (spec := tmp_path / "coded.yaml").write_text("""
        wirebook: 2
        encoding: {kind: binary, type: char}
        codes:
          Action: {type: char, values: {C: Cancel, F: Fill, A: Add}}
          Side: {type: char, values: {B: Buy, S: Sell}}
        messages:
          Order: {type: O, fields: {action: Action, side: Side, id: u32, price: u16, size: u16}}
        book:
          common: {instrument: '"X"', order: id}
          messages:
            Order:
              choose:
                - {when: action == ^Cancel, event: delete}
                - {when: action == ^Fill, do: [{event: execute, quantity: size}]}
                - {event: add, side: side, price: price, quantity: size}
    """)
    made = wirebook("sample", "-f", spec, "-n", "100")
    (result,) = wirebook("book", "-", "-f", spec, "--json", "--trades", stdin=made.raw).json
    assert result["anomalies"].keys() <= {"crossed"}
    assert result["books"][0]["trades"] and "leaves out" not in made.err


@pytest.mark.parametrize(
    ("kind", "field"),
    [
        ("binary", "{type: time, size: 8}"),
        ("binary", "{type: iso-timestamp, size: 20}"),
        ("binary", "Unused"),
        ("jsonl", "{type: decimal, min: 0.0001, max: 0.0002}"),
    ],
)
def test_a_sample_fits_narrow_fields(tmp_path, kind, field):
    spec = tmp_path / "narrow.yaml"
    spec.write_text(
        f"wirebook: 1\nencoding: {{kind: {kind}, type: char}}\n"
        f"codes: {{Unused: {{type: u8, bits: {{}}}}}}\n"
        f"messages: {{Tick: {{type: T, fields: {{value: {field}}}}}}}\n"
    )
    sample = wirebook("sample", "-f", spec, "-n", 9)
    assert "9 messages, valid" in wirebook("validate", "-", "-f", spec, stdin=sample.raw).out


def test_a_power_of_ten_in_a_sample_is_one_that_a_book_can_hold(tmp_path):
    (spec := tmp_path / "scaled.yaml").write_text("""
        wirebook: 2
        encoding: {kind: binary, type: char}
        messages:
          Quote: {type: Q, fields: {places: u8, bid: u16, size: u8}}
        book:
          common: {instrument: '"X"'}
          messages:
            Quote: {event: top, side: bid, price: bid / 10 ** places, quantity: size}
    """)
    data = wirebook("sample", "-f", spec, "-n", "20").raw
    assert wirebook("book", "-", "-f", spec, stdin=data).status == 0
