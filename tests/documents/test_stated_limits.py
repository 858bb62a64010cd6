"""What a document states about its messages is either enforced or reported."""

from pathlib import Path

import pytest

from tests.cli import wirebook
from tests.documents.writing import V1_1, message, repository, write
from tests.fix.wire import sealed
from wirebook.check import check, diff
from wirebook.emit import load_format
from wirebook.spec import SpecError, load

FAULTS = Path(__file__).with_name("faults")
FEATURES = FAULTS / "feat.xml"


def findings_of(tmp_path, body, spec=FEATURES):
    (tmp_path / "log").write_bytes(sealed(body) + b"\n")
    return [f["rule"] for f in wirebook("validate", tmp_path / "log", "-f", spec, "--json").json]


@pytest.mark.parametrize(
    ("body", "rules"),
    [
        ("35=T|108=USD|109=US|112=a b|114=1|116=ABC|", []),
        ("35=T|114=100|", []),
        ("35=T|114=2|", ["forbidden-code"]),
        ("35=Z|", ["forbidden-message"]),
        ("35=T|116=lower_case|", ["bad-format"]),
        ("35=T|116=ABCDEF|", ["bad-format"]),
        ("35=T|108=DOLLARS|", ["too-long"]),
        ("35=T|109=U|", ["too-short"]),
        ("35=T|112=a cd|", ["bad-format"]),
        ("35=T|120=x|", ["forbidden-field"]),
    ],
)
def test_forbidden_things_patterns_and_standard_lengths(tmp_path, either_path, body, rules):
    assert findings_of(tmp_path, body) == rules


def test_a_forbidden_code_is_found_without_a_union_too(tmp_path, either_path):
    text = FEATURES.read_text().replace(' unionDataType="Reserved100Plus"', "")
    assert findings_of(tmp_path, "35=T|114=2|", write(tmp_path, text)) == ["forbidden-code"]


def test_they_survive_an_export_and_show_in_a_diff(tmp_path):
    assert wirebook("export", FEATURES, "--to", "orchestra", "-o", tmp_path / "out.xml").status == 0
    assert findings_of(tmp_path, "35=Z|", tmp_path / "out.xml") == ["forbidden-message"]
    both = findings_of(tmp_path, "35=T|114=2|116=a|", tmp_path / "out.xml")
    assert both == ["forbidden-code", "bad-format"]
    lax = FEATURES.read_text().replace(' supported="forbidden"', "").replace(" pattern=", " x=")
    changes = "\n".join(change.text for change in diff(load(write(tmp_path, lax)), load(FEATURES)))
    for words in ("message forbidden", "codes forbidden: B", "matching [A-Z]{1,5}"):
        assert words in changes


def test_quickfix_takes_any_currency(shared):
    fields = load(shared / "data/quickfix/FIX42.xml").fields
    assert next(field for field in fields if field.name == "Currency").type.max_length is None


@pytest.mark.parametrize("pattern", [r"\p{Lu}+", "[a-z-[aeiou]]"])
def test_a_pattern_that_python_cannot_read_is_reported(tmp_path, pattern):
    path = write(tmp_path, FEATURES.read_text().replace("[A-Z]{1,5}", pattern))
    assert any("is not enforced" in finding.text for finding in check(path))


@pytest.mark.parametrize("kind", ["binary", "msgpack", "jsonl"])
def test_a_pattern_in_yaml(package_from, kind):
    venue = package_from(f"""
        wirebook: 2
        encoding: {{kind: {kind}, type: char}}
        messages: {{Quote: {{type: Q, fields: {{symbol: {{type: text(4), pattern: "[A-Z]+"}}}}}}}}
    """)
    assert venue.validate(venue.Quote(symbol="IBM")) == []
    assert [fault.rule for fault in venue.validate(venue.Quote(symbol="IBm"))] == ["bad-format"]


def test_a_bad_pattern_in_yaml_is_an_error(tmp_path):
    text = "wirebook: 2\nmessages: {Quote: {fields: {symbol: {type: text, pattern: '('}}}}\n"
    with pytest.raises(SpecError, match=r"a\.yaml:2.*expected a regular expression"):
        load(write(tmp_path, text, "a.yaml"))


def test_an_entity_in_a_markdown_cell_is_its_character():
    assert check(FAULTS / "entity-bar.md") == []
    venue = load_format(FAULTS / "entity-bar.md")
    for kind in "AB":
        assert [fault.rule for fault in venue.validate(venue.Probe(kind=kind))] == ["NoteRequired"]


def test_an_undeclared_scenario_by_number():
    assert [f.rule for f in check(FAULTS / "unknown-scenario.xml")] == ["undeclared-scenario"]


@pytest.mark.parametrize(("name", "count"), [("Bond", 0), ("Bnod", 1)])
def test_an_undeclared_scenario_by_name(tmp_path, name, count):
    body = '<scenarios><scenario id="7" name="Bond"/></scenarios>'
    body += message("", f'id="1" name="Order" msgType="D" scenario="{name}"')
    rules = [finding.rule for finding in check(write(tmp_path, repository(body, V1_1)))]
    assert rules.count("undeclared-scenario") == count


@pytest.mark.parametrize("order", [1, -1])
def test_a_diff_names_the_tags_within_a_group(order):
    result = wirebook("diff", *[FAULTS / "with-group.xml", FAULTS / "without-group.xml"][::order])
    assert all(f"({tag})" in result.out for tag in (384, 372, 385))
