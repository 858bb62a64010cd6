"""A regenerated package finds, writes and reads what the release's package of its spec does."""

from collections import Counter

import pytest

from tests.promises import differential
from wirebook.emit import load_format

EVERYWHERE = "missing-field out-of-range unknown-code wrong-type bad-text"
# The other rules that wrong values must break, so that the comparison is known to have met them.
RULES = {
    "binary": "bad-format entry-count requirement too-long too-short unknown-field "
    "BidIdsArePositive FinalIsSet HiddenIsUnnamed PennyLots",
    "packed": "bad-format entry-count requirement too-long too-short unknown-field AuctionHasSide",
    "lines": "bad-format entry-count requirement too-long too-short unknown-field "
    "BigLegHasReason LimitNeedsPrice MarketHasNoPrice OddLotsAreFlat PennyLots",
    "by_header": "bad-format entry-count repeated-field requirement too-long unknown-field "
    "BlocksAreNamed",
    "by_position": "bad-format entry-count BidsAreCounted",
    "fix": "ambiguous bad-format begin-string delimiter-in-value empty-value misplaced-field "
    "missing-delimiter repeated-field unknown-field PriceForbidden PriceRequired",
    "fix_json": "bad-format begin-string empty-value misplaced-field missing-delimiter "
    "repeated-field unknown-field PriceForbidden PriceRequired",
    "orders_tagvalue": "entry-count forbidden-field member-choice too-long too-short "
    "CashIsInEuros ManyParties StopHasPrice StopIsNotPegged",
    "orders_jsonl": "entry-count forbidden-field member-choice too-long too-short unknown-field "
    "CashIsInEuros ManyParties StopHasPrice StopIsNotPegged",
    "orders_binary": "entry-count forbidden-field framing member-choice too-long too-short "
    "CashIsInEuros ManyParties StopHasPrice StopIsNotPegged",
}


@pytest.fixture
def packages(frozen, regenerated):
    return lambda name: [load_format(each / "vendor" / name) for each in (frozen, regenerated)]


def assert_few_crashes(rules):
    assert rules[differential.CRASH] < rules.total() / 100


@pytest.mark.parametrize("package", RULES)
def test_wrong_values_give_the_same_findings_and_bytes(archive, packages, package):
    rules = differential.compare_single_changes(*packages(package), by_type="fix" in package)
    rules += differential.compare_conditions(*packages(package))
    rules += differential.compare_several_changes(*packages(package))
    assert {*EVERYWHERE.split(), *RULES[package].split()} - rules.keys() == set()
    assert_few_crashes(rules)


@pytest.mark.parametrize(
    ("package", "framing"),
    [*((package, None) for package in RULES), ("binary", "moldudp64"), ("binary", "soupbintcp")],
)
def test_damaged_bytes_are_read_the_same(archive, packages, package, framing, monkeypatch):
    rules = Counter()
    for pure, examples in (("0", 50), ("1", 30)):
        monkeypatch.setenv("WIREBOOK_PURE", pure)
        rules += differential.compare_damaged_bytes(*packages(package), examples, framing)
    assert len(rules) >= 6
    assert_few_crashes(rules)


def test_a_wrapped_fix_message_is_read_as_it_was_on_one_line(archive, packages):
    rules = differential.compare_wrapped_lines(*packages("fix"))
    assert rules and differential.CRASH not in rules


@pytest.mark.parametrize(
    ("before", "after"), [("max: 1000\n", "max: 1001\n"), ("min_entries: 1", "min_entries: 0")]
)
def test_the_comparison_notices_a_limit_that_is_off_by_one(
    archive, frozen, tmp_path, before, after
):
    spec = tmp_path / "binary.yaml"
    spec.write_text((frozen / "specs/binary.yaml").read_text().replace(before, after))
    old, new = load_format(frozen / "vendor/binary"), load_format(spec)
    with pytest.raises(AssertionError, match="out-of-range|entry-count"):
        differential.compare_single_changes(old, new)
